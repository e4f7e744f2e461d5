"""python-mip's own `Model` is the oracle for the engine that moves whole arrays."""

import ctypes.util

import numpy as np
import pytest
from hypothesis import given, settings
from mip import cbc

from tailswap_solver import disrupt, solve
from tailswap_solver._crg.master.engines import fastest_engine
from tailswap_solver._crg.master.engines.clp import ClpEngine, clp_library
from tailswap_solver._crg.master.engines.python_mip import MipEngine
from tailswap_solver._crg.model.rows import Entries
from tailswap_solver._crg.solve import Options, Run
from tests.support.problems import tiny_problems
from tests.support.solving import cost_or_none, network


class BothEngines:
    """Gives each LP to both, holds their answers together, and goes on with the bulk one's."""

    def __init__(self):
        self.engines = ClpEngine(clp_library()), MipEngine()

    def __getattr__(self, change):
        return lambda *words: [getattr(engine, change)(*words) for engine in self.engines]

    def solve(self, costs, upper, play, poll):
        bulk, oracle = (engine.solve(costs, upper, play, poll) for engine in self.engines)
        assert bulk.value == pytest.approx(oracle.value, abs=1e-4)
        for found in (bulk, oracle):
            assert costs @ found.values == pytest.approx(found.value, abs=1e-4)
            assert np.all(found.reduced_costs[upper > 0] > -1e-5)
        return bulk


@settings(max_examples=40)
@given(tiny_problems())
def test_both_engines_give_every_lp_the_same_value_and_prove_the_same_optimum(problem):
    both, alone = (Run(problem, Options(0, engine=each)) for each in (BothEngines, MipEngine))
    assert cost_or_none(both.solve) == cost_or_none(alone.solve)


@pytest.mark.parametrize(("pull", "dual"), [(4, 4), (7, 7), (1, 3), (20, 10)])
def test_play_picks_the_nearest_optimal_dual_and_leaves_the_solution_whole(pull, dual):
    """A flight that one tail flies for 3, or that is cancelled for 10."""
    for engine in BothEngines().engines:
        none = np.zeros(0, int)
        engine.add_rows(np.ones(1), np.ones(1), Entries(np.zeros(2, int), none, none))
        engine.add_columns(np.zeros(3), Entries(np.arange(4), np.zeros(3, int), np.ones(3)))
        costs, upper, play = np.array([[3, 10, pull], [1, 9, 0], [0, 0, 1e-4]])
        found = engine.solve(costs, upper, play, lambda: None)
        assert [*found.values, *found.duals] == pytest.approx([1, 0, 0, dual], abs=1e-9)


def test_a_library_without_clps_functions_solves_through_python_mip(monkeypatch, request, capfd):
    problem = disrupt(network(flights=30), seed=1)
    optimum = cost_or_none(lambda: solve(problem))
    assert isinstance(fastest_engine(), ClpEngine)
    monkeypatch.setattr(cbc, "libfile", ctypes.util.find_library("m"))
    clp_library.cache_clear()
    request.addfinalizer(clp_library.cache_clear)
    assert isinstance(fastest_engine(), MipEngine)
    assert cost_or_none(lambda: solve(problem)) == optimum
    ctypes.CDLL(None).fflush(None)
    assert capfd.readouterr().out == ""
