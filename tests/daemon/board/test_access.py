"""The guard, on the daemon's own HTTP server. No network needs to be loaded for it."""

import asyncio
import ssl
from contextlib import asynccontextmanager
from types import SimpleNamespace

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
SCRAPER = "a-token-only-for-scraping"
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
                await response.read()
                return response.status

        status.url = url
        status.jar = session.cookie_jar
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
    with pytest.raises(InputError, match="TAILSWAP_HTTP_TOKEN"):
        mounted(http=address, metrics_token=SCRAPER, http_token_in_clear=True)
    with pytest.raises(InputError, match=r"in the clear.*http_certificate"):
        mounted(http=address, http_token=TOKEN)
    assert mounted(http=address, http_token=TOKEN, http_token_in_clear=True)


async def test_with_a_certificate_it_speaks_https_and_may_listen_anywhere(security):
    given = {"http_token": TOKEN, "http_certificate": security.server_bundle}
    assert mounted(http="0.0.0.0:0", **given)
    trust = ssl.create_default_context(cafile=security.ca)
    async with client(**given) as status:
        assert status.url.startswith("https://")
        assert await status("/session", "POST", json={"token": TOKEN}, ssl=trust) == 200
        assert "Secure" in status.last.headers["Set-Cookie"]


@pytest.mark.parametrize("address", ["127.0.0.1:0", "[::1]:0", "localhost:0"])
def test_loopback_needs_none(address):
    assert mounted(http=address)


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


async def test_probes_need_no_token_and_answer_to_any_name():
    async with client(http_token=TOKEN, http_allowed_hosts=["ops.example"]) as status:
        other = {"Host": "tailswap:8080"}
        assert await status("/healthz", headers=other) == 200
        assert await status("/readyz", headers=other) not in REFUSED
        assert await status("/metrics", headers=other | BEARER) == 200
        assert await status("/networks", headers=other | BEARER) == 403


@pytest.mark.parametrize("tokens", [{"http_token": TOKEN}, {"metrics_token": SCRAPER}])
async def test_either_token_closes_the_metrics(tokens):
    async with client(**tokens) as status:
        for headers in ({}, {"Authorization": "Bearer "}, {"Authorization": "Bearer guess"}):
            assert await status("/metrics", headers=headers) == 401
        (token,) = tokens.values()
        assert await status("/metrics", headers={"Authorization": f"Bearer {token}"}) == 200


async def test_the_token_for_scraping_opens_nothing_else():
    scraper = {"Authorization": f"Bearer {SCRAPER}"}
    async with client(http_token=TOKEN, metrics_token=SCRAPER) as status:
        assert await status("/metrics", headers=scraper) == 200
        assert await status("/networks", headers=scraper) == 401
        assert await status("/networks/main/commands", "POST", json=COMMAND, headers=scraper) == 401
        assert await status("/session", "POST", json={"token": SCRAPER}) == 401


@pytest.mark.parametrize(
    "header",
    ["Forwarded", "X-Forwarded-For", "x-forwarded-proto", "X-Real-IP", "Via", "CF-Connecting-IP"],
)
async def test_what_a_proxy_forwards_needs_a_token(header):
    proxied = {header: "192.0.2.7"}
    async with client() as status:
        for path in ("/networks", "/networks/main/problem", "/metrics"):
            assert await status(path, headers=proxied) == 403
        assert await status("/networks/main/commands", "POST", json=COMMAND, headers=proxied) == 403
        assert await status("/healthz", headers=proxied) == 200
    async with client(http_token=TOKEN) as status:
        assert await status("/networks", headers=proxied | BEARER) == 200


async def raw(url, request):
    reader, writer = await asyncio.open_connection("127.0.0.1", url.rpartition(":")[2])
    writer.write(request.encode())
    line = await reader.readline()
    writer.close()
    return int(line.split()[1])


async def test_a_request_as_a_bare_nginx_forwards_it_needs_a_token():
    async with client() as status:
        assert await raw(status.url, "GET /networks HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n") == 403


async def test_a_token_pasted_with_a_stray_line_end_is_not_logged(caplog):
    request = f"GET /networks HTTP/1.1\r\nHost: a\r\nAuthorization: Bearer {TOKEN}\r\r\n\r\n"
    async with client(http_token=TOKEN) as status:
        assert await raw(status.url, request) == 400
    assert "not valid HTTP" in caplog.text
    assert TOKEN not in caplog.text


async def sign_in(status, **body):
    """The cookie, as a header, and the ticket."""
    assert await status("/session", "POST", json=body, headers={"Host": "localhost"}) == 200
    cookie = status.last.headers["Set-Cookie"].partition(";")[0]
    status.jar.clear()
    return {"Cookie": cookie, "Host": "localhost"}, (await status.last.json())["ticket"]


async def test_signing_out_ends_that_session_and_no_restart_revives_its_cookie():
    async with client(http_token=TOKEN) as status:
        mine, ticket = await sign_in(status, token=TOKEN)
        theirs, their_ticket = await sign_in(status, token=TOKEN)
        assert await status("/networks", headers=mine) == 200
        await status("/session", "DELETE", headers=mine)
        assert await status("/networks", headers=mine) == 401
        assert await status("/session", "POST", json={"ticket": ticket}) == 401
        assert await status("/networks", headers=theirs) == 200
    async with client(http_token=TOKEN) as status:
        assert await status("/networks", headers=mine) == 401
        as_ticket = {"ticket": mine["Cookie"].partition("=")[2]}
        assert await status("/session", "POST", json=as_ticket) == 401
        renewed, _ = await sign_in(status, ticket=their_ticket)
        assert await status("/networks", headers=renewed) == 200
    async with client(http_token=f"new-{TOKEN}") as status:
        assert await status("/session", "POST", json={"ticket": their_ticket}) == 401


async def test_a_session_ends_by_age_however_it_is_renewed(monkeypatch):
    clock = SimpleNamespace(time=lambda: 1e9 + hours * 3600)
    monkeypatch.setattr("tailswap_daemon.board.sessions.time", clock)
    async with client(http_token=TOKEN) as status:
        hours = 0
        _, ticket = await sign_in(status, token=TOKEN)
        hours = 11.9
        cookie, ticket = await sign_in(status, ticket=ticket)
        assert await status("/networks", headers=cookie) == 200
        hours = 12.1
        assert await status("/networks", headers=cookie) == 401
        assert await status("/session", "POST", json={"ticket": ticket}) == 401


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
