"""IATA movement messages (MVT, MVA, DIV) and ad hoc schedule messages (ASM) as events."""

from collections.abc import Iterable
from datetime import UTC, datetime

from tailswap_daemon.intake.messages.ad_hoc import ad_hoc_changes
from tailswap_daemon.intake.messages.matching import Change, UnknownFlightError
from tailswap_daemon.intake.messages.movement import movement_changes
from tailswap_daemon.intake.messages.telex import is_message, kind_and_body, message_events
from tailswap_solver import Flight

__all__ = ["UnknownFlightError", "is_message", "message_events", "translate"]


def translate(
    text: str, received_at: datetime, flights: Iterable[Flight], tails: Iterable[str]
) -> list[Change]:
    """The (type, data) of each event. Raises `InputError` with the reason to reject the message.

    `flights` are as published, and include those that have left.
    """
    kind, body = kind_and_body(text)
    received_at = received_at.astimezone(UTC)
    if kind == "ASM":
        return ad_hoc_changes(body, received_at, list(flights))
    return movement_changes(kind, body, received_at, list(flights), list(tails))
