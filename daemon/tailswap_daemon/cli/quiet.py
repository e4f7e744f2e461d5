"""Keeps the C libraries off standard output while a command solves."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def silenced_stdout() -> Iterator[None]:
    """CBC writes to the C standard output whatever it is told, which would corrupt JSON there."""
    if sys.stdout is None:  # The shell has closed it.
        yield
        return
    sys.stdout.flush()
    original = os.dup(1)
    with Path(os.devnull).open("wb") as null:
        os.dup2(null.fileno(), 1)
    try:
        yield
    finally:
        ctypes.CDLL(None if os.name == "posix" else "ucrtbase").fflush(None)
        os.dup2(original, 1)
        os.close(original)
