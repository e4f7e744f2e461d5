"""One network's solver, with what it remembers from its last solve."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from tailswap_daemon.advice.actions import SWAP_NOTICE
from tailswap_daemon.planning.locks import Relaxed, relax
from tailswap_daemon.planning.notice import with_notice
from tailswap_daemon.planning.options import Option, find_options
from tailswap_daemon.planning.recommendation import Adviser, Recommendation
from tailswap_daemon.planning.solving import Series, SolveSettings, Stop, solve
from tailswap_daemon.planning.what_if import WhatIf, compare
from tailswap_solver import Plan, Problem, Progress, WarmStart


class Planner:
    def __init__(self, settings: SolveSettings, swap_notice: timedelta = SWAP_NOTICE) -> None:
        self.settings = settings
        self.swap_notice = swap_notice
        self._warm_start: WarmStart | None = None

    def recommend(
        self,
        problem: Problem,
        *,
        start_plan: Plan | None = None,
        on_better: Callable[[Recommendation], None] | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: Stop | None = None,
        relax_locks: bool = False,
    ) -> Recommendation:
        """The best plan found in the time. `on_better` gets each cheaper one on the way.

        With `relax_locks`, locks that cannot be met are left out, and each plan names them.
        """
        relaxed = Relaxed(problem, (), start_plan, 0.0)
        if relax_locks:
            relaxed = relax(problem, self.settings, start_plan, should_stop)
        problem = relaxed.problem
        seconds_left = max(self.settings.time_limit - relaxed.seconds, 0.0)
        adviser = Adviser(problem, self.swap_notice)

        def report(progress: Progress) -> None:
            if on_progress:
                on_progress(progress)
            if on_better and progress.plan:
                found = adviser.recommend(with_notice(problem, progress.plan))
                on_better(replace(found, final=False, unmet_locks=relaxed.unmet))

        # A solve that fails may leave the warm start half updated, so it is not kept meanwhile.
        warm_start = self._warm_start
        self._warm_start = None
        result = solve(
            problem,
            replace(self.settings, time_limit=seconds_left),
            relaxed.start_plan,
            warm_start=warm_start,
            on_progress=report if on_better or on_progress else None,
            should_stop=should_stop,
        )
        self._warm_start = result.warm_start
        found = adviser.recommend(with_notice(problem, result.plan), result.statistics)
        return replace(found, unmet_locks=relaxed.unmet)

    def options(
        self, problem: Problem, *, start_plan: Plan | None = None, should_stop: Stop | None = None
    ) -> tuple[Option, ...]:
        """The cheapest plan, then any that change or cancel fewer flights. One limit for all."""
        adviser = Adviser(problem, self.swap_notice)
        return find_options(adviser, start_plan, Series(self.settings, should_stop))

    def what_if(
        self,
        problem: Problem,
        changed: Problem,
        *,
        start_plan: Plan | None = None,
        should_stop: Stop | None = None,
    ) -> WhatIf:
        """The best plans for a problem and for a changed copy of it. One limit for both."""
        before = Adviser(problem, self.swap_notice)
        after = Adviser(changed, self.swap_notice)
        return compare(before, after, start_plan, Series(self.settings, should_stop))
