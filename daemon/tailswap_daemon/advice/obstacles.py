"""What keeps one leg from leaving at one time, apart from the legs before it."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Literal, NamedTuple
from zoneinfo import ZoneInfo

from tailswap_daemon.advice.timetable import MINUTE, Leg, Timetables
from tailswap_daemon.advice.trace import Root
from tailswap_solver import (
    AircraftUnavailable,
    Airport,
    AirportClosed,
    AirportRestricted,
    Curfew,
    Disruption,
    Flight,
    FlightCancelled,
    FlightDelayed,
)

_DAY_MINUTES = 24 * 60


class Obstacle(NamedTuple):
    root: Root
    text: str
    until: datetime | None
    """The first departure that it allows; None if it allows none."""
    kind: Literal["aircraft", "flight", "curfew", "clock"] = "flight"
    """Another tail gets round an "aircraft" obstacle."""


class Obstacles:
    def __init__(self, tables: Timetables) -> None:
        self._tables = tables
        self._at_airport: dict[str, list[Disruption]] = defaultdict(list)
        self._of_flight: dict[str, list[Disruption]] = defaultdict(list)
        self._groundings: dict[str, list[AircraftUnavailable]] = defaultdict(list)
        self._movements: dict[tuple[str, bool], Counter[int]] = {}
        for disruption in tables.problem.disruptions:
            if isinstance(disruption, AircraftUnavailable):
                self._groundings[disruption.aircraft].append(disruption)
            elif isinstance(disruption, FlightDelayed | FlightCancelled):
                self._of_flight[disruption.flight].append(disruption)
            else:
                self._at_airport[disruption.airport].append(disruption)

    def at(self, leg: Leg, departure: datetime) -> list[Obstacle]:
        """Reported disruptions come before standing rules."""
        found = list(self.at_airports(leg, departure))
        if leg.aircraft:
            found += self._of_aircraft(leg, departure)
        if flight := self._tables.flights.get(leg.id):
            found += self._reported(flight, departure)
            found += self._locks(flight, leg.aircraft, departure)
        if departure < self._tables.problem.now:
            root = Root(f"the missed departure of {leg.id}")
            now = self._tables.problem.now
            found.append(Obstacle(root, "it has not left on time", now, "clock"))
        return sorted(found, key=lambda obstacle: not obstacle.root.disruption)

    def at_airports(self, leg: Leg, departure: datetime) -> Iterator[Obstacle]:
        for code, lag in (
            (leg.origin, timedelta()),
            (leg.destination, leg.arrival - leg.departure),
        ):
            time = departure + lag
            for closure in self._at_airport[code]:
                if isinstance(closure, AirportClosed) and closure.start <= time < closure.end:
                    text = f"{code} is closed until {self._tables.clock(closure.end)}"
                    yield Obstacle(Root(f"the {code} closure", closure.id), text, closure.end - lag)
            for curfew, end in curfews_at(self._tables.airports[code], time):
                text = f"{code} has a curfew until {curfew.end} local time"
                yield Obstacle(Root(f"the {code} curfew"), text, end - lag, "curfew")

    def rates(self, leg: Leg, departure: datetime) -> Iterator[Obstacle]:
        """Movement limits whose period the proposed plan's other legs have filled."""
        for code, lands in ((leg.origin, False), (leg.destination, True)):
            time = departure + (leg.arrival - leg.departure) * lands
            for rate in self._at_airport[code]:
                if not (isinstance(rate, AirportRestricted) and rate.start <= time < rate.end):
                    continue
                limit = rate.arrivals if lands else rate.departures
                period = _period(rate, time)
                proposed = self._tables.new.legs.get(leg.id)
                own = bool(proposed and _period(rate, _movement(proposed, lands)) == period)
                if limit is not None and self._counts(rate, lands)[period] - own >= limit:
                    what = ("arrival" if lands else "departure") + "s" * (limit != 1)
                    text = f"{code} allows {limit} {what} in {rate.period_minutes} min"
                    yield Obstacle(Root(f"the {code} movement limit", rate.id), text, None)

    def _counts(self, rate: AirportRestricted, lands: bool) -> Counter[int]:
        if (rate.id, lands) not in self._movements:
            self._movements[rate.id, lands] = Counter(
                _period(rate, _movement(leg, lands))
                for leg in self._tables.new.legs.values()
                if leg.aircraft and (leg.destination if lands else leg.origin) == rate.airport
            )
        return self._movements[rate.id, lands]

    def _of_aircraft(self, leg: Leg, departure: datetime) -> Iterator[Obstacle]:
        tables = self._tables
        tail = leg.aircraft
        for span in self._groundings[tail]:
            if departure < span.end and departure + (leg.arrival - leg.departure) > span.start:
                where = tables.position(tables.new, tail, span.start)
                text = f"{tail} is grounded at {where} until {tables.clock(span.end)}"
                yield Obstacle(
                    Root(f"the grounding of {tail}", span.id), text, span.end, "aircraft"
                )
        aircraft = tables.aircraft[tail]
        if aircraft.arrives_at and departure < (ready := aircraft.arrives_at + tables.turn(leg)):
            text = f"{tail} is in at {tables.clock(aircraft.arrives_at)} and needs its turn"
            yield Obstacle(Root(f"the late arrival of {tail}"), text, ready, "aircraft")
        if tables.problem.now < aircraft.available_at > departure:
            text = f"{tail} is not available until {tables.clock(aircraft.available_at)}"
            root = Root(f"the late release of {tail}")
            yield Obstacle(root, text, aircraft.available_at, "aircraft")

    def _reported(self, flight: Flight, departure: datetime) -> Iterator[Obstacle]:
        for report in self._of_flight[flight.id]:
            if isinstance(report, FlightCancelled):
                root = Root(f"the cancellation of {flight.id}", report.id)
                yield Obstacle(root, "it is reported cancelled", None)
            elif isinstance(report, FlightDelayed) and departure < report.earliest_departure:
                text = f"it cannot leave before {self._tables.clock(report.earliest_departure)}"
                root = Root(f"the delay to {flight.id}", report.id)
                yield Obstacle(root, text, report.earliest_departure)

    def _locks(self, flight: Flight, tail: str, departure: datetime) -> Iterator[Obstacle]:
        if lock := flight.lock:
            root = Root(f"the lock on {flight.id}")
            if lock.cancelled:
                yield Obstacle(root, "it is locked as cancelled", None)
            if lock.aircraft not in (None, tail):
                yield Obstacle(root, f"it is locked to {lock.aircraft}", None, "aircraft")
            if lock.departure and lock.departure != departure:
                text = f"it is locked to leave at {self._tables.clock(lock.departure)}"
                yield Obstacle(root, text, lock.departure if lock.departure > departure else None)
        kind = self._tables.aircraft[tail].type
        if tail in flight.banned_aircraft or (
            flight.types is not None and kind not in flight.types
        ):
            root = Root(f"the bar on {tail} flying {flight.id}")
            yield Obstacle(root, f"{tail} ({kind}) may not fly it", None, "aircraft")


def curfews_at(airport: Airport, time: datetime) -> Iterator[tuple[Curfew, datetime]]:
    """Those in force then, each with its end as it would be with no change of clocks."""
    for curfew in airport.curfews:
        local = time.astimezone(ZoneInfo(airport.timezone or "UTC"))
        start, end = (int(t[:2]) * 60 + int(t[3:]) for t in (curfew.start, curfew.end))
        length = end - start if start < end else end - start + _DAY_MINUTES
        elapsed = (local.hour * 60 + local.minute - start) % _DAY_MINUTES
        if elapsed < length:
            yield curfew, time + (length - elapsed) * MINUTE


def _movement(leg: Leg, lands: bool) -> datetime:
    return leg.arrival if lands else leg.departure


def _period(rate: AirportRestricted, time: datetime) -> int:
    """-1 outside the span."""
    inside = rate.start <= time < rate.end
    return (time - rate.start) // (rate.period_minutes * MINUTE) if inside else -1
