from itertools import count

import pytest
from hypothesis import given, settings

from tailswap_solver import (
    NoPlanError,
    UnsupportedError,
    check,
    disrupt,
    do_nothing,
    generate_problem,
    solve,
)
from tailswap_solver._generator import SIZES
from tests.support.problems import aircraft, at, flight, leg, order, problem, tiny_problems
from tests.support.solving import cost_or_none


def arc(subject, **options):
    return solve(subject, method="arc", **{"copy_minutes": 1} | options)


def knock_on(**more):
    """F1 is held for 7 minutes, which makes F2 3 minutes late."""
    held = {"id": "D1", "type": "flight_delayed", "flight": "F1", "earliest_departure": at(7)}
    return problem(
        [aircraft("T1", "AAA")],
        [flight("F1", "AAA", "HUB", 0), flight("F2", "HUB", "BBB", 94, **more)],
        rules={"max_delay_minutes": 30},
        disruptions=[held],
    )


def bigger_aircraft_later():
    fleets = [
        {"type": "B733", "capacity": 8, "turn_minutes": 30},
        {"type": "B744", "capacity": 38, "turn_minutes": 30},
    ]
    return problem(
        [aircraft("T1", "HUB", 0, "B733"), aircraft("T2", "HUB", 32, "B744")],
        [flight("F1", "HUB", "AAA", 0)],
        [order(f"O{n}", "HUB", "AAA", 4, ["F1"]) for n in range(5)],
        fleets=fleets,
    )


@pytest.mark.parametrize("engine", ["highs", "cbc"])
def test_only_a_copy_at_every_minute_proves_a_bound(engine, capfd):
    better = []
    exact = arc(bigger_aircraft_later(), engine=engine, on_progress=better.append).plan
    coarse = arc(bigger_aircraft_later(), engine=engine, copy_minutes=30).plan
    assert (exact.total_cost, exact.lower_bound) == (40 + 2 * 32, 104)
    assert (coarse.total_cost, coarse.lower_bound) == (40 + 2 * 60, 0)
    assert [progress.cost for progress in better if progress.plan][-1] == 104
    assert capfd.readouterr().out == ""


def test_a_delay_is_passed_on_to_the_minute():
    assert arc(knock_on()).plan.total_cost == 2 * (7 + 3)


def test_a_locked_time_off_the_grid_is_kept():
    locked = knock_on(lock={"departure": at(101), "cancelled": False})
    assert arc(locked, copy_minutes=30).plan.total_cost == 2 * (7 + 7)


@pytest.mark.parametrize("engine", ["highs", "cbc"])
def test_a_lock_that_cannot_be_met_is_named(engine):
    with pytest.raises(NoPlanError, match="F2") as caught:
        arc(knock_on(lock={"departure": at(94), "cancelled": False}), engine=engine)
    assert caught.value.flights == ("F2",)


def test_a_ferry_and_a_truck_are_used_where_they_pay():
    subject = problem(
        [aircraft("T1", "CCC")],
        [flight("F1", "HUB", "AAA", 60)],
        [order("O1", "HUB", "BBB", 5, ["F1"])],
        rules={"max_delay_minutes": 20},
        ferry_routes=[{"origin": "CCC", "destination": "HUB", "block_minutes": 40, "cost": 300}],
        partner_legs=[leg("P1", "AAA", "BBB", 190, mode="truck", capacity=3, cost_per_uld=9)],
    )
    plan = arc(subject).plan
    assert [(ferry.origin, ferry.destination) for ferry in plan.ferries] == [("CCC", "HUB")]
    assert plan.total_cost == 300 + 2 * 10 + 3 * (9 + 1) + 2 * 60


@settings(max_examples=15)
@given(tiny_problems())
def test_the_two_engines_agree(subject):
    by_highs = cost_or_none(lambda: arc(subject, engine="highs"))
    assert by_highs == cost_or_none(lambda: arc(subject, engine="cbc"))


def test_a_model_too_big_for_memory_is_refused():
    huge = disrupt(generate_problem(**SIZES["tenfold"]), kinds=["grounding"])
    with pytest.raises(UnsupportedError, match="longer copy interval"):
        arc(huge)


@pytest.mark.parametrize("polls", [0, 600])
def test_stopping_while_building_or_solving_leaves_a_checked_plan(polls):
    subject, asked = disrupt(generate_problem(), kinds=["closure"]), count()
    plan = arc(subject, copy_minutes=15, should_stop=lambda: next(asked) >= polls).plan
    assert check(subject, plan).ok
    assert plan.total_cost <= do_nothing(subject).total_cost
