"""Why a leg leaves as late as it does."""

from collections.abc import Iterator
from datetime import datetime

from tailswap_daemon.advice.obstacles import Obstacles
from tailswap_daemon.advice.timetable import MINUTE, Leg, Timetables
from tailswap_daemon.advice.trace import Reason, Root, Weight, by_choice
from tailswap_daemon.advice.troubles import short_turn


def delay_reasons(tables: Timetables, obstacles: Obstacles, leg: Leg) -> Iterator[Reason]:
    """What stops it leaving a minute sooner; failing that, what stops it leaving on time."""
    published = tables.flights[leg.id].departure
    old = tables.old.legs.get(leg.id)
    wanted = old.departure if old and tables.delayed(leg.id) else published
    sooner = leg.departure - MINUTE
    at_first = list(_holds(tables, obstacles, leg, wanted))
    curfews = [o.root for o in obstacles.at(leg, sooner) if o.kind == "curfew"]
    if curfews:
        # The curfew sets the time, but whatever pushed the flight into it is the cause.
        ending = f", and then it meets {curfews[0].name}"
        pushed = [reason._replace(ending=ending) for reason in at_first]
        if pushed and not any(reason.source == curfews[0] for reason in pushed):
            yield from pushed
            yield Reason(curfews[0], f"it meets {curfews[0].name}", Weight.LAST_RESORT)
            return
    yield from _holds(tables, obstacles, leg, sooner)
    yield from (reason._replace(weight=Weight.LIKELY) for reason in at_first)
    if old and old.departure >= leg.departure:
        root = Root(f"the delay already accepted for {leg.id}")
        yield Reason(root, "its delay is already accepted", Weight.SETTLED)
    yield by_choice("it is part of the cheapest plan found")


def _holds(tables: Timetables, obstacles: Obstacles, leg: Leg, time: datetime) -> Iterator[Reason]:
    for obstacle in (*obstacles.at(leg, time), *obstacles.rates(leg, time)):
        if obstacle.kind == "clock" and tables.swapped(leg.id):
            yield Reason(("leg", leg.id), "it has not left on time, because of ")
            yield Reason(obstacle.root, obstacle.text, Weight.LIKELY)
        else:
            yield Reason(obstacle.root, obstacle.text)
    for visit in tables.problem.maintenance:
        if visit.aircraft == leg.aircraft and time < visit.end <= leg.departure:
            text = f"{leg.aircraft} is in maintenance until {tables.clock(visit.end)}"
            if tables.attends(tables.new, visit):
                yield Reason(Root(f"the maintenance of {leg.aircraft}"), text)
    yield from _waits_for_aircraft(tables, leg, time)
    yield from _waits_for_cargo(tables, leg, time)


def _waits_for_aircraft(tables: Timetables, leg: Leg, time: datetime) -> Iterator[Reason]:
    inbound = tables.new.previous.get(leg.id)
    if inbound is None or inbound.arrival + tables.turn(leg) <= time:
        return
    if tables.behind(inbound.id):
        yield Reason(("time", inbound.id), "its aircraft is held by ")
    planned = tables.old.previous.get(leg.id)
    if planned and planned.id == inbound.id:
        if not tables.behind(inbound.id):
            yield Reason(*short_turn(inbound, leg))
    elif not tables.delayed(inbound.id):
        text = f"it waits for {leg.aircraft} to come in as {inbound.id}, because of "
        yield Reason(("leg", leg.id), text)
        yield Reason(("leg", inbound.id), text)
        if planned:
            yield Reason(("leg", planned.id), text)


def _waits_for_cargo(tables: Timetables, leg: Leg, time: datetime) -> Iterator[Reason]:
    before = tables.new.previous.get(leg.id)
    for order, name, rerouted in tables.rides.get(leg.id, ()):
        whole = order.part_of or order.id
        if name is None:
            stays_aboard = order.aboard == leg.aircraft and before is None
            if order.ready_at > time and not stays_aboard:
                text = f"it waits for {whole}, which is ready at {tables.clock(order.ready_at)}"
                if rerouted:
                    yield Reason(("order", order.id), f"{text} and is moved to it because of ")
                else:
                    yield Reason(Root(f"the late cargo of {whole}"), text)
        elif not (before and before.id == name):
            if tables.transferred(tables.new.legs[name]) <= time:
                continue
            text = f"it waits for cargo from {name}"
            if tables.behind(name):
                yield Reason(("time", name), f"{text}, which is held by ")
            if tables.delayed(name):
                continue
            if rerouted:
                yield Reason(("order", order.id), f"{text}, moved to it because of ")
            elif (planned := tables.old.previous.get(leg.id)) and planned.id == name:
                for changed in (leg.id, name):
                    yield Reason(("leg", changed), f"{text}, which changes aircraft because of ")
            elif not tables.behind(name):
                root = Root(f"the short cargo connection from {name} to {leg.id}")
                yield Reason(root, f"{text}, booked with too little time to transfer")
