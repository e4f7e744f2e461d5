"""Orders that fit a schedule."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from random import Random

from tailswap_solver._errors import InputError
from tailswap_solver._problem import Flight, Order
from tailswap_solver._rules.rulebook import Rulebook

_LOAD_FACTOR = 0.8
_LARGEST_ORDER = 12
_LONGEST_WAIT = timedelta(hours=6)
# The chance that an itinerary of one leg, or of two, goes on where it can.
_GOES_ON = (0.5, 0.05)


class Bookings:
    """Books orders on the flights added so far, never past their capacity."""

    def __init__(self, rules: Rulebook) -> None:
        self.orders: list[Order] = []
        self._rules = rules
        self._room: dict[str, int] = {}
        self._leaving: defaultdict[str, list[Flight]] = defaultdict(list)
        self._next_of_tail: dict[str, str] = {}

    def add_flights(self, flights: Sequence[Flight]) -> None:
        """`flights` are in order of departure."""
        last: dict[str, str] = {}
        for flight in flights:
            self._room[flight.id] = self._rules.capacity(flight, flight.aircraft).ulds
            self._leaving[flight.origin].append(flight)
            if flight.aircraft in last:
                self._next_of_tail[last[flight.aircraft]] = flight.id
            last[flight.aircraft] = flight.id

    def book(self, count: int, first_legs: Sequence[Flight], rng: Random) -> None:
        # One ULD each first, so that early orders cannot crowd out the later ones.
        space = sum(self._room[flight.id] for flight in first_legs)
        if count > space // 3 * 2:
            raise InputError("so many orders do not fit. Ask for fewer orders, or more flights")
        journeys = [self._journey(first_legs, rng, direct=2 * count > space) for _ in range(count)]
        mean = _LOAD_FACTOR * space / max(1, sum(map(len, journeys)))
        for legs in journeys:
            wanted = min(round(rng.gammavariate(2.5, mean / 2.5)), _LARGEST_ORDER)
            more = max(0, min(wanted - 1, *(self._room[leg.id] for leg in legs)))
            self._take(legs, more)
            self.orders.append(_order(f"O{len(self.orders) + 1:04}", legs, 1 + more, rng))

    def _journey(self, first_legs: Sequence[Flight], rng: Random, *, direct: bool) -> list[Flight]:
        room = [self._room[flight.id] for flight in first_legs]
        if not any(room):
            raise InputError("so many orders do not fit. Ask for fewer orders, or more flights")
        legs = rng.choices(first_legs, room)
        for chance in () if direct else _GOES_ON:
            onward = self._onward(legs)
            if not onward or rng.random() > chance:
                break
            # Cargo that can stay aboard mostly does.
            weights = [4 if flight.aircraft == legs[-1].aircraft else 1 for flight in onward]
            legs += rng.choices(onward, weights)
        self._take(legs, 1)
        return legs

    def _onward(self, legs: list[Flight]) -> list[Flight]:
        last = legs[-1]
        visited = {leg.origin for leg in legs}
        return [
            flight
            for flight in self._leaving[last.destination]
            if self._room[flight.id]
            and flight.destination not in visited
            and flight.departure <= last.arrival + _LONGEST_WAIT
            and (self._next_of_tail.get(last.id) == flight.id or self._connects(last, flight))
        ]

    def _connects(self, inbound: Flight, outbound: Flight) -> bool:
        transfer = self._rules.connection(outbound.origin, inbound, outbound)
        return transfer is not None and inbound.arrival + transfer.time <= outbound.departure

    def _take(self, legs: list[Flight], ulds: int) -> None:
        for leg in legs:
            self._room[leg.id] -= ulds


def _order(name: str, legs: list[Flight], ulds: int, rng: Random) -> Order:
    return Order(
        id=name,
        origin=legs[0].origin,
        destination=legs[-1].destination,
        ulds=ulds,
        ready_at=legs[0].departure - timedelta(minutes=rng.choice((0, 0, 30, 60, 120))),
        due_at=legs[-1].arrival + timedelta(minutes=rng.choice((0, 0, 30, 60, 120))),
        flights=tuple(leg.id for leg in legs),
    )
