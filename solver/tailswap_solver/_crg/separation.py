"""Finds the capacity and stay-aboard rows that a fractional solution breaks.

For a group of orders at one place and span: their ULDs <= the sum over strings of
min(the group's ULDs, capacity). A group of one is the paper's valid inequality; a group of all
is the plain capacity row. The worst group is a prefix of the orders by the share that is aboard.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.kernel import inner, kernel, wide
from tailswap_solver._crg.network import NONE, Array, Network
from tailswap_solver._crg.paths import Paths, path_of_visits
from tailswap_solver._crg.rows import CAPACITY, ROW, Rows
from tailswap_solver._crg.times import NEVER


class _Marks(NamedTuple):
    """Sorted by place, value and owner, so strings come before cargo."""

    place: Array
    value: Array
    owner: Array
    amount: Array
    short_until: Array
    """For a stay-aboard mark: the first leg for which the cargo could be moved instead."""


class _Finder(NamedTuple):
    network: Network
    marks: _Marks
    found: Rows
    sizes: Array
    """How many rows, and how many of their members, have been found."""
    load: Array
    riders: Array
    tightening: float
    overload: float


@inner
def _room(finder: _Finder, first: int, ulds: int) -> float:
    """What the strings whose marks begin at `first` lend a group of so many ULDs."""
    marks = finder.marks
    aircraft = finder.network.aircraft
    room = 0.0
    mark = first
    while marks.owner[mark] < len(aircraft):
        room += marks.amount[mark] * min(ulds, aircraft[marks.owner[mark]].capacity)
        mark += 1
    return room


@inner
def _emit(finder: _Finder, place: int, span: tuple[int, int], riders: int) -> None:
    """Notes a row for so many of the riders, or for all orders if for none."""
    if finder.sizes[1] + riders > len(finder.found.orders):
        return
    row = finder.found.heads[finder.sizes[0]]
    row.kind = CAPACITY
    row.place = place
    row.start = span[0]
    row.end = span[1]
    row.floor = 0
    row.first = finder.sizes[1]
    row.members = riders
    row.ulds = 0 if riders else NEVER
    for rider in range(riders):
        order = finder.riders[rider]
        position = finder.sizes[1]
        while position > row.first and finder.found.orders[position - 1] > order:
            finder.found.orders[position] = finder.found.orders[position - 1]
            position -= 1
        finder.found.orders[position] = order
        finder.sizes[1] += 1
        row.ulds += finder.network.orders[order].ulds
    finder.sizes[0] += 1


@inner
def _gather_riders(finder: _Finder, first: int, last: int) -> int:
    """Lists the orders among these marks, those most wholly aboard first."""
    marks = finder.marks
    orders = finder.network.orders
    count = 0
    for mark in range(first, last):
        order = marks.owner[mark] - len(finder.network.aircraft)
        if order >= 0:
            if not finder.load[order]:
                finder.riders[count] = order
                count += 1
            finder.load[order] += marks.amount[mark]
    for position in range(1, count):
        order = finder.riders[position]
        while position:
            other = finder.riders[position - 1]
            if finder.load[other] * orders[order].ulds >= finder.load[order] * orders[other].ulds:
                break
            finder.riders[position] = other
            position -= 1
        finder.riders[position] = order
    return count


@inner
def _check_span(finder: _Finder, first: int, last: int, span: tuple[int, int]) -> None:
    network = finder.network
    place = finder.marks.place[first]
    count = _gather_riders(finder, first, last)
    load = 0.0
    ulds = 0
    worst = 0.0
    worst_size = 0
    for rider in range(count):
        order = finder.riders[rider]
        own_load = finder.load[order]
        own_ulds = network.orders[order].ulds
        finder.load[order] = 0
        load = load + own_load
        ulds = ulds + own_ulds
        if place < len(network.legs) and network.legs[place].fixed:
            continue
        if load - _room(finder, first, ulds) > worst:
            worst = load - _room(finder, first, ulds)
            worst_size = rider + 1
    if place < len(network.legs) and network.legs[place].fixed:
        if load - network.legs[place].room > finder.overload:
            _emit(finder, place, (wide(-NEVER), wide(NEVER)), 0)
        return
    overload = load - _room(finder, first, NEVER)
    if worst > max(overload, 0.0) + finder.tightening:
        _emit(finder, place, span, worst_size)
    elif overload > finder.overload:
        _emit(finder, place, span, 0)


@inner
def _check_place(finder: _Finder, first: int, last: int) -> None:
    """Checks a span for each value at which cargo leaves a mark.

    A span is as wide as it can be without taking in another string, so that the cargo cannot
    slip out of the row by moving a little.
    """
    marks = finder.marks
    fleet_size = len(finder.network.aircraft)
    timed = marks.place[first] < len(finder.network.legs)
    gap_start = wide(-NEVER)
    mark = first
    while mark < last:
        value = marks.value[mark]
        after = mark
        while after < last and marks.value[after] == value:
            after += 1
        stop = after
        while stop < last and marks.owner[stop] >= fleet_size:
            stop += 1
        end = marks.value[stop] if stop < last else wide(NEVER)
        flown = marks.owner[mark] < fleet_size
        if marks.owner[after - 1] >= fleet_size:
            start = gap_start if mark == first else value
            if not timed:
                start = value if flown else gap_start
                end = value + 1 if flown else min(end, max(marks.short_until[mark], value + 1))
                stop = after
                while stop < last and marks.value[stop] < end:
                    stop += 1
            _check_span(finder, mark, stop, (start, end))
        if flown:
            gap_start = value + 1
        elif not timed:
            gap_start = end
            after = stop
        mark = after


@kernel
def _find(finder: _Finder) -> None:
    places = finder.marks.place
    first = 0
    for last in range(1, len(places) + 1):
        if last == len(places) or places[last] != places[first]:
            _check_place(finder, first, last)
            first = last


def _marks(network: Network, paths: Paths, amounts: Array) -> _Marks:
    legs = network.legs
    visits = paths.visits
    path = path_of_visits(paths)
    stays = np.flatnonzero((visits["follows"] != NONE) & ~legs["fixed"][visits["leg"]])
    follows = visits["follows"][stays]
    outbound = visits["leg"][stays]
    moved_at = (
        visits["time"][stays - 1] + legs["block"][visits["leg"][stays - 1]] + network.transfer
    )
    movable = network.hub[legs["origin"][outbound]] & (follows < len(legs))
    until = np.where(movable, np.searchsorted(legs["departure"], moved_at), NEVER)
    path = np.concatenate([path, path[stays]])
    place = np.concatenate([visits["leg"], len(legs) + follows]).astype(np.int64)
    value = np.concatenate([visits["time"], outbound]).astype(np.int64)
    owner = paths.heads["owner"][path]
    order = np.lexsort((owner, place << 32 | value))
    until = np.concatenate([np.zeros(len(visits), np.int64), until])
    return _Marks(place[order], value[order], owner[order], amounts[path[order]], until[order])


def broken_rows(
    network: Network, paths: Paths, amounts: Array, overload: float, tightening: float
) -> Rows:
    """The worst row of each span, if it is broken by over `overload` ULDs.

    One for a group of orders is preferred where it is broken by `tightening` more.
    """
    marks = _marks(network, paths, amounts)
    size = 3 * len(marks.place)
    orders = len(network.orders)
    found = Rows(np.empty(size, ROW), np.empty(size, np.int32))
    sizes = np.zeros(2, np.int64)
    _find(
        _Finder(
            network,
            marks,
            found,
            sizes,
            np.zeros(orders),
            np.empty(orders, np.int32),
            tightening,
            overload,
        )
    )
    heads = found.heads[: sizes[0]]
    timed = heads["place"] < len(network.legs)
    places = heads["place"][timed]
    heads["floor"][timed] = -network.legs["room"][places]
    return Rows(heads, found.orders[: sizes[1]])
