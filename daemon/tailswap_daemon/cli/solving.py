"""What the commands that solve in their own process share."""

import argparse
import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

from tailswap_daemon.cli.arguments import fraction, positive_count, seconds
from tailswap_daemon.settings.groups import SolverSettings
from tailswap_daemon.settings.kinds import Method
from tailswap_daemon.settings.sources import flag, flag_options

# A person at a terminal may ask for more than a daemon may, such as a week for one solve.
_READING: dict[str, dict[str, Any]] = {
    "time_limit": {"type": seconds, "metavar": "SECONDS"},
    "gap": {"type": fraction, "metavar": "FRACTION"},
    "method": {"choices": get_args(Method)},
    "model": {"type": Path},
    "threads": {"type": positive_count},
}


def add_solver_flags(section: argparse._ActionsContainer, *names: str) -> None:
    """These of the daemon's settings as plain flags: its variables and its file do not count."""
    for name in names:
        field = SolverSettings.model_fields[name]
        options = flag_options(field) | _READING[name]
        section.add_argument(flag(name), default=field.default, **options)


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
