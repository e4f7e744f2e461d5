"""Names a problem by its content, so that a bound can be tied to the problem it was proven for."""

import hashlib
import json
import re
from typing import Any

from pydantic import BaseModel

DIGEST_PATTERN = "^[0-9a-f]{32}$"


class Digest:
    """The same for a problem in any file format, order of records and time offset.

    It is worked out when first read, since on a tiny problem that would slow a solve noticeably.
    """

    def __init__(self, source: BaseModel | str) -> None:
        """From a problem, or from the text of a digest."""
        self._source = source

    @classmethod
    def parse(cls, value: object) -> "Digest":
        if not (isinstance(value, str | Digest) and re.fullmatch(DIGEST_PATTERN, str(value))):
            raise ValueError("is not a digest that Tailswap wrote. Remove it")
        return cls(str(value))

    def __str__(self) -> str:
        source = self._source
        if not isinstance(source, str):
            data = source.model_dump(mode="json", exclude_none=True, exclude={"assumptions"})
            source = hashlib.sha256(_text(data).encode()).hexdigest()[:32]
            self._source = source
        return source

    def __repr__(self) -> str:
        return f"Digest({str(self)!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, str | Digest) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[type["Digest"], tuple[str]]:
        """A plan that is sent to another process leaves its problem behind."""
        return Digest, (str(self),)


_encode = json.JSONEncoder(sort_keys=True).encode


def _text(value: Any) -> str:
    """JSON with every list sorted: no order in a problem bears on its optimum."""
    if isinstance(value, list):
        return _encode(sorted(map(_text, value)))
    if isinstance(value, dict):
        # A lock that locks nothing is no lock, and tables cannot hold one.
        fields = ((key, each) for key, each in value.items() if each != {})
        return _encode({k: _text(v) if isinstance(v, list | dict) else v for k, v in fields})
    return _encode(value)
