"""Crashes and operators' mistakes at random, with two instances and a stream of events."""

import asyncio
import subprocess
import sys
import time
from collections import Counter, defaultdict
from random import Random

import orjson

from tailswap_daemon.events import Event, parse_event
from tests.support.audit import audit_repeats, replayed_state, stored_state
from tests.support.feeds import Feed
from tests.support.operators import Operator, mirrored
from tests.support.rig import Rig
from tests.support.servers import wait_for

_MOST_PARTITIONS = 9


def run(kafka, folder, show, faults, events, seed):
    with Rig(kafka, folder, settle_seconds=0.05, remember_hours=1) as rig:
        night = _Night(rig, seed, events // faults)
        done = Counter()
        while done.total() < faults:
            # Every kind comes once in each round, in an order of its own.
            for fault in night.random.sample(_FAULTS, len(_FAULTS))[: faults - done.total()]:
                print(f"{done.total() + 1} {fault.__name__}", file=sys.stderr)
                night.wait_until_ready()
                fault(night)
                done[fault.__name__] += 1
        night.wait_until_ready()
        night.rig.wait_until_consumed()
        night.stop()
        outputs = audit_repeats(rig)
        inputs = defaultdict(list)
        for event in night.sent:
            inputs[event["subject"]].append(parse_event(orjson.dumps(event)))
        unreadable = sum(not isinstance(it, Event) for each in inputs.values() for it in each)
        rejected = sum(each["id"].startswith("input/") for each in rig.outputs("rejected"))
        assert rejected == unreadable, f"{unreadable} unreadable events, {rejected} rejections"
        (folder / "sent.jsonl").write_bytes(b"\n".join(map(orjson.dumps, night.sent)))
        stored, replayed = stored_state(rig), replayed_state(rig, inputs)
        differing = sorted(key for key in stored | replayed if stored.get(key) != replayed.get(key))
        assert not differing, f"{len(differing)} records differ, such as {differing[:20]}"
    show("faults", dict(done))
    show("events", len(night.sent))
    show("hours of the networks' clocks", night.hours)
    show("outputs", dict(outputs))


class _Night:
    def __init__(self, rig, seed, batch):
        self.rig, self.random, self._batch = rig, Random(seed), batch
        self.operator = Operator(rig.kafka, rig.prefix)
        self.daemons = [rig.start(), rig.start()]
        self._feeds = [Feed(f"net{number}", seed + number) for number in range(4)]
        self._began = self._feeds[0].now
        self.sent = [feed.loaded() for feed in self._feeds]
        rig.send(*self.sent)

    @property
    def hours(self):
        return (self._feeds[0].now - self._began).total_seconds() / 3600

    def next_events(self):
        proposals = self.rig.outputs(type="plan.proposed")
        latest = {event["subject"]: event["data"]["id"] for event in proposals}
        feeds = self.random.choices(self._feeds, k=self._batch)
        events = [feed.anything(latest.get(feed.network)) for feed in feeds]
        self.sent += events
        return events

    def send(self):
        self.rig.send(*self.next_events())
        time.sleep(self.random.uniform(0, 0.3))

    def wait_until_ready(self):
        """And with the networks shared out: a partition that nobody holds has no copy in memory."""

        def settled():
            ready = all(daemon.get("/readyz")[0] == 200 for daemon in self.daemons)
            owned = [daemon.metric("partitions_owned") for daemon in self.daemons] if ready else [0]
            return all(owned) and sum(owned) == self.rig.partitions

        wait_for(settled, f"both instances; see {self.rig.folder}", 240)

    def stop(self):
        assert [daemon.terminate() for daemon in self.daemons] == [0, 0]

    def command(self, *words):
        flags = ["--kafka", self.rig.kafka.address, "--topic-prefix", self.rig.prefix]
        subprocess.run([sys.executable, "-m", "tailswap_daemon", *words, *flags], check=True)

    def restores(self):
        return sum(len(daemon.logged("restored")) for daemon in self.daemons)

    def wait_for_input(self):
        def is_wide():
            return asyncio.run(self.operator.partitions("events")) >= self.rig.partitions

        wait_for(is_wide, "the input topic to be made or widened")


def kill(night):
    night.send()
    victim = night.random.choice(night.daemons)
    victim.kill()
    victim.start()


def wrong_clock(night):
    night.send()
    stray = night.rig.start(clock="wall")
    assert stray.process.wait(120) == 2


def second_group(night):
    stray = night.rig.start(group="stray")
    night.send()
    wait_for(lambda: "--group" in stray.get("/readyz")[1], "the second group to be held up")
    stray.kill()


def second_deployment(night):
    """By default it moves no partition. Given the same group, it can set off a rebalance."""
    night.rig.wait_until_consumed()
    rig = night.rig
    before = [len(daemon.logged("assigned")) for daemon in night.daemons]
    shared = night.random.choice([{}, {"group": rig.prefix}])
    stray = rig.start(topic_prefix=f"{rig.prefix}-other", **shared)
    night.send()
    assert stray.wait_until_ready().terminate() == 0
    assert shared or [len(daemon.logged("assigned")) for daemon in night.daemons] == before


def input_made_again(night):
    night.rig.wait_until_consumed()
    asyncio.run(night.operator.remake("events", night.random.choice([1, 3, 4])))
    night.wait_for_input()
    night.send()


def input_mirrored(night):
    """The copy has other offsets, lacks the oldest records, and goes on past what was read."""
    operator = night.operator
    night.rig.wait_until_consumed()
    count = asyncio.run(operator.partitions("events"))
    records = asyncio.run(operator.read("events"))
    start = min(record.timestamp for record in records)
    copy = mirrored(record for record in records if record.timestamp > start)
    unread = [(event["subject"].encode(), orjson.dumps(event)) for event in night.next_events()]
    # A site moves to its mirror once that is filled.
    for daemon in night.daemons:
        daemon.kill()
    asyncio.run(operator.remake("events", count))
    asyncio.run(operator.write("events", copy + unread))
    for daemon in night.daemons:
        daemon.start()


def partitions_added(night):
    """Kafka keeps a key's order only once its earlier partition has been read."""
    night.rig.wait_until_consumed()
    count = asyncio.run(night.operator.partitions("events"))
    if count < _MOST_PARTITIONS:
        asyncio.run(night.operator.grow("events", count + 1))
    night.send()


def state_deleted(night):
    """It comes back uncompacted, as from a broker that makes topics by itself."""
    night.send()
    before = night.restores()
    asyncio.run(night.operator.remake("state", night.random.choice([1, 3])))
    night.send()

    def is_back():
        policy = asyncio.run(night.operator.setting("state", "cleanup.policy"))
        return policy == "compact" and night.restores() >= before + night.rig.partitions

    wait_for(is_back, f"the state to be written again, and compacted; see {night.rig.folder}")


def state_lost_and_restored(night):
    night.send()
    night.stop()
    file = str(night.rig.folder / "backup.json.gz")
    night.command("backup", file)
    asyncio.run(night.operator.delete("state"))
    for daemon in night.daemons:
        daemon.start()
    night.send()
    wait_for(lambda: "tailswap restore" in night.daemons[0].get("/readyz")[1], "the remedy")
    night.command("restore", file)


_FAULTS = (
    kill,
    kill,
    wrong_clock,
    second_group,
    second_deployment,
    input_made_again,
    input_mirrored,
    partitions_added,
    state_deleted,
    state_lost_and_restored,
)
