"""Recorded solves: the features and labels that solving a problem gave."""

import gzip
import hashlib
import json
import os
import re
import time
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tailswap_ml._features import FEATURES, Examples, Part
from tailswap_ml._model import require_format
from tailswap_solver import InputError, Problem, to_data
from tailswap_solver.internal import MAX_FILE_BYTES, write_files

HELD_OUT_ONE_IN = 5
MAX_FOLDER_BYTES = 256 << 20
MAX_RECORDS = 1000

_MOST_EXAMPLES = 10_000
_NAME = re.compile(r"solve-\d+-\d+(\.held-out)?\.json\.gz")


@dataclass(frozen=True)
class Solved:
    examples: dict[Part, Examples]
    """Labelled by the solver."""
    network: str
    flights: int
    scenario: str
    """Solves of one scenario are too alike to be split between training and testing."""
    problem: str | None
    """Its JSON, kept only if the solve is held out, to time models on."""

    @property
    def held_out(self) -> bool:
        return self.problem is not None


def keep(problem: Problem, examples: dict[Part, Examples], number: int | None = None) -> Solved:
    """Every fifth scenario is held out, by its number.

    With no number, a scenario is a network's day under one set of disruptions. Flights come and go
    with the clock, so a network is known by its aircraft and airports.
    """
    tails = sorted(plane.id for plane in problem.aircraft)
    network = _digest(tails, sorted(airport.code for airport in problem.airports))
    if number is None:
        disruptions = sorted(disruption.id for disruption in problem.disruptions)
        number = int(_digest(network, str(problem.now.date()), disruptions), 16)
    kept = json.dumps(to_data(problem)) if (number + 1) % HELD_OUT_ONE_IN == 0 else None
    examples = {part: _thinned(each) for part, each in examples.items()}
    return Solved(examples, network, len(problem.flights), f"{number:x}", kept)


def _thinned(examples: Examples) -> Examples:
    step = 1 + len(examples.labels) // _MOST_EXAMPLES
    return examples.take(examples.labels | (np.arange(len(examples.labels)) % step == 0))


def _digest(*values: object) -> str:
    return hashlib.sha256(json.dumps(values).encode()).hexdigest()[:12]


def write_record(solved: Solved, folder: Path) -> None:
    """Makes room by deleting the oldest records. Other files in the folder are left alone."""
    tables = {str(part): _columns(examples) for part, examples in solved.examples.items()}
    data = {
        "format": "tailswap-solve",
        "version": 1,
        "scenario": solved.scenario,
        "network": solved.network,
        "flights": solved.flights,
        **tables,
        "problem": solved.problem,
    }
    folder.mkdir(parents=True, exist_ok=True)
    name = f"solve-{time.time_ns()}-{os.getpid()}{'.held-out' * solved.held_out}.json.gz"
    content = gzip.compress(json.dumps(data).encode(), compresslevel=3)
    # A record may hold a whole problem, with its bookings and prices.
    write_files([(folder / name, content)], new_mode=0o600)
    size = 0
    for count, path in enumerate(record_paths(folder), start=1):
        with suppress(FileNotFoundError):  # Another worker has deleted it.
            size += path.stat().st_size
            if count > MAX_RECORDS or size > MAX_FOLDER_BYTES:
                path.unlink()


def _columns(examples: Examples) -> dict[str, Any]:
    features = {name: np.round(column, 5).tolist() for name, column in examples.features.items()}
    return {"features": features, "labels": examples.labels.astype(int).tolist()}


def record_paths(folder: Path, *, held_out: bool = False) -> list[Path]:
    """Newest first; all of them, or only those held out."""
    names = map(_NAME.fullmatch, os.listdir(folder))  # noqa: PTH208
    return sorted((folder / it[0] for it in names if it and (it[1] or not held_out)), reverse=True)


def read_records(paths: Iterable[Path], skip: Callable[[InputError], object]) -> Iterator[Solved]:
    """One damaged file does not spoil the rest."""
    for path in paths:
        try:
            yield read_record(path)
        except InputError as error:
            skip(error)


def read_record(path: Path) -> Solved:
    try:
        with gzip.open(path) as file:
            data = json.loads(file.read(MAX_FILE_BYTES))
        require_format(data, "solve", str(path))
        examples = {part: _examples(data[part], names) for part, names in FEATURES.items()}
        network = str(data["network"])
        scenario = str(data["scenario"])
        problem = None if data["problem"] is None else str(data["problem"])
        return Solved(examples, network, int(data["flights"]), scenario, problem)
    except (OSError, EOFError, zlib.error, RecursionError) as error:
        raise InputError(f"cannot be read: {error}. Delete it", str(path)) from None
    except (ValueError, KeyError, TypeError, OverflowError):
        raise InputError("is not a whole record of a solve. Delete it", str(path)) from None


def _examples(data: dict[str, Any], names: tuple[str, ...]) -> Examples:
    table = np.array([data["labels"], *(data["features"][name] for name in names)], float)
    if table.ndim != 2 or not (np.abs(table) < 1e30).all():
        raise ValueError("not a table of numbers")
    return Examples(dict(zip(names, table[1:], strict=True)), table[0] > 0)
