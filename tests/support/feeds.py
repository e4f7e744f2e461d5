"""Seeded input for networks so small that their solves cost next to nothing."""

from datetime import timedelta
from random import Random

from tailswap_daemon.events import make_event
from tailswap_solver import generate_problem, to_data


class Feed:
    """One network's events, each with an id of its own and a time that creeps forward."""

    def __init__(self, network, seed=1, problem=None):
        self.network = network
        self.problem = problem or generate_problem(seed=seed, flights=12, aircraft=4, orders=10)
        self.now = self.problem.now
        self._data = to_data(self.problem)
        self._random = Random(seed)
        self._count = 0

    def event(self, type, data=None):
        self._count += 1
        id = f"{self.network}-{self._count}"
        return make_event(type, data, subject=self.network, source="/feed", id=id, time=self.now)

    def loaded(self):
        return self.event("schedule.loaded", self._data)

    def grounding(self, index=0, id="aog"):
        """Of the aircraft of a flight, until after the last flight."""
        span = {"start": self.problem.now.isoformat(), "end": self._after_the_day()}
        data = {"id": id, "type": "aircraft_unavailable", **span}
        return self.event(
            "disruption.reported", data | {"aircraft": self.problem.flights[index].aircraft}
        )

    def booking(self, id=None):
        order = self._random.choice(self._data["orders"])
        changes = {"id": id or order["id"], "ulds": self._random.randint(1, 3)}
        return self.event("order.upserted", order | changes)

    def delay(self):
        flight = self._random.choice(self.problem.flights)
        later = flight.departure + timedelta(minutes=self._random.randint(5, 90))
        data = {"id": f"d{self._random.randrange(4)}", "type": "flight_delayed"}
        data |= {"flight": flight.id, "earliest_departure": later.isoformat()}
        return self.event("disruption.reported", data)

    def anything(self, proposal=None, pace=timedelta(seconds=5)):
        """Bookings and delays mostly; also locks, decisions, the clock and mistakes."""
        random = self._random
        self.now += pace
        flight = random.choice(self.problem.flights)
        decision = {"plan": proposal or f"{self.network}/1", "actor": "feed"}
        lock = {"flight": flight.id, "aircraft": flight.aircraft}
        weights = {
            self.booking: 40,
            self.delay: 25,
            lambda: self.event("disruption.cleared", {"id": f"d{random.randrange(4)}"}): 8,
            lambda: self.event("clock.ticked"): 8,
            lambda: self.event("solve.requested"): 2,
            lambda: self.event("lock.set", lock): 2,
            lambda: self.event("lock.released", {"flight": flight.id}): 4,
            lambda: self.event("plan.accepted", decision): 3,
            lambda: self.event("plan.rejected", decision): 1,
            lambda: self.event("order.cancelled", {"id": "never-booked"}): 1,
            lambda: self.event("order.upserted", {"id": "malformed", "ulds": -1}): 3,
        }
        return random.choices(list(weights), list(weights.values()))[0]()

    def _after_the_day(self):
        return (self.problem.last_departure + timedelta(days=1)).isoformat()
