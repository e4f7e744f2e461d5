"""An earlier problem's paths, rows and questions, in the terms of a later one."""

from collections import defaultdict
from typing import Any

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.branching import Choice, Question
from tailswap_solver._crg.encoding import Encoding
from tailswap_solver._crg.network import NONE, Array, ranges
from tailswap_solver._crg.paths import Paths
from tailswap_solver._crg.rows import Rows
from tailswap_solver._crg.times import NEVER

# Each heir gets a copy of every column, so an order in very many lots must not pass them to all.
_MOST_HEIRS = 8


class Change:
    """New numbers by old. What has gone is NONE, and so is what was NONE."""

    def __init__(self, old: Encoding, new: Encoding, flown: Paths) -> None:
        """Legs that have gone are taken to have been flown as in `flown`."""
        self._network = new.network
        self.legs = _renamed(old.leg_index, new.leg_index)
        self.minutes = new.timetable.minute(old.problem.now)
        self.end_positions = _renamed(*(_end_positions(each) for each in (old, new)))
        slots = {key: number for number, key in _slots(new, 0)}
        self.slots = np.array(
            [slots.get(key, NONE) for _, key in sorted(_slots(old, self.minutes))], np.int64
        )
        self._tails = _renamed(old.aircraft_index, new.aircraft_index)
        self._orders = _renamed(old.order_index, new.order_index)
        self._followed = self._what_is_followed(flown)
        self.elders, self.heirs = _lineage(old, new, self._orders)
        """Pairs: an old order, and a new one that stands for it or for a lot of it."""
        kept = np.flatnonzero(self._tails != NONE)
        owners = np.concatenate([kept, len(old.aircraft_index) + self.elders])
        self._new_owners = np.concatenate([self._tails[kept], len(new.aircraft_index) + self.heirs])
        owner_count = len(old.aircraft_index) + len(old.order_index)
        self._owner_starts = np.searchsorted(owners, np.arange(owner_count + 1))

    def _what_is_followed(self, flown: Paths) -> Array:
        """By leg, then by aircraft's start. The last leg that a tail has flown is now its start."""
        legs = self.legs[:-1]
        tails = self._tails
        followed = np.concatenate(
            [legs, np.where(tails == NONE, NONE, len(self._network.legs) + tails)]
        )
        owners = flown.heads["owner"][path_tools.path_of_visits(flown)]
        gone = (legs[flown.visits["leg"]] == NONE) & (owners < len(tails) - 1)
        visits = flown.visits[gone]
        followed[visits["leg"]] = followed[len(legs) + owners[gone]]
        followed[visits["follows"]] = NONE
        return followed

    def _inherited(self, owners: Array) -> tuple[Array, Array]:
        """Each new owner of these old ones, and the position of the old one."""
        counts = np.diff(self._owner_starts)[owners]
        new = self._new_owners[ranges(self._owner_starts[owners], counts)]
        return new, np.repeat(np.arange(len(owners)), counts)

    def choice(self, choice: Choice) -> Choice | None:
        """None if what it asks about has gone."""
        question, leg, value, order = choice
        if question == Question.TAIL:
            value = int(self._tails[value])
        if question == Question.FEW:
            order = int(self._orders[order])
        if NONE in (self.legs[leg], order, value if question == Question.TAIL else 0):
            return None
        value += self.minutes * (question == Question.EARLY)
        return Choice(question, int(self.legs[leg]), value, order)

    def paths(self, old: Paths) -> tuple[Paths, Array]:
        """The same paths without the legs that have gone, and the old number of each."""
        network = self._network
        owners, sources = self._inherited(old.heads["owner"])
        copies = path_tools.take(old, sources)
        visits = copies.visits
        path = path_tools.path_of_visits(copies)
        visits["leg"] = self.legs[visits["leg"]]
        visits["follows"] = self._followed[visits["follows"]]
        visits["time"] += self.minutes
        kept = np.flatnonzero(visits["leg"] != NONE)
        sizes = np.bincount(path[kept], minlength=len(owners))
        moved = path_tools.paths_of(owners[sizes > 0], sizes[sizes > 0], visits.take(kept))
        flies = owners[path[kept]] < len(network.aircraft)
        moved.visits["follows"][flies] = np.roll(moved.visits["leg"], 1)[flies]
        strings = moved.heads[moved.heads["owner"] < len(network.aircraft)]
        moved.visits["follows"][strings["first"]] = len(network.legs) + strings["owner"]
        return moved, sources[sizes > 0]

    def rows(self, old: Rows, slips: Array) -> tuple[Rows, Array]:
        """A row holds for any span and any group, so it is enough to carry those over roughly.

        `slips` are minutes by new leg, by which its spans move. Also says which rows are kept.
        """
        network = self._network
        heads = old.heads.copy()
        old_legs = len(self.legs) - 1
        timed = heads["place"] < old_legs
        followed = self._followed[np.where(timed, NONE, heads["place"] - old_legs)]
        leg = self.legs[np.where(timed, heads["place"], NONE)]
        heads["place"] = np.where(followed == NONE, leg, len(network.legs) + followed)
        onward = np.minimum.accumulate(np.where(self.legs == NONE, NEVER, self.legs)[::-1])[::-1]
        minutes = self.minutes + np.append(slips, 0)[leg]
        for edge in ("start", "end"):
            moved = np.where(timed, heads[edge] + minutes, onward[heads[edge].clip(0, old_legs)])
            heads[edge] = np.where(np.abs(heads[edge]) == NEVER, heads[edge], moved)

        for_all = heads["members"] == 0
        row, orders = self._members(old)
        heads["members"] = np.bincount(row, minlength=len(heads))
        heads["first"] = np.cumsum(heads["members"]) - heads["members"]
        ulds = np.bincount(row, network.orders["ulds"][orders], len(heads))
        heads["ulds"] = np.where(for_all, NEVER, ulds)
        heads["floor"] = -np.append(network.legs["room"], 0)[leg]
        kept = (heads["place"] != NONE) & (heads["start"] < heads["end"]) & (for_all | (ulds > 0))
        return Rows(heads[kept], orders.astype(np.int32)), kept

    def _members(self, old: Rows) -> tuple[Array, Array]:
        """Pairs of a row and a new order, sorted and without repeats."""
        counts = old.heads["members"]
        network = self._network
        members = old.orders[ranges(old.heads["first"], counts)]
        owners, sources = self._inherited(len(self._tails) - 1 + members)
        row = np.repeat(np.arange(len(counts)), counts)[sources]
        size = len(network.orders) + 1
        pairs = np.sort(row * size + owners - len(network.aircraft))
        return np.divmod(pairs[np.diff(pairs, prepend=NONE) > 0], size)


def _renamed(old: dict[Any, int], new: dict[Any, int]) -> Array:
    return np.array([*(new.get(name, NONE) for name in old), NONE], np.int64)


def _end_positions(encoding: Encoding) -> dict[str, int]:
    return {end.id: number for number, end in enumerate(encoding.problem.end_positions)}


def _slots(encoding: Encoding, minutes: int) -> list[tuple[int, tuple[str, bool, int]]]:
    """Each slot's number and name. Of two limits on one period, the tighter comes last."""
    slots = encoding.network.slots
    airports = encoding.problem.airports
    order = np.argsort(-slots["limit"], kind="stable")
    return [
        (number, (airports[airport].code, arrivals, end + minutes))
        for number, (airport, arrivals, _, end, _) in zip(
            order.tolist(), slots[order].tolist(), strict=True
        )
    ]


def _lineage(old: Encoding, new: Encoding, renamed: Array) -> tuple[Array, Array]:
    """Pairs of an old and a new order: one with the same id, or a new lot of its own."""
    elders = np.flatnonzero(renamed != NONE)
    pairs = [np.stack([elders, renamed[elders]], axis=1)]
    fresh = defaultdict(list)
    for number, order in enumerate(new.problem.orders):
        if order.id not in old.order_index:
            fresh[order.part_of or order.id].append(number)
    if fresh:
        pairs += [
            np.array([[elder, heir]])
            for elder, order in enumerate(old.problem.orders)
            for heir in fresh.get(order.part_of or order.id, [])[:_MOST_HEIRS]
        ]
    joined = np.concatenate(pairs)
    elders, heirs = joined[np.lexsort(joined.T[::-1])].T
    return elders, heirs
