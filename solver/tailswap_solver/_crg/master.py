"""The master LP: the part of the pool that is worth the simplex method's time."""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.effort import Effort
from tailswap_solver._crg.network import NONE, Array, Network, renumbering
from tailswap_solver._crg.pool import Pool
from tailswap_solver._crg.rows import AT_LEAST, CAPACITY, Entries, entries, slot_rows
from tailswap_solver._crg.simplex import UNBOUNDED, Simplex

TOLERANCE = 1e-6
NEGLIGIBLE_DUAL = 1e-3

_IDLE_SOLVES = 6


class Relaxation(NamedTuple):
    """An optimum of the LP."""

    value: float
    paths: Array
    """The pool's numbers of the paths in use."""
    amounts: Array
    duals: Array
    pressed: Array
    """The rows that it breaks, because their duals are at the limits that it was given."""
    excused: bool
    """Whether it pays a penalty to break a lock or a branching decision."""


class Master:
    """Its first columns are the ways to leave a row unserved: cancel, stay idle, fall short.

    A row's dual is held within limits by columns that break the row at a price.
    """

    def __init__(self, network: Network, pool: Pool, effort: Effort) -> None:
        self._network = network
        self._pool = pool
        self._effort = effort
        self._simplex = Simplex()
        self._fixed_columns = pool.offset + pool.covers
        self._columns, self.rows = np.zeros((2, 0), np.int64)
        """The pool's numbers of what is in the LP. A column ~n breaks row n."""
        self._column_idle, self._row_idle = np.zeros((2, 0), np.int64)
        self._row_returns = np.zeros(0, np.int64)
        legs = network.legs[~network.legs["fixed"]]
        ends = network.end_positions
        there = path_tools.standing(ends, network.aircraft["airport"], network.aircraft["fleet"])
        ones = np.ones(len(legs) + len(network.aircraft))
        self.demands = np.concatenate([ones, network.orders["ulds"], ends["count"] - there])
        self._own_costs = np.concatenate(
            [
                legs["cancel_cost"],
                path_tools.idle_costs(network),
                network.orders["cancel_cost"],
                ends["cost"],
            ]
        )
        self.penalty = 10 * max(1.0, legs["cancel_cost"].max(initial=0))
        self._load_base()
        self.restrict(network)
        self.add_rows(pool.add_rows(slot_rows(network)))

    @property
    def paths(self) -> Array:
        result: Array = self._columns[self._columns >= 0]
        return result

    def _load_base(self) -> None:
        size = self._pool.offset
        covers = self._pool.covers
        upper = np.where(np.arange(size) < self._pool.owner_rows.stop, self.demands, UNBOUNDED)
        self._simplex.add_rows(self.demands, upper, Entries(np.zeros(size + 1), *np.zeros((2, 1))))
        self._add_unit_columns(np.arange(size), 1.0)
        self._add_unit_columns(np.arange(covers), -1.0)

    def _add_unit_columns(self, rows: Array, sign: float) -> None:
        matrix = Entries(np.arange(len(rows) + 1), rows, np.full(len(rows), sign))
        self._simplex.add_columns(np.zeros(len(rows)), matrix)

    def _note_columns(self, numbers: Array) -> None:
        self._columns = np.concatenate([self._columns, numbers])
        self._column_idle = np.concatenate([self._column_idle, np.zeros_like(numbers)])

    def _drop_columns(self, dropped: Array) -> None:
        self._simplex.delete_columns(self._fixed_columns + np.flatnonzero(dropped))
        self._columns = self._columns[~dropped]
        self._column_idle = self._column_idle[~dropped]

    def restrict(self, network: Network) -> None:
        """Follows a change in the legs that must fly, or in the penalty."""
        self._must_fly = network.legs["cover_row"][network.legs["must_fly"]]
        self.unserved_costs = self._own_costs.copy()
        self.unserved_costs[self._must_fly] += self.penalty

    def add_paths(self, numbers: Array) -> None:
        if not len(numbers):
            return
        pool = self._pool
        kept = np.concatenate([np.arange(pool.offset), pool.offset + self.rows])
        renumbered = renumbering(kept, pool.offset + len(pool.rows.heads))
        matrix = entries(self._network, pool.index(self.rows), pool.paths, numbers, renumbered)
        self._simplex.add_columns(pool.paths.heads["cost"][numbers], matrix)
        self._note_columns(numbers)

    def add_rows(self, numbers: Array) -> int:
        """Adds those that are not in the LP yet, and says how many."""
        pool = self._pool
        present = np.zeros(len(self._pool.rows.heads), bool)
        present[numbers] = True
        present[self.rows] = False
        numbers = np.flatnonzero(present)
        if not len(numbers):
            return 0
        renumbered = renumbering(pool.offset + numbers, pool.offset + len(present))
        matrix = entries(self._network, pool.index(numbers), pool.paths, self.paths, renumbered)
        positions = self._fixed_columns + np.flatnonzero(self._columns >= 0)
        columns = np.repeat(positions, np.diff(matrix.starts))
        order = np.argsort(matrix.rows, kind="stable")
        starts = np.searchsorted(matrix.rows[order], np.arange(len(numbers) + 1))
        by_row = Entries(starts, columns[order], matrix.values[order])
        upper = np.full(len(numbers), UNBOUNDED)
        self._simplex.add_rows(pool.rows.heads["floor"][numbers], upper, by_row)
        self._add_unit_columns(pool.offset + len(self.rows) + np.arange(len(numbers)), 1.0)
        self._note_columns(~numbers)
        # A row that keeps coming back is given longer each time, so the loop cannot cycle.
        returns = np.zeros(len(present), np.int64)
        returns[: len(self._row_returns)] = self._row_returns
        self.rows = np.concatenate([self.rows, numbers])
        self._row_idle = np.concatenate([self._row_idle, -_IDLE_SOLVES * returns[numbers]])
        returns[numbers] += 1
        self._row_returns = returns
        return len(numbers)

    def drop_rows(self, dropped: Array) -> None:
        """`dropped` is a mask beside `rows`."""
        if dropped.any():
            self._drop_columns(np.isin(~self._columns, self.rows[dropped]))
            self._simplex.delete_rows(self._pool.offset + np.flatnonzero(dropped))
            self.rows = self.rows[~dropped]
            self._row_idle = self._row_idle[~dropped]

    def drop_idle(self, centre: Array) -> None:
        """Sends back to the pool what has played no part in the last few solves."""
        idle = (self._column_idle > _IDLE_SOLVES) & (self._columns >= 0)
        if np.count_nonzero(idle) > 20 + len(idle) // 10:
            self._drop_columns(idle)
        idle = (self._row_idle > _IDLE_SOLVES) & (
            centre[self._pool.offset + self.rows] < NEGLIGIBLE_DUAL
        )
        idle &= self._pool.rows.heads["kind"][self.rows] == CAPACITY
        if np.count_nonzero(idle) > 20 + len(idle) // 10:
            self.drop_rows(idle)

    def forget_paths(self, kept: Array) -> None:
        """Shrinks the pool to these paths and those in the LP."""
        kept = np.union1d(kept, self.paths)
        renumbered = renumbering(kept, len(self._pool.usable))
        self._columns[self._columns >= 0] = renumbered[self.paths]
        self._pool.keep_paths(kept)

    def outside(self, numbers: Array) -> Array:
        """Those of the pool's paths that are not in the LP."""
        result: Array = numbers[renumbering(self.paths, len(self._pool.usable))[numbers] == NONE]
        return result

    def solve(self, lowest: Array, highest: Array) -> Relaxation:
        """Solves with each dual of a covering or generated row held between two limits."""
        simplex = self._simplex
        pool = self._pool
        offset = self._pool.offset
        is_path = self._columns >= 0
        paths = self._columns[is_path]
        breakable = ~self._columns[~is_path]
        asks = pool.rows.heads["kind"][breakable] == AT_LEAST
        costs = np.empty(len(is_path))
        usable = np.ones(len(is_path), bool)
        costs[is_path] = pool.paths.heads["cost"][paths]
        usable[is_path] = pool.usable[paths]
        costs[~is_path] = np.where(asks, self.penalty, highest[offset + breakable])
        unserved = self.unserved_costs.copy()
        unserved[: pool.covers] = np.minimum(unserved, highest[:offset])[: pool.covers]
        surplus = -np.minimum(lowest, highest)[: pool.covers].clip(max=unserved[: pool.covers])
        upper = UNBOUNDED * np.concatenate([np.ones(self._fixed_columns), usable])
        simplex.set_columns(np.concatenate([unserved, surplus, costs]), upper)
        value = simplex.solve(self._effort.poll)

        values = simplex.values()
        found = simplex.duals()
        basic_columns, slack_rows = simplex.basis()
        near = (simplex.reduced_costs()[self._fixed_columns :] < TOLERANCE) & usable
        active = basic_columns[self._fixed_columns :] | near
        self._column_idle = np.where(active, 0, self._column_idle + 1)
        self._row_idle = np.where(
            slack_rows[offset:], self._row_idle + 1, self._row_idle.clip(max=0)
        )
        duals = pool.padded(found[:offset])
        duals[offset + self.rows] = found[offset:]
        inequalities = duals[pool.owner_rows.stop :]
        inequalities[inequalities < 1e-9] = 0

        used = values > TOLERANCE
        pressed = used[:offset] & (unserved < self.unserved_costs)
        pressed[: pool.covers] |= used[offset : self._fixed_columns]
        broken = used[self._fixed_columns :][~is_path]
        flown = used[self._fixed_columns :][is_path]
        return Relaxation(
            value,
            paths[flown],
            values[self._fixed_columns :][is_path][flown],
            duals,
            pressed=np.concatenate([np.flatnonzero(pressed), offset + breakable[broken & ~asks]]),
            excused=bool(used[self._must_fly].any() or (broken & asks).any()),
        )
