"""`tailswap send`: publish a file to the input topic, and tell what the daemon made of it."""

import argparse
import asyncio
import sys
import uuid
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import orjson

from tailswap_daemon import intake
from tailswap_daemon.app.delivery import Receipt, deliver
from tailswap_daemon.cli.arguments import number
from tailswap_daemon.events import MAX_EVENT_BYTES, Event, Rejection, make_event, parse_event
from tailswap_daemon.intake.event_files import read_events
from tailswap_daemon.intake.message_files import read_messages
from tailswap_daemon.live import Policy
from tailswap_daemon.service.kafka import Topics
from tailswap_daemon.service.telemetry import logs
from tailswap_daemon.settings import KafkaSettings, add_settings_options, load_settings
from tailswap_solver import InputError, to_data
from tailswap_solver.internal import Name, quote, validate

_SHOWN = 10
_AHEAD_MINUTES = Policy().ahead_minutes
_NETWORK = "main"
# Long enough for a daemon that was started at the same moment to join its group.
_WAIT_SECONDS = 30.0


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="events (- for standard input), movement messages, or a problem to load",
    )
    parser.add_argument(
        "--network",
        metavar="NAME",
        help=f"the network that it is for (default: the one that events name, else {_NETWORK})",
    )
    ways = parser.add_mutually_exclusive_group()
    ways.add_argument(
        "--add",
        dest="load",
        action="store_const",
        const="schedule.added",
        help="add the problem to the network's schedule, and take nothing out of that",
    )
    ways.add_argument(
        "--start-over",
        dest="load",
        action="store_const",
        const="schedule.replaced",
        help="drop the network's flights, cargo, disruptions, locks and decisions, then load",
    )
    parser.add_argument(
        "--wait",
        type=number("a number of seconds from 0", lambda value: value >= 0),
        metavar="SECONDS",
        help=f"fail if no daemon answers in this time; 0 asks for no answer (default: wait "
        f"{_WAIT_SECONDS:g} s, then leave the events for a daemon that starts later)",
    )
    add_settings_options(parser, KafkaSettings)
    intake.add_input_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = load_settings(arguments)
    settings.kafka_client()
    if arguments.network is not None:
        validate(Name, arguments.network, "--network")
    foreseen: list[int] = []
    events = _parsed(_read(arguments), arguments.file, foreseen)
    seconds = _WAIT_SECONDS if arguments.wait is None else arguments.wait
    with logs.to_standard_error("warning"):
        receipt = asyncio.run(deliver(events, settings, seconds))
    _say(f"sent {_events(receipt.sent)} to {Topics(settings.topic_prefix).events}")
    if seconds:
        _tell(receipt, seconds)
    # With no daemon at all, nothing has failed yet: sending again would only repeat the events.
    is_owed = arguments.wait or receipt.unanswered < receipt.sent
    return int(bool(receipt.faults or foreseen or (is_owed and receipt.unanswered)))


def _say(text: str) -> None:
    print(text, file=sys.stderr)


def _events(count: int) -> str:
    return f"{count:,} event{'s' * (count != 1)}"


def _tell(receipt: Receipt, seconds: float) -> None:
    for place, reason in sorted(receipt.faults.items())[:_SHOWN]:
        _say(f"event {place} {reason}")
    if len(receipt.faults) > _SHOWN:
        _say(f"... and {len(receipt.faults) - _SHOWN:,} more were not taken")
    if taken := receipt.sent - receipt.unanswered - receipt.repeats - len(receipt.faults):
        _say(f"the daemon took {_events(taken)}")
    if receipt.repeats:
        _say(f"the daemon already had {_events(receipt.repeats)}, and a repeat changes nothing")
    for remark in receipt.remarks[:_SHOWN]:
        _say(f"note: {remark}")
    if len(receipt.remarks) > _SHOWN:
        _say(f"... and {len(receipt.remarks) - _SHOWN:,} more notes, which are in the history")
    if receipt.unanswered:
        _say(
            f"nothing has answered for {_events(receipt.unanswered)} in {seconds:g} s. The topic "
            "keeps what was sent. Check that `tailswap serve` runs on this broker and prefix"
        )


def _read(arguments: argparse.Namespace) -> Iterable[bytes]:
    kind = "events" if arguments.file == "-" else intake.file_kind(arguments.file)
    if arguments.load and kind in ("events", "messages"):
        message = f"holds {kind}, and --add and --start-over are for a problem. Leave the flag out"
        raise InputError(message, arguments.file)
    if kind == "events":
        events = read_events(arguments.file)
        return _moved(events, arguments.network, arguments.file) if arguments.network else events
    network = arguments.network or _NETWORK
    if kind == "messages":
        return map(orjson.dumps, read_messages(Path(arguments.file), network, arguments))
    loaded = intake.load_problem(arguments.file, arguments)
    loaded.tell_assumptions()
    event = make_event(
        arguments.load or "schedule.loaded",
        to_data(loaded.problem),
        subject=network,
        source="/tailswap/send",
        id=str(uuid.uuid4()),
        # A daemon on the wall clock rejects an event from the future. The data keeps its `now`.
        time=min(loaded.problem.now, datetime.now(UTC)),
    )
    return [orjson.dumps(event)]


def _moved(events: Iterable[bytes], network: str, source: str) -> list[bytes]:
    """One network's events as another's. All are read first, so that a refusal sends none."""
    moved = []
    named = set[str]()
    for raw in events:
        try:
            document = orjson.loads(raw)
        except orjson.JSONDecodeError:
            document = None
        if isinstance(document, dict):
            if isinstance(subject := document.get("subject"), str):
                named.add(subject)
            raw = orjson.dumps(document | {"subject": network})
        moved.append(raw)
    if len(named) > 1:
        first, second, *_ = map(quote, sorted(named))
        message = f"has events for {first} and for {second}, which --network would mix"
        raise InputError(f"{message}. Leave it out, or send one network's events", source)
    return moved


def _parsed(
    events: Iterable[bytes], source: str, foreseen: list[int]
) -> Iterator[Event | Rejection]:
    """A faulty event is sent too, so that the rejected topic is the one full account."""
    warned_of_time = False
    for place, raw in enumerate(events, 1):
        event = parse_event(raw)
        if isinstance(event, Rejection):
            if len(raw) > MAX_EVENT_BYTES:
                raise InputError(f"event {place}: {event.reason}", source)
            foreseen.append(place)
            if len(foreseen) <= _SHOWN:
                _say(f"event {place} will be rejected: {event.reason}")
        elif not warned_of_time and _is_ahead(event.time):
            warned_of_time = True
            _say(
                f"event {place} is dated over {_AHEAD_MINUTES} minutes ahead. A daemon on the "
                "wall clock rejects such events: correct their times, or serve with --clock events"
            )
        yield event
    if len(foreseen) > _SHOWN:
        _say(f"... and so will {len(foreseen) - _SHOWN:,} more")


def _is_ahead(time: datetime) -> bool:
    return time > datetime.now(UTC) + timedelta(minutes=_AHEAD_MINUTES)
