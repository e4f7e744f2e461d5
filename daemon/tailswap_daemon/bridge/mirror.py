"""Keeps each network's open proposal retained at the MQTT broker."""

import asyncio
import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import quote

import orjson
from aiokafka import AIOKafkaConsumer

from tailswap_daemon.bridge.links import Up
from tailswap_daemon.bridge.mqtt import Connection
from tailswap_daemon.service.kafka import Topics, bounded, create_topics, started
from tailswap_daemon.service.waiting import wait_for
from tailswap_daemon.settings import Settings

_CLEARED = b""


class Mirror:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._retained: dict[str, bytes] = {}
        self._unsent: set[str] = set()
        self._changed = asyncio.Event()

    async def follow(self, up: Up) -> None:
        """Read the plans topic from its start, and show nothing until it has caught up."""
        await create_topics(self._settings, ("events", "plans"))
        client = AIOKafkaConsumer(
            Topics(self._settings.topic_prefix).plans,
            **self._settings.kafka_client(),
            client_id="tailswap",
            auto_offset_reset="earliest",
            isolation_level="read_committed",
        )
        async with started(client) as consumer:
            async with bounded("finding the end of the plans"):
                ends = await consumer.end_offsets(consumer.assignment())
            up()
            proposals = _OpenProposals()
            while True:
                async with bounded("reading the plans"):
                    polled = await consumer.getmany(timeout_ms=500)
                    ends = {p: end for p, end in ends.items() if await consumer.position(p) < end}
                values = [record.value for records in polled.values() for record in records]
                await asyncio.to_thread(proposals.apply, values)
                if proposals.changes and not ends:
                    self._retained |= proposals.changes
                    self._unsent |= proposals.changes.keys()
                    proposals.changes = {}
                    self._changed.set()

    async def publish(self, up: Up) -> None:
        async with Connection(self._settings) as mqtt:
            up()
            # The broker may have restarted with nothing.
            self._unsent |= self._retained.keys()
            while True:
                while self._unsent:
                    network = self._unsent.pop()
                    topic = f"{self._settings.mqtt_proposals}/{_level(network)}"
                    await mqtt.publish(topic, self._retained[network], 1, retain=True, timeout=30)
                await wait_for(self._changed, 1)
                mqtt.raise_if_lost()


class _OpenProposals:
    """Folds the plans topic into what each network's retained message should be."""

    def __init__(self) -> None:
        self.changes: dict[str, bytes] = {}
        self._open: dict[str, Any] = {}

    def apply(self, values: Iterable[bytes]) -> None:
        for value in values:
            try:
                event = orjson.loads(value)
                network = str(event["subject"])
                kind = event["type"]
                plan = event["data"]["id"]
            except (orjson.JSONDecodeError, KeyError, TypeError):
                continue  # not about a plan
            if kind == "tailswap.plan.proposed":
                self._open[network] = plan
                self.changes[network] = value
            elif kind == "tailswap.plan.committed" or (
                kind == "tailswap.plan.withdrawn" and self._open.get(network, plan) == plan
            ):
                self.changes[network] = _CLEARED


def _level(network: str) -> str:
    """A network's name as one level of a topic."""
    return re.sub(r"[/+#%]", lambda found: quote(found[0], safe=""), network)
