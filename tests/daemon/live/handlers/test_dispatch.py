"""A controller's commands against a feed's dates, and what the history says of a loser."""

from datetime import timedelta

import orjson
import pytest

from tailswap_daemon.events import BOARD, parse_event
from tailswap_daemon.live import LiveSchedule
from tests.support.operations import Centre, event, grounding, night, only
from tests.support.problems import NOW, at, flight, order

FAST = 3
LOCK = {"flight": "F3", "aircraft": "T2"}


class Shift:
    """A network on the wall clock, with a feed whose clock is fast."""

    def __init__(self):
        self.schedule = LiveSchedule("main")
        self.minute = 0
        self.feed("schedule.loaded", night(disruptions=[grounding("T2", 600, 700, "loaded")]))

    def feed(self, type, data):
        return self._apply(event(self.minute + FAST, type, data))

    def command(self, type, data):
        self.minute += 0.5
        return self._apply(event(self.minute, type, data, source=BOARD, actor="Mei"))

    def _apply(self, document):
        clock = NOW + timedelta(minutes=self.minute)
        assert self.schedule.apply(parse_event(orjson.dumps(document)), clock).outcome == "applied"
        return self.schedule.history()[-1]["type"]

    @property
    def ends(self):
        disruptions = self.schedule.problem().disruptions
        return {each.id: (each.end - NOW) // timedelta(minutes=1) for each in disruptions}

    @property
    def lock(self):
        return next(each.lock for each in self.schedule.problem().flights if each.id == "F3")


def test_a_controller_revises_and_clears_what_a_fast_clock_reported():
    shift = Shift()
    shift.feed("disruption.reported", grounding("T1", 0, 300))
    assert shift.command("disruption.reported", grounding("T1", 0, 100)) == "disruption.reported"
    assert shift.ends == {"aog": 100, "loaded": 700}
    for id in ("aog", "loaded"):
        assert shift.command("disruption.cleared", {"id": id}) == "disruption.cleared"
    assert shift.ends == {}


def test_the_feed_and_the_controller_take_turns():
    shift = Shift()
    shift.feed("disruption.reported", grounding("T1", 0, 300))
    shift.command("disruption.cleared", {"id": "aog"})
    shift.feed("disruption.reported", grounding("T1", 0, 400))
    assert shift.ends["aog"] == 400
    shift.feed("disruption.cleared", {"id": "aog"})
    shift.command("disruption.reported", grounding("T1", 0, 500))
    assert shift.ends["aog"] == 500


def test_a_controller_changes_and_releases_a_lock_that_a_fast_clock_set():
    shift = Shift()
    shift.feed("lock.set", LOCK)
    shift.command("lock.set", LOCK | {"aircraft": "T3"})
    assert shift.lock.aircraft == "T3"
    shift.command("lock.released", {"flight": "F3"})
    assert shift.lock is None


def test_a_lock_is_not_too_late_because_the_one_before_it_was_dated_ahead():
    shift = Shift()
    shift.minute = 198
    shift.feed("lock.set", LOCK)
    shift.command("lock.set", LOCK | {"departure": at(200)})
    assert shift.lock.departure == NOW + timedelta(minutes=200)


def test_a_what_if_outranks_a_fast_clock_too():
    clearance = parse_event(orjson.dumps(event(0, "disruption.cleared", {"id": "loaded"})))
    assert Shift().schedule.what_if([clearance]).disruptions == ()


AOG = "disruption.reported", grounding("T3", 0, 500)
CLEARED = "disruption.cleared", {"id": "aog"}
BOOKED = "order.upserted", order("O", "HUB", "BBB", 1)
RETIMED = "flight.upserted", flight("F4", "CCC", "HUB", 310, "T2")
LEFT = "flight.departed", {"flight": "F1", "at": at(60)}
LANDED = "flight.arrived", {"flight": "F1", "at": at(120)}
SCANNED = {"order": "THROUGH", "ulds": 4, "airport": "CCC"}


@pytest.mark.parametrize(
    ("later", "earlier"),
    [
        (AOG, ("disruption.reported", grounding("T3", 0, 400))),
        (AOG, CLEARED),
        (CLEARED, AOG),
        (CLEARED, CLEARED),
        (("lock.set", LOCK), ("lock.released", {"flight": "F3"})),
        (("lock.released", {"flight": "F3"}), ("lock.set", LOCK)),
        (BOOKED, ("order.cancelled", {"id": "O"})),
        (RETIMED, ("flight.removed", {"id": "F4"})),
        (RETIMED, ("schedule.extended", {"flights": [flight("F4", "CCC", "HUB", 320, "T2")]})),
        (LEFT, ("flight.departed", {"flight": "F1", "at": at(61)})),
        (LEFT, ("flight.returned", {"flight": "F1", "at": at(61)})),
        (LANDED, ("flight.arrived", {"flight": "F1", "at": at(121)})),
        (LANDED, ("flight.estimated", {"flight": "F1", "estimated_arrival": at(125)})),
        (
            ("settings.changed", {"costs": {"aircraft_swap": 7}}),
            ("settings.changed", {"costs": {"aircraft_swap": 9}}),
        ),
        (
            ("cargo.located", SCANNED | {"at": at(130)}),
            ("cargo.located", SCANNED | {"airport": "AAA", "at": at(125)}),
        ),
    ],
)
def test_an_event_that_loses_is_not_shown_as_done(later, earlier):
    centre = Centre(night(), solving=False)
    centre.send(0, *AOG)
    centre.send(130, *later)
    before = centre.export
    outputs = centre.send(125, *earlier, id="loser", actor="ben")
    assert centre.export == before
    rows = [row for row in centre.schedule.history() if row["id"] == "loser"]
    assert [row["type"] for row in rows] == ["event.superseded"]
    assert only(outputs, "alert.raised")["event"]["id"] == "loser"


def test_a_feeds_event_that_loses_in_part_says_which_part():
    centre = Centre(night(), solving=False)
    centre.send(9, *RETIMED)
    flights = [flight("F4", "CCC", "HUB", 320, "T2"), flight("G1", "BBB", "HUB", 1500)]
    assert centre.send(8, "schedule.extended", {"flights": flights}) == []
    assert centre.schedule.history()[-1]["text"] == (
        "Schedule extended: 2 flights, 0 orders, except for F4: "
        "there is a later version, dated 02 Mar 12:09:00Z"
    )


def test_a_schedule_that_was_overtaken_says_which_flights_it_left_alone():
    centre = Centre(night(), solving=False)
    centre.send(9, *RETIMED)
    centre.send(8, "schedule.loaded", night())
    assert "except for F4: there is a later version" in centre.schedule.history()[-1]["text"]


def test_a_command_that_is_older_than_any_fast_clock_explains_still_loses():
    centre = Centre(night(), solving=False)
    centre.send(30, *AOG)
    outputs = centre.send(19, *CLEARED, source=BOARD, actor="Mei")
    assert only(outputs, "alert.raised")["kind"] == "superseded"
    assert set(centre.table("disruptions")) == {"aog"}
