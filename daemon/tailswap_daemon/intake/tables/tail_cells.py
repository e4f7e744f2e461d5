"""Cells that give an aircraft's type beside its registration, such as `B752 (D-AXFA)`."""

import re

from tailswap_daemon.intake.tables.cells import is_placeholder, plain
from tailswap_daemon.intake.tables.draft import Draft, Row
from tailswap_daemon.intake.tables.headings.hints import REGISTRATION, is_type
from tailswap_daemon.intake.tables.references import Directory, references_to
from tailswap_solver.internal import quote

_TWO_PARTS = re.compile(r"([^()]+?) ?\(([^()]*)\)|(.+?)(?: - | ?[/,] ?)(.+)|(\S+) (\S+)")
_DESIGNATOR = re.compile(r"(?=.*\d)[A-Z\d]{3,4}")


def split_tail_cells(draft: Draft) -> None:
    """As with placeholders, a name is meant if it is in quotes, or if its table lists it."""
    if draft.is_ours:
        return
    directory = Directory(draft, "aircraft")
    for table, column in [*references_to("aircraft"), ("tails", "aircraft")]:
        named = [
            row
            for row in draft.rows(table)
            if isinstance(row.values.get(column), str) and str(row.typed.get(column))[:1] != '"'
            if not directory.find(row.values[column])
        ]
        split = {row: parts for row in named if (parts := _type_and_tail(row.values[column]))}
        # Among such cells, a type alone is a flight whose tail is not known yet.
        for row in named if split else ():
            if row in split or _is_type(row.values[column]):
                _take_apart(draft, row, column, *split.get(row, (row.values[column], None)))


def _is_type(text: str) -> bool:
    """Beside a registration, any code of the usual form is one: DH8D, BCS3, C208."""
    return is_type(text) or bool(_DESIGNATOR.fullmatch(text) and not REGISTRATION.fullmatch(text))


def _type_and_tail(cell: str) -> tuple[str, str | None] | None:
    found = _TWO_PARTS.fullmatch(plain(cell)) if len(cell) < 200 else None
    parts = [part.strip() for part in found.groups() if part is not None] if found else []
    for kind, tail in (parts, parts[::-1]) if parts else ():
        if _is_type(kind) and (not tail or is_placeholder(tail)):
            return kind, None
        if _is_type(kind) and REGISTRATION.fullmatch(tail):
            return kind, tail
    return None


def _take_apart(draft: Draft, row: Row, column: str, kind: str, tail: str | None) -> None:
    if (row.table.name, column) == ("flights", "aircraft"):
        row.values.setdefault("aircraft_type", kind)
    if tail is None:
        draft.take_as_empty(row, column)
        return
    sentence = f"{row.table.label}: a cell with a type and a registration is read as both: {{}}"
    draft.findings.assume(sentence, quote(row.values[column]))
    row.values[column] = row.typed[column] = tail
