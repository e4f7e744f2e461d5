"""A live network's picture: what is still to fly, what has flown, and the shift so far. Pure."""

from datetime import datetime

from tailswap_daemon.advice import Advice
from tailswap_daemon.board.picture import Data, leg_data, minutes, picture_in_force, picture_of
from tailswap_daemon.live import View
from tailswap_solver import InputError, parse_plan
from tailswap_solver.internal import validate


def live_picture(view: View) -> Data:
    if view.problem is None:
        raise InputError("has no schedule yet. Send one as schedule.loaded", view.network)
    if view.proposal:
        explained = {k: v for k, v in view.proposal.items() if k in Advice.model_fields}
        advice: Advice = validate(Advice, explained)
        picture = picture_of(view.problem, parse_plan(view.proposal["plan"]), advice)
        picture["proposal"] |= {"id": view.proposal["id"], "stale": view.proposal_stale}
        if view.proposal_stale:
            # Its bound was proven for the problem as it was before the news.
            picture["proposal"]["lower_bound"] = 0.0
    else:
        picture = picture_in_force(view.problem)
    return with_flown(picture, flown_legs(view)) | {
        "revision": view.revision,
        "trouble": view.trouble,
        "overdue": [{"id": each.id, "estimate": minutes(each.end)} for each in view.overdue],
        "history": [
            entry | {"time": minutes(datetime.fromisoformat(entry["time"]))}
            for entry in view.history
        ],
    }


def flown_legs(view: View) -> list[Data]:
    clock = view.clock
    return [
        leg_data(leg.flight, leg.origin, leg.airport, leg.departure, leg.arrival)
        | {
            "in_force": {"aircraft": leg.aircraft, "departure": minutes(leg.departure)},
            "state": "landed" if leg.landed or (clock and leg.arrival <= clock) else "airborne",
            "presumed": leg.presumed,
        }
        for leg in view.movements
    ]


def with_flown(picture: Data, flown: list[Data]) -> Data:
    # A what-if may put a flight back on the ground, and a proposal's ferry may since have left.
    waiting = {flight["id"] for flight in picture["flights"]}
    left = [leg for leg in flown if leg["id"] not in waiting]
    return picture | {"flights": left + picture["flights"]}
