"""What a proposed timetable has to offer cargo that it leaves behind."""

from datetime import datetime
from functools import cache, partial
from typing import NamedTuple

from tailswap_daemon.advice.timetable import Leg, Timetables
from tailswap_solver import Order
from tailswap_solver.internal.rules import NEVER, Load, uld_load


class _Hold(NamedTuple):
    leg: Leg
    room: int
    has_bars: bool
    takes_any: bool
    """Cargo may board it whatever it came in on."""
    frees_at: datetime
    frees_for_any: bool
    """Cargo off it may go on by air as well as by road."""


class Capacity:
    def __init__(self, tables: Timetables) -> None:
        self._tables = tables
        # Orders whose ULDs are alike find the same room, so the rules are asked once for them all.
        self._holds = cache(partial(_holds, tables))

    def why_not_carried(self, order: Order) -> str:
        if not self._reaches(order, places=0):
            in_time = " by its deadline" if order.deadline else ""
            return f"no flights connect {order.origin} to {order.destination}{in_time}"
        if not self._reaches(order, places=order.ulds if order.keep_together else 1):
            return f"the flights from {order.origin} to {order.destination} are full"
        return "carrying it would cost more than leaving it"

    def _reaches(self, order: Order, places: int) -> bool:
        """One pass over the legs in order of departure, on those with so many places spare."""
        tables = self._tables
        first_legs = tables.new.rotations[order.aboard][:1] if order.aboard else []
        aboard = {leg.id for leg in first_legs if leg.origin == order.origin}
        on_ground = {order.origin: order.ready_at}
        free = dict(on_ground) if not order.aboard or tables.transfers_at(order.origin) else {}
        uld = uld_load(order)
        for leg, room, has_bars, takes_any, frees_at, frees_for_any in self._holds(uld):
            if room < places:
                continue
            ready = (on_ground if takes_any else free).get(leg.origin)
            if leg.id not in aboard and (ready is None or ready > leg.departure):
                continue
            if has_bars and any(tables.rules.refusals(leg.record, order)):
                continue
            if leg.destination == order.destination and leg.arrival <= (order.deadline or NEVER):
                return True
            if onward := tables.new.next.get(leg.id):
                aboard.add(onward.id)
            for times in (on_ground, free) if frees_for_any else (on_ground,):
                times[leg.destination] = min(frees_at, times.get(leg.destination, frees_at))
        return False


def _holds(tables: Timetables, uld: Load) -> list[_Hold]:
    return [
        _Hold(
            leg,
            capacity.room_for(uld, tables.new.load[leg.id]),
            any(tables.rules.cargo_bars(leg.record)),
            tables.transfers_at(leg.origin, leg),
            tables.transferred(leg),
            tables.transfers_at(leg.destination, leg),
        )
        for leg in tables.new.legs.values()
        if any(capacity := tables.capacity(leg))
    ]
