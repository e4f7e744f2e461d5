import pytest
from hypothesis import given, settings

from tailswap_daemon.planning import Planner, SolveSettings, without_locks
from tailswap_solver import Lock, NoPlanError, check, solve
from tests.support.problems import aircraft, at, flight, problem, span, tiny_problems

TAILS = [aircraft(name, "HUB") for name in ("T1", "T2", "T3")]
GROUNDED = {"id": "aog", "type": "aircraft_unavailable", "aircraft": "T1", **span(0, 900)}


def recommend(case, **options):
    planner = Planner(SolveSettings(method="crg", time_limit=60, threads=0))
    found = planner.propose(case, **options)
    names = [each.flight for each in found.unmet_locks]
    assert check(without_locks(case, names), found.plan).ok
    return found, names


@pytest.mark.parametrize("to_fly", [{}, {"cancelled": False}])
def test_only_the_lock_to_a_grounded_tail_is_named(to_fly):
    flights = [
        flight("F1", "HUB", "AAA", 60, lock={"aircraft": "T1"} | to_fly),
        flight("F2", "HUB", "BBB", 60, "T2", lock={"departure": at(70)} | to_fly),
    ]
    seen = []
    found, names = recommend(problem(TAILS, flights, disruptions=[GROUNDED]), on_better=seen.append)
    assert (names, found.plan.total_cost) == (["F1"], 40 + 20)
    assert found.unmet_locks[0].reason == f"T1 is grounded until {at(900)}"
    assert {each.unmet_locks for each in seen} == {found.unmet_locks}


def test_the_reason_is_the_grounding_and_not_a_closure_that_ends():
    closed = {"id": "fog", "type": "airport_closed", "airport": "HUB", **span(0, 90)}
    flights = [flight("F1", "HUB", "AAA", 60, lock={"aircraft": "T1"})]
    found, _ = recommend(problem(TAILS, flights, disruptions=[closed, GROUNDED]))
    assert [each.reason for each in found.unmet_locks] == [f"T1 is grounded until {at(900)}"]


def test_a_lock_to_a_time_that_has_passed_is_named():
    case = problem(TAILS, [flight("F1", "HUB", "AAA", -20, lock={"departure": at(-5)})])
    found, _ = recommend(case)
    assert [each.reason for each in found.unmet_locks] == [f"{at(-5)} has passed"]
    assert found.plan.flights[0].departure == case.now


def test_of_two_locks_that_clash_one_is_kept():
    flights = [flight(name, "HUB", "AAA", 60, lock={"aircraft": "T1"}) for name in ("F1", "F2")]
    found, names = recommend(problem(TAILS, flights))
    assert (names, found.unmet_locks[0].proven, found.plan.total_cost) == (["F2"], True, 40)


def test_a_lock_is_not_blamed_for_a_flight_that_could_not_fly_anyway():
    gone = {"id": "D", "type": "flight_cancelled", "flight": "F1"}
    flights = [
        flight("F1", "HUB", "AAA", 60, lock={"aircraft": "T1"}),
        flight("F2", "CCC", "AAA", 60, lock={"aircraft": "T1"}),
    ]
    assert recommend(problem(TAILS, flights, disruptions=[gone]))[1] == []


def test_with_no_time_to_tell_there_is_still_a_plan_and_no_claim_of_proof():
    flights = [flight("F1", "HUB", "AAA", 60, lock={"cancelled": False})]
    case = problem(TAILS, flights, disruptions=[GROUNDED])
    assert recommend(case)[1] == []
    found, _ = recommend(case, should_stop=lambda: True)
    assert [(each.flight, each.proven) for each in found.unmet_locks] == [("F1", False)]


@settings(max_examples=60)
@given(tiny_problems())
def test_no_named_lock_could_be_put_back(case):
    def to_fly(each):
        return (each.lock or Lock()).model_copy(update={"cancelled": False})

    flights = tuple(each.model_copy(update={"lock": to_fly(each)}) for each in case.flights)
    case = case.model_copy(update={"flights": flights})
    _, names = recommend(case)
    for name in names:
        with pytest.raises(NoPlanError):
            solve(without_locks(case, set(names) - {name}), threads=0)
