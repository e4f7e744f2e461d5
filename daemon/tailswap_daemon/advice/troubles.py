"""What would go wrong with each flight if the plan in force were simply carried on with."""

from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from tailswap_daemon.advice.obstacles import Obstacle, Obstacles
from tailswap_daemon.advice.timetable import MINUTE, Leg, Timetables
from tailswap_daemon.advice.trace import Root


class Trouble(NamedTuple):
    obstacle: Obstacle
    fatal: bool
    """No allowed delay gets its own tail past it."""


def troubles(tables: Timetables, obstacles: Obstacles, tail: str) -> Iterator[tuple[str, Trouble]]:
    """Down the tail's rotation in force."""
    airport = tables.aircraft[tail].airport
    landed: datetime | None = None
    upstream: Root | None = None
    for leg in tables.old.rotations[tail]:
        inherited = _inherited(tables, leg, airport, landed, upstream)
        met = [*obstacles.at(leg, leg.departure), *inherited]
        departure, worst = _first_departure(tables, obstacles, leg, met)
        upstream = worst.root if worst else None
        if worst:
            yield leg.id, Trouble(worst, departure is None)
        if departure:
            airport = leg.destination
            landed = departure + (leg.arrival - leg.departure)


def _inherited(
    tables: Timetables, leg: Leg, airport: str, landed: datetime | None, upstream: Root | None
) -> Iterator[Obstacle]:
    tail = leg.aircraft
    previous = tables.old.previous.get(leg.id)
    if airport != leg.origin:
        planned = previous.destination if previous else airport
        if upstream and planned == leg.origin:
            text = f"{tail} cannot get to {leg.origin} because of {upstream.name}"
            yield Obstacle(upstream, text, None, "aircraft")
        else:
            text = f"the rotation is broken: {tail} is at {planned}, not {leg.origin}"
            yield Obstacle(Root(f"the broken rotation of {tail}"), text, None, "aircraft")
    elif landed and previous and (ready := landed + tables.turn(leg)) > leg.departure:
        if upstream:
            yield Obstacle(upstream, f"its aircraft is held by {upstream.name}", ready, "aircraft")
        else:
            yield Obstacle(*short_turn(previous, leg), ready, "aircraft")


def short_turn(first: Leg, second: Leg) -> tuple[Root, str]:
    root = Root(f"the short turn between {first.id} and {second.id}")
    return root, f"the schedule leaves {first.aircraft} too little time after {first.id}"


def _first_departure(
    tables: Timetables, obstacles: Obstacles, leg: Leg, met: list[Obstacle]
) -> tuple[datetime | None, Obstacle | None]:
    """When it could leave, if at all, and the longest-lasting of the obstacles first met."""
    if not met:
        return leg.departure, None
    flight = tables.flights[leg.id]
    _, latest = tables.rules.limits(flight)

    def lasts(obstacle: Obstacle) -> datetime:
        return min(obstacle.until or latest + MINUTE, latest + MINUTE)

    worst = max(met, key=lasts)
    departure = lasts(worst)
    then = None
    while departure <= latest and (later := obstacles.at(leg, departure)):
        longest = max(later, key=lasts)
        departure = lasts(longest)
        then = longest if longest.root != worst.root else then
    if departure <= latest:
        return departure, worst
    if then:
        root = then.root if then.root.disruption and not worst.root.disruption else worst.root
        return None, worst._replace(root=root, text=f"{worst.text}, and {then.text}")
    if worst.until and latest == flight.latest_departure:
        text = f"{worst.text}, and it must leave by {tables.clock(latest)}"
        return None, worst._replace(text=text)
    return None, worst
