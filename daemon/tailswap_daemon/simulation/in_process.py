"""Plays a world against the daemon's own core, with no broker and no waiting."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import orjson

from tailswap_daemon.app.replay import Driver, Recommend
from tailswap_daemon.events import Event, Output, require_event
from tailswap_daemon.live import LiveSchedule, Policy
from tailswap_daemon.simulation.audit import Audit, AuditReport
from tailswap_daemon.simulation.scenario import Scenario
from tailswap_daemon.simulation.world import World
from tailswap_solver import Problem, TailswapError


class Exchange(NamedTuple):
    """One batch of events, and what came of it."""

    events: list[dict[str, Any]]
    outputs: list[Output]
    schedule: LiveSchedule


def exchanges(world: World, recommend: Recommend | None, policy: Policy) -> Iterator[Exchange]:
    """With no `recommend` nothing is solved: the schedule only keeps track."""
    driver = Driver(recommend, policy) if recommend else None
    tracker = LiveSchedule(world.scenario.network, policy)
    while not world.over:
        if not (events := world.step()):
            continue
        if driver:
            outputs = [output for event in events for output in driver.feed(orjson.dumps(event))]
            outputs += driver.flush()
        else:
            outputs = [o for event in events for o in tracker.apply(_parsed(event)).outputs]
        schedule = driver.schedules.get(world.scenario.network, tracker) if driver else tracker
        if not schedule.loaded:
            reasons = (output.data.get("reason", "") for output in outputs)
            raise TailswapError(f"the schedule was rejected: {' '.join(reasons)}")
        for output in outputs:
            world.observe(output.to_data())
        yield Exchange(events, outputs, schedule)


def audited_run(
    problem: Problem,
    scenario: Scenario,
    recommend: Recommend | None,
    watch: Callable[[Exchange], None] = lambda _: None,
) -> AuditReport:
    policy = Policy()
    audit = Audit(problem, policy.settle_threshold)
    for exchange in exchanges(World(problem, scenario), recommend, policy):
        events = [_parsed(event) for event in exchange.events]
        audit.review(exchange.schedule, events, exchange.outputs)
        watch(exchange)
    return audit.finish()


def _parsed(data: dict[str, Any]) -> Event:
    return require_event(orjson.dumps(data), "a simulated event cannot be read")
