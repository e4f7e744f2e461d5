"""A restart after the broker has really compacted the state topic."""

import asyncio
import time

from aiokafka import AIOKafkaProducer
from aiokafka.admin import AIOKafkaAdminClient, NewTopic

from tailswap_daemon.service.kafka.client import started
from tests.support.audit import audit_outputs, replayed_state, stored_state
from tests.support.feeds import Feed
from tests.support.rig import Rig
from tests.support.servers import wait_for

_EAGER = {
    "cleanup.policy": "compact",
    "segment.ms": "100",
    "min.cleanable.dirty.ratio": "0.01",
    "delete.retention.ms": "100",
}


def test_a_restart_after_compaction_restores_everything(kafka, tmp_path, record_property, rounds=8):
    feed = Feed("main")
    with Rig(kafka, tmp_path, partitions=1) as rig:
        asyncio.run(_make_state_topic(rig))
        daemon = rig.start().wait_until_ready()
        rig.send(feed.loaded(), feed.grounding(), request := feed.event("solve.requested"))
        accepted = rig.wait_for_proposal(request)["id"]
        rig.send(feed.event("plan.accepted", {"plan": accepted}))
        for _ in range(rounds):
            rig.send(*(feed.booking() for _ in range(25)))
        rig.wait_until_consumed()
        before = daemon.problem("main")
        assert daemon.terminate() == 0
        written = rig.records("state")[-1].offset + 1
        asyncio.run(_crash_in_a_transaction(rig, "state-0"))
        wait_for(lambda: _compacted(rig, written), "the cleaner")
        kept = len(rig.records("state"))
        assert kept < written

        daemon.start()
        assert daemon.wait_until_ready().problem("main") == before
        assert daemon.metric("events_total") == 0, "it read input that it had already applied"
        record_property("restore_seconds", daemon.metric("restore_seconds_sum"))
        assert daemon.terminate() == 0
        assert stored_state(rig) == replayed_state(rig)
        assert audit_outputs(rig)["plan.committed"] == 1
        record_property("offsets_written", written)
        record_property("records_kept", kept)


def _compacted(rig, written):
    """Whether one record a key is left, and a transaction's marker has been emptied."""
    asyncio.run(_crash_in_a_transaction(rig, "other"))
    time.sleep(0.5)
    keys = [record.key for record in rig.records("state") if record.offset < written]
    segments = rig.kafka.folder.glob(f"**/{rig.prefix}.state-0/*.log")
    return len(keys) == len(set(keys)) and any(map(_has_an_empty_marker, segments))


def _has_an_empty_marker(segment):
    """A batch has its length at byte 8, its control flag in byte 22 and its count at byte 57."""
    try:
        data = segment.read_bytes()
    except FileNotFoundError:
        return False
    while len(data) >= 61:
        if data[22] & 0x20 and not int.from_bytes(data[57:61]):
            return True
        data = data[12 + int.from_bytes(data[8:12]) :]
    return False


async def _crash_in_a_transaction(rig, name):
    """A successor fences it. That leaves a record that no restore may see, and rolls a segment."""
    options = {"bootstrap_servers": rig.kafka.address, "transactional_id": f"{rig.prefix}.{name}"}
    async with started(AIOKafkaProducer(**options)) as producer:
        await producer.begin_transaction()
        await producer.send_and_wait(f"{rig.prefix}.state", b"aborted", b"cursor", 0)
        async with started(AIOKafkaProducer(**options)):
            pass


async def _make_state_topic(rig):
    async with started(AIOKafkaAdminClient(bootstrap_servers=rig.kafka.address)) as admin:
        await admin.create_topics([NewTopic(f"{rig.prefix}.state", 1, 1, topic_configs=_EAGER)])
