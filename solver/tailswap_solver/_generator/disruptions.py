"""Things that go wrong, drawn at random for any schedule."""

from collections import Counter
from collections.abc import Callable, Iterable
from datetime import timedelta
from itertools import count, pairwise
from random import Random

from tailswap_solver._errors import InputError, quote
from tailswap_solver._problem import (
    AircraftUnavailable,
    AirportClosed,
    AirportRestricted,
    Disruption,
    Flight,
    FlightCancelled,
    FlightDelayed,
    Problem,
)

_MINUTE = timedelta(minutes=1)
_HOUR = timedelta(hours=1)
_SCHEDULE_FAULTS = ("overlap", "mismatch", "overbooking")
PAPER_SCENARIOS = (
    _SCHEDULE_FAULTS,
    ("grounding",),
    ("closure",),
    (*_SCHEDULE_FAULTS, "grounding"),
    (*_SCHEDULE_FAULTS, "closure"),
    ("grounding", "closure"),
)


def disrupt(problem: Problem, *, seed: int = 0, kinds: Iterable[str] | None = None) -> Problem:
    """The problem with one more incident for each of `kinds`, which may repeat.

    The kinds are overlap, mismatch, overbooking, grounding, closure, delay, cancellation and
    restriction. By default the seed picks one of the paper's six mixes of the first five.
    """
    rng = Random(f"{seed}/disruptions")
    for kind in rng.choice(PAPER_SCENARIOS) if kinds is None else kinds:
        if kind not in KINDS:
            raise InputError(f"kinds: {quote(kind)} is not known. Use {', '.join(KINDS)}")
        flights = sorted(
            (flight for flight in problem.flights if flight.lock is None),
            key=lambda flight: flight.departure,
        )
        disrupted = KINDS[kind](problem, flights, rng) if flights else None
        if disrupted is None and kinds is not None:
            raise InputError(f"kinds: nothing in this schedule can suffer {quote(kind)}. Remove it")
        problem = disrupted or problem
    return problem


def _overlap(problem: Problem, flights: list[Flight], rng: Random) -> Problem | None:
    """A flight is rescheduled to land about when its aircraft's next one leaves."""
    by_tail = sorted(flights, key=lambda flight: flight.aircraft)
    pairs = [(a, b) for a, b in pairwise(by_tail) if a.aircraft == b.aircraft]
    if not pairs:
        return None
    pairs.sort(key=lambda pair: pair[1].departure - pair[0].arrival)
    first, second = rng.choice(pairs[: len(pairs) // 2 + 1])
    shift = second.departure - first.arrival + rng.randrange(5, 35, 5) * _MINUTE
    shift = max(shift, 5 * _MINUTE)
    return _amend(problem, first, departure=first.departure + shift, arrival=first.arrival + shift)


def _mismatch(problem: Problem, flights: list[Flight], rng: Random) -> Problem | None:
    """A flight is given to a tail whose rotation does not bring it there."""
    flight = rng.choice(flights)
    elsewhere = {plane.id for plane in problem.aircraft if plane.airport != flight.origin}
    elsewhere -= {other.aircraft for other in flights if other.destination == flight.origin}
    elsewhere.discard(flight.aircraft)
    return _amend(problem, flight, aircraft=rng.choice(sorted(elsewhere))) if elsewhere else None


def _overbooking(problem: Problem, flights: list[Flight], rng: Random) -> Problem | None:
    """An order grows until its first flight is a few ULDs over capacity."""
    by_id = {flight.id: flight for flight in flights}
    booked = [order for order in problem.orders if order.flights and order.flights[0] in by_id]
    if not booked:
        return None
    chosen = rng.choice(booked)
    flight = by_id[chosen.flights[0]]
    fleet = next(plane.type for plane in problem.aircraft if plane.id == flight.aircraft)
    capacity = next(each.capacity for each in problem.fleets if each.type == fleet)
    load = sum(order.ulds for order in problem.orders if flight.id in order.flights)
    ulds = chosen.ulds + max(0, capacity - load) + rng.randint(1, 4)
    grown = chosen.model_copy(update={"ulds": ulds})
    orders = tuple(grown if order is chosen else order for order in problem.orders)
    return problem.model_copy(update={"orders": orders})


def _grounding(problem: Problem, flights: list[Flight], rng: Random) -> Problem:
    """An aircraft is grounded for 48 hours, shortly before one of its earlier flights."""
    flight = rng.choice(flights[: len(flights) // 2 + 1])
    start = max(problem.now, flight.departure - 30 * _MINUTE)
    end = start + 48 * _HOUR
    return _add(problem, AircraftUnavailable, aircraft=flight.aircraft, start=start, end=end)


def _closure(problem: Problem, flights: list[Flight], rng: Random) -> Problem:
    """A hub closes for four hours, around one of its arrivals."""
    flight = _into_hub(problem, flights, rng)
    start = max(problem.now, flight.arrival - rng.randrange(120, 240, 5) * _MINUTE)
    end = start + 4 * _HOUR
    return _add(problem, AirportClosed, airport=flight.destination, start=start, end=end)


def _restriction(problem: Problem, flights: list[Flight], rng: Random) -> Problem:
    """For three hours, a hub takes half as many arrivals as in its busiest half-hour."""
    flight = _into_hub(problem, flights, rng)
    hub = flight.destination
    start = max(problem.now, flight.arrival - _HOUR)
    end = start + 3 * _HOUR
    periods = Counter(
        (other.arrival - start) // (30 * _MINUTE)
        for other in flights
        if other.destination == hub and start <= other.arrival < end
    )
    rate = max(1, max(periods.values(), default=0) // 2)
    rates = {"period_minutes": 30, "arrivals": rate, "departures": rate}
    return _add(problem, AirportRestricted, airport=hub, start=start, end=end, **rates)


def _delay(problem: Problem, flights: list[Flight], rng: Random) -> Problem:
    flight = rng.choice(flights)
    earliest = flight.departure + rng.randrange(20, 181) * _MINUTE
    return _add(problem, FlightDelayed, flight=flight.id, earliest_departure=earliest)


def _cancellation(problem: Problem, flights: list[Flight], rng: Random) -> Problem:
    return _add(problem, FlightCancelled, flight=rng.choice(flights).id)


def _into_hub(problem: Problem, flights: list[Flight], rng: Random) -> Flight:
    hubs = {airport.code for airport in problem.airports if airport.hub}
    inbound = [flight for flight in flights if flight.destination in hubs] or flights
    return rng.choice(inbound[: len(inbound) // 2 + 1])


def _add(problem: Problem, kind: Callable[..., Disruption], **fields: object) -> Problem:
    taken = {event.id for event in problem.disruptions}
    name = next(name for number in count(1) if (name := f"D{number}") not in taken)
    event = kind(id=name, **fields)
    return problem.model_copy(update={"disruptions": (*problem.disruptions, event)})


def _amend(problem: Problem, flight: Flight, **changes: object) -> Problem:
    amended = flight.model_copy(update=changes)
    flights = tuple(amended if other is flight else other for other in problem.flights)
    return problem.model_copy(update={"flights": flights})


KINDS: dict[str, Callable[[Problem, list[Flight], Random], Problem | None]] = {
    "overlap": _overlap,
    "mismatch": _mismatch,
    "overbooking": _overbooking,
    "grounding": _grounding,
    "closure": _closure,
    "delay": _delay,
    "cancellation": _cancellation,
    "restriction": _restriction,
}
