"""Who is signed in to the board. A session ends at its sign-out, or by age.

Its cookie is good only with this process, so no restart can forget a sign-out and revive it. Its
ticket is good with any daemon that has the token: the page keeps it, trades it for a new cookie
after a restart, and throws it away at the sign-out.
"""

import hmac
import secrets
import time
from typing import NamedTuple


class Session(NamedTuple):
    id: str
    ends: float

    @property
    def seconds_left(self) -> float:
        return self.ends - time.time()


class Sessions:
    def __init__(self, token: bytes, hours: float) -> None:
        self._ticket_key = token
        self._cookie_key = secrets.token_bytes(32)
        self._seconds = 3600 * hours
        self._ended: set[Session] = set()

    def begin(self) -> Session:
        return Session(secrets.token_hex(12), time.time() + self._seconds)

    def end(self, session: Session) -> None:
        self._ended = {each for each in self._ended if each.seconds_left > 0} | {session}

    def cookie(self, session: Session) -> str:
        return _signed(f"{session.id}:{session.ends}", self._cookie_key)

    def ticket(self, session: Session) -> str:
        return _signed(f"{session.id}:{session.ends}", self._ticket_key)

    def of_cookie(self, cookie: str) -> Session | None:
        return self._open(cookie, self._cookie_key)

    def of_ticket(self, ticket: str) -> Session | None:
        return self._open(ticket, self._ticket_key)

    def _open(self, given: str, key: bytes) -> Session | None:
        text = given.rpartition(":")[0]
        if not (given.isascii() and hmac.compare_digest(given, _signed(text, key))):
            return None
        id, _, ends = text.partition(":")
        session = Session(id, float(ends))
        return session if session.seconds_left > 0 and session not in self._ended else None


def _signed(text: str, key: bytes) -> str:
    return f"{text}:{hmac.new(key, text.encode(), 'sha256').hexdigest()}"
