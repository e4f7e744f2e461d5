"""What really happened, read back from the airline's own events, as one problem and one plan."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from tailswap_daemon.events import Event
from tailswap_daemon.simulation.scenario import MINUTE
from tailswap_solver import (
    AirportClosed,
    Disruption,
    Flight,
    Order,
    PartnerLeg,
    PlannedFlight,
    Problem,
)


@dataclass
class Flown:
    aircraft: str
    departure: datetime
    arrival: datetime | None = None


class Logbook:
    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.flights: dict[str, Flight] = {}
        self.orders: dict[str, Order] = {}
        self.flown: dict[str, Flown] = {}
        self._partner_legs: list[PartnerLeg] = []
        self._disruptions: dict[str, Disruption] = {}
        self._let_in: set[tuple[str, str]] = set()

    def note(self, event: Event) -> None:
        data = event.data
        match event.type:
            case "schedule.loaded" | "schedule.extended":
                self.flights |= {flight.id: flight for flight in data.flights}
                self.orders |= {order.id: order for order in data.orders}
                self._partner_legs += data.partner_legs
                self._disruptions |= {each.id: each for each in data.disruptions}
            case "lock.released":
                self.flights[data.flight] = self.flights[data.flight].model_copy(
                    update={"lock": None}
                )
            case "order.upserted":
                self.orders[data.id] = data
            case "order.cancelled":
                del self.orders[data.id]
            case "disruption.reported":
                self._disruptions[data.id] = data
                self._let_in |= {(data.id, k) for k, leg in self.flown.items() if not leg.arrival}
            case "flight.departed":
                self.flown[data.flight] = Flown(data.aircraft, data.at)
            case "flight.arrived":
                self.flown[data.flight].arrival = data.at

    def problem(self) -> Problem:
        """The whole run as it was published, with each disruption as it finally turned out.

        Two things that no plan controls are taken as they came: a flight's time in the air, and
        that a flight already airborne when an airport is closed is let in.
        """
        disruptions = (part for each in self._disruptions.values() for part in self._parts(each))
        return self._problem.model_copy(
            update={
                "flights": tuple(map(self._with_true_block, self.flights.values())),
                "orders": tuple(self.orders.values()),
                "partner_legs": tuple(self._partner_legs),
                "disruptions": tuple(disruptions),
            }
        )

    def planned(self, flight: Flight) -> PlannedFlight:
        if leg := self.flown.get(flight.id):
            return PlannedFlight(id=flight.id, **vars(leg))
        return PlannedFlight(id=flight.id, cancelled=True)

    def ran_over(self, names: Iterable[str]) -> bool:
        """Whether any of these flights took longer than its block time."""
        flights = (self.flights[name] for name in names if name in self.flights)
        return any(self._with_true_block(flight).arrival > flight.arrival for flight in flights)

    def _with_true_block(self, flight: Flight) -> Flight:
        leg = self.flown.get(flight.id)
        if not (leg and leg.arrival):
            return flight
        return flight.model_copy(
            update={"arrival": flight.departure + (leg.arrival - leg.departure)}
        )

    def _parts(self, disruption: Disruption) -> Iterator[Disruption]:
        if not isinstance(disruption, AirportClosed):
            yield disruption
            return
        landings = {
            arrival
            for closure, name in self._let_in
            if closure == disruption.id and self.flights[name].destination == disruption.airport
            if (arrival := self.flown[name].arrival)
            and disruption.start <= arrival < disruption.end
        }
        start = disruption.start
        for end in (*sorted(landings), disruption.end):
            if start < end:
                yield disruption.model_copy(update={"start": start, "end": end})
            start = end + MINUTE
