"""Whether the rules allowed a flight to leave at a given time."""

from collections.abc import Iterator
from datetime import datetime
from zoneinfo import ZoneInfo

from tailswap_daemon.events.rounding import MINUTE
from tailswap_daemon.live.operations.whereabouts import flown_by, position, turn
from tailswap_daemon.live.store.history import when
from tailswap_daemon.live.store.rows import Hold, Movement, Version
from tailswap_daemon.live.store.state import State
from tailswap_solver import (
    AircraftUnavailable,
    AirportClosed,
    AirportRestricted,
    Disruption,
    Flight,
    FlightCancelled,
    FlightDelayed,
)


def objections(state: State, flight: Flight, move: Movement) -> Iterator[Hold]:
    """The want of an aircraft comes last, since only that is looked at again later."""
    assert move.aircraft
    reasons = [
        *untimely(state, flight, move.departure),
        *unsuited(state, flight, move.aircraft),
        *_against_lock(state, move),
        *_over_rates(state, move),
    ]
    if state.head.opened and move.departure < state.head.opened:
        reasons.append("it had not left when the schedule was loaded")
    if move.departure < state.aircraft[move.aircraft].record.available_at:
        reasons.append(f"{move.aircraft} was not yet available")
    yield from map(Hold, reasons)
    yield from disrupted(state, move)
    if reason := lacks_aircraft(state, flight, move):
        yield Hold(reason, aircraft=move.aircraft)


def untimely(state: State, flight: Flight, departure: datetime) -> Iterator[str]:
    last = min(state.last_chance(flight), flight.latest_departure or state.last_chance(flight))
    if departure < flight.departure:
        yield f"it cannot leave before its published time, {when(flight.departure)}"
    if departure > last:
        yield f"it must leave by {when(last)}"
    yield from curfews(state, flight.origin, departure)
    yield from curfews(state, flight.destination, departure + (flight.arrival - flight.departure))


def unsuited(state: State, flight: Flight, tail: str) -> Iterator[str]:
    kind = state.aircraft[tail].record.type
    if state.gone_from("aircraft", tail):
        yield f"{tail} has been removed"
    if tail in flight.banned_aircraft:
        yield f"{tail} is banned from it"
    if flight.types is not None and kind not in flight.types:
        yield f"{tail} is a {kind}, which may not fly it"


def curfews(state: State, code: str, time: datetime) -> Iterator[str]:
    airport = state.airports[code].record
    for curfew in airport.curfews:
        local = f"{time.astimezone(ZoneInfo(airport.timezone or 'UTC')):%H:%M}"
        bounds_met = (local >= curfew.start) + (local < curfew.end)
        if bounds_met >= (2 if curfew.start < curfew.end else 1):
            yield f"{code} has a curfew from {curfew.start} to {curfew.end}"


def disrupted(state: State, move: Movement) -> Iterator[Hold]:
    naming = state.disruptions.naming
    names = naming("flights", move.flight) | naming("aircraft", move.aircraft or "")
    for name in sorted(names | naming("airports", move.origin) | naming("airports", move.airport)):
        if reason := stopped_by(state.disruptions[name], move):
            yield Hold(f"{reason} ({name})", disruption=name)


def stopped_by(version: Version[Disruption], move: Movement) -> str | None:
    """What starts after the departure stops a flight only if it was known by then."""
    trouble = version.record
    foreseen = version.stamp.time <= move.departure
    match trouble:
        case FlightCancelled():
            return "it is reported cancelled"
        case FlightDelayed() if move.departure < trouble.earliest_departure:
            return f"it cannot leave before {when(trouble.earliest_departure)}"
        case AircraftUnavailable() if move.departure < trouble.end:
            if trouble.start <= move.departure or (foreseen and trouble.start < move.arrival):
                return f"{trouble.aircraft} is grounded"
        case AirportClosed() if not move.truck:
            ends = [(move.origin, move.departure), (move.airport, move.arrival)][: 1 + foreseen]
            if any(at == trouble.airport and trouble.start <= t < trouble.end for at, t in ends):
                return f"{trouble.airport} is closed"
    return None


def lacks_aircraft(state: State, flight: Flight, move: Movement) -> str | None:
    tail = move.aircraft
    assert tail
    place = position(state, tail, move.departure)
    if place.airport != move.origin:
        return f"{tail} was not at {move.origin}"
    if place.arrives_at and move.departure < place.arrives_at + turn(state, tail, flight):
        return f"{tail} had not been turned"
    others = (each for each in flown_by(state, tail) if each.flight != move.flight)
    later = next((each for each in others if each.departure >= move.departure), None)
    if later and (later.origin != move.airport or later.departure == move.departure):
        return f"{tail} flew {later.flight}"
    return None


def _against_lock(state: State, move: Movement) -> Iterator[str]:
    lock = state.lock_on(move.flight)
    if lock and (
        lock.cancelled
        or lock.aircraft not in (None, move.aircraft)
        or lock.departure not in (None, move.departure)
    ):
        yield "it is locked otherwise"


def _over_rates(state: State, move: Movement) -> Iterator[str]:
    ends = (move.origin, "departures", move.departure), (move.airport, "arrivals", move.arrival)
    for code, kind, time in ends:
        for name in sorted(state.disruptions.naming("airports", code)):
            limit = state.disruptions[name].record
            if isinstance(limit, AirportRestricted) and limit.start <= time < limit.end:
                allowed = getattr(limit, kind)
                used = slots_used(state, limit, kind).count(period_of(limit, time))
                if allowed is not None and used >= allowed:
                    yield f"{code} had no slot left ({name})"


def period_of(limit: AirportRestricted, time: datetime) -> datetime:
    return time - (time - limit.start) % (limit.period_minutes * MINUTE)


def slots_used(state: State, limit: AirportRestricted, kind: str) -> list[datetime]:
    """The start of the period of each departure, or each arrival, by a flight that has left."""
    moves = (state.movements[name] for name in state.movements.naming("airports", limit.airport))
    ends = (
        (move.origin, move.departure) if kind == "departures" else (move.airport, move.arrival)
        for move in moves
        if move.aircraft
    )
    return [
        period_of(limit, time)
        for code, time in ends
        if code == limit.airport and limit.start <= time < limit.end
    ]
