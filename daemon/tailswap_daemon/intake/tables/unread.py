"""Judges the columns that were not read: harmless, not checked, or a reason to stop."""

import re
from collections.abc import Callable
from datetime import date, time, timedelta

from tailswap_daemon.intake import cues
from tailswap_daemon.intake.cues import any_of, spaced
from tailswap_daemon.intake.tables.cells import says_no, says_nothing
from tailswap_daemon.intake.tables.draft import Draft, DraftTable, Row, UnreadColumn
from tailswap_daemon.intake.tables.stamps import WrittenTime, parse_stamp, time_style
from tailswap_daemon.intake.zones import airport_zone
from tailswap_solver.internal import quote

_Cells = dict[Row, object]

# Limits that no plan can honour yet.
_LOADS = any_of(
    r"kgs?|kilos?|lbs?|tons?|tonnes?|tonnage|weights?|wt|wgt|payload|mtow|mlw|mzfw|volume|cbm|m 3",
    r"decks?|md|ld|contour|shcs?|sph|handling(?! agent| company)|dg|dgr|dangerous|hazmat",
    r"temperature|range",
)
_LIMITS = any_of(
    *(cues.CANCELLED, cues.GROUNDED, cues.CLOSED, cues.MAINTENANCE),
    r"^min|minimum|max|maximum|limits?|limitations?|latest|earliest|deadline|cut ?off|must|until",
    r"no?t? (later|earlier|before|after)|(leave|dep\w*|off|out|arr\w*|land|deliver\w*) (by|before)",
    r"last (dep\w*|possible)|nlt|restrict\w*|constraints?|bans?|banned|prohibit\w*|forbid\w*",
    r"exclud\w*|allowed|permitted|only|locks?|locked|fixed|frozen|pinned|no swap|embargo\w*",
    r"duty|fdp|legal\w*|crew (out|timeout|expir\w*)|mel|defects?|etr|rts|notams?|disrupt\w*",
    r"diverted|capacity|mct|mgt",
)
_LIMITS_OF = {
    "airports": any_of(
        r"open\w*|clos\w*|hours|night|quiet|noise|slots?|movements?|rate|turn\w*",
        r"transfer (time|min\w*)|connect\w*",
    ),
    "aircraft": any_of(r"turn\w*|ulds?|positions|(hours|cycles) (left|remaining)|check|down|back"),
    "fleets": any_of(r"turn\w*"),
    "flights": any_of(r"(extra|additional|required) (turn\w*|ground)|required|penalty"),
    "orders": any_of(r"split\w*|together|penalty"),
    "ferry_routes": any_of(r"fleets?|type|equipment|aircraft"),
}
# These make a heading harmless whatever else it says: `Max speed`, `Duty manager`.
_HARMLESS = any_of(
    r"pax|seats?|passengers?|fuel|speed|mach|altitude|alt|ceiling|fl|level|thrust|runway length",
    r"manager|officer|phone|contact|provider|customs|updated?|modified|created|version|revision",
    rf"(last|previous) ({cues.MAINTENANCE}|check)|({cues.MAINTENANCE}) (base|cost|program\w*)",
)
# Under these it is a no that tells of trouble.
_IN_SERVICE = any_of(
    r"^(is )?(active|available|serviceable|airworthy|in service|operational|operat(es|ing|ed)"
    r"|open|flies|flying|swappable|can \w+)$"
)
_STATUS = any_of(r"status|state|condition")
_FIT = any_of(
    r"^(a|s|ok|y|yes|1|true|active|svc|serv|serviceable|airworthy|in service|operational|operating"
    r"|available|ready|spare|reserve|stand ?by|flying|in flight|airborne|on ground|parked|normal"
    r"|scheduled|assigned|green|owned|leased|new|used)$"
)
_DELAY = any_of(cues.DELAYED, r"late")
_NOT_A_WAIT = any_of(r"arr|arrival|codes?|reasons?|cause|costs?|avg|average")
_ESTIMATE = any_of(
    r"etd|eobt|tobt|ctot|slot|retimed?",
    r"(est\w*|exp\w*|new|revised|rev) (time of )?(dep\w*|std|off|out)",
)
_ACTUAL = any_of(r"actual|act|atd|ata|aobt|atot|wheels|taxi out|^(out|off)( time)?$")
_PLACES = any_of(r"alt\w*|via|airport|station|base|origin|dest\w*|rout\w*|city|name|iata")
_HOURS = re.compile(r"\d\d?:?\d\d ?(-|\u2013|to) ?\d\d?:?\d\d\b(?![-\d])")
_WHEN = re.compile(r"\d:\d\d|\d{4}-\d\d-\d\d|\d[/.]\d\d?[/.]\d\d|\d ?[A-Za-z]{3} ?\d\d|^\d{4}Z?$")
_PAST = any_of(
    r"booked|booking|issued?|entered|received|built|year|delivered|delivery date$|acquired",
    r"lease\w*|last|first|since|manufactur\w*|msn|serial|line|hours|cycles",
    r"std|sta|etd|eta|no|number|id|ref",
)
_COUNTS = any_of(r"engines?|crew|pilots?|count|number of aircraft|aircraft|age|year|id|no|code")
_REGISTRATION = re.compile(r"[A-Z\d]{1,2}-[A-Z\d]{3,5}|N\d{1,5}[A-Z]{0,2}|(JA|HL|B)\d{3}[A-Z\d]")


def judge_unread_columns(draft: Draft) -> None:
    """Call it when every table is read, and before defaults fill the gaps."""
    for table in draft.tables.values():
        for column in table.unread:
            _judge(draft, table, column)


def _judge(draft: Draft, table: DraftTable, column: UnreadColumn) -> None:
    findings = draft.findings
    heading = spaced(column.title or "")
    name = quote(column.title) if column.title else f"number {column.position + 1}"
    if found := _stands_for(draft, table, heading, column.cells):
        field, cells = found
        what = f"{field}, for which a default would be used. Head it {field}"
    elif _LOADS.search(heading):
        sentence = "weight, deck, range and handling are not checked, so the plan may break them"
        findings.assume(f"{table.label}: {sentence}: column {{}} is not used", name)
        return
    elif cells := _trouble(table, heading, column.cells):
        what = "a disruption or a limit. Give it the heading of a column that is read"
    else:
        if table.name != "settings":  # whose other columns are notes
            findings.assume(f"{table.label}: column {{}} is not used", name)
        return
    row, cell = next(iter(cells.items()))
    ignore = name if column.title else str(column.position + 1)
    message = (
        f"column {name} is not read, but {quote(str(cell))} in row {row.number} may be {what}, "
        f"or give --ignore-column {ignore} to plan without it"
    )
    findings.fault(table.label, table.header_row, f"{table.label} row {table.header_row}", message)


def _trouble(table: DraftTable, heading: str, cells: _Cells) -> _Cells:
    """The cells that may hold a disruption or a limit."""
    if table.name in ("disruptions", "maintenance", "settings"):
        # Their remarks and reasons speak of trouble that the row itself gives.
        is_limit = any_of(r"max|maximum|limit|rate|slots|movements|per hour").search(heading)
        return _where(cells, _is_amount) if is_limit else {}
    cells = {row: cell for row, cell in cells.items() if not row.values.get("cancelled")}
    if _IN_SERVICE.search(heading):
        return _where(cells, lambda cell: says_no(cell) or cues.tells_of_trouble(cell))
    if _HARMLESS.search(heading):
        return {}
    own = _LIMITS_OF.get(table.name)
    if _LIMITS.search(heading) or (own and own.search(heading)):
        may_be_zero = any_of(r"max|maximum|capacity|slots|allowed|permitted").search(heading)
        return _where(cells, lambda cell: not says_nothing(cell) or (may_be_zero and says_no(cell)))
    if table.name in ("flights", "partner_legs"):
        # The delay of a flight that has left is history.
        flown = _flown(table)
        waiting = {row: cell for row, cell in cells.items() if row not in flown}
        if _ESTIMATE.search(heading):
            return {row: cell for row, cell in waiting.items() if _is_later(cell, row)}
        if _DELAY.search(heading):
            is_wait = not _NOT_A_WAIT.search(heading)
            return _where(waiting, lambda cell: is_wait and not _is_on_time(cell))
        cells = waiting | _where(cells, lambda cell: "divert" in spaced(cell))
    return _where(cells, lambda cell: _is_bad_news(table.name, heading, cell))


def _is_bad_news(table: str, heading: str, cell: object) -> bool:
    text = str(cell)
    if _PLACES.search(heading):  # AOG, CNL and CNX are airports too
        return False
    if _STATUS.search(heading) and table == "aircraft":
        return not _FIT.search(spaced(cell)) and bool(spaced(cell))
    if _STATUS.search(heading) and table == "flights" and text.upper() in ("X", "XX", "C", "DLY"):
        return True
    if table == "airports" and _HOURS.match(text):
        return True
    if table == "orders":
        return bool(any_of(cues.CANCELLED, "embargo").match(spaced(cell)))
    return cues.tells_of_trouble(cell)


def _flown(table: DraftTable) -> set[Row]:
    actuals = (column for column in table.unread if _ACTUAL.search(spaced(column.title)))
    return {row for column in actuals for row in _where(column.cells, _is_given)}


def _is_given(cell: object) -> bool:
    return not says_nothing(cell)


def _is_on_time(cell: object) -> bool:
    is_early = re.fullmatch(r"-\d.*|\+?[0:.,]+ ?(min|m)?", str(cell))
    return bool(is_early) or says_nothing(cell) or spaced(cell) == "on time"


def _is_later(estimate: object, row: Row) -> bool:
    """Whether an estimate may be after the row's departure."""
    planned = row.values.get("departure")
    if says_nothing(estimate) or estimate == row.typed.get("departure"):
        return False
    try:
        stamp = parse_stamp(estimate, time_style([estimate, "0000"], None, date(1899, 12, 30)))
    except ValueError:
        return bool(_WHEN.search(str(estimate)))
    if not isinstance(planned, WrittenTime) or planned.clock is None or stamp.clock is None:
        return False
    day = planned.day or getattr(row.values.get("date"), "day", None)
    if stamp.day and day:
        return (stamp.day, stamp.clock) > (day, planned.clock)
    return (planned.clock - stamp.clock) % timedelta(days=1) > timedelta(hours=1)


def _stands_for(
    draft: Draft, table: DraftTable, heading: str, cells: _Cells
) -> tuple[str, _Cells] | None:
    """A field that some rows lack and would get a default for, with the cells that may give it."""
    if _HARMLESS.search(heading):
        return None
    for field, fits in _likenesses(draft, table, heading).items():
        lacking = {row: cell for row, cell in cells.items() if row.lacks(field)}
        if found := _where(lacking, fits):
            return field, found
    return None


def _likenesses(
    draft: Draft, table: DraftTable, heading: str
) -> dict[str, Callable[[object], object]]:
    """For each field that has a default, what a cell under this heading must be to give it."""

    def headed(words: str) -> bool:
        return bool(any_of(words).search(heading))

    def is_time(cell: object) -> bool:
        is_stamp = isinstance(cell, date | time) or _WHEN.search(str(cell))
        return bool(is_stamp) and not _PAST.search(heading) and not _LOADS.search(heading)

    def is_price(cell: object) -> bool:
        return headed(r"costs?|penalty|price|fine") and _is_amount(cell)

    def is_number(cell: object) -> bool:
        return _is_amount(cell, most=600) and not _COUNTS.search(heading)

    def is_flight(cell: object) -> bool:
        first = re.split(r"[\s,;/]", str(cell))[0]
        return not first.isdigit() and first in flights

    match table.name:
        case "fleets":
            is_load = bool(_LOADS.search(heading))
            is_span = headed(r"turn\w*|ground|tat|time|min|mins|minutes|hours|h")
            is_room = not is_span and (not is_load or headed("decks?|md|ld"))
            return {
                "capacity": lambda cell: is_room and is_number(cell),
                "turn_minutes": lambda cell: not is_load and (is_span or is_number(cell)),
            }
        case "aircraft":
            return {
                "available_at": is_time,
                "airport": lambda cell: _is_airport(cell) and not headed(r"base|home|operator"),
                "type": lambda _: headed(r"model|variant|series|family|typ|type|kind"),
            }
        case "airports":
            return {
                "hub": lambda cell: spaced(cell) == "hub" or headed(r"hub|transfers?|transit|sort"),
                "timezone": lambda cell: re.fullmatch(r"[A-Z][a-z]{3,}/[A-Z][\w/]+", str(cell)),
            }
        case "orders":
            flights = set(draft.tables["flights"].names())
            is_start = headed(r"ready|avail\w*|accept\w*|rcs|lat|tender\w*|pick ?up|drop\w*|from")
            return {"ready_at" if is_start else "due_at": is_time, "flights": is_flight}
        case "flights":
            has_turns = "turn_minutes" in draft.tables["fleets"].titles
            tails = draft.tables["aircraft"].names()
            return {
                "aircraft": lambda cell: cell in tails or _REGISTRATION.fullmatch(str(cell)),
                "extra_turn_minutes": lambda _: not has_turns and headed(r"turn\w*"),
            }
        case "maintenance":
            return {"miss_cost": is_price}
        case "end_positions":
            return {"shortfall_cost": is_price}
        case "settings":
            return {"value": lambda cell: _is_amount(cell) or is_time(cell)}
    return {}


def _is_amount(cell: object, most: float = 1e18) -> bool:
    found = re.fullmatch(r"[$€£¥]? ?(\d+)[\d.,: ]*[A-Za-z€]{0,7}", str(cell))
    return found is not None and len(found[1]) < 18 and int(found[1]) <= most


def _is_airport(cell: object) -> bool:
    return isinstance(cell, str) and cell.isupper() and airport_zone(cell) is not None


def _where(cells: _Cells, fits: Callable[[object], object]) -> _Cells:
    return {row: cell for row, cell in cells.items() if fits(cell)}
