"""Matches each name to the record that it means, or says that there is none."""

import re
import unicodedata
from collections.abc import Iterable

from tailswap_daemon.intake.tables.draft import Draft, Row
from tailswap_solver.internal import KEYS, REFERENCES, did_you_mean, quote

# Looking for the nearest name is slow, so only the first faults get a suggestion.
_SUGGESTIONS = 50


def folded(name: str, table: str) -> str:
    """A name without what people vary: case, spaces, and some hyphens."""
    text = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s-]" if table in ("aircraft", "awb") else r"\s", "", text)


class Directory:
    """The names of one or more tables."""

    def __init__(self, draft: Draft, *tables: str) -> None:
        self._draft = draft
        self._table = tables[0]
        self.rows = {
            name: row for table in tables for name, row in draft.tables[table].names().items()
        }
        self._by_folded: dict[str, list[str]] = {}
        for name in self.rows:
            self._by_folded.setdefault(folded(name, self._table), []).append(name)

    def find(self, name: str) -> str | None:
        if name in self.rows:
            return name
        alike = self._by_folded.get(folded(name, self._table), [])
        return alike[0] if len(alike) == 1 else None

    def report(self, row: Row, column: str, name: str) -> None:
        table = self._draft.tables[self._table]
        unnamed = KEYS.get(table.name, ("id",))[0] not in table.titles
        if table.label and unnamed and (table.rows or not table.titles):
            row.failed.add(column)  # the table itself is at fault, and has been reported
        known = self.rows if self._draft.findings.fault_count < _SUGGESTIONS else ()
        remedy = did_you_mean(name, known, "Add it there, or correct it")
        self._draft.fault(
            row, column, f"{quote(name)} is not in {table.label or table.name}. {remedy}"
        )


def references_to(target: str, tables: Iterable[str] = REFERENCES) -> list[tuple[str, str]]:
    """The (table, column) of every reference to a table."""
    return [
        (table, column)
        for table in tables
        for column, named in REFERENCES[table].items()
        if named == target and column != "payload_kg"  # whose fleets go with its weights
    ]


def resolve_references(draft: Draft, target: str) -> None:
    directory = Directory(draft, target)
    for table, column in references_to(target):
        for row in draft.rows(table):
            if column not in row.values:
                continue
            value = row.values[column]
            names = value if isinstance(value, list) else [value]
            found = [directory.find(name) for name in names]
            if None in found:
                directory.report(row, column, names[found.index(None)])
            else:
                row.values[column] = found if isinstance(value, list) else found[0]


def resolve_charters(draft: Draft) -> None:
    """A charter may name an order that is not booked yet, so an unknown one is no fault."""
    orders = {row.values.get("part_of") or row.values.get("id") for row in draft.rows("orders")}
    # What `convert` wrote means its names letter for letter.
    alike = {} if draft.is_ours else {folded(x, "orders"): x for x in orders if x}
    by_waybill: dict[str, list[str]] = {}
    for row in draft.rows("orders") if alike else ():
        if row.has("id", "awb"):
            whole = row.values.get("part_of") or row.values["id"]
            by_waybill.setdefault(folded(row.values["awb"], "awb"), []).append(whole)

    def meant(name: str) -> list[str]:
        if found := name if name in orders else alike.get(folded(name, "orders")):
            return [found]
        return by_waybill.get(folded(name, "awb"), [name])

    for row in draft.rows("flights"):
        names = row.values.get("only_orders", [])
        names[:] = [each for name in names for each in meant(name)]
        for name in names:
            if name not in orders:
                sentence = "only_orders names what is not an order, so that charter may fly empty"
                draft.findings.assume(f"{sentence}: {{}}", f"{row.name} ({quote(name)})")


def report_repeats(draft: Draft, *tables: str) -> None:
    """Fault each row that has the name of an earlier one. The tables share their names."""
    seen: dict[tuple[str, ...], Row] = {}
    for row in draft.rows(*tables):
        keys = KEYS.get(row.table.name, ("id",))
        if row.has(*keys):
            first = seen.setdefault(tuple(row.values[key] for key in keys), row)
            if first is not row:
                where = f"{first.table.label} {first.table.unit} {first.number}"
                name = quote(row.name)
                draft.fault(row, keys[0], f"{name} is also in {where}. Give each its own")
