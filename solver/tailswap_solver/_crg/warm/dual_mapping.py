"""Dual mapping: guesses new duals from old ones. Any guess is safe: pricing says what it proves.

Duals that proved the last plan the best mostly prove the same of that plan made to work, once
each flight's dual has risen by as much as that flight now costs its aircraft more.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.columns.families import with_costs
from tailswap_solver._crg.columns.matrix import reduced_costs
from tailswap_solver._crg.compiled.arrays import NONE, Array, grouped
from tailswap_solver._crg.master.pool import Pool
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.covering import is_flight
from tailswap_solver._crg.model.flying import assignment
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import AIRCRAFT, Recovery
from tailswap_solver._crg.model.rows import SLOT, Rows, slot_rows
from tailswap_solver._crg.warm.change import Change


class Side(NamedTuple):
    """One solve's model and plan."""

    network: Network
    pool: Pool
    recovery: Recovery


class DualMapping:
    def __init__(self, change: Change, old: Side, new: Side, centres: list[Array]) -> None:
        """Adds to the new pool each row that has a dual in any of these old centres."""
        self._old = old
        self._new = new
        self._scale = change.scale
        self._before = _Flying(old)
        self._after = _Flying(new)
        old_legs = np.flatnonzero(change.legs != NONE)
        both = self._before.flown[old_legs] & self._after.flown[change.legs[old_legs]]
        self._old_flown = old_legs[both]
        self._flown = change.legs[old_legs[both]]
        capacity = self._carry_rows(change, centres)
        self.rows_reused = len(np.unique(capacity[1]))
        """Two old rows may have become one."""
        old_flights = old_legs[is_flight(old.network.legs)[old_legs]]
        covers = (
            old.network.legs["cover_row"][old_flights],
            new.network.legs["cover_row"][change.legs[old_flights]],
        )
        ends, slots = (
            np.flatnonzero(kept != NONE) for kept in (change.end_positions, change.slots)
        )
        pairs = (
            [rows[np.minimum(*covers) != NONE] for rows in covers],
            [
                old.pool.layout.first_end + ends,
                new.pool.layout.first_end + change.end_positions[ends],
            ],
            [_slot_rows(old)[slots], _slot_rows(new)[change.slots[slots]]],
            capacity,
        )
        self._sources, self._targets = np.concatenate(pairs, axis=1)

    def _carry_rows(self, change: Change, centres: list[Array]) -> list[Array]:
        """Their numbers in the two models. A flight that has slipped takes its spans along."""
        old = self._old.pool
        new = self._new.pool
        charged = np.zeros(len(old.rows.heads), bool)
        for centre in centres:
            charged[old.charged(centre)] = True
        numbers = np.flatnonzero(charged & (old.rows.heads["kind"] < SLOT))
        slips = np.zeros(len(self._new.network.legs), np.int64)
        was = self._before.times[self._old_flown] + change.minutes
        flights = self._new.network.legs["flight"][self._flown]
        slips[flights] = self._after.times[self._flown] - was
        rows, kept = change.rows(Rows(old.rows.heads[numbers], old.rows.orders), slips)
        return [old.layout.generated(numbers[kept]), new.layout.generated(new.add_rows(rows))]

    def guesses(self, centre: Array) -> tuple[Array, ...]:
        """Duals that follow the plan's costs, and the old ones as they were, if those differ."""
        was = self._old.pool.padded(centre)
        kept = self._new.pool.padded(np.bincount(self._targets, self._scale * was[self._sources]))
        dearer = self._after.net_costs(kept)[self._flown]
        dearer -= self._scale * self._before.net_costs(was)[self._old_flown]
        following = kept.copy()
        following[self._new.network.legs["cover_row"][self._flown]] += dearer
        return (following, kept) if np.abs(dearer).max(initial=0) > 1e-6 else (kept,)


class _Flying:
    """A plan's flights, each as a string of its own."""

    def __init__(self, side: Side) -> None:
        self._network = side.network
        self._pool = side.pool
        network = side.network
        paths = side.recovery.paths
        tails, self.times = assignment(network, paths)
        self.flown = tails != NONE
        visits, _ = path_tools.visits_of(paths, AIRCRAFT)
        sizes = np.ones(len(visits), int)
        singles = path_tools.paths_of(AIRCRAFT, tails[visits["leg"]], sizes, visits)
        no_maintenance = grouped(network.maintenance.items[:0], len(network.aircraft))
        self._singles = with_costs(network._replace(maintenance=no_maintenance), singles)

    def net_costs(self, duals: Array) -> Array:
        """By leg: what flying it costs its aircraft, less what it earns from generated rows."""
        pool = self._pool
        singles = self._singles
        row_duals = duals.copy()
        row_duals[: pool.layout.first_generated] = 0
        everyone = np.ones(len(singles.heads), bool)
        costs = reduced_costs(pool.matrix(pool.charged(duals)), singles, everyone, row_duals)
        return np.bincount(singles.visits["leg"], costs, len(self._network.legs)).astype(float)


def _slot_rows(side: Side) -> Array:
    return side.pool.layout.generated(side.pool.add_rows(slot_rows(side.network)))
