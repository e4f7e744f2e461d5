"""The problem as arrays. Times are minutes from `now`; a span excludes its end."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
NONE = -1

_BIG = 100_000  # aircraft times legs


def record(**fields: str) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


# A leg is a flight, a ferry that may be added, or a partner's leg. A fixed leg needs no aircraft:
# it has one time and so much room, and cargo may stay aboard only from the leg that it `follows`.
LEG = record(
    origin="i4",
    destination="i4",
    departure="i4",  # as published
    block="i4",
    extra_turn="i4",
    shortest_turn="i4",  # over the fleets that may fly it, with the extra turn
    earliest="i4",
    latest="i4",
    planned="i4",  # aircraft
    kept_time="i4",  # the departure in force
    room="i4",
    follows="i4",
    cover_row="i4",
    fixed="?",
    must_fly="?",
    takes_cargo="?",
    truck="?",
    fleets="i8",  # a bit for each fleet that may fly it, modulo 63
    cancel_cost="f8",
    fly_cost="f8",
    swap_cost="f8",
    minute_cost="f8",
    retime_cost="f8",
    uld_cost="f8",
)
AIRCRAFT = record(airport="i4", fleet="i4", capacity="i4", turn="i4", available="i4", arrives="i4")
ORDER = record(
    origin="i4",
    destination="i4",
    ulds="i4",
    ready="i4",
    due="i4",
    deadline="i4",
    aboard="i4",
    together="?",
    cancel_cost="f8",
    minute_cost="f8",
)
WINDOW = record(owner="i4", start="i4", end="i4")
BOOKING = record(owner="i4", leg="i4")
MAINTENANCE = record(owner="i4", airport="i4", start="i4", end="i4", cost="f8")
END_POSITION = record(airport="i4", fleet="i4", count="i4", cost="f8")
SLOT = record(airport="i4", arrivals="?", start="i4", end="i4", limit="i4")


class Groups(NamedTuple):
    """Records sorted by `owner`, and where each owner's begin."""

    items: Array
    starts: Array


class Network(NamedTuple):
    legs: Array
    """In order of published departure."""
    aircraft: Array
    orders: Array
    hub: Array
    capacities: Array
    """By fleet."""
    allowed: Array
    """By aircraft and leg: whether it may fly it."""
    windows: Groups
    """By leg: when it may leave."""
    departures: Groups
    """By airport: the legs out of it."""
    groundings: Groups
    maintenance: Groups
    bookings: Groups
    end_positions: Array
    slots: Array
    transfer: int
    change_cost: float


def is_big(network: Network) -> bool:
    """Whether its root takes so many seconds that plans are worth looking for meanwhile."""
    return network.allowed.size > _BIG


def grouped(items: Array, owners: int) -> Groups:
    items = items[np.argsort(items["owner"], kind="stable")]
    return Groups(items, np.searchsorted(items["owner"], np.arange(owners + 1)))


def owned(groups: Groups, owner: int) -> Array:
    return groups.items[groups.starts[owner] : groups.starts[owner + 1]]


def table(kind: np.dtype[Any], size: int, /, **columns: Any) -> Array:
    """A record array from its columns. Those left out are zero."""
    result = np.zeros(size, kind)
    for name, values in columns.items():
        result[name] = values
    return result


def departures_of(legs: Array, airports: int) -> Groups:
    items = table(BOOKING, len(legs), owner=legs["origin"], leg=np.arange(len(legs)))
    return grouped(items, airports)


def renumbering(kept: Array, size: int) -> Array:
    """Old index to new, NONE for what is dropped. Indexing it with NONE gives NONE."""
    result = np.full(size + 1, NONE, np.int32)
    result[kept] = np.arange(len(kept))
    return result


def ranges(starts: Array, counts: Array) -> Array:
    """The indices of several runs, one after another."""
    result: Array = (starts + counts - counts.cumsum()).repeat(counts) + np.arange(counts.sum())
    return result


def number_cover_rows(legs: Array) -> None:
    legs["cover_row"] = np.where(legs["fixed"], NONE, np.cumsum(~legs["fixed"]) - 1)
