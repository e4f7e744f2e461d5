"""Flights that share a number: gives each leg an id, and finds the leg that a number means."""

import re
from datetime import date, datetime
from itertools import pairwise
from typing import Any

from tailswap_daemon.intake.findings import listed
from tailswap_daemon.intake.flight_numbers import flight_dates, flight_number, leg_id
from tailswap_daemon.intake.tables.cells import plain
from tailswap_daemon.intake.tables.columns import key
from tailswap_daemon.intake.tables.draft import Draft, Row
from tailswap_daemon.intake.tables.references import Directory
from tailswap_solver import Flight
from tailswap_solver.internal import quote

LEG_COLUMNS = ("id", "origin", "destination", "departure", "arrival")
# An airline's code can start with a digit too: 5Y123.
_BARE_NUMBER = re.compile(r"\d+[A-Za-z]?")


def tell_legs_apart(draft: Draft, table: str) -> None:
    """Where rows share a flight number, add the date and the origin to each one's id."""
    by_number: dict[str, list[Row]] = {}
    for row in draft.rows(table):
        if row.has("id", "airline") and _BARE_NUMBER.fullmatch(row.values["id"]):
            row.values["id"] = _designator(row.values["airline"]) + plain(row.values["id"])
        if row.has("id"):
            by_number.setdefault(row.values["id"], []).append(row)
    is_id = key(draft.tables[table].titles.get("id", "")) == "id"
    for number, rows in by_number.items():
        if len(rows) == 1:
            continue
        if not all(row.has(*LEG_COLUMNS) for row in rows):
            # They cannot be told apart until their faults are mended, which is no new fault.
            for index, (before, row) in enumerate(pairwise(rows), 2):
                copy = f" ({index})" if row.number == before.number else ""  # of a weekly pattern
                row.values["id"] = f"{number}/row {row.number}{copy}"
            continue
        legs = _as_flights(rows)
        if not is_id or _one_service(legs):
            dates = flight_dates(legs)
            name_legs(rows, [leg_id(number, dates[leg.id], leg.origin) for leg in legs])
            sentence = "a flight number with several legs or days gets an id for each: {}"
            draft.findings.assume(sentence, *(row.values["id"] for row in rows))


def _designator(airline: str) -> str:
    code = plain(airline).removesuffix(".")
    return code.upper() if len(code) <= 3 else airline


def _as_flights(rows: list[Row]) -> list[Flight]:
    numbered: list[dict[str, Any]] = [row.values | {"id": str(n)} for n, row in enumerate(rows)]
    return [Flight.model_construct(**values) for values in numbered]


def journeys(legs: list[Row]) -> list[list[Row]]:
    """The legs of one number, by the day on which their journey starts."""
    if len(legs) == 1:
        return [legs]
    by_day: dict[date, list[Row]] = {}
    for index, day in flight_dates(_as_flights(legs)).items():
        by_day.setdefault(day, []).append(legs[int(index)])
    return list(by_day.values())


def name_legs(rows: list[Row], ids: list[str]) -> None:
    """Give the ids, with the time added where a number leaves an airport twice in a day."""
    times: dict[str, set[datetime]] = {}
    for row, name in zip(rows, ids, strict=True):
        times.setdefault(name, set()).add(row.values["departure"])
    for row, name in zip(rows, ids, strict=True):
        row.values["id"] = (
            f"{name}/{row.values['departure']:%H%M}" if len(times[name]) > 1 else name
        )


def _one_service(legs: list[Flight]) -> bool:
    """Under the heading `id`, a repeat is a slip unless the legs follow on or recur."""
    ordered = sorted(legs, key=lambda leg: leg.departure)
    return all(
        after.departure >= before.arrival
        and after.origin in (before.destination, *(leg.origin for leg in ordered[: n + 1]))
        for n, (before, after) in enumerate(pairwise(ordered))
    )


class LegDirectory(Directory):
    """Finds legs by id, or by the flight number that several share."""

    def __init__(self, draft: Draft, *tables: str) -> None:
        super().__init__(draft, *tables)
        self._by_number: dict[object, list[Row]] = {}
        for name, row in self.rows.items():
            if row.has(*LEG_COLUMNS):
                self._by_number.setdefault(_number(name.split("/")[0]), []).append(row)
        for shared, flown in draft.codeshares.items():
            self._by_number.setdefault(_number(shared.name.split("/")[0]), []).append(flown)
        for rows in self._by_number.values():
            rows[:] = [row for row in rows if row not in draft.optional] or rows
            rows.sort(key=lambda row: row.values["departure"])

    def legs(self, name: str) -> list[Row]:
        if found := self.find(name):
            return [self.rows[found]]
        return self._by_number.get(_number(name), [])


def _number(name: str) -> object:
    return flight_number(name) or name.casefold()


def on_its_date(draft: Draft, row: Row, column: str, legs: list[Row]) -> list[Row]:
    """A `date` beside a flight number is the flight's. With no such flight, the row is faulted."""
    day = row.values["date"].day if row.has("date") else None
    dated = [leg for leg in legs if day is None or leg.flight_date in (day, None)]
    if legs and not dated:
        dates = listed(dict.fromkeys(str(leg.flight_date) for leg in legs))
        message = f"{quote(row.typed[column])} does not fly on {day}, only on {dates}"
        draft.fault(row, column, f"{message}. Correct the date, or name it in --ignore-column")
    return dated


def resolve_disrupted_flights(draft: Draft) -> None:
    timetable = LegDirectory(draft, "flights")
    for row in draft.rows("disruptions"):
        if name := row.values.get("flight"):
            legs = on_its_date(draft, row, "flight", timetable.legs(name))
            ids = [leg.values["id"] for leg in legs]
            if len(ids) == 1:
                row.values["flight"] = ids[0]
            elif ids:
                draft.fault(row, "flight", f"{quote(name)} is several flights. Use {listed(ids)}")
            else:
                timetable.report(row, "flight", name)


def resolve_bookings(draft: Draft, timetable: LegDirectory, *, by_time: bool) -> None:
    """Make each order's flights ids. Numbers that name several legs wait until `by_time`."""
    for row in draft.rows("orders"):
        names: list[str] = row.values.get("flights", [])
        choices = [timetable.legs(name) for name in names]
        if not all(choices):
            timetable.report(row, "flights", names[choices.index([])])
        elif names and not _boardable(draft, row, choices[0]):
            continue
        elif all(len(legs) == 1 for legs in choices):
            if names:
                row.values["flights"] = [legs[0].values["id"] for legs in choices]
        elif by_time:
            _follow(draft, row, names, choices)


def _boardable(draft: Draft, order: Row, legs: list[Row]) -> list[Row]:
    # Where the order has a ready time, its date is that time's, and the flight may be later.
    return legs if "ready_at" in order.typed else on_its_date(draft, order, "flights", legs)


def _follow(draft: Draft, order: Row, names: list[str], choices: list[list[Row]]) -> None:
    """Walk from the order's origin, along each number's legs to where the next one takes over."""
    if order.failed:
        order.failed.add("flights")
        del order.values["flights"]
        return
    at = order.values.get("origin")
    ready = order.values.get("ready_at")
    route: list[str] = []
    for name, legs, onward in zip(names, choices, [*choices[1:], []], strict=True):
        stops = {leg.values["origin"] for leg in onward} or {order.values.get("destination")}
        dated = legs if route else _boardable(draft, order, legs)
        boarding = [leg for leg in dated if leg.values["origin"] == at]
        if ready and len(legs) > 1:
            boarding = [leg for leg in boarding if leg.values["departure"] >= ready][:1]
        taken = ride(legs, boarding[0], stops) if len(boarding) == 1 else []
        if not taken:
            ids = listed(leg.values["id"] for leg in legs)
            message = f"{quote(name)}: the order's airports and ready_at pick none of {ids}"
            draft.fault(order, "flights", f"{message}. Correct them, or write the leg's id")
            return
        route += [leg.values["id"] for leg in taken]
        at = taken[-1].values["destination"]
        ready = taken[-1].values["arrival"]
    order.values["flights"] = route
    sentence = "a booking on a flight number is on its first leg that fits: {}"
    draft.findings.assume(sentence, f"{order.name} on {route[0]}")


def ride(legs: list[Row], first: Row, stops: set[str | None]) -> list[Row]:
    """From `first` to the first of `stops`. Empty if the legs reach none."""
    taken: list[Row] = []
    for leg in legs[legs.index(first) :]:
        if taken and leg.values["origin"] != taken[-1].values["destination"]:
            break
        taken.append(leg)
        if leg.values["destination"] in stops:
            return taken
    return []
