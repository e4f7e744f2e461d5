"""`tailswap init`: an example to overwrite with one's own night."""

import argparse
import shlex
import sys
from pathlib import Path

from tailswap_daemon.cli import own_files
from tailswap_daemon.cli.outputs import Output, claim
from tailswap_daemon.intake.example import example_sheets
from tailswap_daemon.intake.tables.export import sheet_files
from tailswap_solver import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        metavar="PATH",
        type=Path,
        nargs="?",
        default=Path("example"),
        help="a folder for CSV files, or a name that ends in .xlsx (default: %(default)s)",
    )


def run(arguments: argparse.Namespace) -> int:
    path: Path = arguments.path
    if path.suffix.lower() in (".json", ".csv", ".xls"):
        raise InputError("cannot hold the example. Name a folder or an .xlsx file", str(path))
    files = sheet_files(example_sheets(), path)
    if path.suffix.lower() == ".xlsx":
        output = Output(path, own_files.anything)
    else:
        output = Output(path, own_files.no_tables, tuple(file.name for file, _ in files))
    write = claim([output], inputs=[])
    write(files)
    print(
        f"Wrote {path}. Edit it, then run: tailswap solve {shlex.quote(str(path))}", file=sys.stderr
    )
    return 0
