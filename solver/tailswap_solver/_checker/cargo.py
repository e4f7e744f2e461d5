"""The rules and costs of cargo."""

from collections import defaultdict
from itertools import pairwise

from tailswap_solver._checker.airports import OpeningHours
from tailswap_solver._checker.movement import MINUTE, Movement, Rotations
from tailswap_solver._checker.verdict import Findings, clock, own_or
from tailswap_solver._plan import Itinerary, Plan, PlannedOrder
from tailswap_solver._problem import Order, Problem


class Cargo:
    def __init__(
        self, problem: Problem, flown: dict[str, Movement], rotations: Rotations, findings: Findings
    ) -> None:
        self._problem = problem
        self._rotations = rotations
        self._findings = findings
        self._legs = flown | {
            leg.id: Movement(
                leg.id, leg.origin, leg.destination, leg.departure, leg.arrival, leg.mode
            )
            for leg in problem.partner_legs
        }
        self._hubs = {airport.code for airport in problem.airports if airport.hub}
        self._transfer = problem.rules.transfer_minutes * MINUTE
        self._loads: defaultdict[str, int] = defaultdict(int)

    def check(self, plan: Plan) -> None:
        orders = {order.id: order for order in self._problem.orders}
        rows = self._findings.listed_once(plan.orders, orders, "order")
        for order in self._problem.orders:
            self._check_order(order, rows.get(order.id))
        self._check_aircraft_loads()
        self._check_partner_legs()

    def _check_order(self, order: Order, row: PlannedOrder | None) -> None:
        carried = 0
        if row is not None:
            for itinerary in row.itineraries:
                carried += itinerary.ulds
                self._check_itinerary(order, itinerary)
            if carried + row.cancelled_ulds != order.ulds or row.cancelled_ulds < 0:
                message = (
                    f"has {order.ulds} ULDs, "
                    f"but {carried} travel and {row.cancelled_ulds} are cancelled"
                )
                self._findings.broken("uld_count", order.id, message)
            fates = {itinerary.flights for itinerary in row.itineraries if itinerary.ulds}
            if order.keep_together and len(fates) + bool(row.cancelled_ulds) > 1:
                self._findings.broken("keep_together", order.id, "is split, but must stay whole")
        if carried < order.ulds:
            price = own_or(order.cancel_cost, self._problem.costs.cargo_cancel)
            self._findings.charges["cargo_cancel"] += (order.ulds - carried) * price

    def _check_itinerary(self, order: Order, itinerary: Itinerary) -> None:
        legs = []
        for name in itinerary.flights:
            if leg := self._legs.get(name):
                legs.append(leg)
                self._loads[name] += itinerary.ulds
            else:
                self._findings.broken("itinerary", order.id, f"rides {name}, which is not flown")
            if name not in order.flights:
                price = self._problem.costs.cargo_flight_change
                self._findings.charges["cargo_flight_change"] += itinerary.ulds * price
        if itinerary.ulds < 0:
            self._findings.broken("uld_count", order.id, "has an itinerary with less than no ULDs")
        if not itinerary.flights:
            self._findings.broken("itinerary", order.id, "has an itinerary with no flights")
        elif len(legs) == len(itinerary.flights):
            self._check_loading(order, legs[0])
            for inbound, outbound in pairwise(legs):
                self._check_connection(order, inbound, outbound)
            self._check_delivery(order, legs[-1], itinerary.ulds)

    def _check_loading(self, order: Order, leg: Movement) -> None:
        if leg.origin != order.origin:
            message = f"is at {order.origin}, but its first flight, {leg.id}, leaves {leg.origin}"
            self._findings.broken("itinerary", order.id, message)
        if order.aboard is not None:
            if self._rotations.get(order.aboard, [])[:1] == [leg]:
                return
            if order.origin not in self._hubs and leg.kind != "truck":
                message = (
                    f"is aboard {order.aboard} at {order.origin}, which is not a hub, "
                    f"and {leg.id} is not that aircraft's first flight"
                )
                self._findings.broken("aboard", order.id, message)
        if leg.departure < order.ready_at:
            message = (
                f"is not ready until {clock(order.ready_at)}, "
                f"but {leg.id} leaves at {clock(leg.departure)}"
            )
            self._findings.broken("ready_at", order.id, message)

    def _check_connection(self, order: Order, inbound: Movement, outbound: Movement) -> None:
        airport = inbound.destination
        if outbound.origin != airport:
            reason = f"one lands at {airport} and the other leaves {outbound.origin}"
        elif inbound.onward is outbound:
            return
        elif airport not in self._hubs and "truck" not in (inbound.kind, outbound.kind):
            reason = f"{airport} is not a hub, and one aircraft does not fly the two in a row"
        elif outbound.departure - inbound.arrival < self._transfer:
            minutes = (outbound.departure - inbound.arrival) // MINUTE
            reason = f"it has {minutes} minutes at {airport} and needs {self._transfer // MINUTE}"
        else:
            return
        message = f"cannot connect from {inbound.id} to {outbound.id}: {reason}"
        self._findings.broken("connection", order.id, message)

    def _check_delivery(self, order: Order, leg: Movement, ulds: int) -> None:
        if leg.destination != order.destination:
            message = f"is for {order.destination}, but ends at {leg.destination} on {leg.id}"
            self._findings.broken("itinerary", order.id, message)
        if order.deadline and leg.arrival > order.deadline:
            message = f"lands at {clock(leg.arrival)}, after its deadline, {clock(order.deadline)}"
            self._findings.broken("deadline", order.id, message)
        if leg.arrival > order.due_at:
            rate = own_or(order.delay_cost_per_hour, self._problem.costs.cargo_delay_per_hour)
            minutes = (leg.arrival - order.due_at) / MINUTE
            self._findings.charges["cargo_delay"] += ulds * minutes * rate / 60

    def _check_aircraft_loads(self) -> None:
        capacities = {fleet.type: fleet.capacity for fleet in self._problem.fleets}
        for plane in self._problem.aircraft:
            capacity = capacities[plane.type]
            for leg in self._rotations.get(plane.id, ()):
                load = self._loads[leg.id]
                if load and leg.kind == "ferry":
                    message = f"carries {load} ULDs, but a ferry carries none"
                    self._findings.broken("capacity", leg.id, message)
                elif load > capacity:
                    message = f"carries {load} ULDs, but {plane.id} holds {capacity}"
                    self._findings.broken("capacity", leg.id, message)

    def _check_partner_legs(self) -> None:
        hours = OpeningHours(self._problem)
        for leg in self._problem.partner_legs:
            load = self._loads[leg.id]
            if not load:
                continue
            self._findings.charges["partner"] += load * leg.cost_per_uld
            if load > leg.capacity:
                message = f"carries {load} ULDs, but has space for {leg.capacity}"
                self._findings.broken("capacity", leg.id, message)
            if leg.departure < self._problem.now:
                message = f"carries cargo, but left at {clock(leg.departure)}, before now"
                self._findings.broken("departure_time", leg.id, message)
            if leg.mode == "belly":
                hours.check(self._legs[leg.id], self._findings)
