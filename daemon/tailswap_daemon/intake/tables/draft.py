"""A problem on its way in: rows that remember where they came from, and may have gaps."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from enum import Enum, auto
from typing import Any

from tailswap_daemon.intake.findings import Findings, bare
from tailswap_daemon.intake.options import ReadOptions
from tailswap_daemon.intake.tables.columns import key
from tailswap_daemon.intake.tables.leg_headings import leg_heading
from tailswap_daemon.intake.tables.public_exports import PublicExport
from tailswap_solver.internal import KEYS, quote

_NAMED_BY = KEYS | {"settings": ("name",), "tails": ("flight",)}


class Unread(Enum):
    UNKNOWN = auto()
    """It may hold something that a plan needs."""
    ACTUAL = auto()
    """Times that do not say so, but are those that were flown."""
    SPARE = auto()
    """Another column is read for it, or its export is known."""


@dataclass(frozen=True)
class UnreadColumn:
    position: int
    title: object
    cells: dict["Row", object]
    """Those that are filled."""
    kind: Unread = Unread.UNKNOWN

    @property
    def standing(self) -> str | None:
        """`actual` or `estimated`, if it holds such times of a leg."""
        leg = leg_heading(key(self.title))
        is_time = leg and leg.column in ("departure", "arrival")
        return "actual" if self.kind is Unread.ACTUAL else leg.standing if leg and is_time else None


@dataclass(eq=False)
class DraftTable:
    name: str
    label: str = ""
    """Names it in messages. Empty if the input has no such table."""
    header_row: int = 0
    titles: dict[str, str] = field(default_factory=dict)
    """The columns that it has, each with its heading as typed."""
    rows: list["Row"] = field(default_factory=list)
    unit: str = "row"
    unread: list[UnreadColumn] = field(default_factory=list)
    units: dict[str, str] = field(default_factory=dict)
    """Of the columns whose headings give one."""
    mapped: set[str] = field(default_factory=set)
    """The columns that the user named."""
    export: PublicExport | None = None
    date_order: str | None = None
    """If a heading gives it."""
    starter: list[str] = field(default_factory=list)
    """Its section of a profile to start from."""
    needs_mapping: bool = False
    is_pattern: bool = False
    """Whether its rows came from a weekly pattern."""
    has_chosen_days: bool = False
    """Whether the first and last day were applied to it."""

    def add(self, values: dict[str, Any], number: int = 0) -> "Row":
        self.rows.append(Row(self, number, values))
        return self.rows[-1]

    def names(self) -> dict[str, "Row"]:
        column = KEYS.get(self.name, ("id",))[0]
        return {row.values[column]: row for row in self.rows if column in row.values}


@dataclass(eq=False)
class Row:
    table: DraftTable
    number: int
    """0 for a row that was derived."""
    values: dict[str, Any]
    typed: dict[str, object] = field(default_factory=dict)
    """The cells as they were typed, for messages."""
    failed: set[str] = field(default_factory=set)
    """Columns whose fault is already reported, or follows from one that is."""
    flight_date: date | None = None
    """For a leg, the date of its flight as the schedule writes it."""
    placeholders: dict[str, object] = field(default_factory=dict)
    """The cells that were taken as empty."""

    @property
    def name(self) -> str:
        source = self.typed | self.values
        keys = _NAMED_BY.get(self.table.name, ("id",))
        return "-".join(bare(source[column]) for column in keys if column in source)

    @property
    def place(self) -> str:
        table = self.table
        where = f"{table.label} {table.unit} {self.number}" if self.number else table.name
        return f"{where} ({self.name})" if self.name else where

    def quoted(self, column: str) -> str:
        """The record and one of its cells, for a list in an assumption."""
        return f"{self.name or f'row {self.number}'} ({quote(self.typed[column])})"

    def has(self, *columns: str) -> bool:
        return all(column in self.values for column in columns)

    def lacks(self, column: str) -> bool:
        """Whether the cell was left empty, as against being filled wrongly."""
        return column not in self.values and column not in self.failed


@dataclass
class Draft:
    options: ReadOptions
    findings: Findings
    tables: dict[str, DraftTable]
    settings: dict[str, Row] = field(default_factory=dict)
    """By name. Each row holds its value under that name."""
    onward: dict[Row, Row] = field(default_factory=dict)
    """For a flight, the next that the schedule gives to the same aircraft."""
    codeshares: dict[Row, Row] = field(default_factory=dict)
    """For a row that was taken out of the flights, the flight that it is another number of."""
    optional: set[Row] = field(default_factory=set)
    """The flights of routings that are not in force."""
    rosters: list[DraftTable] = field(default_factory=list)
    """The tables that the rows of `crews` come from."""
    headings: set[str] = field(default_factory=set)
    """Of all the tables that were read."""
    renamed: set[str] = field(default_factory=set)
    """The keys of those that a mapping has matched."""

    @property
    def is_ours(self) -> bool:
        """Tables that Tailswap wrote give their version, and mean just what they say."""
        return "version" in self.settings

    def scheduled(self) -> list[Row]:
        """The flights that make up the tails' rotations."""
        return [row for row in self.rows("flights") if row not in self.optional]

    def rows(self, *tables: str) -> Iterator[Row]:
        for table in tables:
            yield from self.tables[table].rows

    def setting(self, name: str) -> Any:
        return self.settings[name].values.get(name) if name in self.settings else None

    def fill(self, row: Row, column: str, value: object, sentence: str) -> None:
        """Put a value in an empty cell, and list the row in the sentence that tells of it."""
        if row.lacks(column) and value is not None:
            row.values[column] = value
            self.findings.assume(sentence, row.name or f"row {row.number}")

    def take_as_empty(self, row: Row, column: str) -> None:
        cell = row.placeholders[column] = row.typed.pop(column)
        row.values.pop(column, None)
        where = f"{row.table.label}: under {quote(row.table.titles[column])}"
        self.findings.assume(f"{where}, {{}} is taken as an empty cell", quote(cell))

    def header_fault(self, table: DraftTable, message: str) -> None:
        """A fault that a mapping can mend."""
        place = f"{table.label} row {table.header_row}" if table.header_row else table.label
        self.findings.fault(table.label, table.header_row, place, message)
        self.offer_mapping(table)

    def offer_mapping(self, table: DraftTable) -> None:
        table.needs_mapping = True
        if table.starter:
            self.findings.offer(table.name, table.starter)

    def doubt(self, row: Row, column: str, message: str, cause: str = "") -> None:
        """A fault under the column's own name. Under another, see `LENIENT`."""
        if row.table.titles[column] == column:
            self.fault(row, column, f"{quote(row.typed[column])} {message}", cause)
        else:
            self.leave_unread(row, column, message)

    def leave_unread(self, row: Row, column: str, message: str) -> None:
        where = f"{row.table.label}: column {quote(row.table.titles[column])}"
        sentence = f"{where} is left unread, and not checked, for {{}}: the cell {message}"
        self.findings.assume(sentence, row.quoted(column))
        row.values.pop(column, None)

    def fault(self, row: Row, column: str, message: str, cause: str = "") -> None:
        """Report a cell once, and take its value out of what follows."""
        if column not in row.failed:
            title = row.table.titles.get(
                column, "value" if row.table.name == "settings" else column
            )
            self.findings.fault(row.table.label, row.number, row.place, f"{title} {message}", cause)
        row.failed.add(column)
        row.values.pop(column, None)
