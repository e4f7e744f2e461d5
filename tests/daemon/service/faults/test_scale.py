"""Many networks on two instances, and then on the one that is left."""

import time

from tests.support.audit import audit_outputs, replayed_state, stored_state
from tests.support.feeds import Feed
from tests.support.rig import Rig
from tests.support.servers import wait_for


def test_networks_spread_over_two_instances_and_fall_back_to_one(
    kafka, tmp_path, record_property, networks=6, session_timeout=3
):
    feeds = [Feed(f"net{number}", number) for number in range(networks)]
    with Rig(kafka, tmp_path, partitions=6, session_timeout=session_timeout) as rig:
        first = rig.start().wait_until_ready()
        rig.send(*(feed.loaded() for feed in feeds))
        wait_for(lambda: first.metric("networks") == networks, "the schedules")
        second = rig.start()
        shares = wait_for(lambda: _shared(first, second, networks), "the networks to be shared")
        wait_for(lambda: first.metric("workers") and second.metric("workers"), "the workers", 240)
        record_property("networks_on_each", shares)
        record_property("seconds_to_plan_all", _plan_all(rig, feeds, 0))

        seconds = _takeover(second.terminate, first, networks)
        record_property("takeover_seconds_after_sigterm", seconds)
        second.start()
        wait_for(lambda: _shared(first, second, networks), "the networks to be shared again")
        record_property("takeover_seconds_after_kill", _takeover(first.kill, second, networks))
        record_property("seconds_to_plan_all_on_one", _plan_all(rig, feeds, 5))
        record_property("daemon_mib", second.resident_mib())
        assert second.terminate() == 0
        assert stored_state(rig) == replayed_state(rig)
        proposals = rig.outputs(type="plan.proposed")
        assert {event["subject"] for event in proposals} == {feed.network for feed in feeds}
        assert audit_outputs(rig)["event.rejected"] == 0


def _shared(first, second, networks):
    shares = [int(each.metric("ready") * each.metric("networks")) for each in (first, second)]
    return shares if all(shares) and sum(shares) == networks else None


def _takeover(end_the_other, survivor, networks):
    since = time.monotonic()
    end_the_other()
    wait_for(lambda: survivor.metric("networks") == networks, "the takeover")
    return time.monotonic() - since


def _plan_all(rig, feeds, flight):
    """Ground an aircraft in every network at once, and time the last of their proposals."""
    events = [(feed.grounding(flight), feed.event("solve.requested")) for feed in feeds]
    wanted = {request["id"] for _, request in events}

    def answered():
        proposals = rig.outputs(type="plan.proposed")
        return wanted <= {event["data"]["based_on"]["id"] for event in proposals}

    since = time.monotonic()
    rig.send(*(event for pair in events for event in pair))
    wait_for(answered, f"a proposal for every network; see {rig.folder}", 240)
    return time.monotonic() - since
