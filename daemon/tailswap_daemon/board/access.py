"""Who may read the board and give commands. The rules are set out in docs/board.md."""

import hmac
from collections.abc import Iterable
from ipaddress import IPv4Address, IPv6Address, ip_address

from aiohttp import web
from aiohttp.typedefs import Handler

from tailswap_solver import InputError

MIN_TOKEN_LENGTH = 16

_COOKIE = "tailswap_session"
_SESSION_SECONDS = 30 * 24 * 3600
_PROBES = frozenset({"/metrics", "/healthz", "/readyz"})
# The page and its files are the same for everyone, and are needed to sign in.
_PUBLIC = _PROBES | {"/", "/static", "/session"}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    ),
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def refusal(status: int, message: str) -> web.Response:
    return web.json_response({"error": message}, status=status)


class Access:
    """The guard in front of every route of the daemon."""

    def __init__(self, bind_host: str, token: str | None, allowed_hosts: Iterable[str]) -> None:
        if not token and not _is_loopback(bind_host):
            raise InputError(
                f"--http {bind_host} can be reached from other machines, so the board needs a "
                "token. Set TAILSWAP_HTTP_TOKEN, or bind to 127.0.0.1"
            )
        if token and len(token) < MIN_TOKEN_LENGTH:
            raise InputError(
                f"the HTTP token is too short. Use at least {MIN_TOKEN_LENGTH} characters, "
                "such as the output of `openssl rand -hex 24`"
            )
        self._token = _encoded(token or "")
        # The cookie is derived from the token: it outlives a restart, and dies with the token.
        self._session = hmac.new(self._token, b"board session", "sha256").hexdigest()
        self._hosts = frozenset(_host_name(host) for host in allowed_hosts)

    def install(self, app: web.Application) -> None:
        app.middlewares.insert(0, self._guard)
        app.on_response_prepare.append(_add_headers)
        app.router.add_post("/session", self._sign_in)
        app.router.add_delete("/session", _sign_out)

    @web.middleware
    async def _guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        resource = request.match_info.route.resource
        route = resource.canonical if resource else None
        if not self._knows_host(request, route):
            return refusal(403, "This host name is not allowed. Add it to the allowed hosts")
        if request.method not in ("GET", "HEAD") and _is_from_another_site(request):
            return refusal(403, "Commands are taken only from the board's own page")
        if route not in _PUBLIC and not self._is_signed_in(request):
            return _unauthorised("Sign in, or send the header Authorization: Bearer TOKEN")
        # No other site's page can send this type without asking first, and it is never granted.
        if request.method == "POST" and request.content_type != "application/json":
            return refusal(415, "Send the body as Content-Type: application/json")
        return await handler(request)

    def _knows_host(self, request: web.Request, route: str | None) -> bool:
        """DNS rebinding needs a name of the attacker's; it never brings the token with it."""
        if self._token and (not self._hosts or route in _PROBES):
            return True
        name = _host_name(request.headers.get("Host", "localhost"))
        return name == "localhost" or name in self._hosts or _address(name) is not None

    def _is_signed_in(self, request: web.Request) -> bool:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        has_token = scheme.lower() == "bearer" and self._is_token(given)
        cookie = _encoded(request.cookies.get(_COOKIE, ""))
        return not self._token or has_token or hmac.compare_digest(cookie, self._session.encode())

    def _is_token(self, given: object) -> bool:
        return isinstance(given, str) and hmac.compare_digest(_encoded(given.strip()), self._token)

    async def _sign_in(self, request: web.Request) -> web.Response:
        try:
            given = (await request.json())["token"]
        except (ValueError, LookupError, TypeError, RecursionError):
            return refusal(400, 'Send {"token": TOKEN}')
        if self._token and not self._is_token(given):
            return _unauthorised("That is not the board's token")
        response = web.json_response({})
        response.set_cookie(
            _COOKIE,
            self._session,
            max_age=_SESSION_SECONDS,
            httponly=True,
            samesite="Strict",
            # The page's origin tells of TLS even when a proxy has ended it.
            secure=request.headers.get("Origin", "").startswith("https:"),
        )
        return response


async def _sign_out(_: web.Request) -> web.Response:
    response = web.json_response({})
    response.del_cookie(_COOKIE)
    return response


async def _add_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Cache-Control", "no-store")


def _unauthorised(message: str) -> web.Response:
    response = refusal(401, message)
    response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _is_from_another_site(request: web.Request) -> bool:
    """Browsers say where a request comes from. Other programs send neither header."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site != "same-origin"
    origin = request.headers.get("Origin")
    return origin is not None and origin.partition("://")[2].lower() != request.host.lower()


def _host_name(host: str) -> str:
    """`Ops.Example.:8080` gives `ops.example`, and `[::1]:80` gives `::1`."""
    name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    return name.lower().removesuffix(".")


def _address(name: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(name)
    except ValueError:
        return None


def _is_loopback(host: str) -> bool:
    address = _address(host.strip("[]"))
    return address.is_loopback if address else host.lower() == "localhost"


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")
