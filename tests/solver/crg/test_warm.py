"""Warm starts: they save work, and never change the answer."""

import itertools
import math
from contextlib import suppress
from datetime import timedelta
from functools import partial
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_solver import (
    NoPlanError,
    check,
    disrupt,
    do_nothing,
    generate_problem,
    parse_problem,
    solve,
    to_data,
)
from tailswap_solver._crg import tuning
from tailswap_solver._crg.solve import Options, Run
from tests.support.problems import (
    CREW_COSTS,
    CREW_RULES,
    aircraft,
    at,
    crew,
    flight,
    order,
    problem,
    span,
    tiny_problems,
)
from tests.support.solving import CENT, cost_or_none, network


def edited(case, seed):
    """The same day a little later, with a flight gone, an order split, and other sizes."""
    rng, data = Random(seed), to_data(case)
    data["now"] = (case.now + timedelta(minutes=rng.randint(0, 8))).isoformat()
    gone = rng.choice(data["flights"])["id"]
    data["flights"] = [row for row in data["flights"] if row["id"] != gone]
    data["disruptions"] = [row for row in data["disruptions"][1:] if row.get("flight") != gone]
    for row in data.get("routings", ()):
        for field in ("flights", "replaces"):
            row[field] = [name for name in row.get(field, ()) if name != gone]
    data["routings"] = [row for row in data.get("routings", ()) if row["flights"]]
    for row in data.get("crews", ()):
        row["flights"] = [name for name in row.get("flights", ()) if name != gone]
    for row in data["orders"]:
        row["flights"] = [name for name in row["flights"] if name != gone]
        row["ulds"] = max(1, row["ulds"] + rng.randint(-1, 1))
    if data["orders"] and rng.random() < 0.5:
        whole = data["orders"].pop()
        lot = {"part_of": whole.get("part_of") or whole["id"], "ulds": (whole["ulds"] + 1) // 2}
        data["orders"] += [whole | lot | {"id": f"{whole['id']}#{n}"} for n in (1, 2)]
    for row in data["fleets"]:
        row["turn_minutes"] = max(0, row["turn_minutes"] + rng.randint(-3, 3))
        row["capacity"] = max(1, row["capacity"] + rng.randint(-1, 1))
    return parse_problem(data)


def with_other_limits(case, seed):
    """The same flights and orders, with other weights, decks, transfers and ways to fly."""
    rng, data = Random(seed), to_data(case)
    kilograms = [None, 2500, 4000, 9000]
    codes = [[], ["AVI"], ["CAO"]]
    speeds = [[], *([{"minutes": saved, "cost": cost}] for saved in (1, 2) for cost in (0, 3))]
    choices = {
        "fleets": {
            "payload_kg": kilograms,
            "positions": [None, {"main": 2}, {"main": 3, "lower": 1}],
        },
        "airports": {
            "transfer_minutes": [None, 0, 9],
            "transfer_cost": [None, 0, 7],
            "rescue_from": [[], ["T1"]],
        },
        "flights": {
            "payload_kg": [None, {"B752": 2000}, {"B733": 3000}],
            "refused_codes": codes,
            "only_orders": [None, None, ["O1"]],
            "faster": speeds,
        },
        "orders": {
            "kg_per_uld": [None, 700, 2000],
            "deck": [None, "main", "lower"],
            "codes": codes,
        },
        "partner_legs": {
            "payload_kg": kilograms,
            "refused_codes": codes,
            "max_hold_minutes": [0, 4, 15],
            "hold_cost_per_hour": [0, 60],
        },
        "routings": {"cost": [0, 40, 900]},
    }
    # One field alone leaves the most to be reused, rightly or wrongly.
    fields = [(table, field) for table in choices if data.get(table) for field in choices[table]]
    for table, field in rng.sample(fields, rng.choice((1, 1, 2, 5))):
        for row in data[table]:
            row[field] = rng.choice(choices[table][field])
    for row in data["disruptions"]:
        if row["type"] == "airport_restricted" and rng.random() < 0.3:
            row["evenly_spaced"] = not row.get("evenly_spaced")
    if data.get("routings") and rng.random() < 0.4:
        routing = rng.choice(data["routings"])
        if rng.random() < 0.5:
            routing["replaces"] = routing.get("replaces", [])[1:]
        else:
            data["routings"].remove(routing)
    return parse_problem(data)


def with_other_crews(case, seed):
    """The same flying, with one or two things changed about its crews."""
    rng, data = Random(seed), to_data(case)
    names = [row["id"] for row in data["flights"]]
    airports = [row["code"] for row in data["airports"]]
    crews = data["crews"]
    choices = {
        "airport": airports,
        "available_at": [at(0), at(9), at(20)],
        "duty_minutes": [[15], [30, 25], [60] * 4],
        "rest_minutes": [12, 20, 60],
        "flights": [[], names[::2], names],
        "types": [None, ["B752"], ["B733"]],
        "reported_at": [None, at(-10), at(5)],
        "legs_flown": [0, 1, 2],
        "extension_minutes": [0],
        "aboard": [None, "T1"],
        "callout_cost": [0, 180],
        "ends_at": [None, *airports],
    }
    for change in rng.sample(range(8), rng.choice((1, 1, 2))):
        row = rng.choice(crews)
        if change == 0:
            data["rules"][rng.choice(list(CREW_RULES))] = rng.randint(0, 16)
        elif change == 1:
            data["costs"][rng.choice(list(CREW_COSTS))] = rng.choice((0, 5, 400))
        elif change == 2:
            away = {"type": "crew_unavailable", "crew": row["id"], **span(5, rng.randint(6, 40))}
            others = [it for it in data["disruptions"] if it["type"] != "crew_unavailable"]
            data["disruptions"] = others + [away | {"id": "S1"}] * rng.randint(0, 1)
        elif change == 3:
            lock = {"lock": {"crew": row["id"]}}
            rng.choice(data["flights"]).update(
                rng.choice((lock, {"lock": None}, {"needs_crew": False}, {"needs_crew": True}))
            )
        elif change == 4:
            crews.insert(0, row | {"id": f"NEW{len(crews)}", "airport": rng.choice(airports)})
        else:
            field = rng.choice(list(choices))
            row[field] = rng.choice(choices[field])
    return parse_problem(data)


def warm_and_cold(before, after):
    try:
        memory = solve(before).warm_start
    except NoPlanError:
        memory = None
    warm = cost_or_none(lambda: solve(after, warm_start=memory))
    return warm, cost_or_none(lambda: solve(after))


@settings(max_examples=150)
@given(tiny_problems(), tiny_problems(), st.integers(0, 10**6))
def test_a_warm_start_never_changes_the_optimum(case, unrelated, seed):
    rng = Random(seed)
    limits = with_other_limits(case, seed)
    other = rng.choice((unrelated, edited(case, seed), edited(limits, seed), limits, limits))
    before, after = rng.sample((case, other), 2) if other.flights else (case, other)
    warm, cold = warm_and_cold(before, after)
    assert warm == cold


@settings(max_examples=100)
@given(tiny_problems(crews=100), st.integers(0, 10**6))
def test_nor_does_it_when_the_crews_change(case, seed):
    warm, cold = warm_and_cold(*Random(seed).sample((case, with_other_crews(case, seed)), 2))
    assert warm == cold


def test_a_warm_solve_keeps_the_columns_and_rows_of_crews():
    def sick(minutes):
        return problem(
            [aircraft("T1", "AAA")],
            [flight("F1", "AAA", "HUB", 60), flight("F2", "HUB", "BBB", 150)],
            crews=[crew("C1", "AAA", ["F1", "F2"]), crew("R1", "HUB", callout_cost=180)],
            disruptions=[
                {"id": "S", "type": "crew_unavailable", "crew": "C1", **span(130, minutes)}
            ],
        )

    first = solve(sick(170), method="crg")
    again = solve(sick(169), method="crg", warm_start=first.warm_start).plan
    assert (first.plan.total_cost, again.total_cost, again.gap) == (40, 38, 0)
    assert again.solve.columns_reused > 0 and again.solve.rows_reused > 0


def test_a_warm_solve_reuses_its_work_and_is_no_worse_than_the_last_plan():
    case = disrupt(network(), seed=1)
    first = solve(case)
    again = solve(case, warm_start=first.warm_start, time_limit=0).plan
    assert again.total_cost == first.plan.total_cost < do_nothing(case).total_cost
    assert again.solve.warm and again.solve.columns_reused > 0 and again.solve.rows_reused > 0


def test_re_solves_do_not_pile_up_columns():
    case, memory, reused = disrupt(network(), seed=1), None, []
    for _ in range(6):
        result = solve(case, warm_start=memory, threads=0)
        memory = result.warm_start
        reused.append(result.statistics.columns_reused)
    assert reused[-1] <= 1.2 * reused[1]


def branching_case():
    """One whose root does not prove it, and its cold result."""
    case = disrupt(network(0), seed=1)
    result = solve(case, threads=0)
    assert result.statistics.nodes > 3
    return case, result


def test_an_earlier_tree_is_closed_again_without_an_lp():
    case, first = branching_case()
    again = solve(case, warm_start=first.warm_start, threads=0)
    assert (again.plan.total_cost, again.plan.gap) == (first.plan.total_cost, 0)
    assert again.statistics.iterations == 0


def test_a_grounding_is_proven_again_in_few_rounds():
    """With whatever optimal duals the simplex method comes to, these four take over 200."""
    case, first = branching_case()
    grounded = (disrupt(case, seed=seed, kinds=["grounding"]) for seed in range(2, 6))
    results = [solve(each, warm_start=first.warm_start, threads=0) for each in grounded]
    assert [each.plan.gap for each in results] == [0] * 4
    assert sum(each.statistics.iterations for each in results) < 130


def test_a_tree_outlasts_a_solve_that_is_stopped_at_once():
    case, first = branching_case()
    stopped = solve(case, warm_start=first.warm_start, time_limit=0)
    again = solve(case, warm_start=stopped.warm_start, threads=0)
    assert (again.plan.gap, again.statistics.iterations) == (0, 0)


@pytest.mark.parametrize("seed", range(3))
def test_a_tree_that_is_handed_down_keeps_every_optimum(seed):
    case, result = branching_case()
    rng = Random(seed)
    for number in range(3):
        data, late = to_data(case), rng.choice(case.flights)
        held = (late.departure + timedelta(minutes=rng.randint(10, 200))).isoformat()
        data["disruptions"].append(
            {
                "id": f"L{number}",
                "type": "flight_delayed",
                "flight": late.id,
                "earliest_departure": held,
            }
        )
        rng.choice(data["orders"])["ulds"] += 3
        case = parse_problem(data)
        result = solve(case, warm_start=result.warm_start, threads=0)
        assert result.plan.gap == 0
        assert result.plan.total_cost == pytest.approx(solve(case).plan.total_cost)


def test_a_delay_that_leaves_no_choice_is_proven_with_no_new_duals():
    schedule = network(flights=180)
    data, last = to_data(schedule), max(schedule.flights, key=lambda each: each.departure)
    held = (last.departure + timedelta(minutes=30)).isoformat()
    data["disruptions"] = [
        {"id": "D", "type": "flight_delayed", "flight": last.id, "earliest_departure": held}
    ]
    case = parse_problem(data)
    again = solve(case, warm_start=solve(schedule).warm_start)
    assert (again.plan.total_cost, again.plan.gap) == (do_nothing(case).total_cost, 0)
    assert again.plan.cost.flight_delay == 60
    assert again.statistics.iterations == 0


def test_cargo_that_has_flown_a_leg_and_become_lots_keeps_its_proof():
    """Twelve ULDs want an aircraft that holds eight, so its room has a price."""
    flights = [flight("F1", "AAA", "BBB", 60), flight("F2", "BBB", "CCC", 180)]
    local = order("LOCAL", "BBB", "CCC", 6, ["F2"])
    through = order("THROUGH", "AAA", "CCC", 6, ["F1", "F2"], cancel_cost=100)
    before = problem([aircraft("T1", "AAA", type="B733")], flights, [through, local])
    aboard = {"aboard": "T1", "part_of": "THROUGH", "cancel_cost": 100, "ready": 180}
    lots = [order(f"THROUGH#{ulds}", "BBB", "CCC", ulds, **aboard) for ulds in (2, 4)]
    landing = aircraft("T1", "BBB", type="B733", arrives_at=at(120))
    after = problem([landing], flights[1:], [*lots, local], costs={"cargo_flight_change": 0})
    again = solve(after, warm_start=solve(before).warm_start)
    assert (again.plan.total_cost, again.plan.gap) == (4 * 60, 0)
    assert again.statistics.iterations == 0


def test_the_duals_of_slots_and_end_positions_are_kept():
    limit = {"id": "R", "type": "airport_restricted", "airport": "AAA", **span(60, 90)}
    wanted = {"id": "E", "airport": "HUB", "type": "B752", "count": 1, "shortfall_cost": 500}
    case = problem(
        [aircraft("T1", "AAA"), aircraft("T2", "AAA"), aircraft("T3", "HUB")],
        [
            flight("F1", "AAA", "BBB", 60),
            flight("F2", "AAA", "CCC", 60, "T2"),
            flight("F3", "HUB", "CCC", 60, "T3"),
        ],
        disruptions=[limit | {"departures": 1, "period_minutes": 30}],
        end_positions=[wanted],
    )
    again = solve(case, warm_start=solve(case).warm_start)
    assert (again.plan.total_cost, again.plan.gap) == (60 + 500, 0)
    assert again.statistics.iterations == 0


def test_a_start_plan_keeps_the_rest_of_a_route_whose_first_leg_has_flown():
    flights = [flight("F1", "AAA", "HUB", 0), flight("F2", "HUB", "BBB", 180)]
    before = problem([aircraft("T1", "AAA")], flights, [order("O", "AAA", "BBB", 3)])
    after = problem([aircraft("T1", "HUB", 90)], flights[1:], [order("O", "HUB", "BBB", 3)])
    plan = solve(after, start_plan=solve(before).plan, time_limit=0).plan
    assert [share.flights for share in plan.orders[0].itineraries] == [("F2",)]


def test_publishing_tomorrow_takes_fewer_rounds_and_rows_warm_than_cold():
    """The last solve's strings end tonight, and alone they would cancel all of tomorrow."""
    both_days = disrupt(
        generate_problem(seed=0, flights=100, aircraft=12, orders=170, plain=True), seed=3
    )
    data = to_data(both_days)
    cut = sorted(row["departure"] for row in data["flights"])[40]
    data["flights"] = [row for row in data["flights"] if row["departure"] < cut]
    today = {row["id"] for row in data["flights"]}
    data["orders"] = [row for row in data["orders"] if today.issuperset(row["flights"])]
    data["disruptions"] = [row for row in data["disruptions"] if "flight" not in row]
    memory = solve(parse_problem(data), threads=0).warm_start
    cold = solve(both_days, threads=0)
    warm = solve(both_days, threads=0, warm_start=memory, time_limit=20)
    assert (warm.plan.total_cost, warm.plan.gap) == (cold.plan.total_cost, 0)
    assert warm.statistics.rows <= 2 * cold.statistics.rows + 20


def test_rows_that_become_one_when_flights_go_are_counted_once():
    case, first = branching_case()
    counts = []
    for step in (2, 3, 4, 5):
        data = to_data(case)
        del data["flights"][::step]
        left = {row["id"] for row in data["flights"]}
        data["disruptions"] = [row for row in data["disruptions"] if "flight" not in row]
        for row in data["orders"]:
            row["flights"] = [name for name in row["flights"] if name in left]
        del data["orders"][::step]
        again = solve(parse_problem(data), warm_start=first.warm_start, time_limit=0)
        counts.append((again.statistics.rows, again.statistics.rows_reused > 0))
    assert counts == [(0, True)] * 4


def stopped_again_and_again(case, polls, change, memory=None):
    """Each solve takes up the last one's work on a changed problem, and is stopped very soon."""
    for number in itertools.count():
        stop = partial(lambda asked: next(asked) > polls, itertools.count())
        options = Options(0, memory=memory, first_order_from=0, should_stop=stop)
        result = Run(case, options).solve()
        yield case, result
        memory = result.warm_start
        case = change(case, number)


def test_a_dive_that_is_stopped_again_and_again_for_bookings_goes_on_where_it_was():
    def booked(case, number):
        booking = case.orders[number].model_copy(update={"id": f"NEW{number}", "ulds": 1})
        return case.model_copy(update={"orders": (*case.orders, booking)})

    night = disrupt(network(flights=120), seed=1)
    depths = []
    for case, result in itertools.islice(stopped_again_and_again(night, 14, booked), 150):  # noqa: B007
        opening = result.warm_start.tree.opening
        if opening.done:
            break
        depths += [opening.dive.depth] if opening.dive else []
    assert opening.done
    assert len(depths) > 1
    assert depths == sorted(set(depths))
    assert result.plan.total_cost <= 1.1 * solve(case, gap=0.02).plan.total_cost


def test_a_big_network_dives_again_after_a_grounding_but_not_for_nothing(monkeypatch):
    """On one of that size, a grounding is too small a part of the cost for the other rules."""
    for name, value in {"BIG_NETWORK": 0, "WARM_GAP": math.inf, "MUCH_WORSE": math.inf}.items():
        monkeypatch.setattr(tuning, name, value)
    night = disrupt(network(flights=120), seed=1, kinds=["closure", "grounding", "grounding"])
    memory = solve(night, threads=0, gap=0.01).warm_start

    def is_diving(case):
        _, result = next(stopped_again_and_again(case, 60, None, memory))
        return result.warm_start.tree.opening.dive is not None

    assert not is_diving(night)
    assert is_diving(disrupt(night, seed=8, kinds=["grounding"]))


@settings(max_examples=40)
@given(tiny_problems(), st.integers(1, 12), st.integers(0, 10**6))
def test_under_a_barrage_of_changes_each_bound_is_true_and_the_last_optimum_is_found(
    first, polls, seed
):
    def changed(case, number):
        edit = edited if len(case.flights) > 1 and (seed + number) % 3 else with_other_limits
        case = edit(case, seed + number)
        return with_other_crews(case, seed + number) if case.crews else case

    with suppress(NoPlanError):
        for case, result in itertools.islice(stopped_again_and_again(first, polls, changed), 4):
            optimum = solve(case, method="arc", copy_minutes=1).plan.total_cost
            assert check(case, result.plan).ok
            assert result.plan.lower_bound <= optimum + CENT
        assert cost_or_none(lambda: solve(case, warm_start=result.warm_start)) == optimum
