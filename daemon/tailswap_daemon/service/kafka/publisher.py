"""Writes events to the input topic."""

import asyncio
from collections.abc import Iterable
from itertools import islice
from typing import Any, Self

from tailswap_daemon.service.kafka.client import bounded, close, new_producer
from tailswap_daemon.service.kafka.topics import Topics, create_topics
from tailswap_daemon.settings import KafkaSettings

_IN_FLIGHT = 2000


class Publisher:
    """Use it with `async with`. It connects at the first event, and afresh after a failure."""

    def __init__(self, settings: KafkaSettings) -> None:
        self._settings = settings
        self._topic = Topics(settings.topic_prefix).events
        self._producer: Any = None
        self._turn = asyncio.Lock()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._disconnect()

    async def publish(
        self,
        records: Iterable[tuple[bytes | None, bytes]],
        places: list[tuple[int, int]] | None = None,
    ) -> int:
        """Send keys and values in order. Returns how many, once the broker has them all.

        Each one's partition and offset is added to `places`.
        """
        count = 0
        rest = iter(records)
        async with self._turn:
            while chunk := list(islice(rest, _IN_FLIGHT)):
                try:
                    written = await self._send(chunk)
                except BaseException:
                    # Else it would go on trying, and deliver long after we reported a failure.
                    await self._disconnect()
                    raise
                count += len(chunk)
                if places is not None:
                    places += ((each.partition, each.offset) for each in written)
        return count

    async def _send(self, records: list[tuple[bytes | None, bytes]]) -> list[Any]:
        if self._producer is None:
            await create_topics(self._settings, ("events",))
            self._producer = new_producer(self._settings)
            async with bounded("connecting"):
                await self._producer.start()
        async with bounded(f"sending to {self._topic}"):
            sent = [await self._producer.send(self._topic, value, key) for key, value in records]
            return await asyncio.gather(*sent)

    async def _disconnect(self) -> None:
        producer = self._producer
        self._producer = None
        if producer is not None:
            await close(producer)
