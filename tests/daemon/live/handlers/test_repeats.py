"""An event that is sent again, and a new one under an id that has been used."""

import json

import orjson
import pytest

from tailswap_daemon.events import parse_event
from tailswap_daemon.live import LiveSchedule
from tests.support.operations import Centre, event, grounding, kinds, night, only
from tests.support.problems import at, order

FIRST = event(5, "disruption.reported", grounding("T3", 0, 500), id="1")


@pytest.fixture
def centre():
    centre = Centre(night(), solving=False)
    centre.batch(FIRST)
    return centre


@pytest.mark.parametrize(
    "change",
    [
        {"data": grounding("T1", 0, 500, "other")},
        {"data": grounding("T3", 0, 501)},
        {"type": "tailswap.disruption.cleared", "data": {"id": "aog"}},
        {"time": at(6)},
    ],
)
def test_other_content_under_a_used_id_is_rejected_with_an_alert(centre, change):
    before = centre.export
    outputs = centre.batch(FIRST | change)
    assert kinds(outputs) == ["event.rejected", "alert.raised"]
    assert outputs[0]["input"] == FIRST | change
    assert "with a new id" in outputs[0]["reason"]
    assert (outputs[1]["kind"], outputs[1]["event"]) == (
        "id_reused",
        {"source": "/test", "id": "1"},
    )
    assert centre.export == before
    assert centre.batch(FIRST | change, FIRST) == []


def test_each_rejection_under_one_id_has_an_id_of_its_own(centre):
    centre.batch(FIRST | {"time": at(6)}, FIRST | {"time": at(7)})
    assert len({each.id for each in centre.outputs if each.topic == "rejected"}) == 2


def test_a_repeat_is_silent_however_it_is_written(centre):
    booking = event(6, "order.upserted", order("O", "HUB", "BBB", 1, cancel_cost=5))
    centre.batch(booking)
    before = centre.schedule.records()
    respelt = FIRST | {
        "time": "2026-03-02T20:05:00.000+08:00",
        "datacontenttype": "application/json",
        "traceparent": "00-a-b-01",
        "data": FIRST["data"] | {"start": "2026-03-02T13:00:00+01:00"},
    }
    spelt_out = {"cancel_cost": 5.0, "deadline": None, "keep_together": False}
    indented = json.dumps(FIRST, indent=2, sort_keys=True).encode()
    assert centre.batch(indented, respelt, booking | {"data": booking["data"] | spelt_out}) == []
    assert centre.schedule.records() == before


def test_an_id_stored_with_no_digest_is_judged_by_its_date(centre):
    records = centre.schedule.records()
    for key in [key for key in records if key.startswith("seen/")]:
        stored = orjson.loads(records[key])
        records[key] = orjson.dumps(stored | {"value": stored["value"][:2]})
    schedule = LiveSchedule.restore("main", records)
    assert schedule.apply(parse_event(orjson.dumps(FIRST))).outcome == "duplicate"
    new = event(9, "disruption.reported", grounding("T1", 9, 500, "other"), id="1")
    outputs = schedule.apply(parse_event(orjson.dumps(new))).outputs
    assert [each.type for each in outputs] == ["event.rejected", "alert.raised"]


def test_a_correction_under_the_id_of_a_rejected_event_is_not_lost_in_silence(centre):
    centre.send(6, "lock.set", {"flight": "F1", "departure": at(0)}, id="2")
    outputs = centre.send(6, "lock.set", {"flight": "F1", "departure": at(70)}, id="2")
    assert only(outputs, "alert.raised")["kind"] == "id_reused"
