"""One solve: a first plan, then branch and price on this thread and neighbourhoods on another."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.cargo_pricing import ANY_CONNECTION
from tailswap_solver._crg.decoding import Decoder
from tailswap_solver._crg.effort import Effort, OutOfTimeError
from tailswap_solver._crg.encoding import Encoding
from tailswap_solver._crg.focus import SCHEDULED_ONLY, newly_short
from tailswap_solver._crg.frontier import Tree
from tailswap_solver._crg.guide import Guide
from tailswap_solver._crg.incumbent import Incumbent
from tailswap_solver._crg.intentions import intention_in_force, intention_of
from tailswap_solver._crg.method import ASCENT_FROM, Method
from tailswap_solver._crg.neighbourhoods import Neighbourhoods
from tailswap_solver._crg.network import Array, Network
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.pricing import Pricer
from tailswap_solver._crg.reach import reach_of
from tailswap_solver._crg.repair import Intention, repair
from tailswap_solver._crg.reporting import Reporter, no_plan
from tailswap_solver._crg.search import Search
from tailswap_solver._crg.sequential import solve_in_turn
from tailswap_solver._crg.teamwork import run_both
from tailswap_solver._crg.tidy import without_free_swaps
from tailswap_solver._crg.trouble import nearest_to_trouble, worth_a_part
from tailswap_solver._crg.warm import Memory, Recall
from tailswap_solver._plan import Plan, SolveInfo
from tailswap_solver._problem import Problem
from tailswap_solver._result import Progress, Result, Statistics

_MUCH_WORSE = 1.25
_TIDYING_SECONDS = 0.5


@dataclass(frozen=True)
class Options:
    method: str
    threads: int
    time_limit: float = math.inf
    gap: float = 0.0
    valid_inequality: bool = True
    memory: Memory | None = None
    start_plan: Plan | None = None
    on_progress: Callable[[Progress], None] | None = None
    should_stop: Callable[[], bool] | None = None
    guide: Guide | None = None
    ascent_from: int = ASCENT_FROM


class Run:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._options = options
        self._began = time.perf_counter()
        self._effort = Effort(self._poll, self._began + options.time_limit)
        memory = options.memory
        with self._effort.phase("first_plan"):
            self._encoding = Encoding(problem)
            self._network = self._encoding.network
            in_force = intention_in_force(self._encoding)
            self._recall = memory and Recall(memory, self._encoding, in_force)
            self._incumbent = Incumbent(self._network, self._first_plan(in_force), options.gap)
        self._decoder = Decoder(self._encoding, memory.decoder if memory else None)
        self._reporter = Reporter(self._decoder, self._began, options.on_progress)
        short = SCHEDULED_ONLY if options.method == "heur-crg" else ANY_CONNECTION
        self._method = Method(
            reach_of(self._network), short, options.valid_inequality, options.ascent_from
        )
        self._generation = self._method.generation(
            self._network, self._incumbent.best, self._effort, options.guide
        )
        self._search: Search | None = None
        self._earlier: Tree | None = None

    def solve(self) -> Result:
        if self._recall:
            with self._effort.phase("warm_start"):
                self._earlier = self._recall.load(self._generation)
                self._generation.start_from(self._earlier.root)
                self._generation.focus.delay_guide()
        with suppress(OutOfTimeError):
            self._effort.poll()
            if self._options.method == "sequential":
                solve_in_turn(
                    self._network,
                    self._method,
                    self._incumbent,
                    self._effort,
                    self._options.threads,
                )
            else:
                self._together()
        return self._result()

    def _first_plan(self, in_force: Intention) -> Recovery:
        options = self._options
        recoveries = [repair(self._network, in_force)]
        if options.start_plan:
            intention = intention_of(self._encoding, options.start_plan, in_force)
            recoveries.append(repair(self._network, intention))
        if self._recall:
            recoveries.append(self._recall.recovery)
        if options.method == "heur-crg":
            recoveries = [_without_new_short_stays(self._network, each) for each in recoveries]
        return min(recoveries, key=lambda recovery: recovery.cost)

    def _together(self) -> None:
        generation = self._generation
        incumbent = self._incumbent
        network = self._network
        proves = not self._method.short.filtered
        self._search = self._method.search(
            generation, incumbent, proves=proves, earlier=self._earlier
        )
        self._rebook()
        neighbourhoods = Neighbourhoods(
            network, self._method, incumbent, self._effort, self._troubled_aircraft()
        )
        run_both(self._search, neighbourhoods, self._options.threads)
        if not proves:
            generation.restrict(network, (), self._search.root)
            unfiltered = Pricer(
                network, generation.pool, generation.master, self._method.reach, self._effort
            )
            incumbent.prove(unfiltered.price(network, generation.centre, ANY_CONNECTION).value)

    def _rebook(self) -> None:
        """Finds room on the first plan's flights for cargo that is new, or has lost its place."""
        best = self._incumbent.best
        if self._recall and len(orders := self._recall.newly_offloaded(best)):
            free = np.zeros(0, np.int64), orders
            self._incumbent.offer(
                self._method.solve_part(self._network, best, free, self._effort, 1)
            )

    def _troubled_aircraft(self) -> Array | None:
        """Those to solve for first. A guide chooses them, or failing that a rule."""
        guide = self._options.guide
        memory = self._options.memory
        best = self._incumbent.best
        with self._effort.phase("guide" if guide else "first_plan"):
            tails = guide.begin(self._network, best) if guide else None
            # A part is solved from cold, which a warm start beats unless much has gone wrong since.
            if memory and best.cost <= _MUCH_WORSE * memory.best.cost:
                return None
            if tails is None and worth_a_part(self._network, best):
                return nearest_to_trouble(self._network, best)
        return tails

    def _poll(self) -> bool:
        """Reports progress, always from the caller's thread, and says whether to stop."""
        self._reporter.report(self._incumbent.best, self._incumbent.bound, self._info)
        should_stop = self._options.should_stop
        return bool(should_stop and should_stop())

    def _info(self) -> SolveInfo:
        counts = self._effort.counts
        return SolveInfo.model_construct(
            method=self._options.method,
            warm=self._options.memory is not None,
            columns_reused=counts["columns_reused"],
            rows_reused=counts["rows_reused"],
        )

    def _result(self) -> Result:
        best = self._incumbent.best
        bound = self._incumbent.bound
        counts = self._effort.counts
        if math.isinf(best.cost):
            raise no_plan(self._encoding, best, proven=math.isinf(bound))
        if not self._method.short.filtered and self._options.method != "sequential":
            tidying = Effort(lambda: False, time.perf_counter() + _TIDYING_SECONDS)
            best = without_free_swaps(self._network, self._method, best, tidying)
        with self._effort.phase("check"):
            self._reporter.report(best, bound, self._info, final=True)
            plan = self._reporter.plan(best, bound, self._info())
        search = self._search
        generation = self._generation
        statistics = Statistics(
            phase_seconds=dict(self._effort.phases),
            iterations=counts["iterations"],
            nodes=counts["nodes"],
            columns=counts["columns"],
            rows=len(generation.pool.rows.heads) - counts["rows_reused"],
            columns_reused=counts["columns_reused"],
            rows_reused=counts["rows_reused"],
            predictions=counts["predictions"],
            predictions_overturned=counts["predictions_overturned"],
            root_bound=min(search.root_bound, best.cost)
            if search and not self._method.short.filtered
            else 0.0,
        )
        if self._options.guide and search:
            self._options.guide.finish(best)
        tree = search.tree() if search else self._earlier or Tree(generation.position, [], 0.0)
        return Result(plan, statistics, Memory(self._decoder, best, generation.pool, tree))


def _without_new_short_stays(network: Network, recovery: Recovery) -> Recovery:
    """Offloads cargo on a connection that is short now and was not in the schedule."""
    paths = recovery.paths
    kept = np.setdiff1d(np.arange(len(paths.heads)), newly_short(network, paths)[0])
    return path_tools.recovery_of(network, path_tools.take(paths, kept), recovery.amounts[kept])
