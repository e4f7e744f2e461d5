"""Tells a roster of people from one of crews. Read as crews, each pilot could fly alone."""

from collections import Counter

from tailswap_daemon.intake.cues import any_of, spaced
from tailswap_daemon.intake.tables.crews.lines import Line
from tailswap_daemon.intake.tables.draft import Draft, DraftTable, Row
from tailswap_solver.internal import quote

_PEOPLE = any_of(r"member|captain|cpt|first officer|pilot|employee|staff|rank|role|seat|name")
_RANK = any_of(r"^(cpt|capt|captain|cp|ca|cdr|cmd|pic|fo|f o|sfo|first officer|so|sic|fe)$")
_REMEDY = "Add a crew column that names the crew of each row: those who fly together share a name"


def ask_for_names(draft: Draft, table: DraftTable) -> None:
    """For a table with no column of crews."""
    if any(_PEOPLE.search(spaced(column.title)) for column in table.unread):
        _fault(draft, table, f"names crew members, and not crews. {_REMEDY}")
    else:
        _fault(draft, table, "there is no crew column. Add one")


def refuse_members(draft: Draft, lines: list[Line]) -> bool:
    """Rows for each member of a named crew are fine, as long as the members stay together."""
    faults = draft.findings.fault_count
    for table in draft.rosters:
        for column in table.unread:
            if column.cells and all(_RANK.search(spaced(x)) for x in column.cells.values()):
                ranks = [
                    {spaced(column.cells[r]) for r in x.rows if r in column.cells} for x in lines
                ]
                if max(map(len, ranks)) == 1 < len(set().union(*ranks)):
                    cause = f"going by {quote(column.title)}, each name is one crew member"
                    _fault(draft, table, f"{cause}. {_REMEDY}")
                else:
                    for line in lines:
                        _refuse_split(draft, line, column.cells)
    crews = Counter(leg for line in lines for leg in set(line.legs))
    is_doubled = len(crews) > 1 and min(crews.values()) > 1 and not draft.is_ours
    if is_doubled and faults == draft.findings.fault_count:
        table = next(row.table for line in lines for row in line.flown_in)
        _fault(draft, table, f"every flight has several crews, so these may be members. {_REMEDY}")
    return draft.findings.fault_count > faults


def _refuse_split(draft: Draft, line: Line, ranks: dict[Row, object]) -> None:
    rows = [row for row in line.rows if row in ranks]
    flights: dict[str, set[Row]] = {spaced(ranks[row]): set() for row in rows}
    for row in rows:
        flights[spaced(ranks[row])].update(line.flown_in.get(row, ()))
    for row in rows:
        if any(
            leg not in own for leg in line.flown_in.get(row, ()) for own in flights.values() if own
        ):
            message = "is flown by only a part of the crew, and splitting a crew is not planned"
            remedy = "Give each group that stays together its own name"
            draft.fault(row, "flights", f"{quote(row.typed['flights'])} {message}. {remedy}")


def _fault(draft: Draft, table: DraftTable, message: str) -> None:
    draft.header_fault(table, message)
