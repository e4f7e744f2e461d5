"""Proposals, decisions and locks, with the real solver."""

import pickle
from dataclasses import replace

import orjson
import pytest

from tailswap_daemon.events import parse_event
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.planning import Planner, SolveSettings
from tailswap_solver import (
    CheckFailedError,
    InputError,
    NoPlanError,
    check,
    parse_plan,
    parse_problem,
    to_data,
)
from tests.support.operations import (
    Centre,
    actions,
    closure,
    delay,
    event,
    grounding,
    kinds,
    night,
    only,
)
from tests.support.problems import aircraft, as_scheduled, at, flight, leg, order

SWAPS = [("swap", "F3"), ("swap", "F4")]


@pytest.fixture
def centre():
    return Centre(night())


@pytest.fixture
def proposal(centre):
    outputs = centre.send(5, "disruption.reported", grounding("T2", 0, 2000), id="aog-41")
    return only(outputs, "plan.proposed")


def solved(problem):
    return Planner(SolveSettings(method="crg")).recommend(problem)


def apply(schedule, *arguments):
    return schedule.apply(parse_event(orjson.dumps(event(*arguments))))


def test_a_proposal_leaves_the_plan_in_force_alone(centre, proposal):
    assert (proposal["id"], proposal["revision"]) == ("main/1", 1)
    assert proposal["based_on"] == {"source": "/test", "id": "aog-41"}
    assert actions(proposal) == SWAPS
    assert proposal["actions"][0]["cause"]["disruption"] == "aog"
    assert (proposal["plan"]["cost"]["total"], proposal["plan"]["lower_bound"]) == (80, 80)
    assert proposal["do_nothing_cost"] == 2580
    assert centre.flights["F3"]["aircraft"] == "T2"
    centre.tick(210)
    assert "F3" in centre.flights


def test_the_export_solves_offline_to_the_same_cost(centre):
    centre.tick(100)
    proposal = only(centre.report(170, grounding("T2", 0, 2000)), "plan.proposed")
    assert solved(parse_problem(centre.export)).plan.total_cost == proposal["plan"]["cost"]["total"]


def test_an_accepted_plan_is_in_force_and_is_flown(centre, proposal):
    (committed,) = centre.accept(6, "main/1")
    assert committed["is"] == "plan.committed"
    assert (committed["id"], committed["revision"], committed["actor"]) == ("main/1", 2, "ana")
    assert committed["actions"] == proposal["actions"]
    assert committed["plan"]["flights"] == proposal["plan"]["flights"]
    again = only(centre.send(7, "solve.requested"), "plan.proposed")
    assert (again["revision"], again["actions"], again["plan"]["cost"]["total"]) == (2, [], 0)
    assert centre.tick(400) == []
    assert (centre.where("T3"), centre.where("T2")) == (("HUB", at(360)), ("HUB", None))
    assert centre.orders == {}


def test_delay_counts_from_the_published_time_and_retimes_from_the_plan_in_force():
    centre = Centre(night(costs={"flight_retime": 5}))
    first = only(centre.report(1, delay("F4", 330)), "plan.proposed")["plan"]["cost"]
    assert (first["flight_delay"], first["flight_retime"]) == (60, 5)
    centre.accept(2)
    assert centre.flights["F4"]["departure"] == at(300)
    assert centre.flights["F4"]["in_force"] == {"departure": at(330)}
    second = only(centre.report(3, delay("F4", 340)), "plan.proposed")["plan"]["cost"]
    assert (second["flight_delay"], second["flight_retime"]) == (80, 5)


def test_undoing_an_accepted_swap_has_a_price(centre, proposal):
    centre.accept(6)
    assert centre.send(7, "disruption.cleared", {"id": "aog"}) == []
    back = only(centre.report(8, grounding("T3", 0, 2000, "other")), "plan.proposed")
    assert back["plan"]["cost"]["aircraft_swap"] == 80


def test_a_swap_costs_ten_times_as_much_in_the_last_45_minutes(centre, proposal):
    centre.tick(154)
    assert "swap_cost" not in centre.flights["F3"]
    dearer = only(centre.tick(155), "plan.proposed")
    assert centre.flights["F3"]["swap_cost"] == 400
    assert dearer["plan"]["cost"]["aircraft_swap"] == 440


@pytest.mark.parametrize(("until", "outputs"), [(396, []), (394, ["plan.proposed"])])
def test_a_plan_that_works_is_changed_only_to_save_over_five_percent(centre, until, outputs):
    centre.report(1, delay("F4", 400))
    centre.accept(2)
    assert kinds(centre.report(3, delay("F4", until))) == outputs


def test_a_request_under_the_threshold_gets_the_plan_in_force_with_a_true_bound(centre):
    centre.report(1, delay("F4", 400))
    centre.accept(2)
    centre.report(3, delay("F4", 396))
    answer = only(centre.send(4, "solve.requested"), "plan.proposed")
    assert answer["actions"] == []
    assert (answer["plan"]["cost"]["total"], answer["plan"]["lower_bound"]) == (200, 192)


def test_harmless_events_publish_nothing(centre):
    assert centre.report(1, closure("BBB", 0, 100)) == []
    assert centre.send(2, "order.upserted", order("O", "HUB", "CCC", 1, ["F3"])) == []


def test_a_batch_gets_one_proposal(centre):
    storm = [event(5, "disruption.reported", delay("F4", 300 + n)) for n in range(1, 50)]
    (proposal,) = centre.batch(*storm)
    assert proposal["based_on"]["id"] == storm[-1]["id"]


def test_an_open_proposal_is_not_repeated_by_the_clock(centre, proposal):
    assert centre.tick(10) + centre.tick(12) == []


def test_a_proposal_is_withdrawn_when_its_cause_goes(centre, proposal):
    (withdrawn,) = centre.send(6, "disruption.cleared", {"id": "aog"})
    assert (withdrawn["is"], withdrawn["id"]) == ("plan.withdrawn", "main/1")
    assert "withdrawn" in only(centre.accept(7, "main/1"), "plan.refused")["reason"]


def test_a_stale_proposal_that_still_works_is_accepted(centre, proposal):
    centre.send(70, "order.upserted", order("O", "HUB", "CCC", 1, ["F3"]))
    committed = only(centre.accept(71, "main/1"), "plan.committed")
    assert actions(committed) == SWAPS
    assert {row["id"] for row in committed["plan"]["flights"]} == {"F2", "F3", "F4"}


def test_a_stale_proposal_that_no_longer_works_is_refused(centre, proposal):
    outputs = centre.batch(
        event(6, "disruption.reported", grounding("T3", 0, 2000, "second")),
        event(6, "plan.accepted", {"plan": "latest"}),
    )
    assert kinds(outputs) == ["plan.refused", "plan.proposed"]
    assert outputs[0]["id"] == "main/1"
    assert "T3" in outputs[0]["reason"]
    assert centre.schedule.view().revision == 1


def test_a_proposal_is_refused_once_its_time_has_passed_or_its_flight_has_left(centre):
    centre.report(1, delay("F1", 70))
    assert "F1" in only(centre.accept(71, "main/1"), "plan.refused")["reason"]
    outputs = centre.batch(
        event(72, "flight.departed", {"flight": "F1", "at": at(69)}),
        event(72, "plan.accepted", {"plan": "latest"}),
    )
    assert "F1 left at" in only(outputs, "plan.refused")["reason"]


@pytest.mark.parametrize(("minute", "answer"), [(75, "plan.committed"), (76, "plan.refused")])
def test_on_the_wall_clock_an_acceptance_may_be_five_minutes_late(centre, minute, answer):
    centre.report(1, delay("F1", 70))
    acceptance = parse_event(orjson.dumps(event(minute, "plan.accepted", {"plan": "main/1"})))
    (output,) = centre.schedule.apply(acceptance, acceptance.time).outputs
    assert output.type == answer
    if answer == "plan.committed":
        times = [row["departure"] for row in output.data["plan"]["flights"]]
        assert times == [at(75), at(180), at(200), at(300)]


def test_the_grace_can_be_given_on_the_events_clock():
    centre = Centre(night(), grace_on_events_clock=True)
    centre.report(1, delay("F1", 70))
    committed = only(centre.accept(72, "main/1"), "plan.committed")
    assert committed["plan"]["flights"][0]["departure"] == at(72)


@pytest.mark.parametrize(("plan", "reason"), [("main/1", "already"), ("main/9", "not among")])
def test_an_acceptance_with_nothing_to_accept_is_refused(centre, proposal, plan, reason):
    centre.accept(6)
    assert reason in only(centre.accept(7, plan), "plan.refused")["reason"]


def test_latest_is_for_replays_only(centre, proposal):
    daemons = LiveSchedule.restore("main", centre.topic)
    (refused,) = apply(daemons, 6, "plan.accepted", {"plan": "latest"}).outputs
    assert refused.type == "plan.refused"


def test_a_rejected_proposal_is_not_offered_again_until_something_changes(centre, proposal):
    (answer,) = centre.send(6, "plan.rejected", {"plan": "main/1", "actor": "ana"})
    assert (answer["is"], answer["reason"]) == ("plan.withdrawn", "rejected by ana")
    assert centre.tick(70) + centre.report(71, grounding("T2", 0, 2000)) == []
    assert "rejected" in only(centre.accept(72, "main/1"), "plan.refused")["reason"]
    assert actions(only(centre.report(73, grounding("T2", 0, 3000)), "plan.proposed")) == SWAPS


def test_a_rejected_proposal_to_leave_now_is_not_offered_again_each_minute(centre, proposal):
    assert ("delay", "F3") in actions(only(centre.tick(205), "plan.proposed"))
    assert kinds(centre.send(206, "plan.rejected", {"plan": "latest"})) == ["plan.withdrawn"]
    assert centre.tick(207) + centre.tick(230) == []
    assert kinds(centre.report(231, grounding("T2", 0, 3000))) == ["plan.proposed"]


def test_a_request_after_a_rejection_gets_another_plan(centre, proposal):
    centre.send(6, "plan.rejected", {"plan": "main/1"})
    answer = only(centre.send(7, "solve.requested"), "plan.proposed")
    assert ("cancel", "F3") in actions(answer)
    centre.send(8, "plan.rejected", {"plan": "main/2"})
    assert centre.tick(70) == []


def test_a_cancelled_flight_can_be_reinstated_and_its_cargo_with_it(centre):
    centre.report(1, grounding("T1", 0, 2000))
    assert ("cancel", "F1") in actions(only(centre.accept(2), "plan.committed"))
    assert centre.flights["F1"]["in_force"] == {"cancelled": True}
    assert centre.orders["THROUGH"]["flights"] == []
    again = only(centre.send(3, "disruption.cleared", {"id": "aog"}), "plan.proposed")
    assert {("reinstate", "F1"), ("reroute", "THROUGH")} <= set(actions(again))
    centre.accept(4)
    centre.tick(400)
    assert centre.orders == {}


def test_an_order_split_by_a_plan_becomes_lots_that_each_travel():
    flights = [flight("F1", "HUB", "AAA", 60, "T2"), flight("F2", "HUB", "AAA", 90, "T3")]
    centre = Centre(night(flights=flights, orders=[order("BIG", "HUB", "AAA", 20, ["F1"])]))
    centre.accept(1)
    routes = sorted((row["ulds"], row["flights"], row["part_of"]) for row in centre.orders.values())
    assert routes == [(5, ["F2"], "BIG"), (15, ["F1"], "BIG")]
    centre.send(2, "order.upserted", order("BIG", "HUB", "AAA", 20, ["F1"], due=900))
    assert centre.tick(70) == []
    assert centre.lots("BIG") == [(5, "HUB", "")]


def test_a_reroute_is_accepted_after_the_cargos_first_leg_has_left(centre):
    centre.send(1, "flight.upserted", flight("F5", "HUB", "CCC", 260, "T3"))
    centre.report(2, {"id": "x", "type": "flight_cancelled", "flight": "F3"})
    assert ("reroute", "TRANSFER") in actions(only(centre.accept(70, "main/1"), "plan.committed"))
    assert centre.orders["TRANSFER"]["flights"] == ["F5"]


def test_an_accepted_ferry_becomes_a_flight():
    route = {"origin": "HUB", "destination": "AAA", "block_minutes": 20, "cost": 100}
    centre = Centre(night(ferry_routes=[route]))
    centre.report(1, grounding("T1", 0, 2000))
    committed = only(centre.accept(1), "plan.committed")
    (name,) = (flight for type, flight in actions(committed) if type == "ferry")
    ferry = centre.flights[name]
    assert (ferry["ferry"], ferry["ferry_cost"], ferry["origin"]) == (True, 100, "HUB")
    assert centre.tick(400) == []
    assert (centre.flights, centre.orders) == ({}, {})


def test_a_controllers_ferry_is_used(centre):
    ferry = flight("POS1", "HUB", "AAA", 5, "T3", 20, ferry=True)
    centre.send(1, "flight.upserted", ferry)
    proposal = only(centre.report(2, grounding("T1", 0, 2000)), "plan.proposed")
    assert actions(proposal) == [("swap", "F1"), ("swap", "F2")]


def test_auto_accept_is_there_for_those_who_turn_it_on():
    outputs = Centre(night(), auto_accept=True).report(1, grounding("T2", 0, 2000))
    assert kinds(outputs) == ["plan.proposed", "plan.committed"]
    assert outputs[1]["actor"] == "auto-accept"


def test_auto_accept_does_not_accept_the_last_resort_of_a_failed_solve():
    centre = Centre(night(), solving=False, auto_accept=True)
    assert kinds(centre.report(1, grounding("T2", 0, 2000))) == ["plan.proposed"]


def test_a_swap_is_to_be_decided_before_its_price_rises():
    centre = Centre(night(), late_swap_minutes=90)
    proposal = only(centre.report(1, grounding("T2", 0, 2000)), "plan.proposed")
    assert [action["decide_by"] for action in proposal["actions"]] == [at(110), at(210)]


def test_a_request_is_answered_though_the_solve_before_it_fails():
    schedule = LiveSchedule("main")
    apply(schedule, 0, "schedule.loaded", night())
    failing = schedule.job()
    apply(schedule, 1, "solve.requested")
    assert schedule.report_no_plan(failing, NoPlanError("a lock was in the way")) == []
    job = schedule.job()
    assert [output.type for output in schedule.offer(job, solved(job.problem))] == ["plan.proposed"]


def test_a_ferry_with_the_name_of_one_that_has_left_is_committed_under_another():
    route = {"origin": "HUB", "destination": "AAA", "block_minutes": 20, "cost": 1}
    tails = [aircraft(tail, "HUB") for tail in ("T1", "T2", "T3")]
    flights = [flight("F1", "HUB", "BBB", 600)]
    centre = Centre(night(tails=tails, flights=flights, orders=[], ferry_routes=[route]))

    def send_ferry(time, tail):
        ferry = leg("FERRY1", "HUB", "AAA", time + 5, 20, aircraft=tail)
        plan = to_data(as_scheduled(centre.schedule.problem(), ferries=[ferry]))
        return only(centre.send(time, "plan.submitted", {"plan": plan}), "plan.committed")

    assert actions(send_ferry(1, "T2")) == [("ferry", "FERRY1")]
    centre.tick(50)
    assert actions(send_ferry(50, "T3")) == [("ferry", "FERRY1~2")]
    assert centre.flights["FERRY1~2"]["aircraft"] == "T3"


def test_a_controllers_own_plan_is_checked_and_put_in_force(centre):
    def submit(time, **changes):
        plan = to_data(as_scheduled(centre.schedule.problem(), **changes))
        return centre.send(time, "plan.submitted", {"plan": plan, "actor": "ana"})

    assert "T3" in only(submit(1, swap={"F1": "T3"}), "plan.refused")["reason"]
    assert actions(only(submit(2, swap={"F3": "T3", "F4": "T3"}), "plan.committed")) == SWAPS


def test_a_proposal_respects_a_lock_until_it_is_released(centre):
    locked = centre.send(1, "lock.set", {"flight": "F4", "departure": at(320), "cancelled": False})
    assert only(locked, "plan.proposed")["plan"]["flights"][-1]["departure"] == at(320)
    centre.send(2, "flight.upserted", flight("F4", "CCC", "HUB", 305, "T2"))
    assert centre.flights["F4"]["lock"] == {"departure": at(320), "cancelled": False}
    assert kinds(centre.send(3, "lock.released", {"flight": "F4"})) == ["plan.withdrawn"]
    centre.send(2, "lock.set", {"flight": "F4", "cancelled": True})
    assert "lock" not in centre.flights["F4"]


def test_a_flight_locked_otherwise_is_not_presumed_to_leave(centre):
    centre.send(1, "lock.set", {"flight": "F1", "departure": at(80)})
    centre.tick(70)
    assert "F1" in centre.flights


@pytest.mark.parametrize(
    ("lock", "named"),
    [
        ({"flight": "F3", "aircraft": "T3", "departure": at(200)}, "F2 is locked to T3"),
        ({"flight": "F3", "departure": at(199)}, "published time"),
        ({"flight": "F3", "departure": at(441)}, "must leave by"),
        ({"flight": "F4", "cancelled": False}, "reported cancelled (gone)"),
    ],
)
def test_a_contradictory_lock_is_rejected_by_name(lock, named):
    centre = Centre(night(disruptions=[{"id": "gone", "type": "flight_cancelled", "flight": "F4"}]))
    centre.send(1, "lock.set", {"flight": "F2", "aircraft": "T3", "departure": at(180)})
    reason = only(centre.send(2, "lock.set", lock), "event.rejected")["reason"]
    assert named in reason
    assert f"the lock on {lock['flight']}" in reason


def test_with_no_plan_at_all_an_alert_is_raised_once():
    centre = Centre(night(), solving=False)
    centre.report(5, grounding("T2", 0, 2000))
    outputs = centre.send(6, "lock.set", {"flight": "F3", "aircraft": "T2", "cancelled": False})
    assert kinds(outputs) == ["plan.withdrawn", "alert.raised"]
    assert "breaks a lock" in centre.schedule.view().trouble
    assert centre.tick(70) == []
    assert kinds(centre.send(71, "solve.requested")) == ["alert.raised"]
    assert kinds(centre.send(72, "lock.released", {"flight": "F3"})) == ["plan.proposed"]
    assert centre.schedule.view().trouble is None


@pytest.fixture
def solving():
    """A schedule, with a job under way and its result."""
    schedule = LiveSchedule("main")
    apply(schedule, 0, "schedule.loaded", night())
    apply(schedule, 5, "disruption.reported", grounding("T2", 0, 2000))
    job = pickle.loads(pickle.dumps(schedule.job()))
    return schedule, job, solved(job.problem)


@pytest.mark.parametrize(
    ("meanwhile", "kept", "bound"),
    [
        ((70, "clock.ticked"), True, 0),
        ((6, "disruption.reported", delay("F3", 230)), True, 80),
        ((6, "order.upserted", order("O", "HUB", "CCC", 14, ["F3"])), True, 80),
        ((6, "aircraft.removed", {"id": "T3"}), False, 0),
        (
            (6, "schedule.replaced", night(tails=[aircraft("T1", "AAA"), aircraft("T2", "BBB")])),
            False,
            0,
        ),
    ],
)
def test_a_solve_overtaken_by_events_still_gives_a_checked_plan(solving, meanwhile, kept, bound):
    schedule, job, found = solving
    apply(schedule, *meanwhile)
    (output,) = schedule.offer(job, found)
    plan = parse_plan(output.data["plan"])
    assert check(schedule.problem(), plan).ok
    assert (set(SWAPS) <= set(actions(output.data))) == kept
    assert plan.lower_bound == bound
    assert schedule.solve_due


def test_the_bound_outlives_minutes_in_which_nothing_happens(solving):
    schedule, job, found = solving
    apply(schedule, 7, "clock.ticked")
    assert schedule.offer(job, found)[0].data["plan"]["lower_bound"] == 80
    assert not schedule.solve_due


def test_a_first_plan_is_replaced_only_by_a_materially_better_one(solving):
    schedule, job, found = solving
    assert len(schedule.offer(job, replace(job.adviser().fallback(), final=False))) == 1
    assert len(schedule.offer(job, replace(found, final=False))) == 1
    assert schedule.offer(job, found) == schedule.offer(job, job.adviser().fallback()) == []
    restarted = LiveSchedule.restore("main", schedule.records())
    assert restarted.solve_due
    assert restarted.offer(restarted.job(), found) == []


def test_a_plan_that_breaks_a_rule_is_never_published(solving):
    schedule, job, found = solving
    before = schedule.records()
    with pytest.raises(CheckFailedError):
        schedule.offer(job, replace(found, plan=as_scheduled(job.problem)))
    assert schedule.records() == before


def test_what_if_leaves_the_state_alone(centre):
    def supposing(*arguments):
        return centre.schedule.what_if([parse_event(orjson.dumps(event(900, *arguments)))])

    centre.tick(70)
    before = centre.schedule.records()
    assert "F1" in {each.id for each in supposing("disruption.reported", delay("F1", 99)).flights}
    with pytest.raises(InputError, match="F9"):
        supposing("lock.set", {"flight": "F9", "cancelled": True})
    assert centre.schedule.records() == before
