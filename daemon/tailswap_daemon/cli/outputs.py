"""Decides what a command may write over, and writes it whole or not at all."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from tailswap_daemon.intake.sources import is_table_of
from tailswap_solver import InputError
from tailswap_solver.internal import is_stream, write_files

_STANDARD_OUTPUT = Path("/dev/stdout")

Objection = Callable[[Path], str | None]
"""Says what would be lost of a file or folder that holds something, or None if nothing would."""

Write = Callable[[Iterable[tuple[Path, bytes]]], None]


@dataclass(frozen=True)
class Output:
    path: Path | None
    """None if it was not asked for."""
    objection: Objection
    files: tuple[str, ...] | None = None
    """For a folder, the names of the files that go in it."""


def claim(
    outputs: Iterable[Output], inputs: Iterable[Path | str | None], prints: bool = False
) -> Write:
    """Refuse, before the work, to write over anything but the command's own kind of output.

    `prints` says that standard output gets a result too. The function returned writes the files.
    """
    wanted = {output: output.path for output in outputs if output.path}
    sources = [Path(each) for each in inputs if each]
    taken = [_STANDARD_OUTPUT] if prints else []
    if prints:
        _spare_inputs(_STANDARD_OUTPUT, sources)
    for output, path in wanted.items():
        if output.files is not None:
            _require_folder(path)
        for file in _files(output, path):
            _spare_inputs(file, sources)
            if any(_collide(file, other) for other in taken):
                raise InputError("is named for two outputs. Name another file", str(file))
            if output.files is None or path.is_dir():
                _require_writable(file)
            taken.append(file)
    _spare_contents(wanted)

    def write(contents: Iterable[tuple[Path, bytes]]) -> None:
        _spare_contents(wanted)  # The work may have taken minutes.
        for output, path in wanted.items():
            if output.files is not None:
                path.mkdir(parents=True, exist_ok=True)
        write_files(contents)

    return write


def events_file(name: str | Path | None) -> Path | None:
    """The input that a file of events is read from, which for `-` may be a file too."""
    return Path("/dev/stdin" if str(name) == "-" else name) if name else None


def _files(output: Output, path: Path) -> Iterator[Path]:
    yield from [path] if output.files is None else (path / name for name in output.files)


def _same_file(one: Path, other: Path) -> bool:
    return one.is_file() and other.is_file() and one.samefile(other)


def _collide(one: Path, other: Path) -> bool:
    if is_stream(one) and is_stream(other):
        return False
    return _same_file(one, other) or os.path.realpath(one) == os.path.realpath(other)


def _spare_inputs(path: Path, sources: list[Path]) -> None:
    for source in sources:
        if _same_file(path, source):
            raise InputError("is the input, which would be lost. Name another file", str(path))
        if source.is_dir() and is_table_of(source, Path(os.path.realpath(path))):
            raise InputError("names a table of the input. Name another file", str(path))


def _require_writable(path: Path) -> None:
    if is_stream(path):
        return
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError("is a folder. Name a file", str(path))
    if not target.parent.is_dir():
        raise InputError("is in a folder that does not exist. Make it first", str(path))
    if not all(os.access(each, os.W_OK) for each in (target, target.parent) if each.exists()):
        raise InputError("cannot be written. Check its permissions, and its folder's", str(path))


def _require_folder(path: Path) -> None:
    nearest = next(each for each in (path, *path.absolute().parents) if each.exists())
    if not nearest.is_dir():
        raise InputError("exists already, and is not a folder. Name another", str(nearest))
    if not os.access(nearest, os.W_OK):
        raise InputError("cannot be written. Check its permissions", str(nearest))


def _spare_contents(wanted: Mapping[Output, Path]) -> None:
    for output, path in wanted.items():
        if _holds_something(path) and (loss := output.objection(path)):
            raise InputError(f"{loss}. Name another, or move it away first", str(path))


def _holds_something(path: Path) -> bool:
    if path.is_dir():
        return any(path.iterdir())
    return path.is_file() and not is_stream(path) and path.stat().st_size > 0
