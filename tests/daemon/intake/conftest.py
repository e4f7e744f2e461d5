import argparse
from dataclasses import replace
from textwrap import dedent

import pytest

from tailswap_daemon.intake import add_input_options, load_problem
from tailswap_solver import InputError


@pytest.fixture(scope="session")
def load():
    """Read a path with these command-line flags.

    The problem's own copy of the assumptions is taken off, so that one night compares equal
    however it was written down.
    """
    parser = argparse.ArgumentParser()
    add_input_options(parser)

    def read(path, *flags):
        loaded = load_problem(path, parser.parse_args(list(map(str, flags))))
        return replace(loaded, problem=loaded.problem.model_copy(update={"assumptions": ()}))

    return read


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    """Write a new folder of tables, each given as text or bytes."""

    def write(**tables):
        path = tmp_path_factory.mktemp("tables")
        for name, content in tables.items():
            data = content if isinstance(content, bytes) else dedent(content).lstrip("\n").encode()
            (path / f"{name}.csv").write_bytes(data)
        return path

    return write


@pytest.fixture(scope="session")
def faults(load):
    """The lines of the error that reading a path gives."""

    def read(path, *flags):
        with pytest.raises(InputError) as caught:
            load(path, *flags)
        return [str(fault) for fault in caught.value.faults]

    return read
