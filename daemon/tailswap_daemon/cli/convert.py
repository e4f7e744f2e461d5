"""`tailswap convert`: a problem from one kind of file to another, or messages to events."""

import argparse
import hashlib
import json
import sys
from collections.abc import Sized
from pathlib import Path
from typing import Any

from tailswap_daemon.cli import own_files
from tailswap_daemon.cli.outputs import Objection, Output, claim
from tailswap_daemon.events import make_event
from tailswap_daemon.intake import add_input_options, file_kind, load_problem
from tailswap_daemon.intake.message_files import read_messages
from tailswap_daemon.intake.tables.export import problem_sheets, sheet_files
from tailswap_solver import InputError, Problem, to_data
from tailswap_solver.internal import is_stream, to_text

_NOT_WRITTEN = (".csv", ".tsv", ".txt", ".xls", ".xlsm", ".ods", ".ssim", ".sim")
_SOURCE = "/tailswap/convert"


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
    if kind == "events":
        raise InputError("holds events. `tailswap replay --export` makes a problem", str(source))
    if kind == "messages":
        _convert_messages(source, target, arguments)
        return 0
    loaded = load_problem(source, arguments)
    loaded.tell_assumptions()
    problem = loaded.problem
    if suffix == ".jsonl":
        objection = own_files.events_from(_SOURCE, "only a converted problem")
        _write_text(_as_event(problem, arguments.network), objection, arguments)
    elif suffix == ".json" or str(target) == "-" or is_stream(target):
        _write_text(to_text(problem), own_files.problem, arguments)
    else:
        _write_tables(problem, arguments)
    flights = _counted(problem.flights, "flight")
    orders = _counted(problem.orders, "order")
    print(f"{flights}, {len(problem.aircraft)} aircraft, {orders}", file=sys.stderr)
    return 0


def _as_event(problem: Problem, network: str) -> str:
    """Dated at the problem's `now`, so that a replay starts there whenever the file was made."""
    name = hashlib.sha256(f"{network}\n{to_text(problem)}".encode()).hexdigest()[:32]
    envelope: dict[str, Any] = {"subject": network, "source": _SOURCE, "id": name}
    event = make_event("schedule.loaded", to_data(problem), time=problem.now, **envelope)
    return f"{json.dumps(event)}\n"


def _convert_messages(source: Path, target: Path, arguments: argparse.Namespace) -> None:
    if target.suffix.lower() != ".jsonl" and str(target) != "-" and not is_stream(target):
        raise InputError("holds messages, which become events. End OUT in .jsonl", str(source))
    events = read_messages(source, arguments.network, arguments)
    objection = own_files.events_from("/messages", "only converted messages")
    _write_text("".join(f"{json.dumps(event)}\n" for event in events), objection, arguments)
    print(_counted(events, "message"), file=sys.stderr)


def _counted(things: Sized, noun: str) -> str:
    return f"{len(things)} {noun}{'s' * (len(things) != 1)}"


def _write_text(text: str, objection: Objection, arguments: argparse.Namespace) -> None:
    inputs = (arguments.source, arguments.tails)
    if str(arguments.target) == "-":
        claim([], inputs, prints=True)
        sys.stdout.buffer.write(text.encode())
    else:
        write = claim([Output(arguments.target, objection)], inputs)
        write([(arguments.target, text.encode())])


def _write_tables(problem: Problem, arguments: argparse.Namespace) -> None:
    target: Path = arguments.target
    sheets = problem_sheets(problem)
    files = sheet_files(sheets, target)
    names = None if target.suffix.lower() == ".xlsx" else tuple(file.name for file, _ in files)
    output = Output(target, own_files.tables(sheets), names)
    write = claim([output], (arguments.source, arguments.tails))
    write(files)
