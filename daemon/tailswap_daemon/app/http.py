"""The daemon's own routes, and the servers that carry them, the board and the bridge's metrics."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from functools import partial

from aiohttp import web
from aiohttp.http import HttpProcessingError
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, CollectorRegistry, generate_latest

from tailswap_daemon.board.access import Access, require_closed
from tailswap_daemon.board.routes import mount
from tailswap_daemon.service.core import Service
from tailswap_daemon.service.errors import UnknownNetworkError
from tailswap_daemon.settings import Settings
from tailswap_daemon.settings.kinds import Address
from tailswap_solver import InputError
from tailswap_solver.internal import to_text

_SHUTDOWN_SECONDS = 0.5


def serve_http(service: Service) -> AbstractAsyncContextManager[str]:
    """Yields the server's URL."""
    app = web.Application()
    routes = _Routes(service)
    app.router.add_get("/metrics", partial(_metrics, service.metrics.registry))
    app.router.add_get("/healthz", routes.health)
    app.router.add_get("/readyz", routes.readiness)
    app.router.add_get("/networks/{name:[^/]+}/problem", routes.problem)
    mount(app, service)
    return _listening(app, service.settings, service.settings.http, "--http")


def serve_bridge_http(
    settings: Settings, address: Address, registry: CollectorRegistry
) -> AbstractAsyncContextManager[str]:
    require_closed(settings, address, "--bridge-http", "metrics_token")
    app = web.Application()
    app.router.add_get("/metrics", partial(_metrics, registry))
    app.router.add_get("/healthz", _alive)
    # There is no board here, so either token closes all that there is.
    Access(settings, settings.http_token or settings.metrics_token).guard(app)
    return _listening(app, settings, address, "--bridge-http")


@asynccontextmanager
async def _listening(
    app: web.Application, settings: Settings, address: Address, flag: str
) -> AsyncIterator[str]:
    logging.getLogger("aiohttp.server").addFilter(_without_the_request)
    tls = settings.http_tls()
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_SHUTDOWN_SECONDS)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, address.host, address.port, ssl_context=tls).start()
        except OSError as error:
            reason = error.strerror or error
            raise InputError(f"cannot listen on {address}: {reason}. Change {flag}") from None
        yield f"{'https' if tls else 'http'}://{Address(address.host, runner.addresses[0][1])}"
    finally:
        await runner.cleanup()


def _without_the_request(record: logging.LogRecord) -> bool:
    """aiohttp quotes the line that it cannot parse, which may hold a token or a cookie."""
    if record.exc_info and isinstance(record.exc_info[1], HttpProcessingError):
        record.msg = f"{record.msg}: it is not valid HTTP"
        record.exc_info = None
    return True


async def _metrics(registry: CollectorRegistry, _: web.Request) -> web.Response:
    body = generate_latest(registry)
    return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})


async def _alive(_: web.Request) -> web.Response:
    return _verdict(None)


class _Routes:
    def __init__(self, service: Service) -> None:
        self._service = service

    async def health(self, _: web.Request) -> web.Response:
        return _verdict(self._service.stalled)

    async def readiness(self, _: web.Request) -> web.Response:
        return _verdict(self._service.unready)

    async def problem(self, request: web.Request) -> web.Response:
        try:
            problem = await self._service.read(request.match_info["name"], lambda it: it.problem())
        except UnknownNetworkError as error:
            # While it restores, an instance does not yet know which networks it holds.
            status = 404 if self._service.ready else 503
            return web.json_response({"error": str(error)}, status=status)
        text = await asyncio.to_thread(to_text, problem)
        return web.Response(text=text, content_type="application/json")


def _verdict(fault: str | None) -> web.Response:
    return web.Response(text=f"{fault or 'ok'}\n", status=503 if fault else 200)
