"""A whole schedule that comes to a live network."""

from datetime import timedelta

import orjson
import pytest

from tailswap_daemon.events import parse_event
from tailswap_daemon.live import LiveSchedule
from tests.support.operations import Centre, closure, delay, event, grounding, kinds, night, only
from tests.support.problems import NOW, aircraft, at, flight, order, span

DAY = 24 * 60
F1, F2, F3, F4 = night()["flights"]


def decide(centre, time, routes=(), **changes):
    """Put a plan in force. A flight's change is its tail and its time."""
    rows = []
    for name, row in centre.flights.items():
        tail, departure = changes.get(name, (row["aircraft"], None))
        times = {"departure": row["departure"], "arrival": row["arrival"]}
        if departure:
            times = {"departure": at(departure), "arrival": at(departure + 60)}
        rows.append({"id": name, "aircraft": tail, **times})
    orders = []
    for name, row in centre.orders.items():
        legs = dict(routes).get(name, row["flights"])
        taken = {"itineraries": [{"flights": legs, "ulds": row["ulds"]}]}
        orders.append({"id": name, **(taken if legs else {"cancelled_ulds": row["ulds"]})})
    plan = {"flights": rows, "orders": orders}
    only(centre.send(time, "plan.submitted", {"plan": plan}), "plan.committed")


@pytest.fixture
def calm():
    return Centre(night(), solving=False)


@pytest.fixture
def centre(calm):
    """T2 is grounded for three days, T3 has its flights, F4 is late and F3 is locked."""
    calm.report(5, grounding("T2", 0, 3 * DAY))
    decide(calm, 6, {"THROUGH": []}, F3=("T3", None), F4=("T3", 330))
    calm.send(7, "lock.set", {"flight": "F3", "aircraft": "T3"})
    return calm


def snapshot(now, **tables):
    return night(**tables) | {"now": at(now)}


def after_f1(now, flights=(F2, F3, F4), **tables):
    """As an airline that knows nothing of the night's trouble sees it, once F1 has landed."""
    tails = [aircraft(tail, "HUB", now) for tail in ("T1", "T2", "T3")]
    orders = [order("THROUGH", "HUB", "BBB", 4, ["F2"]), order("TRANSFER", "HUB", "CCC", 3, ["F3"])]
    booked = [each for each in orders if each["flights"][0] in {row["id"] for row in flights}]
    return snapshot(now, **{"tails": tails, "flights": flights, "orders": booked} | tables)


def tomorrow(ids=("G1", "G2"), booking="NEXT", **tables):
    flights = [
        flight(ids[0], "AAA", "HUB", DAY + 60, "T2"),
        flight(ids[1], "HUB", "BBB", DAY + 180, "T2"),
    ]
    orders = [order(booking, "AAA", "BBB", 2, ids, ready=DAY, due=2 * DAY)]
    tails = [aircraft("T2", "AAA", DAY)]
    return snapshot(DAY, **{"tails": tails, "flights": flights, "orders": orders} | tables)


def told(outputs):
    assert "event.rejected" not in kinds(outputs), outputs
    return " ".join(each["text"] for each in outputs if each["is"] == "alert.raised")


@pytest.mark.parametrize("time", [0, 8])
def test_the_same_schedule_again_changes_nothing(centre, time):
    centre.tick(8)
    before = centre.export
    assert centre.send(time, "schedule.loaded", night()) == []
    assert centre.export == before


def test_a_snapshot_that_changes_nothing_leaves_the_proposal_open(calm):
    id = only(calm.report(5, delay("F1", 70)), "plan.proposed")["id"]
    assert calm.send(6, "schedule.loaded", snapshot(6)) == []
    only(calm.accept(7, id), "plan.committed")


def test_starting_over_is_asked_for_by_name(centre):
    centre.report(500, closure("HUB", 0, 900))
    centre.send(0, "schedule.replaced", night())
    assert centre.export == Centre(night(), solving=False).export


def test_an_unaware_snapshot_undoes_nothing(centre):
    centre.tick(125)
    before = centre.export
    assert told(centre.send(125, "schedule.loaded", after_f1(125))) == ""
    for table in ("flights", "orders", "disruptions"):
        assert centre.export[table] == before[table]
    assert centre.lots("THROUGH") == [(4, "AAA", "")]


def test_an_unaware_snapshot_moves_no_aircraft_and_drops_no_delayed_flight(centre):
    centre.tick(310)
    before = centre.export
    tails = [aircraft("T1", "BBB", 310), aircraft("T2", "HUB", 360), aircraft("T3", "HUB", 310)]
    later = [flight("F5", "HUB", "AAA", 500, "T2")]
    told(centre.send(310, "schedule.loaded", snapshot(310, tails=tails, flights=later, orders=[])))
    assert centre.export["aircraft"] == before["aircraft"]
    assert centre.export["flights"][:-1] == before["flights"]


def test_a_snapshot_moves_an_aircraft_of_which_nothing_else_is_known(calm):
    tails = [aircraft("T1", "AAA"), aircraft("T2", "HUB"), aircraft("T3", "BBB", 10)]
    assert told(calm.send(10, "schedule.loaded", snapshot(10, tails=tails))) == ""
    assert calm.where("T3")[0] == "BBB"


def test_a_reported_diversion_outranks_a_snapshot(calm):
    calm.send(120, "flight.arrived", {"flight": "F1", "at": at(120), "airport": "CCC"})
    assert "T1 at CCC" in told(calm.send(125, "schedule.loaded", after_f1(125)))
    assert calm.where("T1")[0] == "CCC"
    assert calm.lots("THROUGH") == [(4, "CCC", "T1")]


@pytest.mark.parametrize("reported", [True, False])
def test_a_snapshot_overrides_a_presumed_departure_but_not_a_reported_one(calm, reported):
    if reported:
        calm.send(60, "flight.departed", {"flight": "F1", "at": at(60)})
    calm.send(70, "schedule.loaded", snapshot(70))
    assert ("F1" in calm.flights) != reported


def test_a_snapshot_retimes_and_adds_flights_and_names_one_that_it_lacks(calm):
    flights = [flight("F2", "HUB", "BBB", 190), F3, flight("F5", "BBB", "HUB", 400)]
    outputs = calm.send(125, "schedule.loaded", after_f1(125, flights))
    assert {name: row["departure"] for name, row in calm.flights.items()} == {
        "F2": at(190),
        "F3": at(200),
        "F4": F4["departure"],
        "F5": at(400),
    }
    assert only(outputs, "alert.raised")["flights"] == ["F4"]


def test_a_flight_with_a_decision_on_it_is_not_removed_by_omission(centre):
    before = centre.flights
    text = told(centre.send(8, "schedule.loaded", snapshot(8, flights=[F1, F2, F3])))
    assert "F4" in text and "flight.removed" in text
    assert centre.flights == before


@pytest.mark.parametrize(("published", "in_force"), [(310, 330), (350, 350)])
def test_an_accepted_delay_outlasts_a_smaller_retiming(centre, published, in_force):
    flights = [F1, F2, F3, flight("F4", "CCC", "HUB", published, "T2")]
    text = told(centre.send(8, "schedule.loaded", snapshot(8, flights=flights)))
    row = centre.flights["F4"]
    assert (row["departure"], row["in_force"]) == (at(published), {"departure": at(in_force)})
    assert row["aircraft"] == "T3"
    assert ("accepted delay" in text) == (in_force != 330)


def test_what_events_added_stays(calm):
    calm.send(1, "flight.upserted", flight("X", "HUB", "AAA", 100, "T3", ferry=True))
    calm.send(1, "order.upserted", order("LATE", "HUB", "BBB", 1, ["F2"]))
    assert told(calm.send(8, "schedule.loaded", snapshot(8))) == ""
    assert "X" in calm.flights and "LATE" in calm.orders


def test_a_disruption_or_an_order_that_a_snapshot_leaves_out_stays_and_is_named_once():
    centre = Centre(night(disruptions=[grounding("T3", 0, 500)]), solving=False)
    text = told(centre.send(10, "schedule.loaded", snapshot(10, orders=night()["orders"][:1])))
    assert "aog" in text and "TRANSFER" in text
    assert (
        told(centre.send(20, "schedule.loaded", snapshot(20, orders=night()["orders"][:1]))) == ""
    )
    assert (list(centre.table("disruptions")), len(centre.orders)) == (["aog"], 2)


def test_a_snapshot_revises_its_disruption_but_a_repeat_undoes_no_revision():
    centre = Centre(night(disruptions=[grounding("T3", 0, 500)]), solving=False)
    centre.report(5, grounding("T3", 0, 900))
    for time, given, kept in ((10, 500, 900), (20, 600, 600)):
        centre.send(
            time, "schedule.loaded", snapshot(time, disruptions=[grounding("T3", 0, given)])
        )
        assert centre.table("disruptions")["aog"]["end"] == at(kept)


def test_a_snapshot_changes_its_own_lock_but_not_a_controllers(centre):
    for time, tail in ((8, "T1"), (9, "T3")):
        flights = [F1, F2 | {"lock": {"aircraft": tail}}, F3 | {"lock": {"aircraft": "T1"}}, F4]
        centre.send(time, "schedule.loaded", snapshot(time, flights=flights))
        assert centre.flights["F2"]["lock"] == {"aircraft": tail}
        assert centre.flights["F3"]["lock"] == {"aircraft": "T3"}


def test_a_snapshot_takes_out_a_maintenance_visit_that_it_no_longer_has():
    visit = {"id": "M", "aircraft": "T3", "airport": "HUB", "miss_cost": 9.0, **span(50, 90)}
    centre = Centre(night(maintenance=[visit]), solving=False)
    assert "M" in told(centre.send(8, "schedule.loaded", snapshot(8)))
    assert "maintenance" not in centre.export


def test_part_of_a_schedule_is_rejected_with_what_it_would_lose(centre):
    before = centre.export
    part = snapshot(7, flights=[F1], orders=[])
    reason = only(centre.send(7, "schedule.loaded", part), "event.rejected")["reason"]
    assert "F2, F3, F4" in reason and "--start-over" in reason
    assert centre.export == before
    assert told(centre.send(7, "schedule.added", part)) == ""
    assert centre.export == before


@pytest.mark.parametrize("time", [20, 70, 170, 210, 340])
def test_our_own_export_changes_nothing(centre, time):
    limit = {"id": "flow", "type": "airport_restricted", "airport": "HUB", "period_minutes": 600}
    centre.report(8, limit | {"departures": 5, **span(0, 600)})
    centre.send(8, "aircraft.removed", {"id": "T2"})
    centre.report(8, grounding("T3", 0, 15, "check"))
    centre.send(
        time, "cargo.located", {"order": "TRANSFER", "ulds": 1, "airport": "AAA", "at": at(time)}
    )
    before = centre.export
    assert told(centre.send(time, "schedule.loaded", before)) == ""
    assert centre.export == before
    centre.send(time, "disruption.cleared", {"id": "flow"})
    assert not any(name.startswith("flow") for name in centre.table("disruptions"))
    assert [each.end for each in centre.schedule.view().overdue] == [NOW + timedelta(minutes=15)]


def test_an_export_and_then_an_unaware_snapshot_keep_the_decisions(centre):
    before = centre.export
    centre.send(7, "schedule.loaded", before)
    centre.send(7, "schedule.loaded", snapshot(7))
    assert centre.export == before


def test_an_old_export_does_not_replace_a_plan_accepted_since(centre):
    old = centre.export
    decide(centre, 7, {"THROUGH": ["F1", "F2"]}, F4=("T3", 360), F2=("T1", 190))
    before = centre.export
    centre.send(7, "schedule.loaded", old)
    assert centre.export == before


@pytest.mark.parametrize(("own", "raised"), [(None, 400), (70, 700)])
@pytest.mark.parametrize("type", ["schedule.loaded", "schedule.replaced"])
def test_a_late_swap_is_raised_once(type, own, raised):
    priced = flight("F1", "AAA", "HUB", 30, **({"swap_cost": own} if own else {}))
    centre = Centre(night(flights=[priced], orders=[]), solving=False)
    for _ in range(3):
        assert centre.flights["F1"]["swap_cost"] == raised
        centre.send(0, type, centre.export)


@pytest.mark.parametrize("type", ["schedule.loaded", "schedule.added"])
def test_tomorrow_is_added_and_today_goes_on(centre, type):
    before = centre.export
    outputs = centre.send(DAY, type, tomorrow(costs={"aircraft_swap": 1}))
    assert "aircraft_swap" in told(outputs)
    assert centre.export["flights"][:4] == before["flights"]
    assert list(centre.flights)[4:] == ["G1", "G2"]
    for kept in ("now", "aircraft", "disruptions", "costs"):
        assert centre.export[kept] == before[kept]
    plan = only(outputs, "plan.proposed")["plan"]
    assert "T2" not in {row.get("aircraft") for row in plan["flights"]}
    told(centre.send(125, "schedule.loaded", after_f1(125)))
    assert list(centre.flights) == ["F2", "F3", "F4", "G1", "G2"]


def test_what_was_assumed_of_tomorrow_outlasts_todays_snapshots(calm):
    calm.send(5, "schedule.loaded", snapshot(5, assumptions=["at five"]))
    calm.send(6, "schedule.loaded", tomorrow(assumptions=["of tomorrow"]))
    assert calm.export["assumptions"] == ["at five", "of tomorrow"]
    for time in (7, 8):
        calm.send(time, "schedule.loaded", snapshot(time, assumptions=[f"at {time}"]))
        assert calm.export["assumptions"] == ["of tomorrow", f"at {time}"]
    both = snapshot(9, flights=[F1, F2, F3, F4, *tomorrow()["flights"]], assumptions=["of both"])
    calm.send(9, "schedule.loaded", both)
    assert calm.export["assumptions"] == ["of both"]


def test_tomorrow_is_added_on_the_wall_clock():
    schedule = LiveSchedule("main")
    for day in (night(), tomorrow()):
        sent = parse_event(orjson.dumps(event(0, "schedule.loaded", day)))
        assert schedule.apply(sent, NOW).outcome == "applied"
    assert (schedule.problem().now, len(schedule.problem().flights)) == (NOW, 6)
    assert [each.airport for each in schedule.problem().aircraft] == ["AAA", "HUB", "HUB"]


def test_tomorrow_may_use_todays_ids_and_be_sent_again(centre):
    fog = closure("BBB", DAY, DAY + 30, id="aog")
    day = tomorrow(("F1", "F2"), "THROUGH", disruptions=[fog])
    assert "F1/03MAR" in told(centre.send(DAY, "schedule.loaded", day))
    once = centre.export
    assert centre.orders["THROUGH/03MAR"]["flights"] == ["F1/03MAR", "F2/03MAR"]
    assert (len(centre.flights), len(centre.orders)) == (6, 3)
    assert centre.table("disruptions")["aog"]["aircraft"] == "T2"
    assert centre.table("disruptions")["aog/BBB"]["airport"] == "BBB"
    told(centre.send(DAY, "schedule.loaded", day))
    assert centre.export == once


def test_a_flight_that_has_landed_gives_its_id_to_tomorrows(centre):
    centre.tick(250)
    places = centre.export["aircraft"]
    told(centre.send(DAY, "schedule.loaded", tomorrow(("F1", "F2"))))
    assert list(centre.flights) == ["F4", "F1", "F2"]
    assert centre.export["aircraft"] == places
    assert centre.orders["THROUGH"]["flights"] == []


def test_a_day_that_comes_after_the_last_landing_moves_no_aircraft(centre):
    centre.tick(500)
    tails = [aircraft(tail, "AAA", DAY) for tail in ("T1", "T2")]
    assert "T1 at BBB, T2 at HUB" in told(
        centre.send(DAY, "schedule.loaded", tomorrow(tails=tails))
    )
    assert (centre.export["now"], list(centre.table("disruptions"))) == (at(DAY), ["aog"])


def test_state_that_was_stored_with_no_listing_takes_a_snapshot(calm):
    records = {key: row for key, row in calm.topic.items() if not key.startswith("listings/")}
    schedule = LiveSchedule.restore("main", records)
    sent = event(8, "schedule.loaded", snapshot(8, flights=[F1, F2, F3]))
    (merged,) = schedule.apply(parse_event(orjson.dumps(sent))).outputs
    assert merged.data["flights"] == ["F4"]
    assert [each.id for each in schedule.problem().flights] == ["F1", "F2", "F3", "F4"]


def test_other_aircraft_take_a_network_over_only_when_nothing_is_open(calm):
    flights = [flight("G", "AAA", "HUB", 900, "X")]
    other = snapshot(500, tails=[aircraft("X", "AAA")], flights=flights, orders=[])
    calm.report(500, grounding("T3", 0, 900))
    assert "lacks aog" in only(calm.send(500, "schedule.loaded", other), "event.rejected")["reason"]
    calm.send(500, "disruption.cleared", {"id": "aog"})
    calm.send(500, "schedule.loaded", other)
    assert (list(calm.table("aircraft")), list(calm.flights)) == (["X"], ["G"])


def test_what_an_export_echoes_does_not_become_the_schedules_own(centre):
    centre.send(7, "flight.upserted", flight("X", "BBB", "AAA", 400, "T1", ferry=True))
    before = centre.export
    centre.send(7, "schedule.loaded", before)
    flights = [F1, F2, F3 | {"lock": {"aircraft": "T1"}}, F4]
    centre.send(7, "schedule.loaded", snapshot(7, flights=flights))
    assert centre.export == before


@pytest.mark.parametrize(
    ("type", "own"), [("loaded", {}), ("loaded", {"cancel_cost": 500}), ("replaced", {})]
)
def test_the_price_of_overdue_cargo_is_raised_once(type, own):
    centre = Centre(night(orders=[order("O", "AAA", "BBB", 2, due=60, **own)]), solving=False)
    centre.tick(2 * DAY)
    before = centre.orders
    assert before["O"]["cancel_cost"] > own.get("cancel_cost", 60)
    centre.send(2 * DAY, f"schedule.{type}", centre.export)
    assert centre.orders == before


def test_an_id_that_two_days_share_by_chance_changes_no_flight_of_today(centre):
    before = centre.export
    flights = [flight("F4", "AAA", "BBB", 420, "T1")]
    told(centre.send(400, "schedule.loaded", snapshot(400, flights=flights, orders=[])))
    assert centre.export["flights"][:4] == before["flights"]
    assert (centre.export["now"], list(centre.flights)[4:]) == (at(7), ["F4/02MAR"])
    both = centre.export
    centre.send(7, "schedule.loaded", both)
    assert centre.export == both


def test_a_schedule_that_is_rejected_does_not_move_the_clock(calm):
    flights = [flight("G", "AAA", "HUB", 50, "X")]
    other = snapshot(40, tails=[aircraft("X", "AAA")], flights=flights, orders=[])
    only(calm.send(40, "schedule.loaded", other), "event.rejected")
    assert calm.export["now"] == at(0)
