"""From a problem's records to a `Network`."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

import numpy as np

from tailswap_solver._crg import network as net
from tailswap_solver._crg.network import NONE, Array, Network, grouped
from tailswap_solver._crg.times import NEVER, Span, Timetable
from tailswap_solver._problem import (
    AircraftUnavailable,
    AirportRestricted,
    FerryRoute,
    Flight,
    PartnerLeg,
    Problem,
)

Leg = Flight | FerryRoute | PartnerLeg
LegKey = str | tuple[str, str]
"""A flight's or partner leg's id, or a ferry's two ends."""


class Encoding:
    """A problem, its network, and the index of each name in it."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.timetable = Timetable(problem)
        self.legs: list[Leg] = sorted(
            [*problem.flights, *problem.ferry_options(), *problem.partner_legs],
            key=lambda leg: problem.now if isinstance(leg, FerryRoute) else leg.departure,
        )
        self.leg_index = _index(_leg_key(leg) for leg in self.legs)
        self.airport_index = _index(airport.code for airport in problem.airports)
        self.fleet_index = _index(fleet.type for fleet in problem.fleets)
        self.aircraft_index = _index(aircraft.id for aircraft in problem.aircraft)
        self.order_index = _index(order.id for order in problem.orders)
        self.network = self._network()

    def _network(self) -> Network:
        problem = self.problem
        aircraft = self._aircraft()
        allowed = self._allowed(aircraft)
        legs, windows = self._legs(aircraft, allowed)
        bookings = [
            (index, self.leg_index[leg])
            for index, order in enumerate(problem.orders)
            for leg in order.flights
        ]
        end_positions = [
            (
                self.airport_index[end.airport],
                self.fleet_index[end.type],
                end.count,
                end.shortfall_cost,
            )
            for end in problem.end_positions
        ]
        return Network(
            legs=legs,
            aircraft=aircraft,
            orders=self._orders(),
            hub=np.array([airport.hub for airport in problem.airports], bool),
            capacities=np.array([fleet.capacity for fleet in problem.fleets], np.int32),
            allowed=allowed,
            windows=grouped(windows, len(legs)),
            departures=net.departures_of(legs, len(problem.airports)),
            groundings=grouped(self._groundings(), len(aircraft)),
            maintenance=grouped(self._maintenance(), len(aircraft)),
            bookings=grouped(np.array(bookings, net.BOOKING), len(problem.orders)),
            end_positions=np.array(end_positions, net.END_POSITION),
            slots=np.array(list(self._slots(legs)), net.SLOT),
            transfer=problem.rules.transfer_minutes,
            change_cost=problem.costs.cargo_flight_change,
        )

    def _minute(self, time: datetime | None, otherwise: int = 0) -> int:
        return otherwise if time is None else self.timetable.minute(time)

    def _aircraft(self) -> Array:
        rows = []
        for aircraft in self.problem.aircraft:
            index = self.fleet_index[aircraft.type]
            fleet = self.problem.fleets[index]
            times = self._minute(aircraft.available_at), self._minute(aircraft.arrives_at, -NEVER)
            airport = self.airport_index[aircraft.airport]
            rows.append((airport, index, fleet.capacity, fleet.turn_minutes, *times))
        return np.array(rows, net.AIRCRAFT)

    def _allowed(self, aircraft: Array) -> Array:
        by_fleet = np.ones((len(self.fleet_index), len(self.legs)), bool)
        for index, leg in enumerate(self.legs):
            types = () if isinstance(leg, PartnerLeg) else leg.types
            if types is not None:
                by_fleet[:, index] = [fleet in types for fleet in self.fleet_index]
        allowed: Array = by_fleet[aircraft["fleet"]]
        for index, leg in enumerate(self.legs):
            if isinstance(leg, Flight):
                for tail in leg.banned_aircraft:
                    allowed[self.aircraft_index[tail], index] = False
                if leg.lock and leg.lock.aircraft:
                    locked = self.aircraft_index[leg.lock.aircraft]
                    allowed[:, index] &= np.arange(len(aircraft)) == locked
        return allowed

    def _legs(self, aircraft: Array, allowed: Array) -> tuple[Array, Array]:
        problem = self.problem
        airports = self.airport_index
        spans = [self._windows(leg) for leg in self.legs]
        legs = net.table(
            net.LEG,
            len(self.legs),
            origin=[airports[leg.origin] for leg in self.legs],
            destination=[airports[leg.destination] for leg in self.legs],
            block=[leg.block_minutes for leg in self.legs],
            earliest=[own[0][0] if own else NEVER for own in spans],
            latest=[own[-1][1] - 1 if own else -NEVER for own in spans],
            planned=NONE,
            follows=NONE,
            kept_time=-NEVER,
        )
        for kind, columns_of in (
            (Flight, self._flight_columns),
            (FerryRoute, _ferry_columns),
            (PartnerLeg, self._partner_columns),
        ):
            if numbers := [number for number, leg in enumerate(self.legs) if isinstance(leg, kind)]:
                rows = np.array(numbers)
                for name, values in columns_of([self.legs[number] for number in numbers]).items():
                    legs[name][rows] = values
        at_airport = np.array([airport.extra_turn_minutes for airport in problem.airports], int)
        legs["extra_turn"] += at_airport[legs["origin"]]
        windows = [(number, *span) for number, own in enumerate(spans) for span in own]
        turns = np.full(len(legs), NEVER)
        for index, fleet in enumerate(self.problem.fleets):
            flies = allowed[aircraft["fleet"] == index].any(axis=0)
            legs["fleets"][flies] |= 1 << index % 63
            turns[flies] = np.minimum(turns[flies], fleet.turn_minutes)
        legs["shortest_turn"] = turns + legs["extra_turn"]
        net.number_cover_rows(legs)
        return legs, np.array(windows, net.WINDOW)

    def _windows(self, leg: Leg) -> list[Span]:
        if isinstance(leg, Flight):
            return self.timetable.flight_windows(leg)
        if isinstance(leg, FerryRoute):
            return self.timetable.ferry_windows(leg)
        return self.timetable.partner_windows(leg)

    def _flight_columns(self, flights: list[Any]) -> dict[str, Any]:
        costs = self.problem.costs
        minute = self.timetable.minute
        kept = [flight.in_force and flight.in_force.departure for flight in flights]
        retime = np.array([costs.flight_retime if time else 0.0 for time in kept])
        # Flying a flight that is cancelled in force is a change, and so is cancelling any other.
        revive = np.array([costs.flight_retime * bool(each.in_force) for each in flights]) - retime
        return {
            "departure": [minute(flight.departure) for flight in flights],
            "kept_time": [minute(time) if time else -NEVER for time in kept],
            "extra_turn": [flight.extra_turn_minutes for flight in flights],
            "planned": [self.aircraft_index[flight.aircraft] for flight in flights],
            "must_fly": [bool(each.lock and each.lock.cancelled is False) for each in flights],
            "takes_cargo": [not flight.ferry for flight in flights],
            "cancel_cost": retime
            + [_either(each.cancel_cost, costs.flight_cancel) for each in flights],
            "fly_cost": revive + [flight.ferry_cost for flight in flights],
            "swap_cost": [_either(flight.swap_cost, costs.aircraft_swap) for flight in flights],
            "minute_cost": costs.flight_delay_per_hour / 60,
            "retime_cost": retime,
        }

    def _partner_columns(self, legs: list[Any]) -> dict[str, Any]:
        return {
            "departure": [self.timetable.minute(leg.departure) for leg in legs],
            "fixed": True,
            "takes_cargo": True,
            "truck": [leg.mode == "truck" for leg in legs],
            "room": [leg.capacity for leg in legs],
            "uld_cost": [leg.cost_per_uld for leg in legs],
        }

    def _orders(self) -> Array:
        costs = self.problem.costs
        airports = self.airport_index
        minute = self.timetable.minute
        rows = [
            (
                airports[order.origin],
                airports[order.destination],
                order.ulds,
                minute(order.ready_at),
                minute(order.due_at),
                minute(order.deadline) if order.deadline else NEVER,
                self.aircraft_index[order.aboard] if order.aboard else NONE,
                order.keep_together,
                _either(order.cancel_cost, costs.cargo_cancel),
                _either(order.delay_cost_per_hour, costs.cargo_delay_per_hour) / 60,
            )
            for order in self.problem.orders
        ]
        return np.array(rows, net.ORDER)

    def _groundings(self) -> Array:
        rows = [
            (self.aircraft_index[each.aircraft], self._minute(each.start), self._minute(each.end))
            for each in self.problem.disruptions
            if isinstance(each, AircraftUnavailable)
        ]
        return np.array(sorted(rows), net.WINDOW)

    def _maintenance(self) -> Array:
        rows = [
            (
                self.aircraft_index[visit.aircraft],
                self.airport_index[visit.airport],
                self._minute(visit.start),
                self._minute(visit.end),
                visit.miss_cost,
            )
            for visit in self.problem.maintenance
        ]
        return np.array(rows, net.MAINTENANCE)

    def _slots(self, legs: Array) -> Iterator[tuple[int, bool, int, int, int]]:
        """The periods of each restriction in which more legs could move than may."""
        for rule in self.problem.disruptions:
            if not isinstance(rule, AirportRestricted):
                continue
            airport = self.airport_index[rule.airport]
            period = rule.period_minutes
            start = self._minute(rule.start)
            end = self._minute(rule.end)
            for arrivals, limit in ((False, rule.departures), (True, rule.arrivals)):
                here = legs[legs["destination" if arrivals else "origin"] == airport]
                wanted = Counter[int]()
                for leg in here[~here["fixed"]]:
                    shift = leg["block"] * arrivals
                    first = max(int(leg["earliest"] + shift), start)
                    last = min(int(leg["latest"] + shift), end - 1)
                    wanted.update(range(first - (first - start) % period, last + 1, period))
                for begins, count in wanted.items():
                    if limit is not None and count > limit:
                        yield airport, arrivals, begins, min(begins + period, end), limit


def _ferry_columns(routes: list[Any]) -> dict[str, Any]:
    return {"fly_cost": [route.cost for route in routes]}


def _leg_key(leg: Leg) -> LegKey:
    return (leg.origin, leg.destination) if isinstance(leg, FerryRoute) else leg.id


def _index(names: Iterable[Any]) -> dict[Any, int]:
    return {name: index for index, name in enumerate(names)}


def _either(own: float | None, general: float) -> float:
    return general if own is None else own
