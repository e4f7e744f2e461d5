"""Where each aircraft is, from its record and the flights that it has flown since."""

from datetime import datetime
from typing import NamedTuple

from tailswap_daemon.live.store import State
from tailswap_daemon.live.store.rows import Movement


class Whereabouts(NamedTuple):
    airport: str
    available_at: datetime
    arrives_at: datetime | None
    flight: str | None
    """The one that brought it, if it is still where that took it."""


def flown_by(state: State, tail: str) -> list[Movement]:
    """In order, without the flights that have left the state."""
    flown = (state.movements[name] for name in state.movements.naming("aircraft", tail))
    return sorted(flown, key=lambda movement: (movement.departure, movement.flight))


def position(state: State, tail: str, before: datetime | None = None) -> Whereabouts:
    """After all of its flights, or after those that left before a time."""
    version = state.aircraft[tail]
    record = version.record
    told = version.stamp.time
    flown = [each for each in flown_by(state, tail) if before is None or each.departure < before]
    last = flown[-1] if flown else state.stands.get(tail)
    if last is None:
        return Whereabouts(record.airport, record.available_at, record.arrives_at, None)
    # A record counts if it speaks of a time after the flight, and was sent after that began.
    is_newer = record.available_at > last.departure and told > last.departure
    if is_newer and told >= last.arrival and record.airport != last.airport:
        return Whereabouts(record.airport, record.available_at, record.arrives_at, None)
    available = max(last.arrival, record.available_at) if is_newer else last.arrival
    return Whereabouts(last.airport, available, last.arrival, last.flight)
