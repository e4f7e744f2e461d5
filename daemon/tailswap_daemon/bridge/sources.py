"""Where the bridge reads. A source hears that we have a record only once the input topic has it."""

import asyncio
from datetime import UTC, datetime

from aiokafka import AIOKafkaConsumer
from aiokafka.admin import AIOKafkaAdminClient
from aiomqtt import Message
from paho.mqtt.client import topic_matches_sub

from tailswap_daemon.bridge.inlet import Inlet, Received
from tailswap_daemon.bridge.links import Up
from tailswap_daemon.bridge.mqtt import Connection
from tailswap_daemon.service.errors import TransportError
from tailswap_daemon.service.kafka import bounded, started
from tailswap_daemon.settings import Settings


async def from_mqtt(settings: Settings, inlet: Inlet, up: Up) -> None:
    async def subscribe() -> None:
        await mqtt.listen([*settings.mqtt_topics, *settings.mqtt_message_topics])
        up()

    async with Connection(settings, session=True) as mqtt:
        # Side by side, because the answer to a subscription comes behind the session's backlog.
        tasks = [asyncio.create_task(w) for w in (subscribe(), _pass_on(mqtt, settings, inlet))]
        try:
            await asyncio.gather(*tasks)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)


async def _pass_on(mqtt: Connection, settings: Settings, inlet: Inlet) -> None:
    while True:
        messages = await mqtt.receive()
        now = datetime.now(UTC)
        await inlet.put(
            [
                Received(message.payload, _is_telex(message, settings), now)
                for message in messages
                if _is_input(message, settings)
            ]
        )
        mqtt.acknowledge(messages)


async def from_message_topic(settings: Settings, inlet: Inlet, up: Up) -> None:
    await _require_topic(settings)
    client = AIOKafkaConsumer(
        settings.message_topic,
        **settings.kafka_client(),
        client_id="tailswap",
        group_id=f"{settings.group}.messages",
        enable_auto_commit=False,
        auto_offset_reset="earliest",
        isolation_level="read_committed",
    )
    async with started(client) as consumer:
        up()
        while True:
            async with bounded(f"reading {settings.message_topic}"):
                polled = await consumer.getmany(timeout_ms=1000, max_records=500)
            for partition, records in polled.items():
                # Dated by the record, so that a second reading makes the very same event.
                await inlet.put(
                    [Received(r.value, True, _time(r.timestamp)) for r in records if r.value]
                )
                async with bounded("committing an offset"):
                    await consumer.commit({partition: records[-1].offset + 1})


async def _require_topic(settings: Settings) -> None:
    """A consumer would only time out, or have the broker make a topic of a misspelt name."""
    client = AIOKafkaAdminClient(**settings.kafka_client(), client_id="tailswap")
    async with started(client) as admin, bounded("listing the topics"):
        if settings.message_topic not in await admin.list_topics():
            raise TransportError(f"Kafka shows us no topic {settings.message_topic}. Make it")


def _is_input(message: Message, settings: Settings) -> bool:
    """An empty payload only clears a retained one, and a wide filter catches our own proposals."""
    mirrored = message.topic.value.rpartition("/")[0] == settings.mqtt_proposals
    own = mirrored and b'"tailswap.plan.proposed"' in message.payload
    return bool(message.payload) and not own


def _is_telex(message: Message, settings: Settings) -> bool:
    return any(
        # A shared subscription is $share/GROUP/FILTER.
        topic_matches_sub(
            f.split("/", 2)[-1] if f.startswith("$share/") else f, message.topic.value
        )
        for f in settings.mqtt_message_topics
    )


def _time(milliseconds: int | None) -> datetime:
    """Producers choose the timestamp: it may be missing, or in the wrong unit."""
    now = datetime.now(UTC)
    if milliseconds and 10**11 < milliseconds <= 1000 * (now.timestamp() + 600):
        return datetime.fromtimestamp(milliseconds / 1000, UTC)
    return now
