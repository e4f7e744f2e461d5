"""Makes one record of each crew's rows."""

from collections import Counter
from itertools import pairwise
from typing import Any

from tailswap_daemon.intake.tables.columns import CREW_RULES
from tailswap_daemon.intake.tables.crew_cells import Limits
from tailswap_daemon.intake.tables.crews.lines import Line, RosterReader, departure_of
from tailswap_daemon.intake.tables.crews.members import refuse_members
from tailswap_daemon.intake.tables.crews.starts import Starter, is_as_in_json
from tailswap_daemon.intake.tables.defaults import CALLOUT_COST, CREW_PRICES
from tailswap_daemon.intake.tables.draft import Draft, Row
from tailswap_daemon.intake.tables.instants import Timekeeper
from tailswap_daemon.intake.tables.legs import LEG_COLUMNS
from tailswap_daemon.intake.tables.references import folded, references_to
from tailswap_solver.internal import MAX_DUTY_LEGS, quote

_MEANINGS = {
    "duty_minutes": "the longest duty, as one figure or one for each number of legs",
    "rest_minutes": "the least rest between duties",
    "crew_report_minutes": "how long before its first departure a duty starts",
    "crew_connection_minutes": "how long a crew needs to change aircraft",
}


def merge_crews(draft: Draft, timekeeper: Timekeeper, settings: dict[str, Any]) -> None:
    """Replace the rows of `crews`, and add the crews' rules and prices to `settings`."""
    table = draft.tables["crews"]
    rows, table.rows = table.rows, []
    if not rows:
        return
    for rule in CREW_RULES:
        settings[rule] = _rule(draft, rows, rule)
    if "now" not in settings or not all(row.has(*LEG_COLUMNS) for row in draft.rows("flights")):
        _wait_for_mending(draft)
        return
    reader = RosterReader(draft, timekeeper, settings["now"])
    lines = [reader.read(own) for own in _by_crew(draft, rows)]
    if not lines or refuse_members(draft, lines):
        _wait_for_mending(draft)
        return
    starter = Starter(draft, timekeeper, settings["now"], settings["crew_report_minutes"])
    table.rows = [crew for line in lines if (crew := _merge(draft, starter, line))]
    if not table.rows:
        message = "has no crew in the flights' days. Correct its dates, or export those days"
        draft.findings.fault(table.label, 0, table.label, message)
    unset = {name: price for name, price in CREW_PRICES.items() if name not in settings}
    if unset:
        settings |= unset
        prices = ", ".join(f"{name} {price}" for name, price in unset.items())
        draft.findings.assume(f"default costs for crews: {prices}")
    if not draft.is_ours:
        _tell_of_gaps(draft, lines)


def _wait_for_mending(draft: Draft) -> None:
    """No crew can be made until another fault is mended, so naming one is no new fault."""
    for table, column in references_to("crews"):
        for row in draft.rows(table):
            if row.values.pop(column, None):
                row.failed.add(column)


def _rule(draft: Draft, rows: list[Row], name: str) -> int:
    given = {row.values[name] for row in rows if row.has(name)} | {draft.setting(name)} - {None}
    if len(given) > 1:
        draft.findings.assume(f"{name} is one figure for all crews, so the longest is used")
    if not given and name not in draft.settings and all(row.lacks(name) for row in rows):
        label = draft.tables["settings"].label or "settings"
        message = f"{name} is needed with crews. Add a row that gives {_MEANINGS[name]}"
        draft.findings.fault(label, 0, label, message)
    longest: int = max(given, default=0)
    return longest


def _by_crew(draft: Draft, rows: list[Row]) -> list[list[Row]]:
    """Names match in any case, unless `convert` wrote them."""
    crews: dict[str, list[Row]] = {}
    spellings: dict[str, str] = {}
    for row in rows:
        if name := row.values.get("id"):
            first = spellings.setdefault(folded(name, "crews"), name)
            is_exact = draft.is_ours and row.table.titles["id"] == "id"
            crews.setdefault(name if is_exact else first, []).append(row)
        elif "id" in row.table.titles:
            draft.fault(row, "id", "is empty. Name the crew in each of its rows")
    return list(crews.values())


def _merge(draft: Draft, starter: Starter, line: Line) -> Row | None:
    head = line.rows[0]
    crew = Row(head.table, head.number, {"id": head.values["id"]}, head.typed)
    crew.values["flights"] = [leg.values["id"] for leg in line.legs]
    for column in ("base", "aboard", "legs_flown", "callout_cost", "ends_at"):
        _agree(draft, crew, column, line.rows)
    _agree(draft, crew, "airport", [row for row in line.rows if _tells_the_start(row, line)])
    is_unread = any(row.failed & {"flights", "activity", "date", "departure"} for row in line.rows)
    starter.place(crew, line)
    if not is_unread and _is_elsewhere(draft, crew, line):
        draft.findings.assume(
            "crews with no flight or standby in these days are left out: {}", crew.name
        )
        return None
    if crew.lacks("airport"):
        if is_unread:
            crew.failed.add("airport")
        draft.fault(crew, "airport", "is empty, and the crew has no flight. Say where it is")
    for row in line.rows:
        starter.settle(row, "available_at", crew, line)
        starter.settle(row, "reported_at", crew, line)
    _agree(draft, crew, "available_at", line.rows)
    _take_report(crew, line)
    _take_limits(draft, crew, line)
    _take_types(draft, crew, line)
    starter.start(crew, line)
    if not line.legs and not is_unread:
        _price_reserve(draft, crew, line)
    return crew


def _price_reserve(draft: Draft, crew: Row, line: Line) -> None:
    if (price := draft.setting("callout_cost")) is not None:
        crew.values.setdefault("callout_cost", price)
    elif not is_as_in_json(line, "callout_cost"):
        sentence = f"a crew with no flights is a reserve, at callout_cost {CALLOUT_COST}: {{}}"
        draft.fill(crew, "callout_cost", CALLOUT_COST, sentence)


def _tells_the_start(row: Row, line: Line) -> bool:
    """The station of a later leg, or of a day off, is not where the crew starts."""
    if line.first in line.flown_in.get(row, ()):
        return True
    is_plain = not row.values.get("flights") and not row.has("activity")
    return is_plain or len(line.rows) == 1 or (row in line.standby and not line.legs)


def _is_elsewhere(draft: Draft, crew: Row, line: Line) -> bool:
    if line.legs or line.standby or any(row.has("available_at") for row in line.rows):
        return False
    named = (row.values.get(c) for table, c in references_to("crews") for row in draft.rows(table))
    if crew.values["id"] in named:
        return False
    if crew.has("airport"):
        return line.has_other_days and not line.trips
    return bool(line.has_other_days or line.away or line.trips)


def _agree(draft: Draft, crew: Row, column: str, rows: list[Row]) -> None:
    given = [row for row in rows if row.has(column)]
    if given:
        crew.values[column] = given[0].values[column]
    elif any(column in row.failed for row in rows):
        crew.failed.add(column)
    for first, row in pairwise(given):
        if row.values[column] != first.values[column]:
            other = (
                f"{quote(first.typed.get(column, ''))} in {first.table.label} row {first.number}"
            )
            message = f"{quote(row.typed.get(column, ''))} differs from {other}. Give the crew one"
            draft.fault(row, column, message)
            break


def _take_report(crew: Row, line: Line) -> None:
    """Later duties start `crew_report_minutes` before their flights, whatever their rows say."""
    rows = [row for row in line.rows if _tells_the_start(row, line) and row not in line.standby]
    times = [row.values["reported_at"] for row in rows if row.has("reported_at")]
    if times and not any(trip.row in rows and not line.legs for trip in line.trips):
        crew.values["reported_at"] = min(times)


def _take_limits(draft: Draft, crew: Row, line: Line) -> None:
    """A limit may differ from duty to duty, and a crew has one. The strictest is safe."""
    given: dict[str, list[Any]] = {}
    for column in ("duty_minutes", "rest_minutes", "extension_minutes", "max_legs"):
        own = list(dict.fromkeys(row.values[column] for row in line.rows if row.has(column)))
        given[column] = own or [x for x in [draft.setting(column)] if x is not None]
        if len(own) > 1:
            sentence = f"where a crew's rows differ in {column}, the strictest holds: {{}}"
            draft.findings.assume(sentence, crew.name)
        if column in _MEANINGS and not given[column]:
            _ask_for(draft, crew, line, column)
    if given["rest_minutes"]:
        crew.values["rest_minutes"] = max(given["rest_minutes"])
    if given["extension_minutes"]:
        crew.values["extension_minutes"] = min(given["extension_minutes"])
    if limits := given["duty_minutes"]:
        crew.values["duty_minutes"] = _strictest(
            limits, min(given["max_legs"], default=MAX_DUTY_LEGS)
        )
        if not given["max_legs"] and not any(each.is_list for each in limits):
            sentence = "one figure for duty_minutes holds for any number of legs; see max_legs: {}"
            draft.findings.assume(sentence, crew.name)


def _strictest(limits: list[Limits], most_legs: int) -> list[int]:
    lists = (each.minutes if each.is_list else each.minutes * most_legs for each in limits)
    return [min(figures) for figures in zip(*lists, strict=False)][:most_legs]


def _ask_for(draft: Draft, crew: Row, line: Line, column: str) -> None:
    if column not in draft.settings and all(row.lacks(column) for row in line.rows):
        for_all = f"or add a row {column} to settings for all crews"
        if having := [table for table in draft.rosters if column in table.titles]:
            row = next((row for row in line.rows if row.table in having), None)
            if row:
                draft.fault(row, column, f"is empty. Fill it in, {for_all}")
            else:
                message = f"is not given. Add the crew to {having[0].label}, {for_all}"
                draft.fault(crew, column, message, f"no {column}")
        else:
            label = draft.tables["crews"].label
            message = f"there is no {column} column. Add one with {_MEANINGS[column]}, {for_all}"
            draft.findings.fault(label, 0, label, message, f"no {column}")
    crew.failed.add(column)


def _take_types(draft: Draft, crew: Row, line: Line) -> None:
    """A leg's row gives that leg's fleet, and the crew's own row all that it may fly."""
    given = [row for row in line.rows if row.has("types")]
    tables = Counter(row.table for row in line.rows)
    if own := [row for row in given if tables[row.table] == 1 or not row.has("flights")]:
        crew.values["types"] = own[0].values["types"]
    elif given:
        crew.values["types"] = list(dict.fromkeys(x for row in given for x in row.values["types"]))
    elif len(draft.tables["fleets"].rows) > 1 and not is_as_in_json(line, "types"):
        tails = draft.tables["aircraft"].names()
        flown = (tails.get(leg.values.get("aircraft", "")) for leg in line.legs)
        fleets = sorted({tail.values["type"] for tail in flown if tail and tail.has("type")})
        sentence = "a crew with no types flies only the fleets of its roster: {}"
        draft.fill(crew, "types", fleets or None, sentence)
        if not fleets:
            sentence = "ratings are not checked for a crew with no types and no flights: {}"
            draft.findings.assume(sentence, crew.name)


def _tell_of_gaps(draft: Draft, lines: list[Line]) -> None:
    """The plan mends these, but they may also show that the roster was misread."""
    assume = draft.findings.assume
    crews = Counter(leg for line in lines for leg in set(line.legs))
    for leg in draft.scheduled():
        if crews[leg] > 1:
            assume("on the rosters of several crews, though one is enough: {}", leg.name)
        elif not crews[leg] and leg.values.get("needs_crew", True):
            assume("on no crew's roster, so the plan must find a crew or cancel: {}", leg.name)
    for line in lines:
        for before, after in pairwise(sorted(set(line.legs), key=departure_of)):
            is_there = before.values["destination"] == after.values["origin"]
            if not is_there or before.values["arrival"] > departure_of(after):
                pair = f"{line.rows[0].name} from {before.name} to {after.name}"
                assume("rosters that do not connect, which the plan must mend: {}", pair)
