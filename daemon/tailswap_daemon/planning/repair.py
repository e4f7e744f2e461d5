"""Mends a plan that time or events have overtaken, with no solver."""

from datetime import datetime, timedelta

from tailswap_daemon.planning.recommendation import priced
from tailswap_solver import Plan, Problem
from tailswap_solver.internal import repair


def repaired(problem: Problem, plan: Plan) -> Plan | None:
    """All of the plan that still works, with new and displaced cargo fitted in."""
    found = repair(problem, plan)
    return found.plan if found else None


def nudged(problem: Problem, plan: Plan, grace: timedelta) -> Plan | None:
    """The same tails, cancellations, ferries and itineraries, with no time moved over `grace`."""
    found = repair(problem, plan, reroute=False)
    if found is None:
        return None
    mended = found.plan
    before = _flown(plan)
    after = _flown(mended)
    if before.keys() != after.keys() or any(abs(after[k] - before[k]) > grace for k in before):
        return None
    times = {"flights": mended.flights, "ferries": mended.ferries}
    return priced(problem, plan.model_copy(update=times))


def _flown(plan: Plan) -> dict[tuple[str, str | None], datetime]:
    """Departures, by leg and tail."""
    flights = {
        (row.id, row.aircraft): row.departure
        for row in plan.flights
        if row.departure and not row.cancelled
    }
    return flights | {(ferry.id, ferry.aircraft): ferry.departure for ferry in plan.ferries}
