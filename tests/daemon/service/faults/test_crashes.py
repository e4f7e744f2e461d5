"""Daemons killed at random, and the broker restarted, under a stream of events."""

import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from random import Random

import orjson

from tests.support.audit import audit_outputs, replayed_state, stored_state
from tests.support.feeds import Feed
from tests.support.rig import Rig
from tests.support.servers import wait_for

_PIECES = 5


def test_kills_and_a_broker_crash_lose_and_repeat_nothing(
    kafka, tmp_path, record_property, events=600, kills=3, restarts=1, seed=1
):
    random = Random(seed)
    feeds = [Feed(f"net{number}", seed + number) for number in range(4)]
    outages = {kills * (n + 1) // (restarts + 1): n for n in range(restarts)}
    with Rig(kafka, tmp_path, settle_seconds=0.05) as rig, ThreadPoolExecutor(1) as sender:
        daemons = [rig.start(), rig.start()]
        sent = [feed.loaded() for feed in feeds]
        rig.send(*sent)
        for kill in range(kills):
            # The other may still be starting, or stand by, or hold a share of the networks.
            owner = partial(_owner, daemons, random, solving=kill % 4 == 0)
            victim = wait_for(owner, f"an owner; see {tmp_path}", 240)
            batch = _next_events(rig, feeds, random, (events - len(sent)) // (kills - kill))
            sent += batch
            sending = sender.submit(_send, rig, batch, random.random())
            time.sleep(random.uniform(0.05, 1.0))
            if kill in outages:
                kafka.kill() if outages[kill] % 2 == 0 else kafka.stop()
                kafka.start()
                wait_for(owner, "work to resume without a restart")
            victim.kill()
            victim.start()
            sending.result()
        rig.wait_until_consumed()
        wait_for(lambda: rig.outputs(type="plan.proposed"), "a proposal", 240)
        for daemon in daemons:
            assert daemon.wait_until_ready().terminate() == 0
        arrived = {orjson.loads(record.value)["id"] for record in rig.records("events")}
        assert arrived == {event["id"] for event in sent}
        outputs = audit_outputs(rig)
        assert stored_state(rig) == replayed_state(rig)
        record_property("restores", sum(len(daemon.logged("restored")) for daemon in daemons))
        record_property("outputs", dict(outputs))


def _owner(daemons, random, solving):
    """A worker takes seconds to start, so without waiting for one no kill would hit a solve."""
    time.sleep(0.2)
    signs = ("ready", "networks", "workers") if solving else ("ready", "networks")
    owners = [each for each in daemons if all(map(each.metric, signs))]
    return random.choice(owners) if owners else None


def _next_events(rig, feeds, random, count):
    latest = {event["subject"]: event["data"]["id"] for event in rig.outputs(type="plan.proposed")}
    # First, while the proposals are fresh: further on in the batch most acceptances are refused.
    accepted = [
        feed.event("plan.accepted", {"plan": latest[feed.network]})
        for feed in feeds
        if feed.network in latest
    ]
    chosen = (random.choice(feeds) for _ in range(count - len(accepted)))
    return accepted + [feed.anything(latest.get(feed.network)) for feed in chosen]


def _send(rig, events, seed):
    """Over about a second. Some have no key and must be passed on, and some go twice."""
    random = Random(seed)
    records = [
        (event["subject"].encode() if random.random() < 0.9 else None, orjson.dumps(event))
        for event in events
        for _ in range(1 if random.random() < 0.97 else 2)
    ]
    size = len(records) // _PIECES + 1
    for start in range(0, len(records), size):
        rig.send_records(records[start : start + size])
        time.sleep(0.1)
