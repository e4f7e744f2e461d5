"""The aircraft: they fly the plan in force, as late as they must, and report their movements."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from tailswap_daemon.advice.in_force import departure_in_force
from tailswap_daemon.events import iso
from tailswap_daemon.events.outputs import Committed
from tailswap_daemon.simulation.airspace import Airspace
from tailswap_daemon.simulation.incidents import block_change
from tailswap_daemon.simulation.scenario import MINUTE, Scenario
from tailswap_solver import Flight, Plan, Problem
from tailswap_solver.internal.rules import NEVER

Report = tuple[str, dict[str, Any]]


@dataclass
class _Waiting:
    flight: Flight
    tail: str
    departure: datetime | None
    """None while the plan in force cancels it."""
    lapses: datetime


@dataclass
class _Tail:
    airport: str
    """Where it is, or is flying to."""
    available_at: datetime
    lands: datetime | None


class SimulatedFleet:
    def __init__(self, problem: Problem, scenario: Scenario, airspace: Airspace) -> None:
        self._scenario = scenario
        self._airspace = airspace
        self._tails = {
            a.id: _Tail(a.airport, a.available_at, a.arrives_at) for a in problem.aircraft
        }
        self._waiting: dict[str, _Waiting] = {}
        self._reports: dict[datetime, list[Report]] = defaultdict(list)

    @property
    def busy(self) -> bool:
        return bool(self._reports) or any(each.departure for each in self._waiting.values())

    def is_waiting(self, flight: str) -> bool:
        return flight in self._waiting

    def on_ground_from(self, tail: str, now: datetime) -> datetime:
        return max(now, self._tails[tail].lands or now)

    def end_positions(self) -> dict[str, str]:
        """Where the plan in force leaves each tail, passing over flights that it cannot reach."""
        places = {name: tail.airport for name, tail in self._tails.items()}
        for each in self._due(NEVER):
            if places[each.tail] == each.flight.origin:
                places[each.tail] = each.flight.destination
        return places

    def schedule(self, flight: Flight) -> None:
        _, lapses = self._airspace.rules.limits(flight)
        self._waiting[flight.id] = _Waiting(
            flight, flight.aircraft, departure_in_force(flight), lapses
        )

    def follow(self, plan: Plan) -> None:
        for row in plan.flights:
            if each := self._waiting.get(row.id):
                each.tail = row.aircraft or each.tail
                each.departure = None if row.cancelled else row.departure

    def unlock(self, name: str) -> None:
        if each := self._waiting.get(name):
            each.flight = each.flight.model_copy(update={"lock": None})

    def landings(self, now: datetime) -> list[Report]:
        """Arrivals, and new estimates of them."""
        return self._reports.pop(now, [])

    def departures(self, now: datetime) -> Iterator[Report]:
        for each in self._due(now):
            flight = each.flight
            arrival = now + (flight.arrival - flight.departure)
            if self._is_ready(each, now) and self._airspace.allows(flight, each.tail, now, arrival):
                yield self._take_off(each, now, arrival)
        for name in [name for name, each in self._waiting.items() if each.lapses <= now]:
            self._finish(name)

    def _due(self, now: datetime) -> list[_Waiting]:
        due = [each for each in self._waiting.values() if each.departure and each.departure <= now]
        return sorted(due, key=lambda each: (each.departure, each.flight.id))

    def _is_ready(self, each: _Waiting, now: datetime) -> bool:
        tail = self._tails[each.tail]
        flight = each.flight
        turn = self._airspace.rules.turn(each.tail, flight)
        turned = tail.lands is None or tail.lands + turn <= now
        return tail.airport == flight.origin and tail.available_at <= now and turned

    def _take_off(self, each: _Waiting, now: datetime, expected: datetime) -> Report:
        flight = each.flight
        tail = self._tails[each.tail]
        arrival = expected + block_change(self._scenario, flight) * MINUTE
        if not self._airspace.allows(flight, each.tail, now, arrival):
            arrival = expected
        if arrival > expected:
            noticed = now + max(flight.block_minutes // 3, 1) * MINUTE
            estimate = {"flight": flight.id, "estimated_arrival": iso(arrival)}
            self._reports[noticed].append(("flight.estimated", estimate))
        self._reports[arrival].append(("flight.arrived", {"flight": flight.id, "at": iso(arrival)}))
        self._airspace.note(flight, now, arrival)
        tail.airport = flight.destination
        tail.lands = arrival
        self._finish(flight.id)
        return "flight.departed", {"flight": flight.id, "at": iso(now), "aircraft": each.tail}

    def _finish(self, name: str) -> None:
        del self._waiting[name]
        self._airspace.forget(name)


def new_ferries(problem: Problem, committed: Committed) -> Iterator[Flight]:
    """An accepted ferry is a flight of the plan in force. Only its action says where it goes."""
    rows = {(row.aircraft, row.departure): row for row in committed.plan.flights}
    for action in committed.actions:
        if action.type == "ferry":
            row = rows[action.aircraft, action.decide_by]
            ends = (action.before, action.after)
            routes = (r for r in problem.ferry_options() if (r.origin, r.destination) == ends)
            fields = row.model_dump(exclude={"cancelled"}) | {"ferry": True, "cancel_cost": 0.0}
            fields |= {"origin": action.before, "destination": action.after}
            yield Flight(**fields, ferry_cost=next((route.cost for route in routes), 0.0))
