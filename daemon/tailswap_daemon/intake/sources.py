"""Finds the tables of a folder or a workbook, and reads them into a draft."""

import difflib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from tailswap_daemon.intake.findings import Findings, bare
from tailswap_daemon.intake.kinds import is_ssim, is_workbook
from tailswap_daemon.intake.options import ReadOptions
from tailswap_daemon.intake.ssim.expansion import read_schedule
from tailswap_daemon.intake.tables.assembly import assemble
from tailswap_daemon.intake.tables.columns import TABLES, column_named, key, table_named
from tailswap_daemon.intake.tables.csv_files import parse_csv
from tailswap_daemon.intake.tables.draft import Draft, DraftTable
from tailswap_daemon.intake.tables.headers import HEADER_WITHIN
from tailswap_daemon.intake.tables.reading import read_settings, read_table
from tailswap_daemon.intake.tables.sheet import Sheet
from tailswap_daemon.intake.text_files import read_text
from tailswap_solver import InputError, Problem

_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_NOT_TABLES = (".json", ".jsonl", ".html", ".md", ".pdf", ".zip", ".bak")


@dataclass(frozen=True)
class _Source:
    name: str
    label: str
    read: Callable[[str], Sheet]
    """Takes the name of the table that it is read as."""
    schedule: Path | None = None
    """Set for an SSIM file."""


def read_tables(path: Path, options: ReadOptions, findings: Findings) -> Problem:
    """Read a folder, a workbook, one CSV file of flights, or an SSIM schedule."""
    draft = Draft(options, findings, {name: DraftTable(name) for name in TABLES})
    sources = _by_table(list(_sources(path, draft)), path, findings)
    if "settings" in sources:
        read_settings(draft, sources.pop("settings").read("settings"))
    if options.tails:
        sheet = _file(options.tails, draft).read("tails")
        table = "tails" if _names_flights(sheet) else "aircraft"
        sources[table] = _Source(table, sheet.label, lambda _: sheet)
    for table, source in sources.items():
        if source.schedule:
            read_schedule(draft, source.schedule)
        else:
            read_table(draft, table, source.read(table))
    if (draft.options.first_day or draft.options.last_day) and not sources["flights"].schedule:
        findings.assume("every flight is read: a first and last day apply only to SSIM")
    if not draft.tables["flights"].titles:
        findings.raise_faults()
    return assemble(draft)


def is_table_of(folder: Path, path: Path) -> bool:
    """Whether reading the folder takes a table from this file, or would once it is written."""
    if not path.is_file():
        is_named = path.suffix.lower() in _SUFFIXES and table_named(path.stem) is not None
        return is_named and path.parent.resolve() == folder.resolve()
    files = list(_files(folder))
    tables = [file for file in files if table_named(file.stem) or is_ssim(file)]
    return any(map(path.samefile, files if len(files) == 1 else tables))


def _files(folder: Path) -> Iterator[Path]:
    for file in sorted(folder.iterdir()):
        # Names that start with these are the lock files of editors.
        if file.is_file() and not file.name.startswith((".", "~$")):
            suffix = file.suffix.lower()
            if suffix in _SUFFIXES or (suffix not in _NOT_TABLES and is_ssim(file)):
                yield file


def _sources(path: Path, draft: Draft) -> Iterator[_Source]:
    if path.is_dir():
        yield from (_file(file, draft) for file in _files(path))
    elif is_workbook(path):
        yield from _sheets(path)
    else:
        source = _file(path, draft)
        if table_named(source.name) not in (None, "flights"):
            raise InputError("is one table of several. Give the folder that holds them", str(path))
        yield _Source("flights", source.label, source.read, source.schedule)


def _sheets(path: Path) -> list[_Source]:
    from tailswap_daemon.intake.tables.workbooks import open_workbook

    def source(name: str, read: Callable[[str], Sheet]) -> _Source:
        label = f"{bare(path.name)} sheet {bare(name)}"
        return _Source(name, label, lambda _: read(label))

    return [source(name, read) for name, read in open_workbook(path).items()]


def _file(path: Path, draft: Draft) -> _Source:
    def read(table: str) -> Sheet:
        if not is_workbook(path):
            text = read_text(path, draft.options.encoding, draft.findings)
            return parse_csv(text, bare(path.name), table)
        sources = _sheets(path)
        named = [source for source in sources if table_named(source.name) == table]
        sheets = [sheet for source in named or sources if (sheet := source.read(table)).rows]
        if len(sheets) != 1:
            raise InputError(f"does not have one sheet to read. Name one {table}", str(path))
        return sheets[0]

    if is_ssim(path):
        return _Source("flights", bare(path.name), read, path)
    return _Source(path.stem, bare(path.name), read)


def _by_table(sources: list[_Source], path: Path, findings: Findings) -> dict[str, _Source]:
    found: dict[str, _Source] = {}
    unknown = []
    for source in sources:
        table = table_named(source.name)
        if table is None:
            unknown.append(source)
        elif found.setdefault(table, source) is not source:
            message = f"holds {table}, and so does {found[table].label}. Keep one"
            findings.fault(source.label, 0, source.label, message)
    if not found and len(unknown) == 1:
        found["flights"] = unknown.pop()
    for source in unknown:
        absent = [table for table in TABLES if table not in found]
        near = difflib.get_close_matches(key(source.name), absent, n=1, cutoff=0.8)
        near += [table for table in absent if key(source.name).startswith(key(table))]
        if near:
            message = f'is not named for a table. Did you mean "{near[0]}"? Rename it, or move it'
            findings.fault(source.label, 0, source.label, message)
        else:
            findings.assume("not read, since no table has that name: {}", source.label)
    if "flights" not in found:
        findings.raise_faults()
        wanted = "flights.csv or an SSIM file" if path.is_dir() else "a sheet named flights"
        raise InputError(f"has no flights. Add {wanted}; `tailswap init` shows how", str(path))
    return found


def _names_flights(sheet: Sheet) -> bool:
    cells = (cell for _, row in sheet.rows[:HEADER_WITHIN] for cell in row)
    return any(column_named("tails", cell)[0] == TABLES["tails"]["flight"] for cell in cells)
