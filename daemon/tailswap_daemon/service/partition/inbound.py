"""From a record of the input topic, in either of CloudEvents' modes, to an event."""

from dataclasses import replace

import orjson

from tailswap_daemon.events import MAX_EVENT_BYTES, Event, Rejection, parse_event
from tailswap_daemon.service.transport import Inbound

_ATTRIBUTE = "ce_"


def read_record(record: Inbound) -> Event | Rejection:
    """In binary mode the envelope is in the headers. The result's `raw` is then structured."""
    value = record.value or b""
    if record.unreadable:
        return Rejection(f"{record.unreadable}. Send it again without that", value)
    headers = {name.lower(): text or b"" for name, text in record.headers}
    structured = headers.get("content-type", b"").lower().startswith(b"application/cloudevents")
    if structured or "ce_specversion" not in headers or len(value) > MAX_EVENT_BYTES:
        return parse_event(value)
    try:
        envelope = _envelope(headers)
    except UnicodeDecodeError:
        return Rejection("a ce_ header is not UTF-8. Send attributes as UTF-8 text", value)
    try:
        # Checked alone first, or a body could close its own braces and add attributes.
        orjson.loads(value or b"null")
    except orjson.JSONDecodeError as error:
        body = value.decode(errors="replace")
        return _refuse(orjson.dumps(envelope | {"data": body}), f"data: not JSON: {error}")
    return parse_event(orjson.dumps(envelope | {"data": orjson.Fragment(value or b"null")}))


def _envelope(headers: dict[str, bytes]) -> dict[str, object]:
    return {
        name.removeprefix(_ATTRIBUTE): text.decode()
        for name, text in headers.items()
        if name.startswith(_ATTRIBUTE)
    }


def _refuse(raw: bytes, fault: str) -> Rejection:
    reason = f"{fault}. Send the event's data as UTF-8 JSON"
    read = parse_event(raw)
    return Rejection.of(read, reason) if isinstance(read, Event) else replace(read, reason=reason)
