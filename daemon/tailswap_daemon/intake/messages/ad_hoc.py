"""ASM: cancellations (CNL), reinstatements (RIN) and time changes (TIM)."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from itertools import groupby, pairwise
from zoneinfo import ZoneInfo

from tailswap_daemon.events import iso
from tailswap_daemon.intake.dates import DAY, instants, midnight, nearest_date, time_of_day
from tailswap_daemon.intake.messages.matching import (
    Change,
    Identifier,
    dated_legs,
    no_match,
    only,
    parse_identifier,
)
from tailswap_daemon.intake.zones import airport_zone
from tailswap_solver import Flight, InputError, to_data
from tailswap_solver.internal import quote

_ACTION = re.compile(r"(NEW|CNL|RIN|RPL|ACK|ADM|CON|EQT|FLT|NAC|RRT|TIM)( [A-Z/ ]+)?")
_REFERENCE = re.compile(r"\d\d[A-Z]{3}\d{5}[CE]\d{3}.*|/.+", re.ASCII)
_STOP = r"([A-Z]{3})(\d\d)?(\d\d)(\d\d)(?:/\d{4})?"
_LEG_TIMES = re.compile(rf"{_STOP} {_STOP}( \d+/.*)?", re.ASCII)
_ROUTING = re.compile(r"[A-Z]{3}(/[A-Z]{3})+")
_SEGMENT_NOTE = re.compile(r"[A-Z]{6} \d+(/.*)?", re.ASCII)
_LONGEST_BLOCK = timedelta(hours=20)
# Beyond this, the same time of day on another date is nearer.
_LONGEST_UNDATED_MOVE = timedelta(hours=12)


@dataclass(frozen=True)
class _Context:
    flights: Sequence[Flight]
    received_at: datetime
    local: bool

    def zone(self, airport: str) -> str:
        zone = airport_zone(airport) if self.local else "UTC"
        if zone is None:
            raise InputError(f"the time zone of {airport} is not known. Send the ASM in UTC")
        return zone

    def day(self, instant: datetime, airport: str) -> date:
        return instant.astimezone(ZoneInfo(self.zone(airport))).date()

    def instant(self, day: date, clock: timedelta, airport: str) -> datetime:
        found = instants(day, clock, self.zone(airport))
        if len(found) != 1:
            raise InputError(f"the clocks change at that time in {airport}. Send the ASM in UTC")
        return found[0]


def ad_hoc_changes(
    body: list[str], received_at: datetime, flights: Sequence[Flight]
) -> list[Change]:
    context = _Context(flights, received_at, local=body[:1] == ["LT"])
    body = body[1:] if body[:1] in (["LT"], ["UTC"]) else body
    body = body[1:] if body and body[0] != "//" and _REFERENCE.fullmatch(body[0]) else body
    changes: list[Change] = []
    for is_divider, lines in groupby(body, lambda line: line == "//"):
        if not is_divider:
            changes += _part(list(lines), context)
    if not changes:
        raise InputError("the ASM changes no flight. Give an action, then the flight")
    return changes


def _part(lines: list[str], context: _Context) -> Iterator[Change]:
    """One action and its flights."""
    remarks = (n for n, line in enumerate(lines) if line == "SI" or line.startswith("SI "))
    lines = lines[: next(remarks, None)]
    if not lines:
        return
    action = _ACTION.fullmatch(lines[0])
    if not action or action[1] not in ("CNL", "RIN", "TIM"):
        raise InputError(
            f"ASM action {quote(lines[0])} is not read. Use CNL, RIN or TIM, or events"
        )
    times = [found for line in lines[1:] if (found := _LEG_TIMES.fullmatch(line))]
    named = [
        line
        for line in lines[1:]
        if not _LEG_TIMES.fullmatch(line) and not _SEGMENT_NOTE.fullmatch(line)
    ]
    if not named or bool(times) != (action[1] == "TIM"):
        example = "XF1042/02MAR26" + (", then SZX1500 PVG1710" if action[1] == "TIM" else "")
        raise InputError(f"ASM {action[1]} does not have the lines that it needs: {example}")
    for line in named:
        identifier, legs = _legs(line, context)
        if action[1] == "TIM":
            yield from _retimed(identifier, legs, times, context)
            continue
        for leg in legs:
            data = {"id": f"cnl-{leg.id}"}
            if action[1] == "RIN":
                yield "disruption.cleared", data
            else:
                yield "disruption.reported", data | {"type": "flight_cancelled", "flight": leg.id}


def _legs(line: str, context: _Context) -> tuple[Identifier, list[Flight]]:
    """The whole journey that a flight line names, or those of its legs that the line lists."""
    first, *rest = line.split()
    identifier = parse_identifier(first, context.received_at)
    dated = dated_legs(identifier.number, context.flights)
    starts: dict[date, Flight] = {}
    legs = []
    for leg, day in dated:
        start = starts.setdefault(day, leg)
        shift = context.day(start.departure, start.origin) - start.departure.date()
        if day + shift == identifier.date:
            legs.append(leg)
    if not legs:
        raise no_match(f"ASM {identifier}", [leg for leg, _ in dated])
    routing = [word for word in rest if not re.match(r"\d+/", word)]
    if routing and (len(routing) > 1 or not _ROUTING.fullmatch(routing[0])):
        raise InputError(f"{quote(line)} has unreadable legs. Write them like XF1042/02 SZX/PVG")
    ends = pairwise(routing[0].split("/")) if routing else [(x.origin, x.destination) for x in legs]
    return identifier, [_leg(identifier, legs, *pair) for pair in ends]


def _leg(identifier: Identifier, legs: list[Flight], origin: str, destination: str) -> Flight:
    wanted = f"ASM {identifier} {origin}-{destination}"
    matches = [leg for leg in legs if (leg.origin, leg.destination) == (origin, destination)]
    if not matches:
        raise no_match(wanted, legs)
    return only(wanted, matches)


def _retimed(
    identifier: Identifier, legs: list[Flight], times: list[re.Match[str]], context: _Context
) -> Iterator[Change]:
    landed = None
    moved = timedelta()
    for line in times:
        leg = _leg(identifier, legs, line[1], line[5])
        # Without a day, a first leg stays on its date, and a later one follows the leg before.
        day = context.day(leg.departure, leg.origin)
        departure = _instant(line, 1, day, landed, context)
        expected = leg.departure + moved
        moved = departure - leg.departure
        if not line[2] and abs(departure - expected) > _LONGEST_UNDATED_MOVE:
            nearer = context.day(departure + (DAY if departure < expected else -DAY), leg.origin)
            raise InputError(
                f"{quote(line[0])} has no day, and would move {leg.id} by over 12 hours. "
                f"Put the day before the time, like {line[1]}{nearer:%d}{line[3]}{line[4]}"
            )
        landed = _instant(line, 5, day, departure, context)
        if not timedelta() < landed - departure <= (DAY if line[6] else _LONGEST_BLOCK):
            raise InputError(f"{quote(line[0])} is no possible block time. Check it, and its days")
        yield (
            "flight.upserted",
            to_data(leg) | {"departure": iso(departure), "arrival": iso(landed)},
        )


def _instant(
    line: re.Match[str], group: int, day: date, after: datetime | None, context: _Context
) -> datetime:
    airport, day_of_month, hours, minutes = line.groups()[group - 1 : group + 3]
    try:
        clock = time_of_day(int(hours), int(minutes))
        if day_of_month:
            return context.instant(nearest_date(int(day_of_month), midnight(day)), clock, airport)
    except ValueError as error:
        raise InputError(f"{quote(line[0])} {error}") from None
    if after is None:
        return context.instant(day, clock, airport)
    day = context.day(after, airport)
    instant = context.instant(day, clock, airport)
    return instant if instant > after else context.instant(day + DAY, clock, airport)
