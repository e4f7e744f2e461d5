"""Finds a sheet's header, what each column is, and which rows are data."""

import difflib
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tailswap_daemon.intake.findings import Findings, bare
from tailswap_daemon.intake.tables.columns import (
    TABLES,
    Column,
    column_named,
    key,
    known_columns,
    spellings,
    words,
)
from tailswap_daemon.intake.tables.draft import Draft
from tailswap_daemon.intake.tables.sheet import ERROR_VALUES, Sheet
from tailswap_solver.internal import quote

HEADER_WITHIN = 60

_TOTAL = re.compile(r"(grand|sub)?(totals?|sum)")
_UNIT = re.compile(r"[(\[]?(-|utc|local|lt|min|minutes|ulds|hh:?mm)[)\]]?", re.IGNORECASE)
_FIGURE = re.compile(r"[\d.,\s]+")
_AIRPORT_CODE = re.compile(r"[A-Za-z]{3,4}")
_FREE_TEXT = frozenset({"name", "remark", "remarks", "note", "notes", "comment", "comments"})


@dataclass(frozen=True)
class Heading:
    position: int
    title: str
    column: Column
    zone: str | None


def lay_out(draft: Draft, name: str, sheet: Sheet) -> list[Heading]:
    """Give the draft's table the sheet's rows, as typed. A sheet with no header is a fault."""
    table = draft.tables[name]
    table.label = sheet.label
    findings = draft.findings
    scores = [known_columns(name, cells) for _, cells in sheet.rows[:HEADER_WITHIN]]
    if not any(scores):
        needed = ", ".join(column.name for column in TABLES[name].values() if column.required)
        problem = "has no header" if sheet.rows else "is empty"
        findings.fault(sheet.label, 0, sheet.label, f"{problem}. Start it with the row: {needed}")
        return []
    index = scores.index(max(scores))
    table.header_row, titles = sheet.rows[index]
    rows = list(_data_rows(sheet, index, findings))
    skipped = set(map(key, draft.options.ignore_column))
    wanted = {n: title for n, title in enumerate(titles) if not title or key(title) not in skipped}
    if rows and _is_units(rows[0][1]):
        for position, unit in enumerate(rows.pop(0)[1]):
            if key(unit) in ("utc", "local", "lt") and wanted.get(position):
                wanted[position] = f"{wanted[position]} {unit}"
    reader = _HeaderReader(name, sheet.label, table.header_row, rows, draft.options.times, findings)
    headings = reader.read(wanted)
    table.titles = {heading.column.name: heading.title for heading in headings}
    for number, cells in rows:
        row = table.add({}, number)
        for heading in headings:
            if heading.position < len(cells) and cells[heading.position] is not None:
                row.typed[heading.column.name] = cells[heading.position]
        if not cells:
            row.failed.update(TABLES[name])
    return headings


def _data_rows(sheet: Sheet, header: int, findings: Findings) -> Iterator[tuple[int, list[object]]]:
    titles = sheet.rows[header][1]
    for number, cells in sheet.rows[header + 1 :]:
        filled = [cell for cell in cells if cell is not None]
        if cells == titles or filled == ["```"]:
            continue
        if is_comment(filled[0]):
            if len(filled) > 1 and not str(filled[0]).startswith("# "):
                findings.assume(
                    f"{sheet.label}: row {{}} starts with # and is left out", str(number)
                )
        elif _is_total_row(filled):
            findings.assume(f"{sheet.label}: row {{}} is a total and is left out", str(number))
        elif len(cells) > len(titles):
            message = (
                f"{quote(str(cells[-1]))} is beyond the last heading. Give its column a heading, "
                "or put quotes around the cell that holds a separator"
            )
            findings.fault(sheet.label, number, f"{sheet.label} row {number}", message)
            yield number, []
        else:
            yield number, cells


def is_comment(cell: object) -> bool:
    """`#1042` is an order's number, and `#N/A` and `####` are a spreadsheet's errors."""
    return (
        isinstance(cell, str)
        and cell.startswith("#")
        and not cell[1:2].isdigit()
        and cell not in ERROR_VALUES
        and not re.fullmatch("#{3,}", cell)
    )


def is_total(label: object) -> bool:
    return '"' not in str(label) and bool(_TOTAL.fullmatch(key(label)))


def _is_total_row(filled: list[object]) -> bool:
    labels = [cell for cell in filled if not _FIGURE.fullmatch(str(cell))]
    return len(labels) == 1 and is_total(labels[0])


def _is_units(cells: list[object]) -> bool:
    """A second line of headings, of units that we use ourselves."""
    filled = [cell for cell in cells if cell is not None]
    return bool(filled) and all(_UNIT.fullmatch(str(cell)) for cell in filled)


@dataclass
class _HeaderReader:
    table: str
    label: str
    number: int
    rows: list[tuple[int, list[object]]]
    times: str | None
    findings: Findings

    def read(self, titles: dict[int, object]) -> list[Heading]:
        claims: dict[str, list[Heading]] = {}
        unknown: dict[int, object] = {}
        for position, title in titles.items():
            column, zone = column_named(self.table, title or "")
            if column:
                column = self._by_content(column, position)
                heading = Heading(position, bare(title), column, zone)
                claims.setdefault(column.name, []).append(heading)
            elif self._cells(position):
                unknown[position] = title
        for position, title in unknown.items():
            self._unknown(position, title, set(claims))
        return [self._choose(rivals) for rivals in claims.values()]

    def _cells(self, position: int) -> list[object]:
        cells = (row[position] for _, row in self.rows if position < len(row))
        return [cell for cell in cells if cell is not None]

    def _by_content(self, column: Column, position: int) -> Column:
        """`Dep` and `Arrival` head airports as often as they head times."""
        end = {"departure": "origin", "arrival": "destination"}.get(column.name)
        cells = self._cells(position) if end else []
        if end and cells and all(_AIRPORT_CODE.fullmatch(str(cell)) for cell in cells):
            return TABLES[self.table][end]
        return column

    def _choose(self, rivals: list[Heading]) -> Heading:
        name = rivals[0].column.name
        best = [heading for heading in rivals if self._cells(heading.position)] or rivals[:1]
        remedy = "Remove one, or name it in --ignore-column"
        if len(best) == 2 and {heading.zone for heading in best} == {"UTC", "local"}:
            best = [heading for heading in best if heading.zone == self.times] or best
            remedy = "Give --times utc or --times local, whichever the dates are in"
        if name in ("id", "code"):
            best = [heading for heading in best if key(heading.title) == name] or best
        if len(best) > 1:
            titles = " and ".join(quote(heading.title) for heading in best)
            self._fault(f"{titles} both mean {name}. {remedy}")
        for heading in rivals:
            if heading not in best:
                self._left_out(quote(heading.title))
        return best[0]

    def _unknown(self, position: int, title: object, present: set[str]) -> None:
        """A column that we do not know is left out, unless it looks like one that is absent."""
        absent = {
            spelling: column.name
            for spelling, column in spellings(self.table).items()
            if column.name not in present and not column.name.endswith("_date")
        }
        near = difflib.get_close_matches(key(title), absent, n=1, cutoff=0.82)
        stems = (key(title), "".join(words(title)[:-1]))
        in_other_units = [s for s in stems if s in absent and absent[s].endswith(("minutes", "ty"))]
        guess = near or in_other_units
        if title is not None and guess and len(key(title)) > 3 and key(title) not in _FREE_TEXT:
            self._fault(
                f"column {quote(title)} is not known. Did you mean {quote(absent[guess[0]])}? "
                "Rename it, or name it in --ignore-column"
            )
        elif self.table != "settings":
            self._left_out(f"number {position + 1}" if title is None else quote(title))

    def _left_out(self, title: str) -> None:
        self.findings.assume(f"{self.label}: column {{}} is not used", title)

    def _fault(self, message: str) -> None:
        self.findings.fault(self.label, self.number, f"{self.label} row {self.number}", message)
