"""What-ifs and options. These run in a worker, on a copy, and return their answer as JSON."""

import orjson

from tailswap_daemon.board.live_picture import with_flown
from tailswap_daemon.board.picture import Data, action_data, picture_of
from tailswap_daemon.planning import Planner, Recommendation
from tailswap_solver import Problem, to_data


def what_if(planner: Planner, problem: Problem, changed: Problem, flown: list[Data]) -> bytes:
    answer = planner.what_if(problem, changed)
    return orjson.dumps(
        {
            "base_cost": answer.base.plan.total_cost,
            "extra_cost": answer.extra_cost,
            "added": [action_data(action) for action in answer.added],
            "dropped": [action_data(action) for action in answer.dropped],
            "picture": _picture(changed, answer.changed, flown),
        }
    )


def options(planner: Planner, problem: Problem, flown: list[Data]) -> bytes:
    found = [
        {
            "name": option.name,
            "title": option.title,
            "plan": to_data(option.recommendation.plan),
            "picture": _picture(problem, option.recommendation, flown),
        }
        for option in planner.options(problem)
    ]
    return orjson.dumps({"options": found})


def _picture(problem: Problem, found: Recommendation, flown: list[Data]) -> Data:
    return with_flown(picture_of(problem, found.plan, found.advice), flown)
