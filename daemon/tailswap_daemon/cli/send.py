"""`tailswap send`: publish a file to the input topic."""

import argparse
import asyncio
import sys
import uuid
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

import orjson

from tailswap_daemon import intake
from tailswap_daemon.events import MAX_EVENT_BYTES, Rejection, make_event, parse_event
from tailswap_daemon.intake.event_files import read_events
from tailswap_daemon.intake.message_files import read_messages
from tailswap_daemon.live import Policy
from tailswap_daemon.service.kafka import Publisher, Topics
from tailswap_daemon.service.telemetry import logs
from tailswap_daemon.settings import KafkaSettings, add_settings_options, load_settings
from tailswap_solver import InputError, to_data
from tailswap_solver.internal import Name, validate

_WARNINGS = 10
_AHEAD_MINUTES = Policy().ahead_minutes


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="events (- for standard input), movement messages, or a problem to load",
    )
    parser.add_argument(
        "--network",
        default="main",
        metavar="NAME",
        help="the network that a problem or messages are for (default: main); events name theirs",
    )
    add_settings_options(parser, KafkaSettings)
    intake.add_input_options(parser)


def run(arguments: argparse.Namespace) -> int:
    settings = load_settings(arguments)
    settings.kafka_client()
    validate(Name, arguments.network, "--network")
    events = _read(arguments)
    with logs.to_standard_error("warning"):
        count = asyncio.run(_send(_keyed(events, arguments.file), settings))
    topic = Topics(settings.topic_prefix).events
    print(f"sent {count:,} event{'s' * (count != 1)} to {topic}", file=sys.stderr)
    return 0


def _read(arguments: argparse.Namespace) -> Iterable[bytes]:
    kind = "events" if arguments.file == "-" else intake.file_kind(arguments.file)
    if kind == "events":
        return read_events(arguments.file)
    if kind == "messages":
        events = read_messages(Path(arguments.file), arguments.network, arguments)
        return map(orjson.dumps, events)
    loaded = intake.load_problem(arguments.file, arguments)
    loaded.tell_assumptions()
    event = make_event(
        "schedule.loaded",
        to_data(loaded.problem),
        subject=arguments.network,
        source="/tailswap/send",
        id=str(uuid.uuid4()),
        # A daemon on the wall clock rejects an event from the future. The data keeps its `now`.
        time=min(loaded.problem.now, datetime.now(UTC)),
    )
    return [orjson.dumps(event)]


def _keyed(events: Iterable[bytes], source: str) -> Iterator[tuple[bytes | None, bytes]]:
    """A faulty event is sent too, so that the rejected topic is the one full account."""
    faulty = 0
    warned_of_time = False
    for number, raw in enumerate(events, 1):
        event = parse_event(raw)
        if isinstance(event, Rejection):
            if len(raw) > MAX_EVENT_BYTES:
                raise InputError(f"event {number}: {event.reason}", source)
            if (faulty := faulty + 1) <= _WARNINGS:
                print(f"event {number} will be rejected: {event.reason}", file=sys.stderr)
        elif not warned_of_time and _is_ahead(event.time):
            warned_of_time = True
            print(
                f"event {number} is dated over {_AHEAD_MINUTES} minutes ahead. A daemon on the "
                "wall clock rejects such events: correct their times, or serve with --clock events",
                file=sys.stderr,
            )
        yield (event.subject.encode() if event.subject else None), raw
    if faulty > _WARNINGS:
        print(f"... and so will {faulty - _WARNINGS:,} more", file=sys.stderr)


def _is_ahead(time: datetime) -> bool:
    return time > datetime.now(UTC) + timedelta(minutes=_AHEAD_MINUTES)


async def _send(records: Iterable[tuple[bytes | None, bytes]], settings: KafkaSettings) -> int:
    async with Publisher(settings) as publisher:
        return await publisher.publish(records)
