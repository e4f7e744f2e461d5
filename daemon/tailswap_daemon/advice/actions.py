"""A plan's differences from the plan in force, each with its deadline and its cause."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from tailswap_daemon.advice.capacity import Capacity
from tailswap_daemon.advice.cargo_reasons import cargo_reasons
from tailswap_daemon.advice.delay_reasons import delay_reasons
from tailswap_daemon.advice.leg_reasons import LegReasons
from tailswap_daemon.advice.obstacles import Obstacles
from tailswap_daemon.advice.timetable import MINUTE, Leg, Timetables
from tailswap_daemon.advice.trace import Change, Reason, Traced, trace
from tailswap_daemon.events import iso
from tailswap_daemon.events.advice import Action, Advice, Alert, Cause, OrderNote
from tailswap_solver import Flight, Itinerary, Order, Plan, PlannedOrder, Problem

# Later than this a swap means unloading an aircraft.
SWAP_NOTICE = 45 * MINUTE

_Causes = dict[Change, Traced]


def explain(
    problem: Problem,
    plan: Plan,
    do_nothing_cost: float | None,
    swap_notice: timedelta = SWAP_NOTICE,
) -> Advice:
    """`plan` has passed the checker for this problem."""
    tables = Timetables(problem, plan)
    causes = trace(dict(_reasons(tables)))
    actions = [
        a
        for flight in problem.flights
        for a in _flight_actions(tables, causes, flight, swap_notice)
    ]
    actions += (_ferry_action(tables, causes, tables.new.legs[row.id]) for row in plan.ferries)
    notes = list[OrderNote]()
    capacity = Capacity(tables)
    for row in plan.orders:
        actions += _order_actions(tables, causes, row)
        notes += _order_notes(tables, causes, capacity, row)
    return Advice(
        actions=tuple(sorted(actions, key=lambda action: action.decide_by)),
        order_notes=tuple(notes),
        alerts=tuple(_alerts(tables)),
        do_nothing_cost=do_nothing_cost,
    )


def _reasons(tables: Timetables) -> Iterator[tuple[Change, list[Reason]]]:
    obstacles = Obstacles(tables)
    yield from LegReasons(tables, obstacles).all()
    for name, leg in tables.new.legs.items():
        if tables.behind(name) or tables.delayed(name):
            yield ("time", name), list(delay_reasons(tables, obstacles, leg))
    for row in tables.plan.orders:
        order = tables.orders[row.id]
        if row.cancelled_ulds or any(share.flights != order.flights for share in row.itineraries):
            yield ("order", row.id), list(cargo_reasons(tables, obstacles, order))


def _flight_actions(
    tables: Timetables, causes: _Causes, flight: Flight, swap_notice: timedelta
) -> Iterator[Action]:
    name = flight.id
    old = tables.old.legs.get(name)
    new = tables.new.legs.get(name)
    if old == new:
        return
    leaves = min(leg.departure for leg in (old, new) if leg)
    tail = new.aircraft if new else flight.aircraft

    def action(text: str, cause: Cause, by: datetime = leaves, **fields: Any) -> Action:
        by = max(by, tables.problem.now)
        text = f"{name} {text}"
        return Action(flight=name, aircraft=tail, decide_by=by, text=text, cause=cause, **fields)

    if new is None:
        yield action("cancelled", causes["leg", name].cause, type="cancel")
        return
    times: dict[str, Any] = {
        "after": iso(new.departure),
        "minutes": (new.departure - flight.departure) // MINUTE,
    }
    if old is None:
        text = f"reinstated at {tables.clock(new.departure)}"
        yield action(text, causes["leg", name].cause, type="reinstate", **times)
    elif new.departure != old.departure:
        text = f"+{times['minutes']} min" if times["minutes"] else "on time"
        if old.departure != flight.departure:
            text += f" (was {(old.departure - flight.departure) // MINUTE:+} min)"
        cause = causes["time", name].cause if tables.delayed(name) else _sooner(flight, new)
        yield action(text, cause, type="delay", before=iso(old.departure), **times)
    if tail != flight.aircraft:
        text = f"from {flight.aircraft} to {tail}"
        cause = causes["leg", name].cause
        if old is None:
            cause = cause.model_copy(update={"text": f"it is reinstated, and {tail} can fly it"})
        by = leaves - swap_notice
        yield action(text, cause, by, type="swap", before=flight.aircraft, after=tail)


def _sooner(flight: Flight, leg: Leg) -> Cause:
    if flight.lock and flight.lock.departure == leg.departure:
        return Cause(text="it is locked to that time")
    return Cause(text="it can leave sooner than was planned")


def _ferry_action(tables: Timetables, causes: _Causes, leg: Leg) -> Action:
    leaves = tables.clock(leg.departure)
    return Action(
        type="ferry",
        flight=leg.id,
        aircraft=leg.aircraft,
        before=leg.origin,
        after=leg.destination,
        decide_by=leg.departure,
        text=f"{leg.aircraft} ferries from {leg.origin} to {leg.destination} at {leaves}",
        cause=causes["leg", leg.id].cause,
    )


def _order_actions(tables: Timetables, causes: _Causes, row: PlannedOrder) -> Iterator[Action]:
    order = tables.orders[row.id]
    moves = [(share.flights, share.ulds) for share in row.itineraries] + [((), row.cancelled_ulds)]
    for flights, ulds in moves:
        if ulds and flights != order.flights:
            outcome = f"onto {', '.join(flights)}" if flights else "offloaded"
            yield Action(
                type="reroute" if flights else "offload",
                **_names(order),
                ulds=ulds,
                before=order.flights,
                after=flights,
                decide_by=_parting(tables, order.flights, flights),
                text=f"{order.part_of or order.id} {ulds} ULD{'s' * (ulds > 1)} {outcome}",
                cause=causes["order", order.id].cause,
            )


def _parting(tables: Timetables, booked: tuple[str, ...], flown: tuple[str, ...]) -> datetime:
    """When the first leg leaves that only one of two itineraries has."""
    times = [
        timetable.legs[name].departure
        for name in set(booked) ^ set(flown)
        for timetable in (tables.old, tables.new)
        if name in timetable.legs
    ]
    return max(min(times, default=tables.problem.now), tables.problem.now)


def _order_notes(
    tables: Timetables, causes: _Causes, capacity: Capacity, row: PlannedOrder
) -> Iterator[OrderNote]:
    order = tables.orders[row.id]
    if row.cancelled_ulds:
        traced = causes["order", order.id]
        text = capacity.why_not_carried(order)
        cause = Cause(
            disruption=traced.root.disruption,
            text=f"{traced.text}; {text}" if order.flights else text,
        )
        yield OrderNote(**_names(order), outcome="offloaded", ulds=row.cancelled_ulds, cause=cause)
    for share in row.itineraries:
        if share.ulds and (lands := tables.new.legs[share.flights[-1]].arrival) > order.due_at:
            yield OrderNote(
                **_names(order),
                outcome="late",
                ulds=share.ulds,
                minutes_late=(lands - order.due_at) // MINUTE,
                cause=_why_late(tables, causes, order, share),
            )


def _why_late(tables: Timetables, causes: _Causes, order: Order, share: Itinerary) -> Cause:
    last = share.flights[-1]
    held = causes.get(("time", last))
    if held and (share.flights == order.flights or tables.flights[last].arrival <= order.due_at):
        return Cause(disruption=held.root.disruption, text=f"{last} is late: {held.text}")
    if share.flights == order.flights or not order.flights:
        return Cause(text=f"{last} is timed to land after it is due")
    moved = causes["order", order.id]
    return Cause(disruption=moved.root.disruption, text=f"it is rerouted: {moved.text}")


def _alerts(tables: Timetables) -> Iterator[Alert]:
    for visit in tables.problem.maintenance:
        if visit.id in tables.plan.missed_maintenance:
            start = tables.clock(visit.start)
            text = f"{visit.aircraft} misses its maintenance at {visit.airport} from {start}"
            yield Alert(type="missed_maintenance", id=visit.id, text=text)
    short = {shortfall.id: shortfall.aircraft for shortfall in tables.plan.shortfalls}
    for wanted in tables.problem.end_positions:
        if lack := short.get(wanted.id):
            text = f"{wanted.airport} ends {lack} short of its {wanted.count} {wanted.type}"
            yield Alert(type="end_position_short", id=wanted.id, text=text)


def _names(order: Order) -> dict[str, Any]:
    return {"order": order.part_of or order.id, "lot": order.id if order.part_of else None}
