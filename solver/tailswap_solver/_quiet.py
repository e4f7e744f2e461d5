"""CBC writes to the C standard output whatever it is told, which would corrupt JSON there."""

import ctypes
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_lock = threading.Lock()
_libc = ctypes.CDLL(None) if os.name == "posix" else ctypes.CDLL("ucrtbase")
_turn = threading.RLock()
_users = 0
_original = -1


@contextmanager
def turn_at_stdout() -> Iterator[None]:
    """Keeps a short silence and a caller's printing apart. Neither waits long for the other."""
    taken = _turn.acquire(timeout=1)
    try:
        yield
    finally:
        if taken:
            _turn.release()


@contextmanager
def silenced_stdout() -> Iterator[None]:
    """Discard all that the process writes to descriptor 1. May be nested, and used by threads."""
    global _users, _original
    with _lock:
        if not _users:
            if sys.stdout is not None:
                sys.stdout.flush()
            _libc.fflush(None)
            _original = -1
            with suppress(OSError):  # already closed: nothing to protect
                _original = os.dup(1)
                null = os.open(os.devnull, os.O_WRONLY)
                os.dup2(null, 1)
                os.close(null)
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users and _original >= 0:
                _libc.fflush(None)
                os.dup2(_original, 1)
                os.close(_original)
