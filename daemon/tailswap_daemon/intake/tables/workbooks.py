"""The sheets of an xlsx workbook."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, time
from functools import partial
from pathlib import Path
from typing import Any

from openpyxl import load_workbook
from openpyxl.workbook import Workbook

from tailswap_daemon.intake.findings import bare
from tailswap_daemon.intake.tables.archives import vetted
from tailswap_daemon.intake.tables.sheet import Sheet, Uncalculated, filled_rows
from tailswap_daemon.intake.text_files import read_whole
from tailswap_solver import InputError


def open_workbook(path: Path) -> dict[str, Callable[[str], Sheet]]:
    """By sheet name, a function that reads the sheet under a label."""
    content = read_whole(path)
    with _explained(path):
        archive, has_formulas, hidden = vetted(content)
        values = _load(archive, results=True)
        formulas = _load(archive, results=False) if has_formulas else None

    def read(name: str, label: str) -> Sheet:
        with _explained(path):
            rows = filled_rows(_rows(name, values, formulas), label)
        sheet: Any = values[name]
        part = hidden[sheet._worksheet_path]
        return Sheet(
            label,
            rows,
            day_zero=values.epoch.date(),
            is_hidden=sheet.sheet_state != "visible",
            hidden_rows=frozenset(part.rows),
            hidden_columns=tuple(part.columns),
        )

    return {sheet.title: partial(read, sheet.title) for sheet in values.worksheets}


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError as error:
        raise InputError(error.faults, error.source or str(path)) from None
    except Exception as error:  # a damaged workbook makes openpyxl raise errors of every kind
        message = f"is not a readable xlsx workbook ({bare(str(error))}). Save it again as xlsx"
        raise InputError(message, str(path)) from None


def _load(archive: io.BytesIO, *, results: bool) -> Workbook:
    return load_workbook(archive, read_only=True, data_only=results, keep_links=False)


def _rows(name: str, values: Workbook, formulas: Workbook | None) -> Iterator[list[object]]:
    sources = _cells(formulas, name) if formulas else None
    for row in _cells(values, name):
        cells = [_value(cell) for cell in row]
        for index, source in enumerate(next(sources) if sources else ()):
            if source.data_type == "f" and cells[index] is None and row[index].data_type != "str":
                cells[index] = Uncalculated()
        yield cells


def _cells(book: Workbook, name: str) -> Iterator[tuple[Any, ...]]:
    sheet: Any = book[name]
    # Some programs store too small a size, which would cut the table short.
    sheet.reset_dimensions()
    yield from sheet.iter_rows()


def _value(cell: Any) -> object:
    value = cell.value
    if isinstance(value, datetime) and value.time() == time() and value.year > 1904:
        return value if "h" in cell.number_format.lower() else value.date()
    return value
