"""Why a flight changes tail, is cancelled or is reinstated, and why a ferry is added."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache

from tailswap_daemon.advice.obstacles import Obstacles
from tailswap_daemon.advice.timetable import Leg, Timetables
from tailswap_daemon.advice.trace import Change, Reason, Root, Weight, by_choice
from tailswap_daemon.advice.troubles import Trouble, troubles


class LegReasons:
    def __init__(self, tables: Timetables, obstacles: Obstacles) -> None:
        self._tables = tables
        self._obstacles = obstacles
        self._troubles_of = cache(lambda tail: dict(troubles(tables, obstacles, tail)))
        self._duties: dict[str, list[Reason]] = defaultdict(list)
        for tail, reason in _duties(tables):
            self._duties[tail].append(reason)

    def all(self) -> Iterator[tuple[Change, list[Reason]]]:
        tables = self._tables
        for name in tables.flights:
            old = tables.old.legs.get(name)
            new = tables.new.legs.get(name)
            if old and not new:
                yield ("leg", name), list(self._cancelled(old))
            elif new and not old:
                yield ("leg", name), list(self._reinstated(new))
            elif old and new and old.aircraft != new.aircraft:
                yield ("leg", name), list(self._swapped(old, new))
        for ferry in tables.plan.ferries:
            yield ("leg", ferry.id), list(self._ferried(tables.new.legs[ferry.id]))

    def _cancelled(self, old: Leg) -> Iterator[Reason]:
        if trouble := self._trouble(old.id):
            weight = Weight.FORCED if trouble.fatal else Weight.LIKELY
            yield Reason(trouble.obstacle.root, trouble.obstacle.text, weight)
        for rate in self._obstacles.rates(old, old.departure):
            yield Reason(rate.root, rate.text)
        latest = self._tables.flights[old.id].latest_departure
        if latest and latest < old.departure:
            text = f"it had to leave by {self._tables.clock(latest)}"
            yield Reason(Root(f"the latest departure of {old.id}"), text)
        yield from self._tail_taken(old)
        if onward := self._tables.old.next.get(old.id):
            text = f"it would leave {old.aircraft} out of place at {old.destination}, because of "
            yield Reason(("leg", onward.id), text)
        yield from self._relieves(old.aircraft, old)
        yield by_choice("flying it would cost more than cancelling it")

    def _swapped(self, old: Leg, new: Leg) -> Iterator[Reason]:
        tables = self._tables
        own = self._obstacles.at(old, old.departure) + self._obstacles.at(old, new.departure)
        if trouble := self._trouble(old.id):
            own.append(trouble.obstacle)
        yield from (Reason(o.root, o.text) for o in own if o.kind == "aircraft")
        room = tables.capacity(old)
        if not room.holds(tables.new.load[new.id]):
            if not room.holds(booked := tables.old.load[old.id]):
                text = f"it is overbooked: {booked.ulds} ULDs, and {old.aircraft} takes {room.ulds}"
                yield Reason(Root(f"the overbooking of {old.id}"), text)
            text = f"{new.aircraft} has room for cargo that is moved to it because of "
            for ride in tables.rides[new.id]:
                if ride.rerouted:
                    yield Reason(("order", ride.order.id), text)
        yield from self._keeps_cargo_aboard(new)
        yield from self._tail_taken(old)
        yield from self._leads_on(new)
        yield from self._relieves(old.aircraft, old)
        yield from self._duties[new.aircraft]
        yield by_choice("it is part of the cheapest plan found")

    def _reinstated(self, new: Leg) -> Iterator[Reason]:
        lock = self._tables.flights[new.id].lock
        if lock and lock.cancelled is False:
            yield Reason(Root(f"the lock on {new.id}"), "it is locked to fly")
        root = Root(f"the reinstatement of {new.id}")
        yield Reason(root, "it can be flown after all, and that costs less", Weight.LIKELY)

    def _ferried(self, ferry: Leg) -> Iterator[Reason]:
        if onward := self._tables.new.next.get(ferry.id):
            text = f"it positions {ferry.aircraft} for {onward.id}, because of "
            if trouble := self._trouble(onward.id):
                yield Reason(trouble.obstacle.root, text + trouble.obstacle.root.name)
            yield Reason(("leg", onward.id), text)
            if planned := self._tables.old.previous.get(onward.id):
                yield Reason(("leg", planned.id), text)
        yield from self._duties[ferry.aircraft]
        if inbound := self._tables.new.previous.get(ferry.id):
            text = f"it brings {ferry.aircraft} back after {inbound.id}, flown because of "
            yield Reason(("leg", inbound.id), text, Weight.LIKELY)
        yield by_choice(f"{ferry.aircraft} is of more use at {ferry.destination}")

    def _tail_taken(self, old: Leg) -> Iterator[Reason]:
        """The tail in force is flying something else, or never came."""
        tables = self._tables
        tail = old.aircraft
        inbound = tables.old.previous.get(old.id)
        weight = Weight.FORCED
        if inbound and tables.position(tables.new, tail, old.departure) != old.origin:
            weight = Weight.LIKELY if self._lost(inbound) else weight
            text = f"{tail} no longer comes in as {inbound.id}, because of "
            yield Reason(("leg", inbound.id), text)
        taken = [leg for leg in tables.new.rotations[tail] if not self._is_own(leg)]
        earlier = [leg for leg in taken if leg.departure < old.arrival]
        for leg in [*earlier[-1:], *taken[len(earlier) :][:1]]:
            yield Reason(("leg", leg.id), f"{tail} is needed for {leg.id}, because of ", weight)

    def _leads_on(self, new: Leg) -> Iterator[Reason]:
        """The new tail flies it on the way to, or back from, another change."""
        tables = self._tables
        tail = new.aircraft
        if inbound := tables.new.previous.get(new.id):
            yield Reason(("leg", inbound.id), f"{tail} comes in as {inbound.id}, because of ")
        if onward := tables.new.next.get(new.id):
            text = f"it takes {tail} to {new.destination} for {onward.id}, because of "
            yield Reason(("leg", onward.id), text)
        for own in tables.old.rotations[tail]:
            text = f"{tail} is free for it, having lost {own.id} because of "
            if own.departure < new.arrival:
                yield Reason(("leg", own.id), text, Weight.LIKELY)

    def _keeps_cargo_aboard(self, new: Leg) -> Iterator[Reason]:
        """Cargo that has no time to transfer connects only if one tail flies both legs."""
        tables = self._tables
        pairs = [(tables.new.previous.get(new.id), new), (new, tables.new.next.get(new.id))]
        for first, second in pairs:
            if not (first and second) or second.departure >= tables.transferred(first):
                continue
            planned = tables.old.next.get(first.id)
            if planned and planned.id == second.id:
                continue
            text = f"cargo stays aboard from {first.id} to {second.id}"
            for ride in tables.rides.get(second.id, ()):
                if ride.inbound != first.id:
                    continue
                if ride.rerouted:
                    yield Reason(("order", ride.order.id), f"{text}, because of ", Weight.LIKELY)
                elif tables.delayed(first.id):
                    yield Reason(("time", first.id), f"{text}, its transfer cut short by ")
                else:
                    root = Root(f"the short cargo connection from {first.id} to {second.id}")
                    yield Reason(root, f"{text}, with no time to transfer", Weight.LIKELY)

    def _relieves(self, tail: str, old: Leg) -> Iterator[Reason]:
        """Trouble from here on in the rotation in force, which the change helps to get round."""
        yield from self._duties[tail]
        for leg in self._tables.old.rotations[tail]:
            if leg.departure >= old.departure and (trouble := self._trouble(leg.id)):
                root = trouble.obstacle.root
                text = f"the rotation of {tail} is rearranged around {root.name}"
                yield Reason(root, text, Weight.LIKELY)
                return

    def _trouble(self, name: str) -> Trouble | None:
        old = self._tables.old.legs.get(name)
        return self._troubles_of(old.aircraft).get(name) if old else None

    def _lost(self, old: Leg) -> bool:
        return old.id not in self._tables.new.legs or self._tables.swapped(old.id)

    def _is_own(self, leg: Leg) -> bool:
        old = self._tables.old.legs.get(leg.id)
        return old is not None and old.aircraft == leg.aircraft


def _duties(tables: Timetables) -> Iterator[tuple[str, Reason]]:
    """Maintenance and end positions that a tail meets in the proposed plan but not in force."""
    for visit in tables.problem.maintenance:
        if tables.attends(tables.new, visit) and not tables.attends(tables.old, visit):
            tail = visit.aircraft
            start = tables.clock(visit.start)
            text = f"{tail} must be at {visit.airport} for maintenance at {start}"
            yield tail, Reason(Root(f"the maintenance of {tail}"), text)
    for wanted in tables.problem.end_positions:
        fleet = [a.id for a in tables.problem.aircraft if a.type == wanted.type]
        there = {tail for tail in fleet if tables.position(tables.old, tail) == wanted.airport}
        for tail in fleet if len(there) < wanted.count else ():
            if tail not in there and tables.position(tables.new, tail) == wanted.airport:
                text = f"{wanted.airport} needs {wanted.count} {wanted.type} at the end of the plan"
                root = Root(f"the {wanted.type} end position at {wanted.airport}")
                yield tail, Reason(root, text)
