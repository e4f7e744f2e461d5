"""The simulated airline. It does no I/O: events come out, and the daemon's answers go in."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from itertools import count
from typing import Any

from tailswap_daemon.events import PREFIX, make_event
from tailswap_daemon.events.outputs import Committed
from tailswap_daemon.simulation.airspace import Airspace
from tailswap_daemon.simulation.controller import Controller
from tailswap_daemon.simulation.fleet import Report, SimulatedFleet, new_ferries
from tailswap_daemon.simulation.incidents import Clearance, Happening, Withdrawal, incidents
from tailswap_daemon.simulation.periods import Period, periods
from tailswap_daemon.simulation.scenario import HOUR, MINUTE, Scenario
from tailswap_daemon.simulation.tail_assignment import assign_tails
from tailswap_solver import (
    AircraftUnavailable,
    AirportClosed,
    FlightDelayed,
    Order,
    Problem,
    to_data,
)

_LONGEST_SILENCE = 5 * MINUTE


class World:
    """Call `step`, deliver its events, and pass each answer to `observe`, until `over`."""

    def __init__(self, problem: Problem, scenario: Scenario, source: str = "/simulation") -> None:
        self.scenario = scenario
        self.now = problem.now
        self.controller = Controller(scenario)
        self._problem = problem
        self._source = source
        self._periods = periods(problem, problem.now + scenario.hours * HOUR)
        self._next_period: Period | None = next(self._periods)
        self._airspace = Airspace(problem)
        self._fleet = SimulatedFleet(problem, scenario, self._airspace)
        self._incidents: dict[datetime, list[Happening]] = defaultdict(list)
        for each in problem.disruptions:
            # The daemon holds a tail until it is cleared.
            if isinstance(each, AircraftUnavailable) and each.end > problem.now:
                self._incidents[each.end].append(Clearance(each.id))
        self._numbers = count(1)
        self._spoke_at = self.now
        self._last_partner_leg = self.now - MINUTE
        self._minute_played = False

    @property
    def over(self) -> bool:
        return not (
            self._next_period or self._fleet.busy or self._spoke_at <= self._last_partner_leg
        )

    def step(self) -> list[dict[str, Any]]:
        """The schedule, a decision, or the rest of a minute's events. Often there are none."""
        if self._next_period and self._next_period.number == 0:
            return self._events([self._publish(self._next_period)])
        decision = self.controller.decide(self.now)
        if self._minute_played and not decision:
            self.now += MINUTE
            decision = self.controller.decide(self.now)
        # After a decision the minute is played again: a flight may now be able to leave in it.
        self._minute_played = not decision
        if decision:
            if decision[0] == "lock.released":
                self._fleet.unlock(decision[1]["flight"])
            return self._events([decision])
        return self._events(list(self._minute()))

    def request_solve(self) -> dict[str, Any]:
        return self._events([("solve.requested", {})])[0]

    def observe(self, event: dict[str, Any]) -> None:
        """Take in one of the daemon's output events."""
        if event.get("subject") == self.scenario.network:
            kind = event["type"].removeprefix(PREFIX)
            if kind == "plan.committed":
                committed = Committed.model_validate(event["data"])
                for ferry in new_ferries(self._problem, committed):
                    self._fleet.schedule(ferry)
                self._fleet.follow(committed.plan)
            self.controller.observe(kind, event["data"], self.now)

    def _events(self, reports: list[Report]) -> list[dict[str, Any]]:
        if not reports and self.now - self._spoke_at >= _LONGEST_SILENCE:
            reports = [("clock.ticked", {})]
        if reports:
            self._spoke_at = self.now
        names: dict[str, Any] = {"subject": self.scenario.network, "source": self._source}
        return [
            make_event(kind, data, id=str(next(self._numbers)), time=self.now, **names)
            for kind, data in reports
        ]

    def _minute(self) -> Iterator[Report]:
        yield from self._fleet.landings(self.now)
        if self._next_period and self._next_period.published_at <= self.now:
            yield self._publish(self._next_period)
        for happening in self._incidents.pop(self.now, ()):
            if report := self._happen(happening):
                yield report
        yield from self._fleet.departures(self.now)

    def _publish(self, period: Period) -> Report:
        self._next_period = next(self._periods, None)
        for time, happening in incidents(self.scenario, period):
            self._incidents[time].append(happening)
        for leg in period.partner_legs:
            self._last_partner_leg = max(self._last_partner_leg, leg.departure)
        flights = period.flights
        if period.number:
            flights = assign_tails(self._problem, period, self._fleet.end_positions())
        for flight in flights:
            self._fleet.schedule(flight)
        tables = {"flights": flights, "partner_legs": period.partner_legs, "orders": period.orders}
        if period.number:
            return "schedule.extended", {k: list(map(to_data, v)) for k, v in tables.items() if v}
        names = {None, *(flight.id for flight in flights)}
        kept = (d for d in self._problem.disruptions if getattr(d, "flight", None) in names)
        loaded = self._problem.model_copy(update=tables | {"disruptions": tuple(kept)})
        return "schedule.loaded", to_data(loaded)

    def _happen(self, what: Happening) -> Report | None:
        """None if it has been overtaken, as when the flight to be delayed has gone."""
        active = self._airspace.disruptions
        match what:
            case Order():
                return "order.upserted", to_data(what)
            case Withdrawal(order=name):
                return "order.cancelled", {"id": name}
            case Clearance(disruption=name):
                return ("disruption.cleared", {"id": name}) if active.pop(name, None) else None
            case FlightDelayed() if not self._fleet.is_waiting(what.flight):
                return None
            case AircraftUnavailable() | AirportClosed():
                what = what.model_copy(update={"start": self._start_of(what)})
                if what.end <= what.start:
                    return None
        active[what.id] = what
        return "disruption.reported", to_data(what)

    def _start_of(self, span: AircraftUnavailable | AirportClosed) -> datetime:
        """Nothing starts in the past, and a fault found in the air grounds a tail as it lands."""
        if isinstance(known := self._airspace.disruptions.get(span.id), type(span)):
            return known.start
        if isinstance(span, AircraftUnavailable):
            return max(span.start, self._fleet.on_ground_from(span.aircraft, self.now))
        return max(span.start, self.now)
