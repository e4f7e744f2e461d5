"""Whole schedules, extensions to them, and their settings."""

from collections import Counter
from contextlib import suppress
from datetime import datetime
from operator import attrgetter
from typing import Any

from tailswap_daemon.advice.in_force import departure_in_force
from tailswap_daemon.events import MINUTE, Event
from tailswap_daemon.events.inputs import Extension, Located
from tailswap_daemon.live.operations import consignments, movements, records
from tailswap_daemon.live.operations.clock import catch_up
from tailswap_daemon.live.operations.retirement import this_hour
from tailswap_daemon.live.proposals.publishing import void_all
from tailswap_daemon.live.store import Stamp, State, when
from tailswap_daemon.live.store.rows import Assignment, Locking, Movement, Version
from tailswap_solver import Flight, InputError, Problem
from tailswap_solver.internal import quote

TABLES = tuple(name for name in Extension.model_fields if name != "assumptions")
"""Each comes after those that it can name."""

_PROGRESS = (
    "gone",
    "assignments",
    "locks",
    "movements",
    "holds",
    "returns",
    "stands",
    "lots",
    "raised",
)


def load(state: State, event: Event, stamp: Stamp) -> None:
    problem: Problem = event.data
    earlier = state.head.loaded
    if earlier and earlier > stamp:
        raise InputError(
            f"time: the schedule in use is dated {when(earlier.time)} {earlier.time.year}, which "
            "is later. Date this one no earlier, or load it as another network"
        )
    for table in TABLES:
        records.check_room(state, table, len(getattr(problem, table)))
    # The same schedule sent again is a fresh start. A newer one may have been overtaken in transit.
    before = _copy_rows(state) if earlier and earlier.time < stamp.time else None
    for name in (*TABLES, *_PROGRESS, "settings"):
        state.store.tables[name].clear()
    void_all(state, "a new schedule has been loaded")
    head = state.head
    head.loaded = stamp
    head.opened = problem.now
    head.accepted = False
    head.swept = this_hour(state)
    head.revision += 1
    _fill(state, problem, stamp)
    if before:
        _keep_later(state, before, stamp)
    state.heard_news()


def _fill(state: State, problem: Problem, stamp: Stamp) -> None:
    state.assumptions = problem.assumptions
    for group in ("costs", "rules"):
        for name, value in getattr(problem, group):
            state.settings.put(f"{group}.{name}", Version(value, stamp))
    for table in TABLES:
        for record in getattr(problem, table):
            if isinstance(record, Flight):
                record = _published(state, record, stamp)
            state.table(table).put(records.key_of(table, record), Version(record, stamp))


def _published(state: State, flight: Flight, stamp: Stamp) -> Flight:
    changes: dict[str, Any] = {}
    if flight.lock:
        state.locks.put(flight.id, Locking(flight.lock, stamp))
        changes["lock"] = None
    departure = departure_in_force(flight)
    if flight.in_force:
        state.assignments.put(flight.id, Assignment(flight.aircraft, departure))
        changes["in_force"] = None
    # An exported problem already has the price of a late swap, which must not be raised twice.
    policy = state.policy
    opened = state.head.opened
    is_late = departure and opened and departure - opened <= policy.late_swap_minutes * MINUTE
    if is_late and flight.swap_cost == state.costs.aircraft_swap * policy.late_swap_factor:
        changes["swap_cost"] = None
    return flight.model_copy(update=changes) if changes else flight


def _copy_rows(state: State) -> dict[str, dict[str, Any]]:
    return {name: dict(state.store.tables[name].rows) for name in (*TABLES, *_PROGRESS, "settings")}


def _keep_later(state: State, before: dict[str, dict[str, Any]], stamp: Stamp) -> None:
    """Put back the versions dated after the schedule, where it has what they name."""

    def later(table: str) -> list[tuple[str, Any]]:
        return sorted((key, row) for key, row in before[table].items() if row.stamp > stamp)

    for key, row in later("settings"):
        state.settings.put(key, row)
    for table in TABLES:
        for _, row in later(table):
            with suppress(InputError):
                records.upsert(state, table, row.record, row.stamp)
    for path, gone in sorted(before["gone"].items()):
        table, _, name = path.partition("/")
        if name not in state.table(table):
            state.gone.put(path, gone)
        elif gone.stamp > stamp and not gone.finished:
            records.remove(state, table, name, gone.stamp)
    for name, row in later("locks"):
        tail = row.lock and row.lock.aircraft
        if name in state.flights and (not tail or tail in state.aircraft):
            state.locks.put(name, row)
    _keep_later_progress(state, before, stamp)


def _keep_later_progress(state: State, before: dict[str, dict[str, Any]], stamp: Stamp) -> None:
    for name, returned in sorted(before["returns"].items()):
        if returned > stamp and name in state.flights:
            movements.keep_on_stand(state, state.flights[name].record, returned.time, returned)
    for move in sorted(before["movements"].values(), key=attrgetter("departure", "flight")):
        if _is_later_report(state, move, stamp):
            movements.record(state, move.flight, move)
    # A scan is read against where the cargo should have been by then.
    catch_up(state)
    scans = Counter[tuple[datetime, str, str]]()
    for name, lots in before["lots"].items():
        for lot in lots:
            if lot.scanned and lot.scanned > stamp.time:
                place = consignments.place_at(lot, lot.scanned) or lot.airport
                scans[lot.scanned, before["orders"][name].record.part_of or name, place] += lot.ulds
    for (at, order, airport), ulds in sorted(scans.items()):
        with suppress(InputError):
            consignments.apply_scan(state, Located(order=order, ulds=ulds, airport=airport, at=at))


def _is_later_report(state: State, move: Movement, stamp: Stamp) -> bool:
    return (
        any(each > stamp for each in (move.left, move.estimated, move.landed) if each)
        and move.flight in state.flights
        and move.aircraft in state.aircraft
        and {move.origin, move.airport} <= state.airports.rows.keys()
    )


def extend(state: State, event: Event, stamp: Stamp) -> None:
    state.assumptions += event.data.assumptions
    for table in TABLES:
        given = getattr(event.data, table)
        counts = Counter(records.key_of(table, record) for record in given)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise InputError(f"{table}: {quote(twice[0])} is used twice. Give each record its own")
        for record in given:
            _merge(state, table, record, stamp)


def _merge(state: State, table: str, record: object, stamp: Stamp) -> None:
    """A feed sends today's flights again with tomorrow's. Those that have left stay as they are."""
    name = records.key_of(table, record)
    old = state.table(table).get(name)
    try:
        records.upsert(state, table, record, stamp)
    except records.FinishedError:
        state.table(table).put(name, old)


def change_settings(state: State, event: Event, stamp: Stamp) -> None:
    for group, given in event.data:
        for name in sorted(given.model_fields_set) if given else ():
            key = f"{group}.{name}"
            value = getattr(given, name)
            old = state.settings.get(key)
            if old is None or not state.is_outdated(key, stamp, old.stamp):
                state.settings.put(key, Version(value, stamp))
                if old is None or old.record != value:
                    state.heard_news()
