from dataclasses import replace

from tailswap_daemon.app.replay import planner_for
from tailswap_daemon.planning import SolveSettings
from tailswap_solver import disrupt, generate_problem
from tests.support.operations import Centre, night


def test_a_network_is_solved_warm_until_a_schedule_is_loaded():
    network = generate_problem(seed=1, flights=24, aircraft=8, orders=40)
    case = disrupt(network, seed=1, kinds=["grounding"])
    job = replace(Centre(night(), solving=False).schedule.job(), problem=case)
    recommend = planner_for(SolveSettings(method="crg"))
    jobs = [job, replace(job, network="other"), job, replace(job, load=job.load + 1)]
    assert [recommend(each).plan.solve.warm for each in jobs] == [False, False, True, False]
