import math
import time
from dataclasses import replace
from datetime import timedelta

import orjson
import pytest

from tailswap_daemon.app.local import run_locally
from tailswap_daemon.events import Output, parse_event
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.service.partition.proposal_meter import ProposalMeter
from tailswap_daemon.service.telemetry.metrics import Metrics
from tests.daemon.service.helpers import metric
from tests.support.feeds import Feed
from tests.support.problems import NOW, at


def proposed(id, bound):
    actions = [{"type": "cancel", "flight": "F1", "decide_by": at(30)}]
    data = {"id": id, "actions": actions, "plan": {"cost": {"total": 100}, "lower_bound": bound}}
    return Output("1", "main", "plan.proposed", NOW, data)


def metered():
    metrics = Metrics("crg")
    metrics.add_network("main")

    def value(name):
        return metrics.registry.get_sample_value(f"tailswap_{name}", {"network": "main"})

    return ProposalMeter("main", metrics), value


def test_an_update_keeps_the_age_and_a_new_id_starts_it_again(monkeypatch):
    meter, value = metered()
    seen = []
    for now, id, bound in ((1000, "main/1", 50), (1010, "main/1", 75), (1020, "main/2", 100)):
        monkeypatch.setattr(time, "time", lambda now=now: now)
        meter.count(proposed(id, bound))
        meter.show(1, NOW + timedelta(minutes=10))
        seen.append((value("proposal_since_timestamp_seconds"), value("proposal_gap_ratio")))
    assert seen == [(1000, 0.5), (1000, 0.25), (1020, 0)]
    assert value("proposal_due_in_seconds") == 20 * 60
    assert (value("proposals_total"), value("proposal_updates_total")) == (2, 1)
    assert value("proposals_replaced_total") == 1


def test_a_proposal_after_a_decision_replaces_nothing():
    meter, value = metered()
    meter.count(proposed("main/1", 50))
    meter.count(replace(proposed("main/1", 50), type="plan.committed"))
    meter.count(proposed("main/2", 50))
    assert (value("proposals_total"), value("proposals_replaced_total")) == (2, 0)


def test_on_the_wall_clock_a_restore_keeps_the_age():
    feed = Feed("main")
    schedule = LiveSchedule("main")
    for event in (feed.loaded(), feed.grounding()):
        schedule.apply(parse_event(orjson.dumps(event)), feed.now)
    job = schedule.job()
    schedule.offer(job, job.adviser().fallback())
    schedule.advance(feed.now + timedelta(minutes=5))
    meter, value = metered()
    meter.restore(LiveSchedule.restore("main", schedule.records()).view(), on_wall_clock=True)
    assert value("proposal_since_timestamp_seconds") == feed.now.timestamp()


@pytest.mark.usefixtures("stand_in_solver")
async def test_the_daemon_counts_a_refusal_and_clears_the_gauges_at_an_acceptance():
    feed = Feed("main")
    started = time.time()
    async with run_locally() as local:
        await local.send(feed.loaded(), feed.grounding())
        id = (await local.output("plan.proposed"))["data"]["id"]
        await local.send(feed.event("plan.accepted", {"plan": "main/99"}))
        await local.settle()
        assert metric(local, "acceptances_refused_total", network="main") == 1
        assert metric(local, "proposal_since_timestamp_seconds", network="main") >= started
        assert metric(local, "proposal_due_in_seconds", network="main") > 0
        await local.send(feed.event("plan.accepted", {"plan": id}))
        await local.settle()
        assert metric(local, "acceptances_refused_total", network="main") == 1
        assert metric(local, "proposal_since_timestamp_seconds", network="main") == 0
        assert metric(local, "proposal_gap_ratio", network="main") == 0
        assert math.isnan(metric(local, "proposal_due_in_seconds", network="main"))
