"""Aircraft strings and cargo itineraries: the columns of the model, and the stuff of a plan."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.kernel import inner, kernel, wide
from tailswap_solver._crg.network import NONE, Array, Network, record, table

# The owner is an aircraft's index, or the number of aircraft plus an order's index.
PATH = record(owner="i4", first="i4", size="i4", cost="f8")
# `follows` is the leg flown just before by the same aircraft, if the path stays with it; for an
# aircraft's first leg it is the number of legs plus the aircraft's index; otherwise NONE.
VISIT = record(leg="i4", time="i4", follows="i4")

Visit = tuple[int, int, int]

_MIXER = 0x5851F42D4C957F2D


class Paths(NamedTuple):
    """Each path's visits are stored together, in the order of the paths."""

    heads: Array
    visits: Array


class Recovery(NamedTuple):
    """A whole solution: a string for each aircraft that flies, and itineraries with their ULDs."""

    paths: Paths
    amounts: Array
    cost: float


def no_paths() -> Paths:
    return Paths(np.zeros(0, PATH), np.zeros(0, VISIT))


def paths_of(owners: Array, sizes: Array, visits: Array) -> Paths:
    return _laid_out(table(PATH, len(owners), owner=owners, size=sizes), visits)


def paths_from(owners: Sequence[int], routes: Sequence[Sequence[Visit]]) -> Paths:
    visits = np.array([visit for route in routes for visit in route], VISIT)
    return paths_of(np.array(owners), np.array([len(route) for route in routes]), visits)


def take(paths: Paths, which: Array) -> Paths:
    heads = paths.heads.take(which)
    visits = np.empty(heads["size"].sum(), VISIT)
    _gather(heads, paths.visits, visits)
    return Paths(heads, visits)


@kernel
def _gather(heads: Array, source: Array, visits: Array) -> None:
    size = 0
    for head in heads:
        for step in range(head.size):
            visits[size + step] = source[head.first + step]
        head.first = size
        size += head.size


def join(parts: Iterable[Paths]) -> Paths:
    heads, visits = zip(*parts, strict=True)
    return _laid_out(concatenate(heads), concatenate(visits))


def concatenate(arrays: Sequence[Array]) -> Array:
    """Joins record arrays as bytes: numpy's own way compares their fields at every call."""
    return np.concatenate([array.view(np.uint8) for array in arrays]).view(arrays[0].dtype)


def _laid_out(heads: Array, visits: Array) -> Paths:
    heads["first"] = heads["size"].cumsum() - heads["size"]
    return Paths(heads, visits)


@kernel
def fingerprints(paths: Paths) -> Array:
    """Equal for equal paths, and almost never for others."""
    result = np.empty(len(paths.heads), np.int64)
    for number, head in enumerate(paths.heads):
        mixed = wide(head.owner)
        for visit in paths.visits[head.first :][: head.size]:
            for field in (visit.leg, visit.time, visit.follows):
                mixed = (mixed ^ mixed >> 29) * _MIXER + field + 2
        result[number] = mixed
    return result


def path_of_visits(paths: Paths) -> Array:
    return np.arange(len(paths.heads)).repeat(paths.heads["size"])


def last_visits(paths: Paths) -> Array:
    last: Array = paths.heads["first"] + paths.heads["size"] - 1
    return paths.visits[last]


def with_costs(network: Network, paths: Paths) -> Paths:
    """The paths with their `cost` filled in."""
    priced = Paths(paths.heads.copy(), paths.visits)
    _fill_costs(network, priced)
    return priced


@kernel
def _fill_costs(network: Network, paths: Paths) -> None:
    for head in paths.heads:
        visits = paths.visits[head.first :][: head.size]
        order = head.owner - len(network.aircraft)
        if order < 0:
            head.cost = _string_cost(network, head.owner, visits)
        else:
            head.cost = _itinerary_cost(network, order, visits)


@inner
def _string_cost(network: Network, tail: int, visits: Array) -> float:
    cost = 0.0
    maintenance = network.maintenance
    for visit in visits:
        leg = network.legs[visit.leg]
        cost += leg.fly_cost + leg.swap_cost * (leg.planned != tail)
        cost += leg.minute_cost * (visit.time - leg.departure)
        cost += leg.retime_cost * (visit.time != leg.kept_time)
    for check in maintenance.items[maintenance.starts[tail] : maintenance.starts[tail + 1]]:
        airport = network.aircraft[tail].airport
        since = network.aircraft[tail].arrives
        for visit in visits:
            if visit.time < check.end:
                leg = network.legs[visit.leg]
                airport = leg.destination
                since = visit.time + leg.block
        cost += check.cost * (airport != check.airport or since > check.start)
    return cost


@inner
def _itinerary_cost(network: Network, order: int, visits: Array) -> float:
    cost = 0.0
    landed = 0
    bookings = network.bookings
    for visit in visits:
        booked = False
        for booking in bookings.items[bookings.starts[order] : bookings.starts[order + 1]]:
            booked |= booking.leg == visit.leg
        cost += network.legs[visit.leg].uld_cost + network.change_cost * (not booked)
        landed = visit.time + network.legs[visit.leg].block
    wanted = network.orders[order]
    return float(cost + wanted.minute_cost * max(landed - wanted.due, 0))


def route(paths: Paths, index: int) -> Array:
    head = paths.heads[index]
    return paths.visits[head["first"] : head["first"] + head["size"]]


def idle_costs(network: Network) -> Array:
    """What each aircraft costs if it flies nothing."""
    tails = np.arange(len(network.aircraft))
    idle = paths_of(tails, np.zeros_like(tails), no_paths().visits)
    return with_costs(network, idle).heads["cost"]


@kernel
def assignment(network: Network, paths: Paths) -> tuple[Array, Array]:
    """The tail and the departure of each leg, from whole strings. NONE where none flies it."""
    tails = np.full(len(network.legs), NONE)
    times = np.full(len(network.legs), NONE)
    for head in paths.heads:
        if head.owner < len(network.aircraft):
            for visit in paths.visits[head.first :][: head.size]:
                tails[visit.leg] = head.owner
                times[visit.leg] = visit.time
    return tails, times


def final_airports(network: Network, paths: Paths) -> Array:
    airports = network.aircraft["airport"].copy()
    strings = paths.heads["owner"] < len(airports)
    last_legs = last_visits(paths)["leg"][strings]
    airports[paths.heads["owner"][strings]] = network.legs["destination"][last_legs]
    return airports


def standing(ends: Array, airports: Array, fleets: Array) -> Array:
    """How many of these aircraft count towards each end position."""
    there = (ends["airport"][:, None] == airports) & (ends["fleet"][:, None] == fleets)
    result: Array = there.sum(axis=1)
    return result


def recovery_of(network: Network, paths: Paths, amounts: Array) -> Recovery:
    """Adds to the paths' costs that of all that they leave undone."""
    legs = network.legs
    orders = network.orders
    ends = network.end_positions
    fleet_size = len(network.aircraft)
    served = np.bincount(paths.heads["owner"], amounts, fleet_size + len(orders))
    cancelled = (assignment(network, paths)[0] == NONE) & ~legs["fixed"]
    cost = (
        paths.heads["cost"] @ amounts
        + legs["cancel_cost"][cancelled].sum()
        + orders["cancel_cost"] @ (orders["ulds"] - served[fleet_size:])
    )
    if len(network.maintenance.items):
        cost += idle_costs(network) @ (1 - served[:fleet_size])
    if len(ends):
        there = standing(ends, final_airports(network, paths), network.aircraft["fleet"])
        cost += ends["cost"] @ np.maximum(ends["count"] - there, 0)
    broken_lock = (cancelled & legs["must_fly"]).any()
    return Recovery(paths, amounts, np.inf if broken_lock else float(cost))
