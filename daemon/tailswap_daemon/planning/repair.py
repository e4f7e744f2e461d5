"""Mends a plan that time or events have overtaken, with no solver."""

from datetime import timedelta

import tailswap_solver
from tailswap_daemon.planning.recommendation import priced, unpriced
from tailswap_solver import InForce, Plan, Problem


def repaired(problem: Problem, plan: Plan) -> Plan | None:
    """What doing nothing would come to, were this plan the one in force."""
    rows = {row.id: row for row in plan.flights}
    orders = {row.id: row for row in plan.orders}
    flights = []
    lots = []
    for flight in problem.flights:
        row = rows[flight.id]
        in_force = InForce(cancelled=True) if row.cancelled else InForce(departure=row.departure)
        changes = {"aircraft": row.aircraft or flight.aircraft, "in_force": in_force}
        flights.append(flight.model_copy(update=changes))
    legs = rows.keys() | {leg.id for leg in problem.partner_legs}
    for order in problem.orders:
        main = max(orders[order.id].itineraries, key=lambda each: each.ulds, default=None)
        route = main.flights if main and legs.issuperset(main.flights) else ()
        lots.append(order.model_copy(update={"flights": route}))
    tails = {aircraft.id for aircraft in problem.aircraft}
    if not tails.issuperset(flight.aircraft for flight in flights):
        return None
    supposed = problem.model_copy(update={"flights": tuple(flights), "orders": tuple(lots)})
    idle = tailswap_solver.do_nothing(supposed)
    return idle and priced(problem, unpriced(idle).model_copy(update={"solve": None}))


def nudged(problem: Problem, plan: Plan, grace: timedelta) -> Plan | None:
    """The same tails, cancellations and itineraries, with no flight later by more than `grace`."""
    mended = None if plan.ferries else repaired(problem, plan)
    if mended is None:
        return None
    rows = {row.id: row for row in mended.flights}
    for old in plan.flights:
        new = rows[old.id]
        if (old.cancelled, old.aircraft) != (new.cancelled, new.aircraft):
            return None
        if old.departure and new.departure and abs(new.departure - old.departure) > grace:
            return None
    return priced(problem, plan.model_copy(update={"flights": mended.flights}))
