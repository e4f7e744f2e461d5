"""The rows that aircraft and cargo share: cover, capacity and movement rates."""

from collections import defaultdict

import numpy as np

from tailswap_solver._arc.legs import Leg, minute
from tailswap_solver._arc.matrix import Floats, Ints, Matrix
from tailswap_solver._problem import AirportRestricted, FerryRoute, Flight, PartnerLeg, Problem


class FlightRows:
    def __init__(self, problem: Problem, legs: list[Leg], matrix: Matrix) -> None:
        self._problem = problem
        self._matrix = matrix
        self.flown: dict[Leg, Ints] = {}
        """For each copy, a column: it is the one flown."""
        self.crewed: dict[Leg, Ints] = {}
        """For each copy, a row: the aircraft that fly it, less `flown`, are none."""
        self.capacity: dict[Leg, Ints] = {}
        """For each copy, a row: its ULDs, less its aircraft's capacity, are at most none."""
        self.stay_aboard: dict[tuple[Leg, Leg], int] = {}
        """A row: the ULDs staying aboard fit in an aircraft that flies the two in a row."""
        self.start_aboard: dict[tuple[str, Leg], int] = {}
        """A row: the ULDs now aboard this tail leave on this leg only if it is the tail's first."""
        for leg in legs:
            if isinstance(leg.record, PartnerLeg):
                self.capacity[leg] = matrix.rows(len(leg.times), upper=leg.record.capacity)
            else:
                self._add_copies(leg, leg.record)
        for event in problem.disruptions:
            if isinstance(event, AirportRestricted):
                self._add_rates(event)

    def _add_copies(self, leg: Leg, record: Flight | FerryRoute) -> None:
        matrix = self._matrix
        count = len(leg.times)
        if isinstance(record, Flight):
            cover = matrix.row(1, 1)
            self.flown[leg] = matrix.columns(count, self._copy_costs(record, leg.times))
            if not (record.lock and record.lock.cancelled is False):
                matrix.put(cover, matrix.columns(1, self._cancel_cost(record)))
        else:
            cover = matrix.row(upper=1)
            self.flown[leg] = matrix.columns(count, record.cost)
        matrix.put(cover, self.flown[leg])
        self.crewed[leg] = matrix.rows(count, 0, 0)
        matrix.put(self.crewed[leg], self.flown[leg], -1)
        self.capacity[leg] = matrix.rows(count, upper=0)

    def _copy_costs(self, flight: Flight, times: Ints) -> Floats:
        problem = self._problem
        costs = self._problem.costs
        late = times - minute(problem, flight.departure)
        total: Floats = late * (costs.flight_delay_per_hour / 60) + flight.ferry_cost
        if flight.in_force:
            kept = minute(problem, flight.in_force.departure) if flight.in_force.departure else -1
            total += np.where(times == kept, 0, costs.flight_retime)
        return total

    def _cancel_cost(self, flight: Flight) -> float:
        costs = self._problem.costs
        price = costs.flight_cancel if flight.cancel_cost is None else flight.cancel_cost
        return price + (costs.flight_retime if flight.in_force and flight.in_force.departure else 0)

    def _add_rates(self, event: AirportRestricted) -> None:
        start = minute(self._problem, event.start)
        end = minute(self._problem, event.end)
        for most, landing in ((event.departures, False), (event.arrivals, True)):
            if most is None:
                continue
            periods: defaultdict[int, list[int]] = defaultdict(list)
            for leg, columns in self.flown.items():
                if (leg.destination if landing else leg.origin) == event.airport:
                    for time, column in zip(leg.times + landing * leg.block, columns, strict=True):
                        if start <= time < end:
                            periods[(time - start) // event.period_minutes].append(column)
            for movements in periods.values():
                self._matrix.put(self._matrix.row(upper=most), movements)
