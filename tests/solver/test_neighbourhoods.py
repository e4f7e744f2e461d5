"""A part of the network solved alone must fit back into the whole."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_solver import NoPlanError, solve
from tailswap_solver._crg.cargo_pricing import ANY_CONNECTION
from tailswap_solver._crg.decoding import Decoder
from tailswap_solver._crg.effort import Effort
from tailswap_solver._crg.encoding import Encoding
from tailswap_solver._crg.incumbent import Incumbent
from tailswap_solver._crg.intentions import intention_in_force
from tailswap_solver._crg.method import Method
from tailswap_solver._crg.neighbourhoods import Neighbourhoods
from tailswap_solver._crg.reach import reach_of
from tailswap_solver._crg.repair import repair
from tailswap_solver._crg.reporting import checked_plan
from tests.support.problems import tiny_problems


def prepared(problem):
    encoding = Encoding(problem)
    method = Method(reach_of(encoding.network), ANY_CONNECTION, True, ascent_from=100)
    return encoding, method, repair(encoding.network, intention_in_force(encoding))


@settings(max_examples=150)
@given(tiny_problems(), st.randoms())
def test_any_part_gives_a_checked_plan_that_is_no_worse(problem, rng):
    encoding, method, before = prepared(problem)
    for _ in range(3):
        free = tuple(
            np.flatnonzero([rng.random() < 0.5 for _ in records])
            for records in (problem.aircraft, problem.orders)
        )
        after = method.solve_part(encoding.network, before, free, Effort(lambda: False), 20)
        assert after.cost <= before.cost + 1e-6
        if math.isfinite(after.cost):
            assert checked_plan(Decoder(encoding), after).total_cost == pytest.approx(
                after.cost, abs=0.01
            )
        before = after


@settings(max_examples=40)
@given(tiny_problems())
def test_neighbourhoods_never_beat_the_proven_optimum(problem):
    encoding, method, first = prepared(problem)
    incumbent = Incumbent(encoding.network, first)
    search = Neighbourhoods(encoding.network, method, incumbent, Effort(lambda: False))
    for _ in range(3):
        search.improve(lambda: False)
    try:
        optimum = solve(problem).plan.total_cost
    except NoPlanError:
        optimum = math.inf
    assert optimum - 0.01 <= incumbent.best.cost <= first.cost
