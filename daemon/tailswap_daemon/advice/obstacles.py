"""What keeps one leg from leaving at one time, apart from the legs before it."""

from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import cached_property
from typing import Literal, NamedTuple

from tailswap_daemon.advice.open_ends import open_end
from tailswap_daemon.advice.timetable import Leg, Timetables
from tailswap_daemon.advice.trace import Root
from tailswap_solver.internal.rules import NEVER, Slot

_Kind = Literal["aircraft", "flight", "curfew", "clock"]


class Obstacle(NamedTuple):
    root: Root
    text: str
    until: datetime | None
    """The first departure that it allows; None if it allows none."""
    kind: _Kind = "flight"
    """Another tail gets round an "aircraft" obstacle."""


class Obstacles:
    def __init__(self, tables: Timetables) -> None:
        self._tables = tables

    def at(self, leg: Leg, departure: datetime) -> list[Obstacle]:
        """Reported disruptions come first, then curfews, then the rest."""
        found = [*self._of_aircraft(leg, departure), *self.by_rule(leg, departure)]
        if departure < self._tables.problem.now:
            root = Root(f"the missed departure of {leg.id}")
            now = self._tables.problem.now
            found.append(Obstacle(root, "it has not left on time", now, "clock"))
        return sorted(found, key=lambda each: (not each.root.disruption, each.kind != "curfew"))

    def by_rule(self, leg: Leg, departure: datetime) -> Iterator[Obstacle]:
        """The limits on a delay are left out: they end a wait, and cause none."""
        tables = self._tables
        for each in tables.rules.obstacles(leg.record, leg.aircraft, departure):
            if each.rule == "departure_time":
                continue
            text = each.words(tables.clock)
            if each.rule == "aircraft_unavailable":
                where = tables.position(tables.new, leg.aircraft, each.on_stand_from)
                is_open = each.end == open_end(tables.problem.now)
                end = "further notice" if is_open else tables.clock(each.end)
                text = f"{leg.aircraft} is grounded at {where} until {end}"
            kind: _Kind = "curfew" if each.rule == "curfew" else "flight"
            until = each.end if each.end < NEVER else None
            root = Root(each.cause, each.disruption)
            yield Obstacle(root, text, until, "aircraft" if each.of_tail else kind)

    def rates(self, leg: Leg, departure: datetime) -> Iterator[Obstacle]:
        """Movement limits whose period the proposed plan's other legs have filled."""
        proposed = self._tables.new.legs.get(leg.id)
        own = self._slots(proposed, proposed.departure) if proposed else []
        for slot in self._slots(leg, departure):
            if self._slots_used[slot] - (slot in own) >= slot.allowed:
                what = ("arrival" if slot.lands else "departure") + "s" * (slot.allowed != 1)
                text = f"{slot.airport} allows {slot.allowed} {what} in {slot.period_minutes} min"
                root = Root(f"the {slot.airport} movement limit", slot.disruption)
                yield Obstacle(root, text, None)

    @cached_property
    def _slots_used(self) -> Counter[Slot]:
        flown = (leg for leg in self._tables.new.legs.values() if leg.aircraft)
        return Counter(slot for leg in flown for slot in self._slots(leg, leg.departure))

    def _slots(self, leg: Leg, departure: datetime) -> list[Slot]:
        arrival = departure + (leg.arrival - leg.departure)
        return list(self._tables.rules.slots(leg.origin, departure, leg.destination, arrival))

    def _of_aircraft(self, leg: Leg, departure: datetime) -> Iterator[Obstacle]:
        tables = self._tables
        tail = leg.aircraft
        aircraft = tables.aircraft[tail]
        if aircraft.arrives_at and departure < (ready := aircraft.arrives_at + tables.turn(leg)):
            text = f"{tail} is in at {tables.clock(aircraft.arrives_at)} and needs its turn"
            yield Obstacle(Root(f"the late arrival of {tail}"), text, ready, "aircraft")
        if tables.problem.now < aircraft.available_at > departure:
            text = f"{tail} is not available until {tables.clock(aircraft.available_at)}"
            root = Root(f"the late release of {tail}")
            yield Obstacle(root, text, aircraft.available_at, "aircraft")
