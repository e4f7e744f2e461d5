"""`tailswap convert`: a problem from one kind of file to another, or messages to events."""

import argparse
import hashlib
import json
import sys
from collections.abc import Sized
from datetime import UTC, datetime
from pathlib import Path

from tailswap_daemon.cli.arguments import require_writable
from tailswap_daemon.events import make_event
from tailswap_daemon.intake import add_input_options, file_kind, load_problem
from tailswap_daemon.intake.messages import message_events
from tailswap_daemon.intake.sources import is_table_of
from tailswap_daemon.intake.tables.export import problem_sheets, write_sheets
from tailswap_daemon.intake.text_files import read_whole
from tailswap_solver import InputError, Problem, to_data
from tailswap_solver.internal import to_text

_NOT_WRITTEN = (".csv", ".tsv", ".txt", ".xls", ".xlsm", ".ods", ".ssim", ".sim")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="IN",
        type=Path,
        help="JSON, a folder of CSV files, a workbook, an SSIM schedule, or movement messages",
    )
    parser.add_argument(
        "target",
        metavar="OUT",
        type=Path,
        help=".json, .xlsx or a folder; .jsonl for events to replay; - for standard output",
    )
    parser.add_argument("--network", default="main", help="of the events (default: %(default)s)")
    add_input_options(parser)


def run(arguments: argparse.Namespace) -> int:
    source: Path = arguments.source
    target: Path = arguments.target
    kind = file_kind(source)
    suffix = target.suffix.lower()
    if source.resolve() == target.resolve():
        raise InputError("is both IN and OUT. Write to another name", str(target))
    if suffix in _NOT_WRITTEN:
        raise InputError("cannot hold a problem. Name a folder, .xlsx or .json", str(target))
    _spare_inputs(target, source, arguments.tails)
    if kind == "events":
        raise InputError("holds events. `tailswap replay --export` makes a problem", str(source))
    if kind == "messages":
        _convert_messages(source, target, arguments)
        return 0
    loaded = load_problem(source, arguments)
    loaded.tell_assumptions()
    problem = loaded.problem
    if suffix == ".jsonl":
        _write(target, _as_event(problem, arguments.network))
    elif suffix == ".json" or str(target) == "-":
        _write(target, to_text(problem))
    else:
        write_sheets(problem_sheets(problem), target)
    flights = _counted(problem.flights, "flight")
    orders = _counted(problem.orders, "order")
    print(f"{flights}, {len(problem.aircraft)} aircraft, {orders}", file=sys.stderr)
    return 0


def _spare_inputs(target: Path, *inputs: Path | None) -> None:
    if target.suffix.lower() in (".json", ".jsonl", ".xlsx"):
        require_writable(target, *inputs)
    elif target.is_dir() and str(target) != "-":
        for path in filter(None, inputs):
            if is_table_of(target, path):
                message = f"holds the input {path.name}, and its tables would be replaced"
                raise InputError(f"{message}. Name another folder", str(target))


def _as_event(problem: Problem, network: str) -> str:
    """Dated at the problem's `now`, so that a replay starts there whenever the file was made."""
    name = hashlib.sha256(f"{network}\n{to_text(problem)}".encode()).hexdigest()[:32]
    envelope = {"subject": network, "source": "/tailswap/convert", "id": name}
    event = make_event("schedule.loaded", to_data(problem), time=problem.now, **envelope)
    return f"{json.dumps(event)}\n"


def _convert_messages(source: Path, target: Path, arguments: argparse.Namespace) -> None:
    if target.suffix.lower() != ".jsonl" and str(target) != "-":
        raise InputError("holds messages, which become events. End OUT in .jsonl", str(source))
    received_at = arguments.now or datetime.now(UTC)
    events = message_events(read_whole(source), network=arguments.network, received_at=received_at)
    _write(target, "".join(f"{json.dumps(event)}\n" for event in events))
    print(_counted(events, "message"), file=sys.stderr)


def _counted(things: Sized, noun: str) -> str:
    return f"{len(things)} {noun}{'s' * (len(things) != 1)}"


def _write(target: Path, text: str) -> None:
    if str(target) == "-":
        sys.stdout.buffer.write(text.encode())
    else:
        target.write_text(text, encoding="utf-8")
