"""Completes a draft and makes it a problem, or reports all that is wrong with it."""

from typing import Any

from tailswap_daemon.events import iso
from tailswap_daemon.intake.tables import defaults
from tailswap_daemon.intake.tables.codeshares import merge_codeshares
from tailswap_daemon.intake.tables.columns import INTERVALS, LEG_TABLES, RECORD_TABLES, TABLES, key
from tailswap_daemon.intake.tables.crews.merging import merge_crews
from tailswap_daemon.intake.tables.decks import settle_decks
from tailswap_daemon.intake.tables.disruptions import drop_other_fields
from tailswap_daemon.intake.tables.draft import Draft, DraftTable, Row
from tailswap_daemon.intake.tables.instants import Timekeeper
from tailswap_daemon.intake.tables.leg_headings import leg_heading
from tailswap_daemon.intake.tables.legs import (
    LegDirectory,
    resolve_bookings,
    resolve_disrupted_flights,
    tell_legs_apart,
)
from tailswap_daemon.intake.tables.placeholders import check_named_tails, drop_placeholders
from tailswap_daemon.intake.tables.references import (
    report_repeats,
    resolve_charters,
    resolve_references,
)
from tailswap_daemon.intake.tables.rotations import assign_aircraft
from tailswap_daemon.intake.tables.routings import give_tails, resolve_routings
from tailswap_daemon.intake.tables.spacing import space_movements
from tailswap_daemon.intake.tables.tail_cells import split_tail_cells
from tailswap_daemon.intake.tables.timetable.blocks import settle_legs
from tailswap_daemon.intake.tables.weights import settle_weights
from tailswap_solver import Costs, Fault, InputError, Problem, Rules, parse_problem
from tailswap_solver.internal import quote

_CANCELLATION = "flight_cancelled"


def assemble(draft: Draft) -> Problem:
    """Each step fills in what the next needs: airports, then legs, then aircraft, then cargo."""
    drop_placeholders(draft)
    split_tail_cells(draft)
    for table in LEG_TABLES:  # told first, since local times and the tails' places hang on them
        _report_gaps(draft, table, "origin", "destination")
    defaults.number_rows(draft)
    defaults.add_airports(draft)
    resolve_references(draft, "airports")
    timekeeper = Timekeeper(draft)
    for table in LEG_TABLES:
        settle_legs(draft, draft.tables[table], timekeeper)
        tell_legs_apart(draft, table)
    resolve_routings(draft)
    merge_codeshares(draft)
    _complete_aircraft(draft, timekeeper)
    settle_weights(draft)
    settle_decks(draft)
    resolve_charters(draft)
    resolve_disrupted_flights(draft)
    _add_cancellations(draft)
    timetable = LegDirectory(draft, *LEG_TABLES)
    resolve_bookings(draft, timetable, by_time=False)
    defaults.fill_from_bookings(draft, timetable.rows, ("origin", "destination"))
    # The ready time picks an order's flights, and they date its other times.
    timekeeper.settle("orders", "ready_at")
    resolve_bookings(draft, timetable, by_time=True)
    for table in RECORD_TABLES:
        if table != "crews":  # whose times go by their flights
            timekeeper.settle(table)
    space_movements(draft)
    drop_other_fields(draft)
    if "now" in draft.settings and not draft.options.now:
        timekeeper.settle_row(draft.settings["now"], ["now"])
    defaults.fill_from_bookings(draft, timetable.rows, ("ready_at", "due_at"))
    settings = defaults.settings_with_defaults(draft)
    merge_crews(draft, timekeeper, settings)
    resolve_references(draft, "crews")
    defaults.fill_the_rest(draft, timetable.rows, settings)
    return _validated(draft, settings)


def _complete_aircraft(draft: Draft, timekeeper: Timekeeper) -> None:
    check_named_tails(draft)
    has_gaps = any(row.lacks("aircraft") for row in draft.scheduled())
    if has_gaps or "aircraft" not in draft.tables["flights"].titles:
        assign_aircraft(draft, timekeeper)
    elif tails := draft.tables["tails"].label:
        draft.findings.assume(f"{tails} is not used, since the flights name their aircraft")
    give_tails(draft)
    defaults.add_aircraft(draft)
    resolve_references(draft, "aircraft")
    defaults.place_aircraft(draft)
    defaults.add_fleets(draft)
    resolve_references(draft, "fleets")


def _add_cancellations(draft: Draft) -> None:
    """A flight that its own row marks as cancelled gets the disruption that says so."""
    table = draft.tables["disruptions"]
    known = {
        row.values.get("flight") for row in table.rows if row.values.get("type") == _CANCELLATION
    }
    for row in draft.rows("flights"):
        if row.values.get("cancelled") and row.has("id") and row.values["id"] not in known:
            flight = row.values["id"]
            known.add(flight)
            table.add({"id": f"cnl-{flight}", "type": _CANCELLATION, "flight": flight})
            draft.findings.assume(f"{row.table.label} marks these as cancelled: {{}}", row.name)


def _validated(draft: Draft, settings: dict[str, Any]) -> Problem:
    report_repeats(draft, *LEG_TABLES)
    for name in TABLES:
        _report_gaps(draft, name)
        if name in RECORD_TABLES and name not in LEG_TABLES:
            report_repeats(draft, name)
    data: dict[str, Any] = {name: settings[name] for name in ("version", "now") if name in settings}
    for section, record in (("costs", Costs), ("rules", Rules)):
        data[section] = {name: settings[name] for name in record.model_fields if name in settings}
    data |= {table: [_record(row) for row in draft.rows(table)] for table in RECORD_TABLES}
    try:
        problem = parse_problem(data)
    except InputError as error:
        reported = draft.findings.fault_count > 0
        for fault in error.faults:
            _locate(draft, fault, reported)
        raise draft.findings.error() from None
    draft.findings.raise_faults()
    return problem


def _report_gaps(draft: Draft, name: str, *only: str) -> None:
    table = draft.tables[name]
    for column in (TABLES[name][each] for each in only or TABLES[name]):
        if not column.required or (name == "settings" and column.name in table.titles):
            continue
        rows = [row for row in table.rows if row.lacks(column.name)]
        if rows and column.name not in table.titles and all(row.number for row in rows):
            message = f"there is no {column.name} column. Add one"
            if len(rows) < len(table.rows):
                message += f", since it cannot be worked out for {table.unit} {rows[0].number}"
            draft.header_fault(table, message + _stand_in(table, column.name))
            for row in rows:
                row.failed.add(column.name)
        for row in rows:
            remedy = "Fill it in" if row.number else f"Add an {name} table that gives it"
            cell = row.placeholders.get(column.name)
            fault = "is empty" if cell is None else f"{quote(cell)} is a placeholder"
            draft.fault(row, column.name, f"{fault}. {remedy}")


def _stand_in(table: DraftTable, name: str) -> str:
    """Actual and estimated times become the schedule only if the user says so."""
    for standing in ("estimated", "actual"):
        for column in table.unread:
            leg = leg_heading(key(column.title))
            if leg and leg.column == name and column.standing == standing:
                return (
                    f". {quote(column.title)} holds {standing} times, not scheduled ones. "
                    f"To plan from those, give --column {quote(f'{column.title}={name}')}"
                )
    return ""


def _record(row: Row) -> dict[str, Any]:
    record: dict[str, Any] = {}
    for name, column in TABLES[row.table.name].items():
        if column.stored and name in row.values:
            outer, _, inner = name.partition(".")
            value = row.values[name]
            # As text, so that a fault quotes a time as a file would write it.
            value = iso(value) if column.kind == "time" else value
            record[outer] = record.get(outer, {}) | {inner: value} if inner else value
    return record


def _locate(draft: Draft, fault: Fault, reported: bool) -> None:
    """Put a fault that the records found on the row that it came from."""
    top, *rest = fault.path or ("",)
    message = fault.message.replace("is missing. Add it", "is empty. Fill it in")
    message = message.replace(", without quotes", "").replace("this record", "this type")
    if top in RECORD_TABLES and rest:
        row = draft.tables[str(top)].rows[int(rest[0])]
        path = [str(part) for part in rest[1:]]
        column = ".".join(path[:2]) if ".".join(path[:2]) in TABLES[str(top)] else path[0]
        follows = column == "curfews" and "timezone" in row.failed
        follows |= column == "period_minutes" and not row.failed.isdisjoint(INTERVALS)
        if not follows and not any(name.startswith(f"{column}.") for name in row.failed):
            draft.fault(row, column, message)
    elif draft.setting(name := str(rest[0] if rest else top)) is not None:
        draft.fault(draft.settings[name], name, message)
    elif not (reported and name == "now"):
        label = draft.tables[name].label if name in draft.tables else ""
        draft.findings.fault(label, 0, label or name, message.replace("Fill it in", "Set it"))
