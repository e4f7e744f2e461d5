"""Events tried on a copy of the state."""

from collections.abc import Iterable
from dataclasses import replace

from tailswap_daemon.events import Event
from tailswap_daemon.live.handlers.dispatch import handle
from tailswap_daemon.live.operations.export import snapshot
from tailswap_daemon.live.store.rows import Stamp
from tailswap_daemon.live.store.state import State
from tailswap_solver import InputError, Problem


def supposing(state: State, events: Iterable[Event]) -> Problem:
    copy = State(state.network, state.policy)
    copy.head = replace(state.head)
    for name, table in state.store.tables.items():
        if table is not state.seen:
            for key, row in table.rows.items():
                copy.store.tables[name].set(key, row)
    for event in events:
        copy.head.inputs += 1
        try:
            handle(copy, event, Stamp(copy.clock, copy.head.inputs))
        except InputError as error:
            raise InputError(error.faults, event.type) from None
    return snapshot(copy).problem
