"""The 200-byte records of a schedule data set."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TypeVar

from tailswap_daemon.intake.dates import DAY, MONTHS, full_year, time_of_day
from tailswap_daemon.intake.findings import Findings
from tailswap_daemon.intake.flight_numbers import FlightNumber
from tailswap_solver.internal import quote

T = TypeVar("T")

_RECORD_BYTES = 200
_MOST_FAULTS = 2000
_OPEN_ENDED = "00XXX00"
_LINE = re.compile(r"([^\r\n]*)(?:\r\n?|\n|$)")


@dataclass(frozen=True, slots=True)
class LegRecord:
    """One leg of a flight, on every day of a period. Days and times are in the file's time mode."""

    line: int
    number: FlightNumber
    variation: str
    sequence: int
    service_type: str
    first_day: date
    last_day: date
    weekdays: frozenset[int]
    every_weeks: int
    origin: str
    destination: str
    departure: timedelta
    """From UTC midnight at the start of the day on which the leg operates."""
    block: timedelta
    days_after_first_leg: int
    aircraft_type: str
    onward: FlightNumber | None
    layover_days: int
    is_restricted: bool
    """It has a traffic restriction, which limits what it may carry between which airports."""
    flown_by_another: bool = False

    def operates(self, day: date) -> bool:
        weeks = (day - self.first_day).days // 7
        in_period = self.first_day <= day <= self.last_day
        return in_period and day.isoweekday() in self.weekdays and weeks % self.every_weeks == 0


def read_legs(text: str, label: str, times: str | None, findings: Findings) -> Iterator[LegRecord]:
    """The leg records that can be read. `times` is the time mode if the file gives none."""
    local = {"local": True, "UTC": False}.get(times or "")
    leg = None
    closed = False
    for number, line in _records(text):
        kind = line[0]
        if kind == "4" and leg and line[30:33] == "050":
            leg = replace(leg, flown_by_another=True)
        if leg and kind in "235":
            yield leg
            leg = None
        fields = _Fields(line, number, label, findings)
        if kind == "2":
            local = bool(fields.read("time mode", 2, 2, _is_local))
        elif kind == "3" and local is None:
            fields.fault("no carrier record gives the time mode. Give --times utc or local", "mode")
        elif kind == "3":
            leg = _leg(fields, bool(local))
        elif kind not in "0145":
            fields.fault(f"{quote(line.strip())} is no SSIM record. Remove the line")
        closed = kind == "5" or (closed and kind == "0")
        if findings.fault_count > _MOST_FAULTS:
            return
    if leg:
        yield leg
    if not closed:
        findings.assume(f"{label} is whole, although it does not end with a trailer record")


def _records(text: str) -> Iterator[tuple[int, str]]:
    number = 0
    for found in _LINE.finditer(text):
        line = found[1].strip("\x00\x1a\ufeff").replace("\u00a0", " ").rstrip()
        # The standard itself has no line ends: records simply follow one another.
        for start in range(0, max(len(line), 1), _RECORD_BYTES):
            number += 1
            record = line[start : start + _RECORD_BYTES]
            if record.strip() and not record.startswith("```"):
                yield number, record.ljust(_RECORD_BYTES)


@dataclass
class _Fields:
    line: str
    number: int
    label: str
    findings: Findings
    failed: bool = False

    def read(self, name: str, first: int, last: int, parse: Callable[[str], T]) -> T | None:
        """Parse these bytes, counted from 1 as the standard counts them."""
        text = self.line[first - 1 : last].upper()
        try:
            return parse(text)
        except ValueError as error:
            found = f"{quote(text)} {error}" if text.strip() else "is blank. Fill it in"
            self.fault(f"{name} (columns {first}-{last}) {found}")
            return None

    def fault(self, message: str, cause: str = "") -> None:
        flight = re.sub(r"\W", "", self.line[2:9]) if self.line[0] == "3" else ""
        place = f"{self.label} line {self.number}" + (f" ({flight})" if flight else "")
        self.findings.fault(self.label, self.number, place, message, cause)
        self.failed = True


def _leg(fields: _Fields, local: bool) -> LegRecord | None:
    line = fields.line.upper()
    read = fields.read
    number = read("flight", 3, 9, _flight)
    onward = read("onward flight", 138, 144, _flight) if line[137:144].strip() else None
    first = read("period start", 15, 21, lambda text: _date(text, date.min))
    last = read("period end", 22, 28, lambda text: _date(text, date.max))
    weekdays = read("days of operation", 29, 35, _weekdays)
    origin = read("origin", 37, 39, _airport)
    destination = read("destination", 55, 57, _airport)
    departure = read("departure time", 44, 47, _time)
    arrival = read("arrival time", 58, 61, _time)
    offsets = [read("UTC variation", n, n + 4, _offset) if local else None for n in (48, 66)]
    days = [read("date variation", n, n, _days) for n in (193, 194)]
    sequence = read("leg sequence", 12, 13, _number)
    every_weeks = read("frequency rate", 36, 36, _number_or_blank)
    layover = read("rotation layover", 145, 145, _number_or_blank)
    if first and last and first > last:
        fields.fault("the period ends before it starts. Correct its dates")
    if not (number and first and last and weekdays and origin and destination):
        return None
    if fields.failed or departure is None or arrival is None:
        return None
    departure -= offsets[0] or timedelta()
    block = _block(fields, arrival - (offsets[1] or timedelta()) - departure, *days)
    if block is None:
        return None
    return LegRecord(
        line=fields.number,
        number=number._replace(suffix=line[1].strip()),
        variation=line[127] + line[9:11],
        sequence=sequence or 1,
        service_type=line[13],
        first_day=first,
        last_day=last,
        weekdays=weekdays,
        every_weeks=every_weeks or 1,
        origin=origin,
        destination=destination,
        departure=departure,
        block=block,
        days_after_first_leg=days[0] or 0,
        aircraft_type=line[72:75].strip(),
        onward=onward._replace(suffix=line[145].strip()) if onward else None,
        layover_days=layover or 0,
        is_restricted=bool(line[149:161].strip()),
    )


def _block(
    fields: _Fields, same_day: timedelta, leaves: int | None, lands: int | None
) -> timedelta | None:
    """The block time, given what it would be if the leg landed on the date that it left."""
    # Many files leave the date variation blank or zero on every leg, overnight or not.
    block = same_day + ((lands or 0) - (leaves or 0)) * DAY if leaves or lands else same_day % DAY
    if timedelta() < block < DAY:
        return block
    fields.fault("the times and date variation give no block time under 24 hours. Correct them")
    return None


def _matched(pattern: str, text: str, wanted: str) -> re.Match[str]:
    found = re.fullmatch(pattern, text, re.ASCII)
    if not found:
        raise ValueError(f"is not {wanted}. Correct it, and check that the columns line up")
    return found


def _is_local(text: str) -> bool:
    return _matched("[UL]", text, "U or L")[0] == "L"


def _flight(text: str) -> FlightNumber:
    found = _matched(r"([A-Z\d]{2}[A-Z ]) *(\d+) *", text, "an airline and a number")
    return FlightNumber(found[1].strip(), int(found[2]), "")


def _date(text: str, open_end: date) -> date:
    if text == _OPEN_ENDED:
        return open_end
    found = _matched(rf"(\d\d)({'|'.join(MONTHS)})(\d\d)", text, "a date such as 02MAR26")
    try:
        return date(full_year(found[3]), MONTHS.index(found[2]) + 1, int(found[1]))
    except ValueError:
        raise ValueError("is a date that does not exist. Correct it") from None


def _weekdays(text: str) -> frozenset[int]:
    _matched(r"(?=.*[1-7])[ 0-7.]+", text, "a list of days such as 1 3 5")
    return frozenset(int(day) for day in text if day in "1234567")


def _airport(text: str) -> str:
    return _matched("[A-Z]{3}", text, "an airport code")[0]


def _time(text: str) -> timedelta:
    _matched(r"\d{4}", text, "a time such as 2220")
    return time_of_day(int(text[:2]), int(text[2:]))


def _offset(text: str) -> timedelta:
    found = _matched(r"([+-])(0\d|1[0-4])([0-5]\d)", text, "an offset such as +0800")
    return timedelta(hours=int(found[2]), minutes=int(found[3])) * (-1 if found[1] == "-" else 1)


def _days(text: str) -> int | None:
    _matched(r"[\d AJ]", text, "a digit, or A for the day before")
    return None if text == " " else -1 if text in "AJ" else int(text)


def _number(text: str) -> int:
    return int(_matched(r" ?\d+", text, "a number")[0])


def _number_or_blank(text: str) -> int | None:
    return _number(text) if text.strip() else None
