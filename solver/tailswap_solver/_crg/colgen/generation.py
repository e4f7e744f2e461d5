"""Column-and-row generation. `Generation.rounds` is the algorithm."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.budget import Budget
from tailswap_solver._crg.colgen.filtering import PricingFilter
from tailswap_solver._crg.colgen.pricing import Pricer
from tailswap_solver._crg.columns.families import families_in
from tailswap_solver._crg.columns.family import Margins
from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.master.engines.interface import Engine
from tailswap_solver._crg.master.first_order_master import FirstOrderMaster
from tailswap_solver._crg.master.problem import (
    MasterProblem,
    Priced,
    PrimalSolution,
    RestrictedMaster,
)
from tailswap_solver._crg.master.simplex_master import SimplexMaster
from tailswap_solver._crg.master.stabilisation import Box
from tailswap_solver._crg.model.flying import still_allowed
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import Paths
from tailswap_solver._crg.model.rows import Rows


class Iterate(NamedTuple):
    """Where generation has got to, and may start from again."""

    centre: Array
    """The duals that have proven the most."""
    primal: PrimalSolution
    rivals: tuple[Array, ...] = ()
    """Other duals, which may prove more than the centre."""


class Generation:
    _primal: PrimalSolution
    _rivals: tuple[Array, ...]

    def __init__(
        self,
        problem: MasterProblem,
        pricer: Pricer,
        pricing_filter: PricingFilter,
        budget: Budget,
        engine: Engine,
        start: Iterate,
        *,
        valid_inequality: bool,
    ) -> None:
        self.problem = problem
        self.pool = problem.pool
        self.pricer = pricer
        self.filter = pricing_filter
        self.budget = budget
        self._box = Box(problem.network, self.pool)
        self.simplex = SimplexMaster(problem, self._box, budget, engine)
        self.first_order = FirstOrderMaster(problem, self._box, budget)
        self._valid_inequality = valid_inequality
        self.coarse = False
        """While set, new rows ask only how much room a leg has, and not when."""
        self.start_from(start)

    def rounds(self, master: RestrictedMaster) -> Iterator[float]:
        """Yields a proven bound after each round, and ends at the LP's optimum."""
        for priced in self._price_start():
            master.start(self._primal, priced)
            yield self._box.bound
        while not master.converged:
            paths, amounts = master.solve()
            self._primal = master.primal
            with self.budget.phase("rows"):
                master.add_rows(self._separate(paths, amounts, *master.margins))
            self.filter.note_solution(paths, amounts)
            for duals, proving in master.duals_to_price():
                master.add_columns(self._price(duals, proving=proving))
            self.budget.counts["iterations"] += 1
            yield self._box.bound

    def _separate(self, paths: Paths, amounts: Array, plain: float, group: float) -> Array:
        """The pool's numbers of the rows that a solution breaks by more than these margins."""
        margins = Margins(plain, group if self._valid_inequality else np.inf, self.coarse)
        numbers = [
            self.pool.add_rows(rows)
            for family in families_in(self.problem.network)
            for rows in family.broken_rows(self.problem.network, paths, amounts, margins)
        ]
        return np.concatenate([np.zeros(0, np.int64), *numbers])

    def _price(self, duals: Array, *, proving: bool) -> Priced:
        """Only an unfiltered round proves anything. The best one's duals become the centre."""
        scope = self.filter.scope(proving=proving)
        priced = self.pricer.price(duals, scope)
        self.filter.note_priced(scope, self.pool.paths, priced)
        if self.filter.proves(scope) and priced.value > self._box.bound:
            self._box.centre = duals
            self._box.bound = priced.value
        return priced

    def _price_start(self) -> Iterator[Priced]:
        """Prices the centre, and then each rival, which takes its place if it proves more."""
        box = self._box
        scope = self.filter.scope(proving=True)
        rivals = self._rivals
        self._rivals = ()
        box.centre = self.pool.padded(box.centre)
        priced = self.pricer.price(box.centre, scope)
        box.bound = priced.value
        yield priced
        for rival in map(self.pool.padded, rivals):
            other = self.pricer.price(rival, scope)
            if other.value > priced.value:
                box.centre = rival
                box.bound = other.value
                priced = other
            unseen = np.full(len(self.pool.usable) - len(priced.reduced_costs), np.inf)
            yield priced._replace(reduced_costs=np.concatenate([priced.reduced_costs, unseen]))

    def first_bound(self, enough: float) -> float:
        """What the starting duals prove, with no step taken."""
        for priced in self._price_start():
            if priced.value >= enough:
                break
        return priced.value

    @property
    def bound(self) -> float:
        return self._box.bound

    @property
    def iterate(self) -> Iterate:
        return Iterate(self._box.centre, self._primal)

    def start_from(self, start: Iterate) -> None:
        self._box.centre = self.pool.padded(start.centre)
        self._primal = start.primal
        self._rivals = start.rivals

    def restrict(self, network: Network, rows: Rows, start: Iterate) -> None:
        """Moves to the node of the tree that has this network and these rows of its own."""
        self.pool.usable = still_allowed(network, self.pool.paths)
        self.problem.restrict(network, self.pool.add_rows(rows))
        self.simplex.lp.follow_branch()
        self.start_from(start)
