"""Rows that are one flight under the numbers of several airlines."""

import re
from string import digits

from tailswap_daemon.intake.flight_numbers import FlightNumber, number_in
from tailswap_daemon.intake.tables.cells import says_nothing
from tailswap_daemon.intake.tables.columns import key
from tailswap_daemon.intake.tables.draft import Draft, Row
from tailswap_daemon.intake.tables.legs import LEG_COLUMNS
from tailswap_daemon.intake.tables.references import folded

_TELLS_OF_SHARING = re.compile(r"codeshar|operated|marketing|共享")


def merge_codeshares(draft: Draft) -> None:
    """Public exports list operated flights only, and an SSIM file marks the others."""
    table = draft.tables["flights"]
    if table.export or table.unit != "row" or draft.is_ours:
        return
    marked = {
        row.number
        for column in table.unread
        if _TELLS_OF_SHARING.search(key(column.title))
        for row, cell in column.cells.items()
        if not says_nothing(cell)
    }
    together: dict[tuple[object, ...], dict[Row, FlightNumber]] = {}
    for row in draft.scheduled():
        if row.has(*LEG_COLUMNS) and (number := number_in(row.values["id"])) and number.airline:
            leg = *(row.values[x] for x in LEG_COLUMNS[1:]), bool(row.values.get("cancelled"))
            # F101 and F201 are more likely one airline's than those of F1 and F2.
            airline = number.airline.rstrip(digits)
            together.setdefault(leg, {})[row] = number._replace(airline=airline)
    for numbers in together.values():
        _merge(draft, numbers, marked)
    table.rows = [row for row in table.rows if row not in draft.codeshares]


def _merge(draft: Draft, numbers: dict[Row, FlightNumber], marked: set[int]) -> None:
    """Airlines give their high numbers to the flights that others operate."""
    kept: list[Row] = []
    for row in sorted(numbers, key=lambda row: (row.lacks("aircraft"), numbers[row].number)):
        others = (each for each in kept if numbers[each].airline != numbers[row].airline)
        flown = next((each for each in others if _may_be_one(each, row)), None)
        if flown is None:
            kept.append(row)
        elif row.has("aircraft") or marked & {row.number, flown.number}:
            draft.codeshares[row] = flown
            sentence = "a codeshare is one flight, planned under its lowest number: {}"
            draft.findings.assume(sentence, f"{row.name} as {flown.name}")
        elif not draft.tables["tails"].rows:
            message = (
                f"is not given, and {flown.name} has the same airports and times. If this is its "
                "codeshare, delete the row. If not, give each its own aircraft"
            )
            draft.fault(row, "aircraft", message)


def _may_be_one(first: Row, second: Row) -> bool:
    return all(
        folded(first.values[column], "aircraft") == folded(second.values[column], "aircraft")
        for column in ("aircraft", "aircraft_type")
        if first.has(column) and second.has(column)
    )
