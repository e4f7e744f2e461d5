"""Seeded scenarios to learn from, and solving them for their labels."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random

import tailswap_solver
from tailswap_ml._guide import LearnedGuide
from tailswap_ml._model import Model
from tailswap_ml._records import Solved, keep
from tailswap_ml._solve import WIDEST_GAP
from tailswap_solver import InputError, NoPlanError, Problem, disrupt, generate_problem

_SCENARIOS_A_NETWORK = 3
_EVERYDAY = ("delay", "delay", "grounding", "cancellation")


def generated_networks(seed: int, scenarios: int) -> list[Problem]:
    """Up to about the paper's larger network, in both shapes and with one to four fleets."""
    random = Random(f"{seed}/networks")
    networks = []
    for _ in range(math.ceil(scenarios / _SCENARIOS_A_NETWORK)):
        aircraft = random.randint(25, 70)
        network = generate_problem(
            seed=random.getrandbits(48),
            aircraft=aircraft,
            flights=round(aircraft * random.uniform(3, 4.5)),
            orders=round(aircraft * random.uniform(5, 9)),
            fleets=random.choice([1, 2, 3, 4, 4]),
            shape=random.choice(["express", "express", "daytime"]),
        )
        networks.append(network)
    return networks


def scenarios_of(schedules: Sequence[Problem], seed: int, count: int) -> Iterator[Problem]:
    """One of the paper's mixes of disruptions each, often with everyday troubles on top."""
    for number in range(count):
        random = Random(f"{seed}/scenario/{number}")
        problem = schedules[number * len(schedules) // count]
        problem = disrupt(problem, seed=random.getrandbits(48))
        for kind in random.choices(_EVERYDAY, k=random.choice([0, 0, 1, 2])):
            with suppress(InputError):  # Every flight is locked.
                problem = disrupt(problem, seed=random.getrandbits(48), kinds=[kind])
        yield problem


def label(problem: Problem, number: int, rounds: int) -> Solved | None:
    """Solves by plain CRG. None if that gets nowhere near the optimum.

    The limit is on work and not on time, and no clock-driven search runs beside the tree, so one
    seed gives one model however busy the machine is.
    """
    guide = LearnedGuide(Model(), recording=True)
    polls = itertools.count()
    try:
        result = tailswap_solver.solve(
            problem,
            guide=guide,
            threads=0,
            time_limit=math.inf,
            should_stop=lambda: next(polls) >= rounds,
        )
    except NoPlanError:
        return None
    if guide.examples is None or result.plan.gap > WIDEST_GAP:
        return None
    return keep(problem, guide.examples, number)
