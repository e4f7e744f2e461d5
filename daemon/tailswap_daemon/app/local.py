"""The whole daemon in this process, on the in-memory transport."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass
from typing import Any

import orjson

from tailswap_daemon.app.http import serve_http
from tailswap_daemon.events import PREFIX
from tailswap_daemon.service.core import Service
from tailswap_daemon.service.memory import MemoryTransport
from tailswap_daemon.settings import Settings


@dataclass(frozen=True)
class Local:
    url: str
    service: Service
    transport: MemoryTransport

    async def send(self, *events: Mapping[str, Any]) -> None:
        for event in events:
            await self.transport.publish(event["subject"].encode(), orjson.dumps(event))

    async def settle(self) -> None:
        """Return once everything sent so far has been applied and planned for."""
        while not self.service.idle:  # noqa: ASYNC110
            await asyncio.sleep(0.01)

    async def output(self, type: str | None = None) -> dict[str, Any]:
        """The next output event, passing over those of other types."""
        while True:
            event: dict[str, Any] = orjson.loads((await self.transport.outputs.get()).value or b"")
            if type is None or event["type"] == PREFIX + type:
                return event


@asynccontextmanager
async def run_locally(
    settings: Settings | None = None, transport: MemoryTransport | None = None
) -> AsyncIterator[Local]:
    """By default on a free port and the events' clock. Pass an earlier transport to restart."""
    settings = settings or Settings.model_validate({"http": "127.0.0.1:0", "clock": "events"})
    transport = transport or MemoryTransport()
    service = Service(settings, transport)
    stop = asyncio.Event()
    async with serve_http(service) as url:
        task = asyncio.create_task(service.run(stop))
        try:
            yield Local(url, service, transport)
        finally:
            stop.set()
            await task
