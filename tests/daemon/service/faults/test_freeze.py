"""An instance is frozen with work in hand, replaced, and woken."""

import signal
import time

from tests.support.audit import audit_outputs, replayed_state, stored_state
from tests.support.feeds import Feed
from tests.support.rig import Rig
from tests.support.servers import wait_for


def test_a_frozen_instance_publishes_nothing_when_woken(kafka, tmp_path, record_property):
    feed = Feed("main")
    # The long pause keeps a solve due at the freeze, so that it wakes with a plan to publish.
    with Rig(kafka, tmp_path) as rig:
        first = rig.start(settle_seconds=3).wait_until_ready()
        rig.send(feed.loaded())
        wait_for(lambda: first.logged("solved"), "the first solve", 240)
        standby = rig.start().wait_until_ready()
        assert standby.metric("networks") == 0, "a standby that joins must take no network"
        rig.send(feed.grounding(), feed.event("solve.requested"))
        wait_for(lambda: first.metric("events_total", outcome="applied") == 3, "the grounding")
        first.process.send_signal(signal.SIGSTOP)
        frozen = time.monotonic()
        rig.send(feed.event("order.upserted", {"id": "malformed"}), feed.delay())
        wait_for(lambda: standby.metric("events_total", outcome="applied"), "the takeover")
        record_property("takeover_seconds", time.monotonic() - frozen)
        rig.send(request := feed.event("solve.requested"))
        rig.wait_for_proposal(request)

        assignments = len(first.logged("assigned"))
        published = len(first.logged("plan.proposed"))
        first.process.send_signal(signal.SIGCONT)
        wait_for(lambda: len(first.logged("assigned")) > assignments, "it to rejoin")
        first.wait_until_ready()
        rig.send(request := feed.event("solve.requested"))
        rig.wait_for_proposal(request)
        assert first.metric("networks") == 0
        assert len(first.logged("plan.proposed")) == published
        assert first.metric("outputs_total") == published
        record_property("commits_fenced", first.metric("commit_failures_total"))
        assert first.terminate() == standby.terminate() == 0
        assert stored_state(rig) == replayed_state(rig)
        outputs = audit_outputs(rig)
        assert outputs["plan.proposed"] == published + len(standby.logged("plan.proposed"))
        assert outputs["event.rejected"] == 1
