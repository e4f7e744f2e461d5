"""The restricted master solved exactly, and priced with Wentges's smoothing (1997)."""

from collections.abc import Iterator

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.budget import Budget
from tailswap_solver._crg.columns.matrix import reduced_costs
from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.master.engines.interface import Engine
from tailswap_solver._crg.master.lp import TOLERANCE, MasterLp, Relaxation
from tailswap_solver._crg.master.problem import MasterProblem, Priced, PrimalSolution
from tailswap_solver._crg.master.stabilisation import Box
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.paths import Paths


class SimplexMaster:
    margins = tuning.SIMPLEX_MARGINS

    def __init__(self, problem: MasterProblem, box: Box, budget: Budget, engine: Engine) -> None:
        self._problem = problem
        self._pool = problem.pool
        self._box = box
        self._budget = budget
        self.lp = MasterLp(problem, engine)
        self.first_scale = 1.0
        """Of the box, at each start."""
        self.converged = False
        self.feasible: Relaxation | None = None
        """The last round's solution, if it broke no row."""

    @property
    def crowded(self) -> bool:
        """Whether the LP has so many rows for cargo and crews that exact solves no longer pay."""
        most = tuning.SIMPLEX_ROWS_PER_LEG * len(self._problem.network.legs)
        return len(self.lp.rows) - len(self._problem.slots) > min(most, tuning.MOST_SIMPLEX_ROWS)

    def start(self, primal: PrimalSolution, priced: Priced) -> None:
        self.primal = primal
        self._unloaded: Priced | None = priced
        self.converged = False
        self.feasible = None
        self._box.reset(self.first_scale)

    def solve(self) -> tuple[Paths, Array]:
        pool = self._pool
        centre = self._box.centre
        if self._unloaded:
            pool.trim(self._unloaded.reduced_costs)
            self._unloaded = None
            row_duals = centre[pool.layout.generated_rows]
            self.lp.add_rows(np.flatnonzero(row_duals > tuning.NEGLIGIBLE_DUAL))
            self.lp.add_paths(self.lp.outside(pool.find(self.primal.serials)[0]))
        widths = self._box.widths()
        with self._budget.phase("lp"):
            self._last = last = self.lp.solve(centre, widths, self._budget.poll)
        self.primal = self._problem.primal_of(last.paths, last.amounts)
        return path_tools.take(pool.paths, last.paths), last.amounts

    def add_rows(self, numbers: Array) -> None:
        self._box.centre = self._pool.padded(self._box.centre)
        self.lp.drop_idle(self._box.centre)
        self._new_rows = self.lp.add_rows(numbers)

    def duals_to_price(self) -> Iterator[tuple[Array, bool]]:
        """The LP's duals, or a point on the way to them while it still breaks rows."""
        box = self._box
        last = self._last
        before = box.bound
        self._duals = self._pool.padded(last.duals)
        self._new_columns = 0
        weight = tuning.SMOOTHING if self._new_rows else 0.0
        if box.bound < last.value - 10 * TOLERANCE:
            yield weight * box.centre + (1 - weight) * self._duals, not weight
        if not self._new_columns:
            box.widen(last.pressed, tuning.WIDENING_WHEN_STUCK)
        elif box.bound > before or len(last.pressed) <= tuning.FEW_PRESSED:
            box.widen(last.pressed, tuning.WIDENING)
        self.feasible = None if self._new_rows or len(last.pressed) else last
        self.converged = self.feasible is not None and not self._new_columns

    def add_columns(self, priced: Priced) -> None:
        """All in the pool whose reduced cost is negative under the LP's own duals, old ones too."""
        pool = self._pool
        if not len(numbers := self.lp.outside(np.flatnonzero(np.isfinite(priced.reduced_costs)))):
            return
        paths = path_tools.take(pool.paths, numbers)
        everyone = np.ones(len(numbers), bool)
        costs = reduced_costs(pool.matrix(self.lp.rows), paths, everyone, self._duals)
        costs -= self._duals[pool.layout.owner_rows][pool.layout.owners(paths.heads)]
        self.lp.add_paths(columns := numbers[costs < -TOLERANCE])
        self._new_columns = len(columns)
