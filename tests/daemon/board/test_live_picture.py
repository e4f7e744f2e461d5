import orjson

from tailswap_daemon.board.live_picture import live_picture
from tailswap_daemon.events import require_event
from tests.support.operations import Centre, event, grounding, night


def test_a_proposal_loses_its_bound_once_the_problem_has_changed():
    centre = Centre(night())
    centre.report(0, grounding("T2", 0, 900))
    before = live_picture(centre.schedule.view())["proposal"]
    assert before["lower_bound"] == before["cost"]["total"] > 0
    cleared = event(1, "disruption.cleared", {"id": "aog"})
    centre.schedule.apply(require_event(orjson.dumps(cleared), "the test"))
    after = live_picture(centre.schedule.view())["proposal"]
    assert (after["id"], after["lower_bound"]) == (before["id"], 0)
