"""The rows that tie aircraft to cargo, and every path's coefficients in the model.

A path leaves marks, each a value at a place: its departure time at each leg, the leg that it
stays aboard for at the end of the leg before, its time of movement at each airport. A row
counts the marks at one place whose values lie in a span.

The model's rows are, in order: one covering each leg that needs an aircraft; one for each
aircraft and each order; one for each end position; then these.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.kernel import Row, inner, kernel
from tailswap_solver._crg.network import NONE, Array, Network, record, table
from tailswap_solver._crg.paths import Paths

CAPACITY, SLOT, AT_MOST, AT_LEAST = range(4)

# Every row reads "sum >= floor". It concerns `members` orders, listed from `first` on, or all of
# them if there are none; no aircraft lends it more than `ulds` of room.
ROW = record(
    kind="i4", place="i4", start="i4", end="i4", ulds="i4", floor="i4", first="i4", members="i4"
)


class Rows(NamedTuple):
    heads: Array
    orders: Array


class RowIndex(NamedTuple):
    """Some of the rows, chained by place."""

    rows: Rows
    first: Array
    following: Array
    offset: int
    """The model's number for the first of these rows."""


class Entries(NamedTuple):
    """Coefficients, by path."""

    starts: Array
    rows: Array
    values: Array


def place_count(network: Network) -> int:
    return 2 * len(network.legs) + len(network.aircraft) + 2 * len(network.hub)


def slot_rows(network: Network) -> Rows:
    slots = network.slots
    first_place = place_count(network) - 2 * len(network.hub)
    heads = table(ROW, len(slots), kind=SLOT, start=slots["start"], end=slots["end"])
    heads["place"] = first_place + 2 * slots["airport"] + slots["arrivals"]
    heads["floor"] = -slots["limit"]
    return Rows(heads, np.zeros(0, np.int32))


@inner
def movement_place(network: Network, airport: int, arrival: int) -> int:
    return 2 * len(network.legs) + len(network.aircraft) + 2 * airport + arrival


@inner
def for_aircraft(row: Row, capacity: int) -> float:
    if row.kind == CAPACITY:
        return float(min(capacity, row.ulds))
    return -1.0 if row.kind == SLOT else 0.0


@inner
def for_cargo(row: Row) -> float:
    """The coefficient of an itinerary of an order that the row concerns."""
    if row.kind == SLOT:
        return 0.0
    return 1.0 if row.kind == AT_LEAST else -1.0


@kernel
def chain_rows(heads: Array, which: Array, places: int) -> tuple[Array, Array]:
    first = np.full(places, NONE, np.int32)
    following = np.empty(len(heads), np.int32)
    for row in which:
        following[row] = first[heads[row].place]
        first[heads[row].place] = row
    return first, following


@inner
def _concerns(rows: Rows, row: Row, order: int) -> bool:
    for member in range(row.first, row.first + row.members):
        if rows.orders[member] == order:
            return True
    return bool(row.members == 0)


@inner
def _count_mark(
    network: Network, index: RowIndex, owner: int, place: int, value: int, out: Entries, size: int
) -> int:
    number = index.first[place]
    while number != NONE:
        row = index.rows.heads[number]
        if row.start <= value < row.end:
            if owner < len(network.aircraft):
                coefficient = for_aircraft(row, network.aircraft[owner].capacity)
            else:
                concerned = _concerns(index.rows, row, owner - len(network.aircraft))
                coefficient = for_cargo(row) * concerned
            if coefficient:
                out.rows[size] = index.offset + number
                out.values[size] = coefficient
                size += 1
        number = index.following[number]
    return size


@inner
def _path_entries(
    network: Network, index: RowIndex, visits: Array, head: Row, out: Entries, size: int
) -> int:
    """Writes the path's coefficients from `size` on, all but the 1 in its owner's row."""
    owner = head.owner
    flies = head.owner < len(network.aircraft)
    airport = NONE
    for position in range(head.first, head.first + head.size):
        visit = visits[position]
        leg = network.legs[visit.leg]
        size = _count_mark(network, index, owner, visit.leg, visit.time, out, size)
        if visit.follows != NONE:
            place = len(network.legs) + visit.follows
            size = _count_mark(network, index, owner, place, visit.leg, out, size)
        if flies:
            out.rows[size] = leg.cover_row
            out.values[size] = 1.0
            size += 1
            airport = leg.destination
            for arrival in range(2 if len(network.slots) else 0):
                place = movement_place(network, airport if arrival else leg.origin, arrival)
                time = visit.time + arrival * leg.block
                size = _count_mark(network, index, owner, place, time, out, size)
    # An end position's row counts moves, so that an idle aircraft is in no row but its own.
    for number in range(len(network.end_positions) if flies else 0):
        end = network.end_positions[number]
        aircraft = network.aircraft[owner]
        moved = int(end.airport == airport) - int(end.airport == aircraft.airport)
        if moved and end.fleet == aircraft.fleet:
            out.rows[size] = index.offset - len(network.end_positions) + number
            out.values[size] = moved
            size += 1
    return size


@kernel
def _scratch(network: Network, index: RowIndex, paths: Paths) -> Entries:
    """Room for any one path's coefficients."""
    longest = 0
    deepest = 0
    for head in paths.heads:
        longest = max(longest, head.size)
    for number in index.first:
        depth = 0
        while number != NONE:
            depth = depth + 1
            number = index.following[number]
        deepest = max(deepest, depth)
    size = longest * (4 * deepest + 1) + len(network.end_positions) + 1
    return Entries(np.zeros(1, np.int32), np.empty(size, np.int32), np.empty(size))


@kernel
def reduced_costs(
    network: Network, index: RowIndex, paths: Paths, usable: Array, duals: Array
) -> Array:
    """Each path's cost less the duals that it earns, its owner's left out."""
    scratch = _scratch(network, index, paths)
    result = np.full(len(paths.heads), np.inf)
    for number in range(len(paths.heads)):
        if usable[number]:
            head = paths.heads[number]
            value = head.cost
            for entry in range(_path_entries(network, index, paths.visits, head, scratch, 0)):
                value -= scratch.values[entry] * duals[scratch.rows[entry]]
            result[number] = value
    return result


@kernel
def entries(
    network: Network, index: RowIndex, paths: Paths, which: Array, renumbered: Array
) -> Entries:
    """The paths' coefficients in the rows to which `renumbered` gives a number."""
    scratch = _scratch(network, index, paths)
    owner_rows = index.offset - len(network.end_positions) - len(network.orders)
    owner_rows -= len(network.aircraft)
    starts = np.zeros(len(which) + 1, np.int32)
    rows = np.empty(0, np.int32)
    values = np.empty(0)
    size = 0
    position = np.full(len(renumbered), NONE, np.int32)
    for number in range(len(which)):
        head = paths.heads[which[number]]
        scratch.rows[0] = owner_rows + head.owner
        scratch.values[0] = 1.0
        found = _path_entries(network, index, paths.visits, head, scratch, 1)
        if size + found > len(rows):
            rows = _grown(rows, 2 * (size + found))
            values = _grown(values, 2 * (size + found))
        for entry in range(found):
            row = renumbered[scratch.rows[entry]]
            if row == NONE:
                continue
            if position[row] < starts[number]:
                position[row] = size
                rows[size] = row
                values[size] = 0.0
                size += 1
            values[position[row]] += scratch.values[entry]
        starts[number + 1] = size
    return Entries(starts, rows[:size], values[:size])


@kernel
def _grown(array: Array, size: int) -> Array:
    result = np.empty(size, array.dtype)
    for position in range(len(array)):
        result[position] = array[position]
    return result
