"""One partition on Kafka: its transactional producer, and a reader of its state and input."""

import asyncio
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import OffsetOutOfRangeError

from tailswap_daemon.service.kafka.client import CALL_SECONDS, bounded
from tailswap_daemon.service.kafka.topics import Topics
from tailswap_daemon.service.telemetry import logs
from tailswap_daemon.service.transport import Inbound, Outbound
from tailswap_daemon.settings import KafkaSettings

_BATCH = 5000


def new_reader(settings: KafkaSettings) -> Any:
    """It fetches 1 MiB (or one larger batch) at a time, and no more until that is taken."""
    return AIOKafkaConsumer(
        **settings.kafka_client(),
        client_id="tailswap",
        enable_auto_commit=False,
        auto_offset_reset="none",
        isolation_level="read_committed",
        request_timeout_ms=int(1000 * CALL_SECONDS),
        retry_backoff_ms=250,
        fetch_max_wait_ms=250,
    )


class KafkaLease:
    def __init__(self, producer: Any, reader: Any, topics: Topics, partition: int) -> None:
        self.done: int | None = None
        """All input before this offset is dealt with."""
        self._producer = producer
        self._reader = reader
        self._topics = topics
        self._state = TopicPartition(topics.state, partition)
        self._input = TopicPartition(topics.events, partition)

    async def restore(self) -> dict[bytes, bytes]:
        """Starting our producer has settled any open transaction, so the end is the true end."""
        self._reader.assign([self._state, self._input])
        for place in (self._state, self._input):
            self._reader.pause(place)
            self._reader.seek(place, 0)
        async with bounded("finding the end of the state"):
            end = (await self._reader.end_offsets([self._state]))[self._state]
            await self._reader.seek_to_beginning(self._state)
        if await self._reader.position(self._state) < end:
            self._reader.resume(self._state)
        state: dict[bytes, bytes] = {}
        # Transaction markers take offsets, so no record need have the last one.
        while (position := await self._reader.position(self._state)) < end:
            async with bounded("restoring the state"):
                while await self._reader.position(self._state) == position:
                    for record in await self._fetch(self._state, 0.05, _BATCH):
                        if record.value is None:
                            state.pop(record.key, None)
                        else:
                            state[record.key] = record.value
            await asyncio.sleep(0)
        self._reader.pause(self._state)
        return state

    async def resume(self, offset: int) -> None:
        self._reader.seek(self._input, offset)
        self._reader.resume(self._input)
        self.done = offset

    async def poll(self, seconds: float) -> list[Inbound]:
        async with bounded("reading events"):
            self.done = position = await self._reader.position(self._input)
            try:
                return await self._read(position, seconds)
            except OffsetOutOfRangeError:
                await self._skip_gap(position)
                return []

    async def commit(self, records: Sequence[Outbound], offset: int) -> None:
        producer = self._producer
        names = self._topics.names
        async with bounded("committing"):
            await producer.begin_transaction()
            sent = [
                await producer.send_batch(batch, self._state.topic, partition=self._state.partition)
                for batch in self._batches(each for each in records if each.topic == "state")
            ]
            sent += [
                await producer.send(names[topic], value, key, partition, headers=list(headers))
                for topic, key, value, partition, headers in records
                if topic != "state"
            ]
            # aiokafka would commit a transaction of which the broker had refused a part.
            await asyncio.gather(*sent)
            await producer.commit_transaction()
        self.done = max(offset, self.done or 0)

    def _batches(self, records: Iterable[Outbound]) -> Iterator[Any]:
        """State records are many, and a future for each would cost more than writing them."""
        batch = self._producer.create_batch()
        for record in records:
            # An empty batch takes a record of any size.
            while batch.append(timestamp=None, key=record.key, value=record.value) is None:
                yield batch
                batch = self._producer.create_batch()
        if batch.record_count():
            yield batch

    async def _read(self, position: int, seconds: float) -> list[Inbound]:
        """A header name that is not UTF-8 makes the client fail, so close in on that record."""
        for most, wait in ((_BATCH, seconds), (1, CALL_SECONDS / 2)):
            try:
                records = await self._fetch(self._input, wait, most)
            except UnicodeDecodeError:
                self._reader.seek(self._input, position)
            else:
                return [Inbound(r.offset, r.key, r.value, r.headers) for r in records]
        self._reader.seek(self._input, position + 1)
        why = "this record, or one before it in its batch, has a header name that is not UTF-8"
        return [Inbound(position, None, None, unreadable=why)]

    async def _fetch(self, place: Any, seconds: float, most: int) -> list[Any]:
        found = await self._reader.getmany(place, timeout_ms=1000 * seconds, max_records=most)
        return list(found.get(place, ()))

    async def _skip_gap(self, position: int) -> None:
        first = (await self._reader.beginning_offsets([self._input]))[self._input]
        self._reader.seek(self._input, first)
        if position:
            logs.error(
                "input was deleted before it was read",
                partition=self._input.partition,
                wanted=position,
                first=first,
                remedy="load each network's schedule again, and raise the topic's retention",
            )
