"""What really stops a flight from leaving, whatever any plan says."""

from collections import Counter
from dataclasses import replace
from datetime import datetime

from tailswap_solver import Disruption, Flight, Problem
from tailswap_solver.internal.rules import Rulebook, Slot, subjects


class Airspace:
    def __init__(self, problem: Problem) -> None:
        self.disruptions: dict[str, Disruption] = {d.id: d for d in problem.disruptions}
        self.rules = replace(Rulebook.of(problem), disruptions=self._naming)
        self._slots_used = Counter[Slot]()

    def allows(self, flight: Flight, tail: str, departure: datetime, arrival: datetime) -> bool:
        as_flown = flight.model_copy(update={"arrival": flight.departure + (arrival - departure)})
        slots = self.rules.slots(flight.origin, departure, flight.destination, arrival)
        has_slots = all(self._slots_used[slot] < slot.allowed for slot in slots)
        return has_slots and not self.rules.obstacles(as_flown, tail, departure)

    def note(self, flight: Flight, departure: datetime, arrival: datetime) -> None:
        slots = self.rules.slots(flight.origin, departure, flight.destination, arrival)
        self._slots_used.update(slots)

    def forget(self, flight: str) -> None:
        for disruption in self._naming("flights", flight):
            del self.disruptions[disruption.id]

    def _naming(self, table: str, name: str) -> list[Disruption]:
        alike = (each for each in self.disruptions.values() if name in vars(each).values())
        return [each for each in alike if (table, name) in subjects(each)]
