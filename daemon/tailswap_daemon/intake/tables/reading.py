"""From a sheet's cells to a draft's rows."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import partial

from pydantic import TypeAdapter, ValidationError

from tailswap_daemon.intake.options import SETTABLE, ReadOptions
from tailswap_daemon.intake.tables import cells, crew_cells, load_cells
from tailswap_daemon.intake.tables.aliases import VALUE_ALIASES
from tailswap_daemon.intake.tables.columns import (
    ASSUMED,
    CREW_RULES,
    FOR_ALL_CREWS,
    INTERVALS,
    LEG_HELPERS,
    LEG_TABLES,
    LENIENT,
    SETTINGS,
    TABLES,
    Column,
    duration_unit,
    key,
)
from tailswap_daemon.intake.tables.crew_cells import Activity
from tailswap_daemon.intake.tables.draft import Draft, DraftTable, Row
from tailswap_daemon.intake.tables.durations import is_unlikely, parse_minutes
from tailswap_daemon.intake.tables.headers import lay_out
from tailswap_daemon.intake.tables.headings.header import Heading
from tailswap_daemon.intake.tables.headings.reader import EVEN
from tailswap_daemon.intake.tables.naming import Rank
from tailswap_daemon.intake.tables.public_exports import PublicExport
from tailswap_daemon.intake.tables.sheet import ERROR_VALUES, Sheet, Uncalculated
from tailswap_daemon.intake.tables.stamps import (
    TimeStyle,
    parse_day_change,
    parse_stamp,
    time_style,
)
from tailswap_daemon.intake.tables.timetable.patterns import date_legs
from tailswap_daemon.intake.zones import parse_zone
from tailswap_solver import InputError
from tailswap_solver.internal import MAX_COST, MAX_FLIGHTS, MAX_ORDERS, Name, did_you_mean, quote

_SETTING_KEYS = {
    key(prefix + name): name for name in (*SETTINGS, *SETTABLE) for prefix in ("", "costs", "rules")
} | {key(f"crew {name}"): name for name in FOR_ALL_CREWS}
_CREW_MINUTES = ("duty_minutes", "rest_minutes", "extension_minutes", *CREW_RULES)
# Most rows have none of these, and people say so with a dash or a word.
_OFTEN_NONE = ("curfews", "latest_departure")
_MAY_BE_BLANK = (LENIENT - {"positions.main", "positions.lower"}) | {
    *("only_orders", "rescue_from", "replaces", "max_hold_minutes", "held_until"),
    *("evenly_spaced", "block_estimated", "transfer_minutes", "needs_crew"),
}
_AIRPORTS = ("origin", "destination", "airport", "code")
_OPEN_END = re.compile(r"00XXX00|open|ufn|.*9999.*|(2[1-9]|[3-9]\d)\d\d-.*", re.IGNORECASE)
_MINUTE = timedelta(minutes=1)
_LONGEST_INTERVAL = 1440
_NAME = TypeAdapter[str](Name)
_ABOUT_A_CREW = ("crewunavailable", *(x for x, kind in VALUE_ALIASES.items() if "crew" in kind))


@dataclass(frozen=True)
class _Conventions:
    decimal: str | None
    comma_separated: bool
    times: TimeStyle


def read_table(draft: Draft, name: str, sheet: Sheet) -> None:
    headings = lay_out(draft, name, sheet)
    table = draft.tables[name]
    rows = table.rows
    if not table.export:  # from which days can be chosen
        _require_within_limit(table)
    typed = [(TABLES[name][column], cell) for row in rows for column, cell in row.typed.items()]
    conventions = _as_exported(table, _conventions(typed, sheet, draft.options))
    for row in rows:
        for heading in headings:
            if heading.column.name in row.typed:
                _read_cell(draft, row, heading, conventions)
    if name in LEG_TABLES:
        date_legs(draft, table)
    _require_within_limit(table)
    if not rows and name in ("flights", "orders"):
        draft.findings.assume(f"{sheet.label} has no rows, so there are no {name}")
    elif name == "orders" and "flights" not in draft.tables[name].titles:
        draft.findings.assume(f"{sheet.label} has no flights column, so no order is booked yet")
    duty = draft.tables[name].titles.get("duty_minutes", "duty_minutes")
    if duty != "duty_minutes" and not re.search("max|limit|allowed", key(duty)):
        draft.findings.assume(f"{sheet.label}: {quote(duty)} is the limit, not the planned length")
    if key(draft.tables[name].titles.get("aircraft_type", "")) == "type":
        draft.findings.assume(f"{sheet.label}: type is the planned one; types would limit swaps")


def _require_within_limit(table: DraftTable) -> None:
    if len(table.rows) > (most := MAX_ORDERS if table.name == "orders" else MAX_FLIGHTS):
        remedy = "Choose days with --first-day" if table.export else "Export fewer days"
        raise InputError(f"has over {most:,} rows. {remedy}", table.label)


def _as_exported(table: DraftTable, conventions: _Conventions) -> _Conventions:
    """A heading or a known export settles what the options and the cells leave open."""
    times = conventions.times
    order = table.date_order
    if (export := table.export) and export.date_order and not order:
        dates = {row.typed.get("date") or row.typed.get("departure") for row in table.rows}
        is_own = all(re.fullmatch(export.date_form, str(cell)) for cell in dates if cell)
        order = export.date_order if is_own else None
    if order in times.orders and len(times.orders) > 1:
        times = replace(times, orders=frozenset({order}))
    if table.export and table.export.zone == "local":
        times = replace(times, has_compact=True)
    return replace(conventions, times=times)


def read_settings(draft: Draft, sheet: Sheet) -> None:
    """Read `settings`. Its rows about reading become options, where no flag says otherwise."""
    lay_out(draft, "settings", sheet)
    for row in draft.rows("settings"):
        if key(row.typed.get("name", "")) == ASSUMED:
            if "value" in row.typed:
                draft.findings.assume(str(row.typed["value"]))
            continue
        name = _setting_name(draft, row)
        if name and "value" in row.typed:
            row.typed[name] = row.typed["value"]
            draft.settings[name] = row
    for name, row in draft.settings.items():
        if name in SETTABLE and getattr(draft.options, name) is None:
            try:
                value = SETTABLE[name](cells.plain(row.typed[name]))
                draft.options = replace(draft.options, **{name: value})
            except ValueError as error:
                draft.fault(row, name, f"{quote(row.typed[name])} {error}")
    given = [(SETTINGS[name], row) for name, row in draft.settings.items() if name in SETTINGS]
    typed = [(column, row.typed["value"]) for column, row in given]
    conventions = _conventions(typed, sheet, draft.options)
    for column, row in given:
        unit = row.typed.get("unit") if column.name.endswith("minutes") else None
        if unit is not None and not duration_unit(unit):
            draft.fault(row, column.name, f"is in {quote(unit)}. Use minutes, hours or hhmm")
        else:
            heading = Heading(0, column.name, column, None, duration_unit(unit))
            _read_cell(draft, row, heading, conventions)


def _setting_name(draft: Draft, row: Row) -> str | None:
    if row.failed or "name" not in row.table.titles:
        return None
    typed = row.typed.get("name", "")
    name = _SETTING_KEYS.get(key(typed))
    if name is None:
        known = [*SETTINGS, *SETTABLE]
        remedy = did_you_mean(str(typed), known, f"Use one of {', '.join(known)}")
        draft.fault(row, "name", f"{quote(typed)} is not a setting. {remedy}")
    elif name in draft.settings:
        draft.fault(row, "name", f"is also in row {draft.settings[name].number}. Keep one")
        return None
    return name


def _conventions(
    typed: list[tuple[Column, object]], sheet: Sheet, options: ReadOptions
) -> _Conventions:
    def of_kind(*kinds: str) -> Iterable[object]:
        return (cell for c, cell in typed if c.kind in kinds and c.name not in LENIENT)

    return _Conventions(
        options.decimal or cells.decimal_mark(of_kind("whole", "number")),
        sheet.comma_separated,
        time_style(of_kind("time", "date"), options.date_order, sheet.day_zero),
    )


def _read_cell(draft: Draft, row: Row, heading: Heading, conventions: _Conventions) -> None:
    column = heading.column
    cell = row.typed[column.name]
    if column.name in _OFTEN_NONE and cells.says_nothing(cell) and cell not in (0, "0"):
        return
    if column.name in _MAY_BE_BLANK and row.table.name != "settings" and cells.is_blank(cell):
        return
    is_ours = draft.is_ours and heading.title == column.name
    of_crews = column.name == "lock.crew" or (row.table.name == "crews" and column.name != "id")
    if of_crews and cells.is_blank(cell) and not is_ours:
        return
    if column.name == "crew" and key(row.typed.get("type", "")) not in _ABOUT_A_CREW:
        sentence = (
            f"{row.table.label}: {heading.title} is used only by crew_unavailable, not by {{}}"
        )
        draft.findings.assume(sentence, f"row {row.number}")
        return
    if column.name in LENIENT and cells.is_pending(cell):
        draft.leave_unread(row, column.name, "is still to be filled in")
        return
    if _stands_for_nothing(row, column, cell):
        draft.take_as_empty(row, column.name)
        return
    if is_ours and not heading.unit:
        heading = replace(heading, unit="minutes")
    try:
        value = row.values[column.name] = _parse(cell, heading, conventions)
        if value is None:
            del row.values[column.name]
        elif column.name == "id" and not is_ours and cells.EXPONENT.fullmatch(str(cell)):
            row.values["id"] = cells.in_digits(str(cell))
        elif column.name in _AIRPORTS and not is_ours:
            row.values[column.name] = cells.parse_airport(cell)
        elif row.table.name in LEG_TABLES and column.name in ("departure", "arrival"):
            _round_seconds(draft, row, heading)
        elif row.table.export:
            row.values[column.name] = _in_export(value, column, row.table.export)
        is_bare = is_ours and str(cell)[-1].isdigit()
        if is_bare and isinstance(value, int | float) and is_unlikely(column.name, value):
            sentence = f"{row.table.label}: {column.name} is in minutes, though hardly possible"
            draft.findings.assume(f"{sentence}: {{}}", f"{row.name} {value:g}")
    except ValueError as error:
        cause = error.option if isinstance(error, cells.UnsettledError) else ""
        if column.name in LENIENT:
            draft.doubt(row, column.name, str(error), cause)
        else:
            draft.fault(row, column.name, f"{quote(cell)} {error}", cause)


def _stands_for_nothing(row: Row, column: Column, cell: object) -> bool:
    """Names wait until their tables are read. `TBA` for a limit stays a fault."""
    if row.table.name == "settings" or column.name in LENIENT or column.name == "cancelled":
        return False
    if row.table.name in LEG_TABLES and column.name in (*LEG_HELPERS, "departure", "arrival"):
        is_open = column.name in ("valid_from", "valid_to") and _OPEN_END.fullmatch(str(cell))
        return bool(is_open) or cells.is_placeholder(cell)
    return column.kind not in ("name", "names", "any") and cells.is_filler(cell)


def _round_seconds(draft: Draft, row: Row, heading: Heading) -> None:
    """Other systems log seconds. Under `STD`, or from a fraction of a day, they are a slip."""
    name = heading.column.name
    stamp = row.values[name]
    is_usual = heading.rank in (Rank.STANDARD, Rank.USUAL)
    is_fraction = re.fullmatch(r"\d{1,5}[.,]\d{1,3}", str(row.typed[name]))
    if stamp.clock and stamp.clock % _MINUTE and not is_usual and not is_fraction:
        row.values[name] = replace(stamp, clock=round(stamp.clock / _MINUTE) * _MINUTE)
        sentence = f"{row.table.label}: the times under {{}} are rounded to the minute"
        draft.findings.assume(sentence, quote(heading.title))


def _in_export(value: object, column: Column, export: PublicExport) -> object:
    if column.name == "days" and export.has_sunday_zero:
        return "".join(sorted(set(cells.plain(value).replace("0", "7"))))
    # A data frame writes flight 41 as 41.0.
    return re.sub(r"^(\d+)\.0+$", r"\1", str(value)) if column.name == "id" else value


def _parse(cell: object, heading: Heading, conventions: _Conventions) -> object:
    if heading.column.kind == "any" and heading.column.name in LEG_HELPERS:
        return cell  # which is read beside its times
    if isinstance(cell, Uncalculated):
        raise ValueError("is a formula with no result. Open the workbook and save it again")
    if cell in ERROR_VALUES:
        raise ValueError("is a spreadsheet's error. Correct the formula")
    column = heading.column
    zone = heading.zone
    number = partial(
        cells.parse_number,
        column=column,
        mark=conventions.decimal,
        comma_separated=conventions.comma_separated,
    )
    if column.name in LENIENT:
        return _parse_lenient(cell, heading, number)
    if column.name == "evenly_spaced":
        return key(cell) in EVEN or cells.parse_flag(cell)
    if column.name in _CREW_MINUTES:
        minutes = partial(_crew_minutes, heading=heading, number=number)
        return crew_cells.parse_limits(cell, minutes) if column.kind == "limits" else minutes(cell)
    if column.name == "max_legs":
        return crew_cells.parse_max_legs(number(cell))
    if column.name == "activity":
        return crew_cells.parse_activity(cell)
    if column.name == "deadhead":
        return crew_cells.activity_named(cell) is Activity.DEADHEAD or cells.parse_flag(cell)
    if column.name.endswith("minutes"):
        return parse_minutes(cell, column.name, heading.unit, number)
    if column.name == "cancelled":
        return cells.parse_cancelled(cell)
    if column.name == "timezone":
        return parse_zone(cells.plain(cell))
    match column.kind:
        case "time" | "date":
            stamp = parse_stamp(cell, conventions.times)
            return replace(stamp, zone=zone) if zone and stamp.zone is None else stamp
        case "whole" | "number":
            return number(cell)
        case "choice":
            return cells.parse_choice(cell, column.choices)
    return {
        "name": cells.parse_name,
        "names": cells.parse_names,
        "flag": cells.parse_flag,
        "curfews": cells.parse_curfews,
        "days": parse_day_change,
    }[column.kind](cell)


def _crew_minutes(cell: object, heading: Heading, number: Callable[[object], float]) -> int:
    name = heading.column.name
    text = str(cell)
    if heading.title != name and not heading.unit and re.fullmatch(r"1\d[0-5]\d", text):
        raise ValueError(f"needs its unit. Write {text[:2]}:{text[2:]}, or {text} min")
    return crew_cells.whole_minutes(parse_minutes(cell, name, heading.unit, number))


def _parse_lenient(cell: object, heading: Heading, number: Callable[[object], float]) -> object:
    """These check their own range, since a fault that the records find would stop the run."""
    column = heading.column
    if column.name in INTERVALS:
        minutes = parse_minutes(cell, column.name, heading.unit, number)
        if not 0 <= minutes <= _LONGEST_INTERVAL:
            raise ValueError("is not an interval. Give minutes, up to a day")
        return math.ceil(minutes) or None
    if column.kind == "number":
        if not 0 <= (price := number(cell)) <= MAX_COST:
            raise ValueError(f"is not a price. Give one from 0 to {MAX_COST:,.0f}")
        return price
    parsers: dict[str, Callable[[object], object]] = {
        "weight": load_cells.parse_weight,
        "payloads": load_cells.parse_payloads,
        "choice": load_cells.parse_deck,
        "whole": partial(load_cells.parse_positions, number=number),
        "codes": partial(load_cells.parse_codes, iata_only=heading.title != column.name),
        "faster": partial(load_cells.parse_faster, number=number),
        "any": str,
        "name": _parse_waybill,
    }
    return parsers[column.kind](cell)


def _parse_waybill(cell: object) -> str:
    number = cells.parse_name(cell)
    try:
        return _NAME.validate_python(number)
    except ValidationError:
        raise ValueError("is not an air waybill number. Give one, on one line") from None
