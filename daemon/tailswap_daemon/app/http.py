"""The daemon's own routes, and the server that carries them and the board."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from tailswap_daemon.board.routes import mount
from tailswap_daemon.service.core import Service
from tailswap_daemon.service.errors import UnknownNetworkError
from tailswap_daemon.settings.kinds import Address
from tailswap_solver import InputError
from tailswap_solver.internal import to_text

_SHUTDOWN_SECONDS = 0.5


@asynccontextmanager
async def serve_http(service: Service) -> AsyncIterator[str]:
    """Yields the server's URL."""
    app = web.Application()
    routes = _Routes(service)
    address = service.settings.http
    app.router.add_get("/metrics", routes.metrics)
    app.router.add_get("/healthz", routes.health)
    app.router.add_get("/readyz", routes.readiness)
    app.router.add_get("/networks/{name:[^/]+}/problem", routes.problem)
    mount(app, service)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_SHUTDOWN_SECONDS)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, address.host, address.port).start()
        except OSError as error:
            reason = error.strerror or error
            raise InputError(f"cannot listen on {address}: {reason}. Change --http") from None
        yield f"http://{Address(address.host, runner.addresses[0][1])}"
    finally:
        await runner.cleanup()


class _Routes:
    def __init__(self, service: Service) -> None:
        self._service = service

    async def metrics(self, _: web.Request) -> web.Response:
        body = generate_latest(self._service.metrics.registry)
        return web.Response(body=body, headers={"Content-Type": CONTENT_TYPE_PLAIN_0_0_4})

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
