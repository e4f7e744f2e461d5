"""What each learned part adds to plain CRG, which chooses aircraft by a rule.

python -m benchmarks.learning PROBLEM... [--time-limit 4] [--threads 2] [--model FILE]
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path

import tailswap_ml
import tailswap_solver
from tailswap_ml._model import BUILT_IN, Model, read_model
from tailswap_ml._training.card import table
from tailswap_ml._training.timing import Trace, mean_ratio, to_the_same_cost, trace
from tailswap_solver import Problem, Result, read_problem

_VARIANTS = ("connections", "aircraft", "ml-crg")


def solvers(problem: Problem, model: Model) -> dict[str, Callable[..., Result]]:
    guided = partial(tailswap_ml.solve, problem)
    return {
        "crg": partial(tailswap_solver.solve, problem),
        "connections": partial(guided, model=Model(connections=model.connections)),
        "aircraft": partial(guided, model=Model(aircraft=model.aircraft)),
        "ml-crg": partial(guided, model=model),
    }


def report(runs: dict[str, dict[str, Trace]], variants: list[str]) -> str:
    def cell(plain: Trace, other: Trace) -> str:
        before, after = to_the_same_cost(plain, other)
        extra = other.cost - plain.cost
        floor = "" if other.reached(plain.cost) else "over "
        return f"{floor}{after / before:.2f}" + (f" ({extra:+.2f})" if abs(extra) > 0.011 else "")

    rows = [
        [
            name,
            f"{it['crg'].cost:.2f}",
            f"{it['crg'].seconds_to(it['crg'].cost):.2f}",
            f"{it['crg'].seconds:.2f}" if it["crg"].proven else "none",
            *(cell(it["crg"], it[variant]) for variant in variants),
        ]
        for name, it in runs.items()
    ]
    columns = [_summary([(it["crg"], it[variant]) for it in runs.values()]) for variant in variants]
    rows += [[name, "", "", "", *(column[name] for column in columns)] for name in columns[0]]
    return table(["case", "crg's cost", "seconds to it", "to a proof", *variants], rows)


def _summary(pairs: list[tuple[Trace, Trace]]) -> dict[str, str]:
    reached = [to_the_same_cost(*pair) for pair in pairs]
    proofs = [(a.seconds, b.seconds) for a, b in pairs if a.proven and b.proven]
    return {
        "geometric mean": f"{mean_ratio(reached):.2f}",
        "worst": f"{max(after / before for before, after in reached):.2f}",
        "to a proof, where both have one": f"{mean_ratio(proofs):.2f}" if proofs else "",
        "proofs": str(sum(other.proven for _, other in pairs)),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--time-limit", type=float, default=4.0, help="seconds for each solve")
    parser.add_argument("--threads", type=int, default=2, help="with 1, processor time is measured")
    parser.add_argument("--model", type=Path, default=BUILT_IN)
    parser.add_argument("--variants", nargs="+", choices=_VARIANTS, default=list(_VARIANTS))
    arguments = parser.parse_args()
    model, runs = read_model(arguments.model), {}
    for path in arguments.problems:
        ways = solvers(read_problem(path), model)
        runs[path.stem] = {
            name: trace(ways[name], arguments.time_limit, arguments.threads)
            for name in ("crg", *arguments.variants)
        }
        print(report({path.stem: runs[path.stem]}, arguments.variants).splitlines()[2], flush=True)
    print("\nTime to crg's cost, as a share of crg's. In brackets: the final cost less crg's.\n")
    print(report(runs, arguments.variants))


if __name__ == "__main__":
    main()
