"""Bridges with no client id of their own, beside each other and after one with the old default."""

import asyncio

import pytest

from tailswap_daemon.bridge.mqtt import Connection, forget
from tailswap_daemon.settings import Settings
from tests.daemon.bridge.conftest import Bench

OLD = {"mqtt_client_id": "tailswap-bridge"}
NEW = {"mqtt_client_id": None}


def numbered(count, label="m"):
    return [f"{label}{n}".encode() for n in range(count)]


async def taken(bench, last=b"last"):
    return [record.value for record in await bench.input_until(last)]


async def run_once(bench, **settings):
    """Leaves a session behind, and a deployment that has had input."""
    async with bench.running("mqtt", "input", **settings):
        await bench.publish("events/ramp", b"first")
        await bench.input_until(b"first")
        await bench.until(lambda: passed(bench))
        await asyncio.sleep(0.2)  # for the acknowledgement to leave


def passed(bench):
    return bench.registry.get_sample_value("tailswap_bridge_records_total", {"outcome": "passed"})


@pytest.fixture(autouse=True)
async def _no_old_session(mosquitto, monkeypatch):
    monkeypatch.setattr("tailswap_daemon.bridge.session._OWNER_SECONDS", 1.5)
    yield
    await forget(Settings(mqtt=mosquitto.address), "tailswap-bridge")


@pytest.fixture
def other(kafka, mosquitto, prefix):
    return Bench(kafka, mosquitto, f"{prefix}-other")


def topics_of(bench):
    return {
        "mqtt_topics": f"{bench.prefix}/events/#",
        "mqtt_message_topics": f"{bench.prefix}/messages/#",
    }


async def test_each_of_two_bridges_gets_all_its_own_events_and_no_others(bench, other):
    async with bench.running("mqtt", **NEW), other.running("mqtt", **NEW):
        await bench.publish("events/ramp", *numbered(40), b"last")
        await other.publish("events/ramp", b"last")
        assert await taken(bench) == [*numbered(40), b"last"]
        assert await taken(other) == [b"last"]


async def test_two_deployments_on_the_same_topics_both_get_everything(bench, other):
    async with bench.running("mqtt", **NEW), other.running("mqtt", **NEW, **topics_of(bench)):
        await bench.publish("events/ramp", *numbered(40), b"last")
        assert await taken(bench) == await taken(other) == [*numbered(40), b"last"]


@pytest.mark.parametrize("change", ["none", "Kafka's address", "a topic added"])
async def test_a_restarted_bridge_has_what_was_sent_meanwhile(bench, change):
    await run_once(bench, **NEW)
    await bench.publish("events/ramp", b"meanwhile", b"last")
    changes = {
        "Kafka's address": {"kafka": f"localhost:{bench.kafka.port}"},
        "a topic added": {"mqtt_topics": f"{bench.prefix}/more,{bench.prefix}/events/#"},
    }
    async with bench.running("mqtt", **NEW, **changes.get(change, {})):
        assert await taken(bench) == [b"first", b"meanwhile", b"last"]


async def test_an_upgraded_bridge_takes_its_old_backlog_once_and_in_order(bench):
    await bench.publish("events/old", b"retained", qos=0, retain=True)
    await run_once(bench, **OLD)
    await bench.publish("events/ramp", *numbered(350))
    async with bench.running("mqtt", **NEW):
        await bench.publish("events/ramp", b"newer")
        await bench.until(lambda: passed(bench) == 351)
        await asyncio.sleep(0.2)
    async with bench.running("mqtt", **NEW):
        await bench.publish("events/ramp", b"last")
        assert await taken(bench) == [b"retained", b"first", *numbered(350), b"newer", b"last"]
    async with Connection(Settings(mqtt=bench.mosquitto.address), "tailswap-bridge") as old:
        assert await old.backlog() == [], "the old session went on collecting"


async def test_a_bridge_stopped_while_it_moves_goes_on_at_its_next_start(bench, monkeypatch):
    await run_once(bench, **OLD)
    await bench.publish("events/ramp", b"held", b"last")
    waiting = asyncio.Event()
    with monkeypatch.context() as patch:
        patch.setattr(
            "tailswap_daemon.bridge.mqtt.Connection.is_lost_within",
            lambda *_: waiting.set() or asyncio.Future(),
        )
        async with bench.running(**NEW):
            await bench.until(waiting.is_set)
    async with bench.running("mqtt", **NEW):
        assert await taken(bench) == [b"first", b"held", b"last"]


async def test_two_that_shared_the_old_session_and_upgrade_at_once_each_get_their_own(bench, other):
    await run_once(bench, **OLD)
    await run_once(other, **OLD)
    await other.publish("events/ramp", *numbered(150, "theirs"), b"last")
    await bench.publish("events/ramp", *numbered(150), b"last")
    async with bench.running(**NEW), other.running(**NEW):
        assert await taken(bench) == [b"first", *numbered(150), b"last"]
        assert await taken(other) == [b"first", *numbered(150, "theirs"), b"last"]


@pytest.mark.parametrize("topics", ["its own", "wider", "the same"])
async def test_a_stopped_bridge_of_another_deployment_loses_nothing(bench, other, topics):
    if topics != "the same":
        await run_once(other)
    await run_once(bench, **OLD)
    await bench.publish("events/ramp", b"held")
    changes = {"wider": {"mqtt_topics": f"{bench.prefix}/#"}, "the same": topics_of(bench)}
    async with other.running("mqtt", **NEW, **changes.get(topics, {})):
        await bench.publish("events/ramp", b"last")
    async with bench.running("mqtt", **OLD):
        assert await taken(bench) == [b"first", b"held", b"last"]


async def test_a_running_bridge_of_another_deployment_keeps_its_session(bench, other, caplog):
    await run_once(other)
    async with bench.running("mqtt", **OLD), other.running("mqtt", **NEW, **topics_of(bench)):
        await bench.publish("events/ramp", *numbered(40))
        await bench.until(lambda: "left a session" in caplog.text)
        await bench.publish("events/ramp", b"last")
        for each in (bench, other):
            assert {*numbered(40), b"last"} <= set(await taken(each))
