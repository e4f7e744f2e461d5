"""Warm against cold solves of the problems that one simulated day brings.

python -m benchmarks.warm_resolves [SCHEDULE | FOLDER] [--time-limit SECONDS] [--seeds N ...]

A folder is one that `tailswap simulate --problems` wrote. The warm solves run as the daemon runs
them. A cold one gets the same problem and the same limit, with no earlier columns or plan.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median

from tailswap_daemon.live import Policy
from tailswap_daemon.planning import Adviser, Planner, Recommendation, SolveSettings
from tailswap_daemon.simulation import Scenario, World
from tailswap_daemon.simulation.in_process import exchanges
from tailswap_solver import Plan, Problem, generate_problem, read_problem
from tailswap_solver._generator import SIZES

_SAME_COST = 0.005


@dataclass(frozen=True)
class Pair:
    warm: Plan
    cold: Plan
    broken: bool
    """The plan in force no longer worked, so a controller was waiting for this one."""


class Race:
    def __init__(self, settings: SolveSettings, every: int) -> None:
        self._warm, self._every = Planner(settings), every
        self._solves = 0
        self.pairs: list[Pair] = []

    def run(self, source: Path | None, scenario: Scenario) -> None:
        if source and source.is_dir():
            for path in sorted(source.glob("*.json")):
                self.solve(read_problem(path))
            return
        schedule = read_problem(source) if source else generate_problem(seed=0, **SIZES["large"])
        world = World(schedule, scenario)
        for _ in exchanges(world, lambda job: self.solve(job.problem, job.start_plan), Policy()):
            pass

    def solve(self, problem: Problem, start_plan: Plan | None = None) -> Recommendation:
        warm = self._warm.recommend(problem, start_plan=start_plan)
        if self._solves and self._solves % self._every == 0:
            cold = Planner(self._warm.settings).recommend(problem)
            self.pairs.append(Pair(warm.plan, cold.plan, Adviser(problem).in_force is None))
        self._solves += 1
        print(f"\r{problem.now:%d %b %H:%M}Z, {self._solves} solves", end="", file=sys.stderr)
        return warm


def _seconds(plan: Plan) -> float:
    return max(plan.solve.seconds if plan.solve else 0, 1e-4)


def _report(title: str, pairs: list[Pair], limit: float) -> Iterator[str]:
    yield f"{title}: {len(pairs)}"
    if not pairs:
        return
    for name, plans in (("warm", [p.warm for p in pairs]), ("cold", [p.cold for p in pairs])):
        times = list(map(_seconds, plans))
        at_limit = sum(seconds > 0.95 * limit for seconds in times)
        spent = f"median {median(times):.3f} s, in all {sum(times):.1f} s"
        yield f"  {name}: {spent}, {at_limit} at the limit"
    speedup = median(_seconds(pair.cold) / _seconds(pair.warm) for pair in pairs)
    extra = [pair.warm.total_cost - pair.cold.total_cost for pair in pairs]
    lower, higher = sum(e < -_SAME_COST for e in extra), sum(e > _SAME_COST for e in extra)
    yield f"  median of cold time / warm time: {speedup:.1f}"
    yield f"  warm cost: lower {lower}, equal {len(pairs) - lower - higher}, higher {higher}"


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.warm_resolves", description=__doc__)
    add = parser.add_argument
    add("source", type=Path, nargs="?", help="default: a generated large network")
    add("--method", default="ml-crg")
    add("--time-limit", type=float, default=10)
    add("--gap", type=float, default=0)
    add("--threads", type=int, default=2)
    add("--hours", type=float, default=48)
    add("--seeds", type=int, nargs="+", default=[0], help="a day for each, with one median")
    add("--every", type=int, default=1, metavar="N", help="solve only each Nth problem cold too")
    arguments = parser.parse_args()
    source, limit = arguments.source, arguments.time_limit
    settings = SolveSettings(arguments.method, limit, arguments.gap, arguments.threads)
    pairs: list[Pair] = []
    for seed in arguments.seeds:
        race = Race(settings, arguments.every)
        race.run(source, Scenario(seed, arguments.hours))
        print(file=sys.stderr)
        if len(arguments.seeds) > 1:
            print("\n".join(_report(f"The day of seed {seed}", race.pairs, limit)))
        pairs += race.pairs
    broken = [pair for pair in pairs if pair.broken]
    print("\n".join(_report("All re-solves", pairs, limit)))
    print("\n".join(_report("Those of a plan that no longer worked", broken, limit)))


if __name__ == "__main__":
    main()
