"""A carried bound, against exact optima."""

from random import Random

import orjson
import pytest

from tailswap_daemon.events import require_event
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.planning.bounds import carried_bound
from tailswap_solver import NoPlanError, parse_problem, solve, to_data
from tests.support.operations import Centre, delay, event, grounding, night
from tests.support.problems import at, order, tiny_problem
from tests.support.solving import CENT


def optimum(problem):
    try:
        plan = solve(problem, threads=1).plan
    except NoPlanError:
        return None
    assert plan.gap == 0
    return plan


def changes(rng, problem, plan, minute):
    """One of each kind of event that the problem has the records for."""
    data = to_data(problem)
    plane = rng.choice(data["aircraft"])
    yield "clock.ticked", None
    yield "disruption.reported", grounding(plane["id"], minute, minute + rng.randint(1, 30))
    yield "aircraft.upserted", plane | {"available_at": at(rng.randint(0, 30))}
    yield "settings.changed", {"costs": {"aircraft_swap": rng.randint(0, 80)}}
    for row in rng.sample(data["flights"], min(1, len(data["flights"]))):
        yield "disruption.reported", delay(row["id"], minute + rng.randint(0, 20))
        yield "lock.set", {"flight": row["id"], "aircraft": plane["id"]}
        yield "lock.released", {"flight": row["id"]}
        yield "flight.departed", {"flight": row["id"], "at": at(minute)}
        yield "flight.removed", {"id": row["id"]}
        if plan:
            yield "plan.submitted", {"plan": to_data(plan)}
    for row in rng.sample(data.get("orders", []), min(1, len(problem.orders))):
        yield "order.cancelled", {"id": row["id"]}
        yield "order.upserted", row | {"id": f"N{minute}"}
        yield "order.upserted", row | {"ulds": rng.randint(0, 5)}
    for row in data.get("disruptions", []):
        yield "disruption.cleared", {"id": row["id"]}
    for row in data.get("maintenance", []):
        yield "maintenance.removed", {"id": row["id"]}


def test_a_carried_bound_is_never_above_the_optimum():
    carried = 0
    past_departures = 0
    for seed in range(80):
        rng = Random(seed)
        schedule = LiveSchedule("main")
        step = "schedule.loaded", to_data(tiny_problem(seed))
        proofs = []
        minute = 0
        for _ in range(6):
            schedule.apply(require_event(orjson.dumps(event(minute, *step))))
            problem = parse_problem(to_data(schedule.problem()))
            if plan := optimum(problem):
                for before, proven in proofs:
                    bound = carried_bound(before, problem, proven)
                    assert bound <= plan.total_cost + CENT, (seed, step)
                    carried += bound > 0
                    past_departures += bound > 0 and len(problem.flights) < len(before.flights)
                proofs.append((problem, plan.total_cost))
            minute += rng.choice((0, 1, 8))
            step = rng.choice(list(changes(rng, problem, plan, minute)))
    assert carried > 200
    assert past_departures > 10


@pytest.mark.parametrize(
    ("change", "bound"),
    [
        ((2, "order.upserted", order("NEW", "HUB", "CCC", 1, ["F3"])), 1000),
        ((2, "disruption.reported", grounding("T2", 0, 3000)), 1000),
        ((2, "lock.set", {"flight": "F3", "aircraft": "T3"}), 1000),
        ((50, "clock.ticked"), 1000),
        ((2, "order.cancelled", {"id": "ONE"}), 900),
        ((70, "clock.ticked"), 1000),
        ((2, "disruption.reported", grounding("T2", 0, 1000)), 0),
        ((2, "flight.removed", {"id": "F1"}), 0),
    ],
)
def test_what_is_left_of_a_bound(change, bound):
    cargo = [order("ONE", "HUB", "CCC", 1, ["F3"], cancel_cost=100)]
    centre = Centre(night(orders=cargo, disruptions=[grounding("T2", 0, 2000)]), solving=False)
    before = centre.schedule.problem()
    centre.send(*change)
    assert carried_bound(before, centre.schedule.problem(), 1000) == bound
