"""A controller's locks. One that cannot be met is refused, with what it runs into."""

from collections.abc import Iterator
from datetime import datetime

from tailswap_daemon.events import Event
from tailswap_daemon.events.inputs import LockSet
from tailswap_daemon.live.operations import movements, permission
from tailswap_daemon.live.store import Stamp, State, when
from tailswap_daemon.live.store.rows import Locking
from tailswap_solver import Flight, InputError, Lock


def set_lock(state: State, event: Event, stamp: Stamp) -> None:
    given: LockSet = event.data
    flight: Flight = state.need("flights", given.flight)
    if given.aircraft:
        state.need("aircraft", given.aircraft)
    lock = Lock(aircraft=given.aircraft, departure=given.departure, cancelled=given.cancelled)
    if _is_outdated(state, flight.id, stamp):
        return
    move = state.movements.get(flight.id)
    if move and move.presumed and event.time <= move.departure:
        movements.unwind(state, flight.id)
    if reasons := list(_contradictions(state, flight, lock, event.time)):
        raise InputError(f"the lock on {flight.id} cannot be met: {'; '.join(reasons)}")
    _put(state, flight.id, lock, stamp)


def release_lock(state: State, event: Event, stamp: Stamp) -> None:
    flight: Flight = state.need("flights", event.data.flight)
    if not _is_outdated(state, flight.id, stamp):
        _put(state, flight.id, None, stamp)


def _is_outdated(state: State, flight: str, stamp: Stamp) -> bool:
    old = state.locks.get(flight)
    return old is not None and state.is_outdated(flight, stamp, old.stamp)


def _put(state: State, flight: str, lock: Lock | None, stamp: Stamp) -> None:
    if lock != state.lock_on(flight):
        state.heard_news()
        if state.lock_on(flight):
            state.head.freed = state.head.inputs
            if lock is None:
                state.head.released = state.locks[flight].stamp.position, state.head.inputs
    state.locks.put(flight, Locking(lock, stamp))


def _contradictions(state: State, flight: Flight, lock: Lock, told: datetime) -> Iterator[str]:
    if move := state.movements.get(flight.id):
        how = "is presumed to have left" if move.presumed else "left"
        yield f"it {how} at {when(move.departure)}"
        return
    if lock.cancelled:
        return
    if not state.is_pending(flight.id):
        yield "its longest delay has run out"
    if lock.aircraft and state.gone_from("aircraft", lock.aircraft):
        yield f"{lock.aircraft} has been removed"
    if lock.departure and lock.departure < told:
        yield f"{when(lock.departure)} has passed"
    departure = lock.departure or flight.departure
    for each in permission.obstacles(state, flight, lock.aircraft, departure):
        # A disruption may yet be cleared, so it contradicts only a lock that makes it fly.
        binds = lock.cancelled is False or not each.disruption
        if binds and (lock.departure or each.at_all_times):
            yield permission.hold_for(state, each).reason
    yield from _clashes(state, flight, lock)


def _clashes(state: State, flight: Flight, lock: Lock) -> Iterator[str]:
    """Other flights that are locked to the same tail at the same time."""
    if not (tail := lock.aircraft) or not lock.departure:
        return
    for name in sorted(state.locks.naming("aircraft", tail) - {flight.id}):
        other = state.flights[name].record
        held = state.lock_on(name)
        if held and held.departure and not held.cancelled and state.is_pending(name):
            pair = [(lock.departure, flight), (held.departure, other)]
            (start, first), (next_start, second) = sorted(pair, key=lambda each: each[0])
            lands = start + (first.arrival - first.departure)
            if next_start < lands + state.rulebook.turn(tail, second):
                yield (
                    f"{name} is locked to {tail} at {when(held.departure)}, and {tail} cannot fly "
                    "both. Release one of the locks"
                )
