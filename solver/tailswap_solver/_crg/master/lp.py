"""The part of the pool that is worth the simplex method's time, as an LP in an engine."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.compiled.arrays import NONE, Array, renumbering
from tailswap_solver._crg.master.engines.interface import UNBOUNDED, Engine
from tailswap_solver._crg.master.problem import MasterProblem
from tailswap_solver._crg.model.rows import AT_LEAST, AT_MOST, SLOT, Entries

TOLERANCE = 1e-6


class Relaxation(NamedTuple):
    """An optimum of the LP."""

    value: float
    paths: Array
    """The pool's numbers of the paths in use."""
    amounts: Array
    duals: Array
    pressed: Array
    """The rows that it breaks, because their duals are at the limits that it was given."""
    penalised: bool
    """Whether it pays the penalty to break a lock or a branching decision."""


class MasterLp:
    """Its first columns leave a row unserved, cover a leg twice, or pull its dual. Then come paths.

    A row's dual is held within limits by columns that break the row at a price. The LP is so
    degenerate that a wide range of duals is optimal. A pull breaks a cover row by next to nothing,
    either way, at the centre's price, and so picks those nearest to the centre (du Merle, 1999).
    """

    def __init__(self, problem: MasterProblem, engine: Engine) -> None:
        self._problem = problem
        self._pool = problem.pool
        self._layout = layout = problem.layout
        self._engine = engine
        self._fixed_rows = np.arange(layout.first_generated)
        self._first_pull = layout.first_generated + layout.covers
        self._fixed_columns = self._first_pull + layout.covers
        self._columns = problem.pool.selection()
        """The pool's numbers of the other columns. A column ~n breaks generated row n."""
        self.rows = self._column_idle = self._row_idle = self._row_returns = np.zeros(0, np.int64)
        upper = problem.demands.copy()
        upper[layout.end_rows] = UNBOUNDED
        engine.add_rows(problem.demands, upper, Entries(np.zeros(len(upper) + 1, int), *_NOTHING))
        self._add_unit_columns(self._fixed_rows, 1.0)
        self._add_unit_columns(np.arange(layout.covers), -1.0)
        self._add_unit_columns(np.arange(layout.covers), 1.0)
        self.add_rows(problem.slots)

    @property
    def paths(self) -> Array:
        result: Array = self._columns.numbers[self._columns.numbers >= 0]
        return result

    def outside(self, numbers: Array) -> Array:
        """Those of the pool's paths that are not in the LP."""
        result: Array = numbers[renumbering(self.paths, len(self._pool.usable))[numbers] == NONE]
        return result

    def add_paths(self, numbers: Array) -> None:
        if len(numbers):
            matrix = self._pool.coefficients(numbers, self.rows, self._fixed_rows)
            self._engine.add_columns(self._pool.paths.heads["cost"][numbers], matrix)
            self._note_columns(numbers)

    def add_rows(self, numbers: Array) -> int:
        """Adds those that are not in the LP yet, and says how many."""
        pool = self._pool
        if not len(numbers):
            return 0
        wanted = np.zeros(len(pool.rows.heads), bool)
        wanted[numbers] = True
        wanted[self.rows] = False
        numbers = np.flatnonzero(wanted)
        if not len(numbers):
            return 0
        matrix = pool.coefficients(self.paths, numbers, self._fixed_rows[:0])
        in_lp = self._fixed_columns + np.flatnonzero(self._columns.numbers >= 0)
        columns = np.repeat(in_lp, np.diff(matrix.starts))
        order = np.argsort(matrix.rows, kind="stable")
        starts = np.searchsorted(matrix.rows[order], np.arange(len(numbers) + 1))
        by_row = Entries(starts, columns[order], matrix.values[order])
        upper = np.full(len(numbers), UNBOUNDED)
        self._engine.add_rows(pool.rows.heads["floor"][numbers], upper, by_row)
        self._add_unit_columns(
            self._layout.generated(len(self.rows) + np.arange(len(numbers))), 1.0
        )
        self._note_columns(~numbers)
        # A row that keeps coming back is given longer each time, so the loop cannot cycle.
        returns = np.zeros(len(wanted), np.int64)
        returns[: len(self._row_returns)] = self._row_returns
        self.rows = np.concatenate([self.rows, numbers])
        self._row_idle = np.concatenate([self._row_idle, -tuning.IDLE_SOLVES * returns[numbers]])
        returns[numbers] += 1
        self._row_returns = returns
        return len(numbers)

    def follow_branch(self) -> None:
        """Trades the rows of other nodes' branches for those of the node in hand."""
        wanted = self._problem.branch_rows
        branched = self._pool.rows.heads["kind"][self.rows] >= AT_MOST
        self._drop_rows(branched & ~np.isin(self.rows, wanted))
        self.add_rows(wanted)

    def drop_idle(self, centre: Array) -> None:
        """Sends back to the pool what has played no part in the last few solves."""
        idle = (self._column_idle > tuning.IDLE_SOLVES) & (self._columns.numbers >= 0)
        if _worth_dropping(idle):
            self._drop_columns(idle)
        idle = self._row_idle > tuning.IDLE_SOLVES
        idle &= centre[self._layout.generated(self.rows)] < tuning.NEGLIGIBLE_DUAL
        idle &= self._pool.rows.heads["kind"][self.rows] < SLOT
        if _worth_dropping(idle):
            self._drop_rows(idle)

    def solve(self, centre: Array, widths: Array, poll: Callable[[], None]) -> Relaxation:
        """Solves with each dual of a covering or generated row held so near to the centre."""
        lowest, highest = centre - widths, centre + widths
        problem = self._problem
        pool = self._pool
        layout = self._layout
        covers = slice(layout.covers)
        is_path = self._columns.numbers >= 0
        paths = self._columns.numbers[is_path]
        breakable = ~self._columns.numbers[~is_path]
        asks = pool.rows.heads["kind"][breakable] == AT_LEAST
        costs = np.empty(len(is_path))
        usable = np.ones(len(is_path), bool)
        costs[is_path] = pool.paths.heads["cost"][paths]
        usable[is_path] = pool.usable[paths]
        costs[~is_path] = np.where(asks, problem.penalty, highest[layout.generated(breakable)])
        unserved = problem.unserved_costs.copy()
        unserved[covers] = np.minimum(unserved[covers], highest[covers])
        surplus = -np.minimum(lowest[covers], unserved[covers])
        pulls = np.minimum(centre[covers], unserved[covers])
        upper = UNBOUNDED * np.r_[np.ones(self._first_pull), np.zeros(layout.covers), usable]
        play = np.zeros(len(upper))
        play[self._first_pull : self._fixed_columns] = tuning.PULL
        found = self._engine.solve(np.r_[unserved, surplus, pulls, costs], upper, play, poll)

        others = slice(self._fixed_columns, None)
        active = found.basic[others] | ((found.reduced_costs[others] < TOLERANCE) & usable)
        self._column_idle = np.where(active, 0, self._column_idle + 1)
        slack = found.slack[layout.generated_rows]
        self._row_idle = np.where(slack, self._row_idle + 1, self._row_idle.clip(max=0))
        duals = pool.padded(found.duals[: len(unserved)])
        duals[layout.generated(self.rows)] = found.duals[layout.generated_rows]
        inequalities = duals[layout.first_end :]
        inequalities[inequalities < 1e-9] = 0

        used = found.values > TOLERANCE
        pressed = used[: len(unserved)] & (unserved < problem.unserved_costs)
        pressed[covers] |= used[len(unserved) : self._first_pull]
        broken = used[others][~is_path]
        flown = used[others][is_path]
        return Relaxation(
            found.value + problem.constant,
            paths[flown],
            found.values[others][is_path][flown],
            duals,
            np.concatenate([np.flatnonzero(pressed), layout.generated(breakable[broken & ~asks])]),
            penalised=bool(used[problem.must_fly].any() or (broken & asks).any()),
        )

    def _add_unit_columns(self, rows: Array, sign: float) -> None:
        matrix = Entries(np.arange(len(rows) + 1), rows, np.full(len(rows), sign))
        self._engine.add_columns(np.zeros(len(rows)), matrix)

    def _note_columns(self, numbers: Array) -> None:
        self._columns.numbers = np.concatenate([self._columns.numbers, numbers])
        self._column_idle = np.concatenate([self._column_idle, np.zeros_like(numbers)])

    def _drop_columns(self, dropped: Array) -> None:
        self._engine.delete_columns(self._fixed_columns + np.flatnonzero(dropped))
        self._columns.numbers = self._columns.numbers[~dropped]
        self._column_idle = self._column_idle[~dropped]

    def _drop_rows(self, dropped: Array) -> None:
        if dropped.any():
            self._drop_columns(np.isin(~self._columns.numbers, self.rows[dropped]))
            self._engine.delete_rows(self._layout.generated(np.flatnonzero(dropped)))
            self.rows = self.rows[~dropped]
            self._row_idle = self._row_idle[~dropped]


_NOTHING = np.zeros(1, int), np.zeros(1)


def _worth_dropping(idle: Array) -> bool:
    return bool(np.count_nonzero(idle) > 20 + len(idle) // 10)
