"""What an airline sends while the search runs, dated by the wall clock."""

from datetime import UTC, datetime, timedelta
from itertools import count
from random import Random

from pydantic import BaseModel

from tailswap_daemon.events import iso, make_event
from tailswap_solver import AircraftUnavailable, to_data

NETWORK = "main"
_MINUTE = timedelta(minutes=1)
_GROUNDED = timedelta(hours=12)


def _this_minute():
    return datetime.now(UTC).replace(second=0, microsecond=0)


def _shifted(value, by):
    if isinstance(value, datetime):
        return value + by
    if isinstance(value, tuple):
        return tuple(_shifted(each, by) for each in value)
    if isinstance(value, BaseModel):
        moved = {name: _shifted(getattr(value, name), by) for name in value.model_fields_set}
        return value.model_copy(update=moved)
    return value


class Airline:
    """The problem with its times shifted so that `present` is now, and seeded news about it."""

    def __init__(self, problem, present, seed):
        self.problem = _shifted(problem, _this_minute() - present)
        self.most_added = 0.0
        """What the bookings so far would cost if all were left behind."""
        self._random = Random(seed)
        self._numbers = count(1)
        soon = _this_minute() + 60 * _MINUTE
        self._to_come = [flight for flight in self.problem.flights if flight.departure > soon]
        ahead = {flight.id for flight in self._to_come}
        self._routes = [o for o in self.problem.orders if o.flights and o.flights[0] in ahead]
        self._delayed = self._random.sample(self._to_come, min(5, len(self._to_come)))
        self._grounded = {
            each.aircraft
            for each in self.problem.disruptions
            if isinstance(each, AircraftUnavailable)
        }
        self._unreported = []
        self._flying = []

    def event(self, type, data):
        id = str(next(self._numbers))
        now = datetime.now(UTC)
        return make_event(type, data, subject=NETWORK, source="/airline", id=id, time=now)

    def loaded(self):
        return self.event("schedule.loaded", to_data(self.problem))

    def booking(self):
        """One more ULD on the flights of some order, whether or not they have room."""
        like = self._random.choice(self._routes)
        order = like.model_copy(update={"id": f"booking-{next(self._numbers)}", "ulds": 1})
        cost = order.cancel_cost
        self.most_added += self.problem.costs.cargo_cancel if cost is None else cost
        return self.event("order.upserted", to_data(order))

    def grounding(self):
        """Of a tail that is on the ground, and has flights to fly while it is out."""
        now = _this_minute()
        away = {f.aircraft for f in self.problem.flights if f.departure <= now + 10 * _MINUTE}
        needed = {f.aircraft for f in self._to_come if f.departure < now + _GROUNDED}
        tail = self._random.choice(sorted(needed - away - self._grounded))
        self._grounded.add(tail)
        data = {"id": f"aog-{tail}", "type": "aircraft_unavailable", "aircraft": tail}
        span = {"start": iso(now), "end": iso(now + _GROUNDED)}
        return self.event("disruption.reported", data | span)

    def have_left(self, names):
        """These flights could leave on time, so their movements can be reported."""
        left = (flight for flight in self.problem.flights if flight.id in names)
        self._unreported = sorted(left, key=lambda flight: flight.departure, reverse=True)

    def movement(self):
        """A landing that is due, or else a departure, or else a new estimate of a landing."""
        for flight in self._flying:
            if flight.arrival <= _this_minute():
                self._flying.remove(flight)
                data = {"flight": flight.id, "at": iso(flight.arrival)}
                return self.event("flight.arrived", data)
        if self._unreported:
            flight = self._unreported.pop()
            self._flying.append(flight)
            data = {"flight": flight.id, "at": iso(flight.departure), "aircraft": flight.aircraft}
            return self.event("flight.departed", data)
        return self.estimate()

    def estimate(self):
        """A flight in the air will land later, or one of five delays is revised."""
        late = self._random.randrange(5, 35, 5) * _MINUTE
        airborne = [flight for flight in self._flying if flight.arrival > _this_minute()]
        if airborne and self._random.random() < 0.5:
            flight = self._random.choice(airborne)
            data = {"flight": flight.id, "estimated_arrival": iso(flight.arrival + late)}
            return self.event("flight.estimated", data)
        flight = self._random.choice(self._delayed)
        data = {"id": f"late-{flight.id}", "type": "flight_delayed", "flight": flight.id}
        earliest = {"earliest_departure": iso(flight.departure + late)}
        return self.event("disruption.reported", data | earliest)
