"""How soon solves of one problem reach the same cost, with and without guidance."""

import math
import time
from collections.abc import Callable, Iterable
from statistics import geometric_mean
from typing import NamedTuple

from tailswap_solver import Progress, Result
from tailswap_solver.internal import compile_kernels

_SAME_COST = 0.011


class Trace(NamedTuple):
    plans: list[tuple[float, float]]
    """The seconds and the cost of each better plan."""
    seconds: float
    bound: float

    @property
    def cost(self) -> float:
        return self.plans[-1][1]

    @property
    def proven(self) -> bool:
        return self.cost - self.bound <= _SAME_COST

    def seconds_to(self, cost: float) -> float:
        """If it never got there, all its seconds: the true figure is higher."""
        times = (seconds for seconds, found in self.plans if found <= cost + _SAME_COST)
        return next(times, self.seconds)

    def reached(self, cost: float) -> bool:
        return self.cost <= cost + _SAME_COST


def trace(solve: Callable[..., Result], limit: float, threads: int) -> Trace:
    """With one thread the clock is processor time, which other programs hardly disturb."""
    compile_kernels()
    clock = time.process_time if threads == 1 else time.perf_counter
    began = clock()
    plans = []

    def note(progress: Progress) -> None:
        if progress.plan:
            plans.append((clock() - began, progress.cost))

    plan = solve(
        threads=threads,
        time_limit=math.inf if threads == 1 else limit,
        should_stop=lambda: clock() - began >= limit,
        on_progress=note,
    ).plan
    seconds = clock() - began
    return Trace([*plans, (seconds, plan.total_cost)], seconds, plan.lower_bound)


def to_the_same_cost(plain: Trace, other: Trace) -> tuple[float, float]:
    """The seconds that each took to the cost that the plain solve ended with."""
    return plain.seconds_to(plain.cost), other.seconds_to(plain.cost)


def mean_ratio(pairs: Iterable[tuple[float, float]]) -> float | None:
    """The geometric mean of the second figure over the first."""
    ratios = [max(second, 1e-6) / max(first, 1e-6) for first, second in pairs]
    return geometric_mean(ratios) if ratios else None
