"""A plan as rows for a spreadsheet."""

from collections.abc import Iterator

from tailswap_daemon.advice import Advice
from tailswap_daemon.board.picture import assumptions_of
from tailswap_daemon.intake.spreadsheets import Cell, Rows
from tailswap_solver import Cost, Plan, Problem

_Rows = Iterator[tuple[Cell, ...] | list[str]]

HEADINGS = {
    name: heading.split()
    for name, heading in {
        "actions": (
            "decide_by type flight order ulds aircraft from to minutes action cause disruption"
        ),
        "orders": "order outcome ulds minutes_late cause disruption",
        "flights": "flight origin destination published outcome aircraft departure arrival",
        "cost": "name value",
        "assumed": "assumed",
    }.items()
}


def workbook(problem: Problem, plan: Plan, advice: Advice) -> dict[str, Rows]:
    sheets: dict[str, Rows] = {
        "actions": _action_rows(advice),
        "orders": _order_rows(advice),
        "flights": _flight_rows(problem, plan),
        "cost": _cost_rows(plan, advice),
    }
    if assumptions := assumptions_of(problem, plan):
        sheets["assumed"] = [[sentence] for sentence in assumptions]
    return {name: [HEADINGS[name], *rows] for name, rows in sheets.items()}


def one_sheet(problem: Problem, plan: Plan, advice: Advice) -> _Rows:
    """The actions, and then a row of the type `assumed` for each assumption."""
    yield HEADINGS["actions"]
    yield from _action_rows(advice)
    for sentence in assumptions_of(problem, plan):
        yield tuple(map({"type": "assumed", "cause": sentence}.get, HEADINGS["actions"]))


def _action_rows(advice: Advice) -> _Rows:
    """In order of their decide-by time."""
    for action in advice.actions:
        yield (
            *(action.decide_by, action.type, action.flight, action.order, action.ulds),
            *(action.aircraft, _joined(action.before), _joined(action.after), action.minutes),
            *(action.text, action.cause.text, action.cause.disruption),
        )


def _order_rows(advice: Advice) -> _Rows:
    for note in advice.order_notes:
        cause = note.cause
        yield note.order, note.outcome, note.ulds, note.minutes_late, cause.text, cause.disruption


def _flight_rows(problem: Problem, plan: Plan) -> _Rows:
    planned = {row.id: row for row in plan.flights}
    for flight in problem.flights:
        row = planned[flight.id]
        outcome = (
            ("cancelled",) if row.cancelled else ("flown", row.aircraft, row.departure, row.arrival)
        )
        yield flight.id, flight.origin, flight.destination, flight.departure, *outcome
    for ferry in plan.ferries:
        outcome = ("ferry", ferry.aircraft, ferry.departure, ferry.arrival)
        yield ferry.id, ferry.origin, ferry.destination, None, *outcome


def _cost_rows(plan: Plan, advice: Advice) -> _Rows:
    yield from ((kind, round(paid, 2)) for kind, paid in plan.cost or Cost())
    yield "do_nothing_cost", advice.do_nothing_cost
    yield "lower_bound", plan.lower_bound
    if plan.total_cost and not plan.lower_bound:
        yield "proof", "No bound is known for this problem."
    yield from (("alert", alert.text) for alert in advice.alerts)
    yield "notice", advice.notice


def _joined(value: str | tuple[str, ...] | None) -> str | None:
    return " ".join(value) if isinstance(value, tuple) else value
