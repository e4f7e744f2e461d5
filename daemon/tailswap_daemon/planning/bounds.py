"""What is left of a proven bound when its problem changes."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from tailswap_daemon.advice import plan_in_force
from tailswap_solver import (
    Aircraft,
    AirportRestricted,
    Disruption,
    Flight,
    FlightCancelled,
    FlightDelayed,
    Order,
    Problem,
    check,
)

_FIXED = ("costs", "rules", "airports", "fleets", "end_positions")


class _UnprovenError(Exception):
    """The change may have lowered the optimum by any amount."""


def carried_bound(before: Problem, after: Problem, bound: float) -> float:
    """A bound for `after`, from one for `before`. It is 0 where nothing can be proven.

    Proof. Take any plan for `after`. Put the flights that have left in front of it as they were in
    force, drop the cargo that is new, and cancel the cargo that has gone or changed. The steps
    below make sure that this is a plan for `before`, and add up the most that it can cost more.
    It costs at least `bound`, so the plan for `after` costs at least `bound` less that sum.
    A later clock, a new lock, a new or longer disruption and a higher price add nothing to the
    sum, since they only take plans away or make them dearer. No price is negative.
    """
    if before is after or bound <= 0:
        return bound
    try:
        _require(after.now >= before.now)
        _require(all(getattr(before, name) == getattr(after, name) for name in _FIXED))
        _check_ferries(before, after)
        _check_disruptions(before, after)
        flying, moved = _flying(before, after)
        slack = flying + _visits(before, after, moved) + _cargo(before, after, moved)
    except _UnprovenError:
        return 0.0
    return max(bound - slack, 0.0)


def is_eased(was: Disruption, present: Disruption | None, now: datetime) -> bool:
    """Whether something that it forbade from `now` on is allowed. None means it is cleared."""
    if isinstance(was, FlightCancelled):
        return was != present
    if isinstance(was, FlightDelayed):
        same = isinstance(present, FlightDelayed) and present.flight == was.flight
        until = vars(present)["earliest_departure"] if same else now
        return max(until, now) < was.earliest_departure
    if was.end <= now:
        return False
    if present is None or present.type != was.type:
        return True
    old = vars(was)
    new = vars(present)
    if any(old.get(name) != new.get(name) for name in ("aircraft", "airport", "period_minutes")):
        return True
    rates = (name for name in ("departures", "arrivals") if old.get(name) is not None)
    looser = any(new[name] is None or new[name] > old[name] for name in rates)
    return bool(looser or new["end"] < was.end or new["start"] > max(was.start, now))


def _require(proven: bool) -> None:
    if not proven:
        raise _UnprovenError


def _by_id(records: Iterable[Any]) -> dict[str, Any]:
    return {record.id: record for record in records}


def _same_but(old: Any, new: Any, *free: str) -> bool:
    return all(value == vars(new)[name] for name, value in vars(old).items() if name not in free)


def _own_or(own: float | None, default: float) -> float:
    return default if own is None else own


def _check_ferries(before: Problem, after: Problem) -> None:
    if options := after.ferry_options():
        _require(set(options) <= set(before.ferry_options()))
        _require(after.last_departure <= before.last_departure)


def _check_disruptions(before: Problem, after: Problem) -> None:
    present = _by_id(after.disruptions)
    flights = _by_id(after.flights)
    for was in before.disruptions:
        if isinstance(was, AirportRestricted):
            # Its periods count from its start, so no other span is known to be stricter.
            _require(present.get(was.id) == was or was.end <= after.now)
        elif "flight" not in vars(was) or vars(was)["flight"] in flights:
            _require(not is_eased(was, present.get(was.id), after.now))


def _flying(before: Problem, after: Problem) -> tuple[float, set[str]]:
    """What flights and aircraft add to the sum, and the tails that have flown meanwhile."""
    old = _by_id(before.flights)
    new = _by_id(after.flights)
    _require(new.keys() <= old.keys())
    slack = sum(_flight(before, old[name], each) for name, each in new.items())
    left = tuple(flight for name, flight in old.items() if name not in new)
    cost, places = _flown(before, after, left)
    tails = _by_id(before.aircraft)
    _require(tails.keys() == _by_id(after.aircraft).keys())
    for aircraft in after.aircraft:
        was: Aircraft = tails[aircraft.id]
        airport, landed = places.get(was.id, (was.airport, was.arrives_at))
        _require((aircraft.type, aircraft.airport) == (was.type, airport))
        _require(aircraft.available_at >= was.available_at)
        _require(not landed or bool(aircraft.arrives_at and aircraft.arrives_at >= landed))
    return slack + cost, set(places)


def _flight(before: Problem, old: Flight, new: Flight) -> float:
    """A decision changes what counts as a swap or a retime."""
    if old is new:
        return 0.0
    _require(_same_but(old, new, "aircraft", "in_force", "swap_cost", "lock"))
    _require(old.lock in (None, new.lock))
    costs = before.costs
    swap = _own_or(old.swap_cost, costs.aircraft_swap)
    if old.aircraft == new.aircraft:
        swap = max(swap - _own_or(new.swap_cost, costs.aircraft_swap), 0.0)
    return swap + (costs.flight_retime if old.in_force not in (None, new.in_force) else 0.0)


def _flown(
    before: Problem, after: Problem, left: tuple[Flight, ...]
) -> tuple[float, dict[str, tuple[str, datetime | None]]]:
    """The cost of these flights as they were in force, and where and when they land each tail."""
    if not left:
        return 0.0, {}
    alone = {"flights": left, "orders": (), "maintenance": (), "end_positions": ()}
    problem = before.model_copy(update=alone)
    plan = plan_in_force(problem)
    verdict = check(problem, plan)
    _require(verdict.ok)
    limits = [each for each in before.disruptions if isinstance(each, AirportRestricted)]
    limited = {each.airport for each in limits}
    flown = [(row, leg) for row, leg in zip(plan.flights, left, strict=True) if row.departure]
    places = {}
    for row, leg in sorted(flown, key=lambda each: each[0].departure or after.now):
        # Alone they keep to a movement limit, but beside the later flights they may not.
        _require(limited.isdisjoint((leg.origin, leg.destination)))
        places[leg.aircraft] = leg.destination, row.arrival
    return verdict.cost.total, places


def _visits(before: Problem, after: Problem, moved: set[str]) -> float:
    kept = {visit for visit in after.maintenance if visit.aircraft not in moved}
    return sum(visit.miss_cost for visit in before.maintenance if visit not in kept)


def _cargo(before: Problem, after: Problem, moved: set[str]) -> float:
    _require(set(after.partner_legs) <= set(before.partner_legs))
    new = _by_id(after.orders)
    price = before.costs.cargo_cancel
    return sum(
        _ulds_lost(old, new.get(old.id), moved, price) * _own_or(old.cancel_cost, price)
        for old in before.orders
        if old is not new.get(old.id) or old.aboard
    )


def _ulds_lost(old: Order, new: Order | None, moved: set[str], price: float) -> int:
    """Those that cannot simply do what the plan for the later problem does with the order."""
    if new is None or old.aboard in moved or not _same_but(old, new, "ulds", "cancel_cost"):
        return old.ulds
    cheaper = _own_or(new.cancel_cost, price) < _own_or(old.cancel_cost, price)
    if cheaper or (old.keep_together and new.ulds < old.ulds):
        return old.ulds
    return max(old.ulds - new.ulds, 0)
