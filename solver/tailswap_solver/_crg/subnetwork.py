"""A part of the network set free, with the rest of a recovery held as it is."""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import network as net
from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.loading import room_left
from tailswap_solver._crg.network import NONE, Array, Groups, Network
from tailswap_solver._crg.paths import Paths, Recovery
from tailswap_solver._crg.times import NEVER


class Subnetwork(NamedTuple):
    """Legs keep their numbers. Those that other aircraft fly are fixed, with the room left."""

    network: Network
    start: Recovery
    """The recovery's own part, in the subnetwork's terms."""
    whole: Network
    owners: Array
    """The whole network's number for each of its aircraft and orders."""
    held: Paths
    held_amounts: Array

    def widen(self, part: Recovery) -> Recovery:
        paths = _relabelled(self.whole, part.paths, self.owners)
        amounts = np.concatenate([self.held_amounts, part.amounts])
        return path_tools.recovery_of(self.whole, path_tools.join([self.held, paths]), amounts)


def narrow(whole: Network, recovery: Recovery, tails: Array, orders: Array) -> Subnetwork:
    """Frees these aircraft, these orders, and every order that rides with those aircraft."""
    fleet_size = len(whole.aircraft)
    paths = recovery.paths
    flown_by, _ = path_tools.assignment(whole, paths)
    riders = paths.heads["owner"][path_tools.path_of_visits(paths)]
    riders = riders[np.isin(flown_by[paths.visits["leg"]], tails)]
    owners = np.unique(np.concatenate([tails, riders, fleet_size + orders])).astype(np.int64)
    tails = owners[owners < fleet_size]
    orders = owners[owners >= fleet_size] - fleet_size
    free = np.isin(paths.heads["owner"], owners)
    held = path_tools.take(paths, np.flatnonzero(~free))
    held_amounts = recovery.amounts[~free]

    # Cargo aboard a held aircraft may still stay with it, so it is listed, and may fly nothing.
    aboard = whole.orders["aboard"][orders]
    listed = np.concatenate([tails, np.setdiff1d(aboard[aboard != NONE], tails)])
    owners = np.concatenate([listed, fleet_size + orders])
    new_tail = net.renumbering(listed, fleet_size)
    legs = _legs(whole, held, held_amounts, new_tail)
    allowed = whole.allowed[listed] & ~legs["fixed"]
    allowed[len(tails) :] = False
    legs["latest"][~legs["fixed"] & ~allowed.any(axis=0)] = -NEVER
    free_orders = whole.orders[orders]
    free_orders["aboard"] = new_tail[aboard]
    network = whole._replace(
        legs=legs,
        aircraft=whole.aircraft[listed],
        orders=free_orders,
        allowed=allowed,
        groundings=_owned_by(whole.groundings, tails, len(listed)),
        maintenance=_owned_by(whole.maintenance, tails, len(listed)),
        bookings=_owned_by(whole.bookings, orders, len(orders)),
        end_positions=_end_positions(whole, held, tails, listed),
        slots=_slots(whole, legs),
    )
    new_owner = net.renumbering(owners, fleet_size + len(whole.orders))
    own = _relabelled(whole, path_tools.take(paths, np.flatnonzero(free)), new_owner)
    start = path_tools.recovery_of(network, own, recovery.amounts[free])
    return Subnetwork(network, start, whole, owners, held, held_amounts)


def _relabelled(network: Network, paths: Paths, new_owner: Array) -> Paths:
    heads = paths.heads.copy()
    visits = paths.visits.copy()
    legs = len(network.legs)
    heads["owner"] = new_owner[heads["owner"]]
    first = visits["follows"] >= legs
    visits["follows"][first] = legs + new_owner[visits["follows"][first] - legs]
    return Paths(heads, visits)


def _legs(whole: Network, held: Paths, amounts: Array, new_tail: Array) -> Array:
    legs = whole.legs.copy()
    legs["room"] = room_left(whole, held, amounts)
    legs["planned"] = new_tail[legs["planned"]]
    flown = held.heads["owner"][path_tools.path_of_visits(held)] < len(whole.aircraft)
    visits = held.visits[flown]
    leg = visits["leg"]
    follows = visits["follows"].copy()
    first = follows >= len(legs)
    tail = new_tail[follows[first] - len(legs)]
    follows[first] = np.where(tail == NONE, NONE, len(legs) + tail)
    legs["fixed"][leg] = True
    legs["must_fly"][leg] = False
    legs["follows"][leg] = follows
    legs["earliest"][leg] = legs["latest"][leg] = visits["time"]
    legs["takes_cargo"] &= ~legs["fixed"] | (legs["room"] > 0)
    net.number_cover_rows(legs)
    return legs


def _owned_by(groups: Groups, owners: Array, size: int) -> Groups:
    counts = np.diff(groups.starts)[owners]
    items = groups.items[net.ranges(groups.starts[owners], counts)]
    items["owner"] = np.repeat(np.arange(len(owners)), counts)
    return net.grouped(items, size)


def _end_positions(whole: Network, held: Paths, tails: Array, listed: Array) -> Array:
    """What is still wanted, given where held aircraft end. A listed one counts as idle at home."""
    ends = whole.end_positions.copy()
    fleets = whole.aircraft["fleet"]
    others = np.setdiff1d(np.arange(len(fleets)), tails)
    idle = listed[len(tails) :]
    final = path_tools.final_airports(whole, held)
    ends["count"] -= path_tools.standing(ends, final[others], fleets[others])
    ends["count"] += path_tools.standing(ends, whole.aircraft["airport"][idle], fleets[idle])
    ends["count"] = np.maximum(ends["count"], 0)
    return ends


def _slots(whole: Network, legs: Array) -> Array:
    slots = whole.slots.copy()
    held = legs[legs["fixed"] & ~whole.legs["fixed"]]
    if not len(slots):
        return slots
    for arrivals, end in enumerate(("origin", "destination")):
        times = held["earliest"] + arrivals * held["block"]
        moves = np.sort(held[end].astype(np.int64) << 32 | times)
        mine = slots["arrivals"] == arrivals
        airport = slots["airport"][mine].astype(np.int64) << 32
        before, by = (
            np.searchsorted(moves, airport | np.maximum(slots[edge][mine], 0))
            for edge in ("start", "end")
        )
        slots["limit"][mine] -= by - before
    return slots
