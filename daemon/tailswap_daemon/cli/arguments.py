"""Checks on arguments that several commands take."""

import argparse
import math
import os
from collections.abc import Callable
from pathlib import Path

from tailswap_solver import InputError


def number(wanted: str, allowed: Callable[[float], bool]) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not (math.isfinite(value) and allowed(value)):
            raise argparse.ArgumentTypeError(f"{text!r} is not {wanted}")
        return value

    return parse


seconds = number("a number above 0", lambda value: value > 0)
fraction = number("a fraction from 0 to 1. Write 1% as 0.01", lambda value: 0 <= value <= 1)


def count(text: str) -> int:
    return int(number("a whole number from 0", lambda n: n >= 0 and n.is_integer())(text))


def positive_count(text: str) -> int:
    return int(number("a whole number from 1", lambda n: n >= 1 and n.is_integer())(text))


def require_writable(path: Path | None, *sources: Path | None) -> None:
    """Fail before the work, not after it."""
    if path is None:
        return
    if path.is_dir():
        raise InputError("is a folder. Name a file", str(path))
    if not path.parent.is_dir():
        raise InputError("is in a folder that does not exist. Make it first", str(path))
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise InputError("cannot be written. Check its permissions", str(path))
    for source in filter(None, sources):
        if path.is_file() and source.is_file() and path.samefile(source):
            raise InputError("is the input, which would be lost. Name another file", str(path))
        if source.is_dir():
            from tailswap_daemon.intake.sources import is_table_of

            if is_table_of(source, path):
                raise InputError("names a table of the input. Name another file", str(path))
