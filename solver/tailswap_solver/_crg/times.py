"""The one place where the records become allowed departure times, in minutes from `now`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from tailswap_solver._problem import (
    Airport,
    AirportClosed,
    FerryRoute,
    Flight,
    FlightCancelled,
    FlightDelayed,
    PartnerLeg,
    Problem,
)

NEVER = 10**9
Span = tuple[int, int]
"""Includes its start and excludes its end."""

_DAY = 24 * 60


class Timetable:
    """When each leg may leave."""

    def __init__(self, problem: Problem) -> None:
        self._now = int(problem.now.timestamp()) // 60
        self._max_delay = problem.rules.max_delay_minutes
        self._last = self.minute(problem.last_departure)
        self._closed: dict[str, list[Span]] = defaultdict(list)
        self._held: dict[str, int] = defaultdict(int)
        for disruption in problem.disruptions:
            if isinstance(disruption, AirportClosed):
                span = self.minute(disruption.start), self.minute(disruption.end)
                self._closed[disruption.airport].append(span)
            elif isinstance(disruption, FlightDelayed):
                earliest = self.minute(disruption.earliest_departure)
                self._held[disruption.flight] = max(self._held[disruption.flight], earliest)
            elif isinstance(disruption, FlightCancelled):
                self._held[disruption.flight] = NEVER
        with_curfews = [airport for airport in problem.airports if airport.curfews]
        if with_curfews:
            legs: list[Flight | PartnerLeg] = [*problem.flights, *problem.partner_legs]
            blocks = [leg.block_minutes for leg in legs]
            blocks += [route.block_minutes for route in problem.ferry_routes]
            last = max([self._last, *(self.minute(leg.departure) for leg in legs)])
            for airport in with_curfews:
                self._closed[airport.code] += self._curfews(airport, last + max(blocks, default=0))

    def minute(self, time: datetime) -> int:
        return int(time.timestamp()) // 60 - self._now

    def flight_windows(self, flight: Flight) -> list[Span]:
        published = self.minute(flight.departure)
        first = max(published, 0, self._held.get(flight.id, 0))
        last = published + self._max_delay
        if flight.latest_departure:
            last = min(last, self.minute(flight.latest_departure))
        if flight.lock and flight.lock.cancelled:
            return []
        if flight.lock and flight.lock.departure:
            locked = self.minute(flight.lock.departure)
            first = max(first, locked)
            last = min(last, locked)
        return self._open(flight, first, last)

    def ferry_windows(self, route: FerryRoute) -> list[Span]:
        return self._open(route, 0, self._last)

    def partner_windows(self, leg: PartnerLeg) -> list[Span]:
        departure = self.minute(leg.departure)
        if leg.mode == "truck":
            return [(departure, departure + 1)] if departure >= 0 else []
        return self._open(leg, max(departure, 0), departure)

    def _open(self, leg: Flight | FerryRoute | PartnerLeg, first: int, last: int) -> list[Span]:
        if not self._closed:
            return [(first, last + 1)] if first <= last else []
        closed = list(self._closed.get(leg.origin, ()))
        if leg.destination in self._closed:
            block = leg.block_minutes
            closed += [(start - block, end - block) for start, end in self._closed[leg.destination]]
        return list(_without((first, last + 1), closed))

    def _curfews(self, airport: Airport, horizon: int) -> Iterator[Span]:
        for (start, end), offset in self._offsets(ZoneInfo(airport.timezone or "UTC"), horizon):
            first_midnight = start - (self._now + start + offset) % _DAY - _DAY
            for curfew in airport.curfews:
                begins = _minute_of_day(curfew.start)
                length = (_minute_of_day(curfew.end) - begins) % _DAY or _DAY
                for midnight in range(first_midnight, end, _DAY):
                    yield max(start, midnight + begins), min(end, midnight + begins + length)

    def _offsets(self, zone: ZoneInfo, horizon: int) -> Iterator[tuple[Span, int]]:
        """The horizon, cut wherever the clocks change, with each part's offset from UTC."""

        def offset(minute: int) -> int:
            local = datetime.fromtimestamp((self._now + minute) * 60, UTC).astimezone(zone)
            return (local.utcoffset() or timedelta()) // timedelta(minutes=1)

        start = 0
        for day in range(0, horizon + 1, _DAY):
            if offset(day + _DAY) != offset(start):
                change = next(m for m in range(day, day + _DAY + 1) if offset(m) != offset(start))
                yield (start, change), offset(start)
                start = change
        yield (start, horizon + 1), offset(start)


def _minute_of_day(clock: str) -> int:
    return int(clock[:2]) * 60 + int(clock[3:])


def _without(span: Span, holes: Iterable[Span]) -> Iterator[Span]:
    start, end = span
    for hole_start, hole_end in sorted(holes):
        if hole_start >= end:
            break
        if hole_start < hole_end:
            if hole_start > start:
                yield start, hole_start
            start = max(start, hole_end)
    if start < end:
        yield start, end
