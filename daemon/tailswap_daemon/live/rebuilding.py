"""A network's state over again from what was recorded, with no solver and no clock."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any

from tailswap_daemon.events import Event, Rejection
from tailswap_daemon.live.policy import Policy
from tailswap_daemon.live.schedule import LiveSchedule
from tailswap_daemon.live.store import State


def rebuild(
    network: str,
    inputs: Iterable[Event | Rejection],
    outputs: Iterable[Mapping[str, Any]],
    policy: Policy | None = None,
    *,
    wall_clock: Mapping[str, bytes] | None = None,
    allow_latest: bool = False,
) -> LiveSchedule:
    """`outputs` are the network's published events.

    If it ran on the wall clock, give its state records as `wall_clock`. Only the clock's readings
    are taken from them, and those go back as far as event ids do.
    """
    recorded = State(network, policy or Policy())
    recorded.restore(wall_clock or {})
    came_at = {stamp.position: stamp.time for stamp in recorded.seen.rows.values()}
    # What happened between one input and the next, by the count of inputs.
    between: dict[int, list[tuple[datetime, Mapping[str, Any] | None]]] = defaultdict(list)
    for reading in recorded.clocks.rows.values():
        between[reading.position].append((reading.time, None))
    for output in outputs:
        if "inputs" in output:
            between[output["inputs"]].append((datetime.fromisoformat(output["time"]), output))
    schedule = LiveSchedule(network, policy, allow_latest=allow_latest)
    for each in inputs:
        _take(schedule, each, came_at.get(schedule.inputs + 1))
        for time, solved in sorted(between.pop(schedule.inputs, ()), key=lambda step: step[0]):
            schedule.pass_to(time)
            if solved:
                schedule.redo(solved)
    if recorded.head.clock:
        schedule.pass_to(recorded.head.clock)
    return schedule


def _take(schedule: LiveSchedule, given: Event | Rejection, clock: datetime | None) -> None:
    if isinstance(given, Event):
        schedule.apply(given, clock)
        return
    if clock:
        schedule.pass_to(clock)
    schedule.note_rejection(given)
