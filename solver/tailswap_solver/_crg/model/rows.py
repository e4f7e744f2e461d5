"""The generated rows, which tie cargo to aircraft and aircraft to slots."""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.compiled.arrays import NONE, Array, Row, record, table
from tailswap_solver._crg.compiled.jit import inner, kernel
from tailswap_solver._crg.model.layout import movement_place
from tailswap_solver._crg.model.network import Network

CAPACITY, SLOT, AT_MOST, AT_LEAST = range(4)

# Every row reads "sum >= floor", in one `measure`. It concerns `members` orders, listed from
# `first` on, or all of them if there are none; no aircraft lends it more room than `most_lent`.
ROW = record(
    kind="i4",
    place="i4",
    start="i4",
    end="i4",
    measure="i4",
    most_lent="i4",
    floor="i4",
    first="i4",
    members="i4",
)


class Rows(NamedTuple):
    heads: Array
    orders: Array


class RowIndex(NamedTuple):
    """Some of the rows, chained by place."""

    rows: Rows
    first: Array
    following: Array


class Entries(NamedTuple):
    """A sparse matrix, by path."""

    starts: Array
    rows: Array
    values: Array


def slot_rows(network: Network) -> Rows:
    slots = network.slots
    heads = table(ROW, len(slots), kind=SLOT, start=slots["start"], end=slots["end"])
    heads["place"] = movement_place(network, slots["airport"], slots["arrivals"])
    heads["floor"] = -slots["limit"]
    return Rows(heads, np.zeros(0, np.int32))


@inner
def for_aircraft(network: Network, row: Row, fleet: int) -> float:
    """The coefficient of a string for each of its marks in the row's span."""
    if row.kind == CAPACITY:
        return float(min(network.capacities[fleet, row.measure], row.most_lent))
    return -1.0 if row.kind == SLOT else 0.0


@inner
def for_cargo(row: Row) -> float:
    """The same for each unit of the load of an order that the row concerns."""
    if row.kind == SLOT:
        return 0.0
    return 1.0 if row.kind == AT_LEAST else -1.0


@inner
def add_entry(out: Entries, size: int, row: int, value: float) -> int:
    """Appends a coefficient unless it is 0, and returns the new size."""
    if not value:
        return size
    out.rows[size] = row
    out.values[size] = value
    return size + 1


@kernel
def chain_rows(heads: Array, which: Array, places: int) -> tuple[Array, Array]:
    first = np.full(places, NONE, np.int32)
    following = np.empty(len(heads), np.int32)
    for row in which:
        following[row] = first[heads[row].place]
        first[heads[row].place] = row
    return first, following
