"""Holds the live schedule to account over a simulated run.

Flights come from the airline's own reports, and cargo from where the live schedule says that it
went. The checker then judges the two together as one plan.
"""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

from tailswap_daemon.events import Event, Output
from tailswap_daemon.events.outputs import Committed
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.planning import Adviser, without_locks
from tailswap_daemon.simulation.fleet import new_ferries
from tailswap_daemon.simulation.logbook import Logbook
from tailswap_solver import Cost, Itinerary, Plan, PlannedOrder, Problem, check, parse_plan

# A time, a word with a digit in it, or an airport's code.
_PARTICULARS = re.compile(r"\d+ \w{3} [\d:]+Z|\S*\d\w*|\b(?!ULD)[A-Z]{3}\b")


def _accepts_a_part(event: Event) -> bool:
    return event.type == "plan.accepted" and bool(event.data.flights)


@dataclass
class AuditReport:
    events: Counter[str] = field(default_factory=Counter)
    outputs: Counter[str] = field(default_factory=Counter)
    rechecks_with_actions: int = 0
    """Solves requested straight after an acceptance that proposed something more."""
    parts: int = 0
    """Acceptances of only a part that were put in force."""
    refusals: Counter[str] = field(default_factory=Counter)
    """Acceptances refused, by the first reason given, without its names, times and numbers."""
    refused_for_cargo: int = 0
    """Those for which no reason was given but an order or a load."""
    flights: int = 0
    flown: int = 0
    ulds: int = 0
    delivered: int = 0
    cost: Cost = field(default_factory=Cost)
    """Of what was flown, against the published schedule."""
    faults: list[str] = field(default_factory=list)


class Audit:
    def __init__(self, problem: Problem, settle_threshold: float) -> None:
        self._problem = problem
        self._logbook = Logbook(problem)
        self._threshold = settle_threshold
        self._found = AuditReport()
        self._lots: dict[str, list[tuple[tuple[str, ...], int, bool]]] = {}

    def review(self, schedule: LiveSchedule, events: list[Event], outputs: list[Output]) -> None:
        """After each batch, with what the batch made the schedule publish."""
        before = len(self._found.faults)
        for event in events:
            self._logbook.note(event)
        self._found.events.update(event.type for event in events)
        self._found.outputs.update(output.type for output in outputs)
        rechecked = any(event.type == "solve.requested" for event in events)
        if rechecked and not any(output.type == "plan.proposed" for output in outputs):
            self._found.faults.append("solve.requested got no proposal")
        for output in outputs:
            if output.type == "plan.proposed":
                self._proposal(schedule.problem(), output, rechecked)
            elif output.type == "plan.committed":
                ferries = new_ferries(self._problem, Committed.model_validate(output.data))
                self._logbook.flights |= {ferry.id: ferry for ferry in ferries}
                self._found.parts += any(map(_accepts_a_part, events))
                self._commitment(schedule.problem(), output)
            elif output.type == "plan.refused":
                self._refusal(output.data["reason"])
            elif output.type == "event.rejected":
                self._found.faults.append(f"an event was rejected: {output.data['reason']}")
        self._movements(schedule)
        stamp = f"{schedule.clock:%d %b %H:%M}Z"
        self._found.faults[before:] = [f"{stamp}: {text}" for text in self._found.faults[before:]]

    def _proposal(self, problem: Problem, output: Output, rechecked: bool) -> None:
        found = self._found
        name = output.data["id"]
        if unmet := {lock["flight"] for lock in output.data.get("unmet_locks", ())}:
            problem = without_locks(problem, unmet)
        verdict = check(problem, parse_plan(output.data["plan"]))
        found.faults += (f"proposal {name} breaks a rule: {each}" for each in verdict.violations)
        if rechecked and output.data["actions"]:
            found.rechecks_with_actions += 1
            accepted = Adviser(problem).in_force
            if accepted is None:
                found.faults.append(f"the plan accepted before {name} did not work")
            elif verdict.cost.total > accepted.total_cost * (1 - self._threshold):
                found.faults.append(f"proposal {name} unsettles an accepted plan to save little")

    def _commitment(self, problem: Problem, output: Output) -> None:
        if not output.data.get("still_broken") and Adviser(problem).in_force is None:
            name = output.data["id"]
            self._found.faults.append(f"{name} left the plan in force broken, and did not say so")

    def _refusal(self, text: str) -> None:
        reasons = text.split("; ")
        self._found.refusals[_PARTICULARS.sub("_", reasons[0])] += 1
        cargo = {"ULD", "ULDs", *self._lots, *self._logbook.orders}
        words = (re.findall(r"[\w.-]*\w", reason) for reason in reasons)
        self._found.refused_for_cargo += not any(map(cargo.isdisjoint, words))

    def _movements(self, schedule: LiveSchedule) -> None:
        view = schedule.view()
        held = {movement.flight: movement for movement in view.movements if movement.aircraft}
        waiting = {flight.id for flight in schedule.problem().flights}
        for name, leg in self._logbook.flown.items():
            if name in waiting:
                self._fault_once(f"{name} has left, but is being planned again")
            elif movement := held.pop(name, None):
                record = movement.aircraft, movement.departure, leg.arrival and movement.arrival
                if record != (leg.aircraft, leg.departure, leg.arrival):
                    self._fault_once(f"{name} is not held as it was flown")
        for name in held:
            self._fault_once(f"{name} is held to have left, but has not")
        lots = defaultdict(list)
        for lot in view.lots:
            lots[lot.order].append((tuple(lot.rides), lot.ulds, bool(lot.delivered)))
        for order, parts in lots.items():
            booked = self._logbook.orders.get(order)
            if sum(ulds for _, ulds, _ in parts) != (booked.ulds if booked else 0):
                self._fault_once(f"the ULDs of {order} do not add up")
        self._lots |= lots

    def _fault_once(self, text: str) -> None:
        if not any(fault.endswith(text) for fault in self._found.faults):
            self._found.faults.append(text)

    def finish(self) -> AuditReport:
        found = self._found
        problem = self._logbook.problem()
        rows = []
        orders = []
        for order in problem.orders:
            if order.ulds and order.id not in self._lots:
                found.faults.append(f"{order.id} was never held")
            lots = self._lots.get(order.id, [])
            shares = tuple(Itinerary(flights=legs, ulds=n) for legs, n, there in lots if there)
            left = order.ulds - sum(share.ulds for share in shares)
            rows.append(PlannedOrder(id=order.id, itineraries=shares, cancelled_ulds=max(left, 0)))
            # Cargo that was in time when it left cannot be taken off because its flight is slow.
            slow = self._logbook.ran_over(share.flights[-1] for share in shares)
            orders.append(order.model_copy(update={"deadline": None}) if slow else order)
            found.ulds += order.ulds
            found.delivered += order.ulds - left
        flown = Plan(flights=tuple(map(self._logbook.planned, problem.flights)), orders=tuple(rows))
        verdict = check(problem.model_copy(update={"orders": tuple(orders)}), flown)
        found.faults += (f"what was flown breaks a rule: {each}" for each in verdict.violations)
        found.flights = len(problem.flights)
        found.flown = len(self._logbook.flown)
        found.cost = verdict.cost
        return found
