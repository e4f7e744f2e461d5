"""The guard, on the daemon's own HTTP server. No network needs to be loaded for it."""

from contextlib import asynccontextmanager

import aiohttp
import pytest
from aiohttp import web

from tailswap_daemon.app.http import serve_http
from tailswap_daemon.board.routes import mount
from tailswap_daemon.service.core import Service
from tailswap_daemon.service.memory import MemoryTransport
from tailswap_solver import InputError
from tests.daemon.board.desk import settings

TOKEN = "a-token-of-enough-length"
BEARER = {"Authorization": f"Bearer {TOKEN}"}
COMMAND = {"type": "solve.requested", "actor": "Mei"}
REFUSED = (401, 403, 415)


@asynccontextmanager
async def client(**more):
    """Yields a function that gives a request's status. Its cookies are kept."""
    async with (
        serve_http(Service(settings(**more), MemoryTransport())) as url,
        aiohttp.ClientSession(url, cookie_jar=aiohttp.CookieJar(unsafe=True)) as session,
    ):

        async def status(path, method="GET", **options):
            async with session.request(method, path, **options) as response:
                status.last = response
                return response.status

        status.url = url
        yield status


def mounted(**more):
    """The routes that the settings give. Nothing listens."""
    app, chosen = web.Application(), settings(**more)
    mount(app, Service(chosen, MemoryTransport()))
    return app.router.routes()


@pytest.mark.parametrize("address", ["0.0.0.0:0", "[::]:0", "192.0.2.1:0", "ops.example:0"])
def test_an_address_beyond_loopback_needs_a_token(address):
    with pytest.raises(InputError, match="TAILSWAP_HTTP_TOKEN"):
        mounted(http=address)
    assert mounted(http=address, http_token=TOKEN)


@pytest.mark.parametrize("address", ["127.0.0.1:0", "[::1]:0", "localhost:0"])
def test_loopback_needs_none(address):
    assert mounted(http=address)


def test_a_short_token_is_refused_without_being_repeated():
    with pytest.raises(InputError, match="at least 16") as error:
        mounted(http_token="hunter2")
    assert "hunter2" not in str(error.value)


async def test_a_token_guards_every_route_about_a_network():
    routes = [(r.method, r.resource.canonical) for r in mounted()]
    guarded = [(m, path.replace("{name}", "main")) for m, path in routes if "networks" in path]
    assert len(guarded) >= 7
    async with client(http_token=TOKEN) as status:
        for method, path in [*guarded, ("GET", "/networks/main/problem")]:
            for headers in ({}, {"Authorization": "Bearer wr\u00f6ng"}, {"Authorization": TOKEN}):
                assert await status(path, method, headers=headers) == 401, path
            body = {"json": COMMAND} if method == "POST" else {}
            assert await status(path, method, headers=BEARER, **body) not in REFUSED, path


async def test_probes_and_metrics_need_no_token_and_answer_to_any_name():
    async with client(http_token=TOKEN, http_allowed_hosts=["ops.example"]) as status:
        other = {"Host": "tailswap:8080"}
        assert await status("/metrics", headers=other) == 200
        assert await status("/healthz", headers=other) == 200
        assert await status("/readyz", headers=other) not in REFUSED
        assert await status("/networks", headers=other | BEARER) == 403


async def test_signing_in_gives_a_cookie_that_scripts_and_other_sites_cannot_use():
    async with client(http_token=TOKEN) as status:
        for body, refusal in [({"token": "guess"}, 401), ({"token": 1}, 401), ([], 400)]:
            assert await status("/session", "POST", json=body) == refusal
        assert await status("/networks") == 401
        assert await status("/session", "POST", json={"token": TOKEN}) == 200
        cookie = status.last.headers["Set-Cookie"]
        assert "HttpOnly" in cookie and "SameSite=Strict" in cookie and TOKEN not in cookie
        assert await status("/networks") == 200
        await status("/session", "DELETE")
        assert await status("/networks") == 401


@pytest.mark.parametrize(
    ("host", "expected"),
    [
        ("localhost:8080", 200),
        ("[::1]:8080", 200),
        ("OPS.example.:443", 200),
        ("rebound.example", 403),
        ("localhost.rebound.example", 403),
        ("127.0.0.1.rebound.example:8080", 403),
    ],
)
async def test_without_a_token_only_known_host_names_are_answered(host, expected):
    async with client(http_allowed_hosts=["ops.example"]) as status:
        for path in ("/", "/networks", "/metrics"):
            assert await status(path, headers={"Host": host}) == expected


async def test_commands_from_another_sites_page_are_refused():
    async with client() as status:
        path = "/networks/main/commands"
        for headers in [
            {"Origin": "https://other.example"},
            {"Origin": "http://127.0.0.1:1"},
            {"Origin": "null"},
            {"Sec-Fetch-Site": "cross-site"},
            {"Sec-Fetch-Site": "same-site"},
        ]:
            assert await status(path, "POST", json=COMMAND, headers=headers) == 403
            assert await status(path, "OPTIONS", headers=headers) == 403
        assert await status(path, "POST", data='{"type": "solve.requested"}') == 415
        own = {"Origin": status.url}
        assert await status(path, "POST", json=COMMAND, headers=own) not in REFUSED


async def test_the_page_cannot_be_framed_and_loads_only_its_own_files():
    async with client() as status:
        assert await status("/") == 200
        policy = status.last.headers["Content-Security-Policy"]
        assert "frame-ancestors 'none'" in policy and "default-src 'self'" in policy
