"""Why an order's ULDs leave the flights that they are booked on."""

from collections.abc import Iterator
from itertools import pairwise

from tailswap_daemon.advice.obstacles import Obstacles
from tailswap_daemon.advice.timetable import Leg, Timetables
from tailswap_daemon.advice.trace import Reason, Root, Weight, by_choice
from tailswap_solver import Order


def cargo_reasons(tables: Timetables, obstacles: Obstacles, order: Order) -> Iterator[Reason]:
    whole = order.part_of or order.id
    if not order.flights:
        yield Reason(Root(f"the need to carry {whole}"), "the plan in force gives it no flights")
        return
    legs = []
    for name in order.flights:
        if leg := tables.new.legs.get(name):
            legs.append(leg)
            yield from _partner_lost(tables, obstacles, leg)
            for refusal in tables.rules.refusals(leg.record, order):
                yield Reason(Root(refusal.cause, refusal.disruption), refusal.words(tables.clock))
        elif name in tables.old.legs:
            yield Reason(("leg", name), f"{name} is cancelled because of ")
        else:
            yield Reason(Root(f"the cancellation of {name}"), f"{name} is already cancelled")
    if len(legs) == len(order.flights):
        stops = [order.origin, *(leg.destination for leg in legs)]
        if stops != [*(leg.origin for leg in legs), order.destination]:
            text = f"its flights do not lead from {order.origin} to {order.destination}"
            yield Reason(Root(f"the broken booking of {whole}"), text)
        else:
            yield from _misses_first_leg(tables, order, legs[0])
            for first, second in pairwise(legs):
                yield from _misses_connection(tables, first, second)
            for leg in legs:
                yield from _finds_no_room(tables, order, leg)
            yield from _lands_late(tables, order, legs[-1])
    yield by_choice("it is part of the cheapest plan found")


def _partner_lost(tables: Timetables, obstacles: Obstacles, leg: Leg) -> Iterator[Reason]:
    if leg.aircraft:
        return
    if leg.departure < tables.problem.now:
        yield Reason(Root(f"the missed departure of {leg.id}"), f"{leg.id} has already left")
    for obstacle in obstacles.by_rule(leg, leg.departure):
        yield Reason(obstacle.root, f"{leg.id} is lost: {obstacle.text}")


def _misses_first_leg(tables: Timetables, order: Order, leg: Leg) -> Iterator[Reason]:
    if order.aboard and tables.new.rotations[order.aboard][:1] == [leg]:
        return
    stranded = order.aboard is not None and not tables.transfers_at(order.origin, leg)
    if not stranded and order.ready_at <= leg.departure:
        return
    if order.aboard and tables.swapped(leg.id):
        text = f"it is aboard {order.aboard}, which no longer flies {leg.id} because of "
        yield Reason(("leg", leg.id), text)
        return
    text = f"it is ready at {tables.clock(order.ready_at)}, after {leg.id} leaves"
    if stranded:
        text = f"it is aboard {order.aboard}, which does not fly {leg.id} next"
    yield Reason(Root(f"the late cargo of {order.part_of or order.id}"), text)


def _misses_connection(tables: Timetables, first: Leg, second: Leg) -> Iterator[Reason]:
    if tables.new.next.get(first.id) == second:
        return
    where = second.origin
    can_transfer = tables.transfers_at(where, first, second)
    if can_transfer and tables.transferred(first) <= second.departure:
        return
    planned = tables.old.next.get(first.id)
    if planned and planned.id == second.id:
        text = f"{first.id} and {second.id} no longer share an aircraft, because of "
        yield from (Reason(("leg", leg.id), text) for leg in (first, second))
    elif can_transfer and tables.behind(first.id):
        yield Reason(("time", first.id), f"it would miss {second.id}: {first.id} is held by ")
    else:
        root = Root(f"the short cargo connection from {first.id} to {second.id}")
        lack = "there is too little time" if can_transfer else f"{where} is not a hub"
        yield Reason(root, f"it cannot transfer from {first.id} to {second.id}: {lack}")


def _finds_no_room(tables: Timetables, order: Order, leg: Leg) -> Iterator[Reason]:
    if tables.room(leg, order) >= (order.ulds if order.keep_together else 1):
        return
    room = tables.capacity(leg)
    old = tables.old.legs.get(leg.id, leg)
    booked = tables.old.load[leg.id]
    if not tables.capacity(old).holds(booked):
        text = f"{leg.id} is overbooked: {booked.ulds} ULDs for {room.ulds} places"
        yield Reason(Root(f"the overbooking of {leg.id}"), text, Weight.LIKELY)
    elif not room.holds(tables.capacity(old)):
        yield Reason(("leg", leg.id), f"{leg.id} has a smaller aircraft, because of ")
    text = f"{leg.id} is full with cargo that is moved to it because of "
    for ride in tables.rides.get(leg.id, ()):
        if ride.order is not order and leg.id not in ride.order.flights:
            yield Reason(("order", ride.order.id), text, Weight.LIKELY)


def _lands_late(tables: Timetables, order: Order, leg: Leg) -> Iterator[Reason]:
    too_late = order.deadline is not None and leg.arrival > order.deadline
    if too_late or leg.arrival > order.due_at:
        weight = Weight.FORCED if too_late else Weight.LIKELY
        text = f"{leg.id} would land it {'after its deadline' if too_late else 'late'}"
        if tables.behind(leg.id):
            yield Reason(("time", leg.id), f"{text}, being held by ", weight)
        else:
            yield Reason(Root(f"the late booking of {order.part_of or order.id}"), text, weight)
