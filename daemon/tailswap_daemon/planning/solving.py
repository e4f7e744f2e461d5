"""How the solver is called."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import tailswap_ml
from tailswap_daemon.planning.notice import with_notice
from tailswap_daemon.planning.recommendation import unpriced
from tailswap_ml.internal import Model
from tailswap_solver import Plan, Problem, Result, WarmStart

Method = Literal["ml-crg", "crg", "heur-crg", "sequential", "arc"]
Stop = Callable[[], bool]

_SHORTEST_SOLVE_SECONDS = 0.05


@dataclass(frozen=True)
class SolveSettings:
    method: str = "ml-crg"
    time_limit: float = 60.0
    gap: float = 0.0
    threads: int = 2
    model: Path | Model | None = None
    record: Path | None = None
    valid_inequality: bool = True
    copy_minutes: int = 5
    engine: str = "highs"


def solve(
    problem: Problem, settings: SolveSettings, start_plan: Plan | None, **options: Any
) -> Result:
    start = unpriced(start_plan) if start_plan else None
    return tailswap_ml.solve(problem, start_plan=start, **vars(settings), **options)


class Series:
    """Solves of similar problems that share one time limit and a warm start of their own."""

    def __init__(self, settings: SolveSettings, should_stop: Stop | None) -> None:
        self._settings = settings
        self._should_stop = should_stop
        self._seconds_left = settings.time_limit
        self._warm_start: WarmStart | None = None

    @property
    def stopped(self) -> bool:
        return bool(self._should_stop and self._should_stop())

    def solve(self, problem: Problem, start_plan: Plan | None, share: float) -> Result:
        """Takes at most `share` of the time that is left."""
        limit = max(self._seconds_left * share, _SHORTEST_SOLVE_SECONDS)
        started = time.perf_counter()
        result = solve(
            problem,
            replace(self._settings, time_limit=limit, record=None),
            start_plan,
            warm_start=self._warm_start,
            should_stop=self._should_stop,
        )
        # The solver's own figure leaves out compiling.
        info = result.plan.solve
        self._seconds_left -= info.seconds if info else time.perf_counter() - started
        self._warm_start = result.warm_start
        return replace(result, plan=with_notice(problem, result.plan))
