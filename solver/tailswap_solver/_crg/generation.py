"""The column-and-row generation loop: solve the master, add broken rows, price, repeat.

It comes in two gears. `ascend` takes cheap, rough steps and never ends by itself. `converge`
solves each master exactly and ends at the LP's optimum. Both yield a proven bound each round.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import branching
from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.ascent import Ascent, Blend
from tailswap_solver._crg.branching import Decision
from tailswap_solver._crg.effort import Effort
from tailswap_solver._crg.focus import Focus
from tailswap_solver._crg.master import NEGLIGIBLE_DUAL, TOLERANCE, Master, Relaxation
from tailswap_solver._crg.network import Array, Network
from tailswap_solver._crg.paths import Paths, Recovery
from tailswap_solver._crg.pool import Pool
from tailswap_solver._crg.pricing import Priced, Pricer
from tailswap_solver._crg.reach import Reach
from tailswap_solver._crg.rows import AT_MOST, reduced_costs
from tailswap_solver._crg.separation import broken_rows
from tailswap_solver._crg.trust import TrustRegion

_PATHS_PER_OWNER = 10
_FIRST_SCALE = 0.4
_SMOOTHING = 0.5
# The ULDs by which a rough solution must break a row.
_ROUGH_OVERLOAD = 0.02
_ROUGH_TIGHTENING = 0.1


class Position(NamedTuple):
    """Where generation has got to, and may start from again."""

    centre: Array
    """The duals with the best value so far."""
    blend: Blend
    rival: Array | None = None
    """Other duals, which may prove more than the centre."""


class Generation:
    def __init__(
        self, network: Network, reach: Reach, effort: Effort, focus: Focus, *, tighten: bool
    ) -> None:
        """`tighten` adds the valid inequalities, for single orders and for groups."""
        self.network = network
        self.effort = effort
        self.focus = focus
        self.pool = Pool(network)
        self.master = Master(network, self.pool, effort)
        self.pricer = Pricer(network, self.pool, self.master, reach, effort)
        self._trust = TrustRegion(network, self.pool)
        self.ascent = Ascent(network, self.pool, self.master, self._trust)
        self._tightening = 0.01 if tighten else np.inf
        self.centre = np.zeros(0)
        self.blend = self.ascent.blend
        self._rival: Array | None = None

    @property
    def position(self) -> Position:
        return Position(self.centre, self.blend)

    def seed(self, recovery: Recovery) -> None:
        self.blend = self.ascent.blend_of(self.pool.add_paths(recovery.paths), recovery.amounts)

    def restrict(self, network: Network, decisions: Sequence[Decision], start: Position) -> None:
        """Moves to another node of the search."""
        pool = self.pool
        master = self.master
        self.network = branching.restricted(network, decisions)
        pool.usable = branching.usable(self.network, pool.paths)
        master.restrict(self.network)
        wanted = pool.add_rows(branching.cargo_rows(network, decisions))
        branched = pool.rows.heads["kind"][master.rows] >= AT_MOST
        master.drop_rows(branched & ~np.isin(master.rows, wanted))
        master.add_rows(wanted)
        self.start_from(start)

    def start_from(self, start: Position) -> None:
        self.centre = self.pool.padded(start.centre)
        self.blend = start.blend
        self._rival = start.rival

    def fractional(self) -> tuple[Paths, Array]:
        """The paths of the latest rough solution, and their amounts."""
        numbers, amounts = self.ascent.used()
        return path_tools.take(self.pool.paths, numbers), amounts

    def ascend(self) -> Iterator[float]:
        pool = self.pool
        ascent = self.ascent
        effort = self.effort
        for priced in self._price_start():
            ascent.start(self.blend, self.centre)
            yield priced.value
        duals = self.centre
        bound = priced.value
        best = -np.inf
        self._trust.reset(_FIRST_SCALE)
        margins = _ROUGH_OVERLOAD, max(self._tightening, _ROUGH_TIGHTENING)
        while True:
            self._trust.note_value(priced.value, best)
            best = max(best, priced.value)
            with effort.phase("ascent"):
                ascent.take_paths(priced)
                self._bound_pool(priced)
                duals = ascent.step(duals)
            with effort.phase("rows"):
                used, amounts = self.fractional()
                broken = broken_rows(self.network, used, amounts, *margins)
                ascent.take_rows(pool.add_rows(broken), duals)
            self.focus.note_solution(used, amounts)
            duals = pool.padded(duals)
            self.blend = ascent.blend
            scope = self.focus.scope(proving=False)
            priced = self.pricer.price(self.network, duals, scope)
            self.focus.note_priced(scope, pool.paths, priced)
            if self.focus.proves(scope) and priced.value > bound:
                self.centre = duals
                bound = priced.value
            effort.counts["iterations"] += 1
            yield bound

    def first_bound(self, enough: float) -> float:
        """What the starting duals prove, with no step taken."""
        for priced in self._price_start():
            if priced.value >= enough:
                break
        return priced.value

    def _price_start(self) -> Iterator[Priced]:
        """Prices the centre, and then its rival, which takes its place if it proves more."""
        scope = self.focus.scope(proving=True)
        rival = self._rival
        self._rival = None
        self.centre = self.pool.padded(self.centre)
        priced = self.pricer.price(self.network, self.centre, scope)
        yield priced
        if rival is not None:
            other = self.pricer.price(self.network, self.pool.padded(rival), scope)
            if other.value > priced.value:
                self.centre = self.pool.padded(rival)
                priced = other
            unseen = np.full(len(self.pool.usable) - len(priced.regrets), np.inf)
            yield priced._replace(regrets=np.concatenate([priced.regrets, unseen]))

    def converge(self, scale: float) -> Iterator[tuple[float, Relaxation | None]]:
        """Beside each bound, yields the LP's solution if that breaks no row."""
        pool = self.pool
        master = self.master
        effort = self.effort
        trust = self._trust
        for priced in self._price_start():
            yield priced.value, None
        bound = priced.value
        trust.reset(scale)
        self._load_master(priced)
        while True:
            widths = trust.widths()
            with effort.phase("lp"):
                relaxation = master.solve(self.centre - widths, self.centre + widths)
            with effort.phase("rows"):
                used = path_tools.take(pool.paths, relaxation.paths)
                broken = pool.add_rows(
                    broken_rows(self.network, used, relaxation.amounts, 1e-5, self._tightening)
                )
                self.centre = pool.padded(self.centre)
                master.drop_idle(self.centre)
                rows = master.add_rows(broken)
            self.focus.note_solution(used, relaxation.amounts)
            before = bound
            bound, columns = self._price_towards(relaxation, bound, patient=not rows)
            master.add_paths(columns)
            if not len(columns) or bound > before:
                trust.widen(relaxation.pressed, 1.3 if len(columns) else 4)
            self.blend = self.ascent.blend_of(relaxation.paths, relaxation.amounts)
            effort.counts["iterations"] += 1
            feasible = not rows and not len(relaxation.pressed)
            yield bound, relaxation if feasible else None
            if feasible and not len(columns):
                return

    def _load_master(self, priced: Priced) -> None:
        pool = self.pool
        master = self.master
        self._bound_pool(priced)
        chosen = pool.find(self.blend.serials)[0]
        master.add_rows(np.flatnonzero(self.centre[pool.offset :] > NEGLIGIBLE_DUAL))
        master.add_paths(master.outside(chosen))

    def _price_towards(
        self, relaxation: Relaxation, bound: float, *, patient: bool
    ) -> tuple[float, Array]:
        """Prices between the centre and the LP's duals, and at the duals if that finds nothing."""
        pool = self.pool
        duals = self.pool.padded(relaxation.duals)
        columns = np.zeros(0, np.int64)
        for weight in (_SMOOTHING, 0.0) if patient else (_SMOOTHING,):
            if len(columns) or bound >= relaxation.value - 10 * TOLERANCE:
                break
            point = weight * self.centre + (1 - weight) * duals
            scope = self.focus.scope(proving=not weight)
            priced = self.pricer.price(self.network, point, scope)
            self.focus.note_priced(scope, pool.paths, priced)
            if self.focus.proves(scope) and priced.value > bound:
                self.centre = point
                bound = priced.value
            numbers = self.master.outside(priced.paths)
            paths = path_tools.take(pool.paths, numbers)
            index = pool.index(self.master.rows)
            costs = reduced_costs(self.network, index, paths, np.ones(len(numbers), bool), duals)
            columns = numbers[costs - duals[pool.covers + paths.heads["owner"]] < -TOLERANCE]
        return bound, columns

    def _bound_pool(self, priced: Priced) -> None:
        """When the pool is full, forgets the half of it that is furthest from being of use."""
        pool = self.pool
        ascent = self.ascent
        limit = 500 + _PATHS_PER_OWNER * (pool.owner_rows.stop - pool.owner_rows.start)
        if len(pool.usable) > limit + len(ascent.paths) + len(self.master.paths):
            serials = pool.serials[ascent.paths]
            nearest = np.argsort(priced.regrets)[: limit // 2]
            self.master.forget_paths(np.union1d(nearest, ascent.paths))
            ascent.paths = np.searchsorted(pool.serials, serials)
