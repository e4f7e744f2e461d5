"""A schedule, then its grounding, sent and read with a client that is not ours."""

import subprocess
import sys

import orjson

from tailswap_solver import (
    AircraftUnavailable,
    check,
    disrupt,
    generate_problem,
    parse_plan,
    read_problem,
    to_data,
    write_plan,
    write_problem,
)
from tests.support.feeds import Feed
from tests.support.rig import Rig
from tests.support.servers import wait_for


def test_a_grounding_from_kcat_gets_a_warm_checked_plan(
    kafka, tmp_path, record_property, problem=""
):
    """`problem` is a file with a grounding in it. The last plan is left in plan.json."""
    whole = read_problem(problem) if problem else _generated()
    groundings = [each for each in whole.disruptions if isinstance(each, AircraftUnavailable)]
    others = tuple(each for each in whole.disruptions if each not in groundings)
    write_problem(whole.model_copy(update={"disruptions": others}), tmp_path / "schedule.json")
    feed = Feed("main", problem=whole)
    with Rig(kafka, tmp_path, partitions=6, time_limit=60) as rig:
        daemon = rig.start().wait_until_ready()
        send = ["send", tmp_path / "schedule.json", "--kafka", kafka.address]
        command = [sys.executable, "-m", "tailswap_daemon", *send, "--topic-prefix", rig.prefix]
        subprocess.run(command, check=True, timeout=120)
        wait_for(lambda: rig.outputs() and daemon.logged("solved"), "the schedule's plan", 300)
        events = [feed.event("disruption.reported", to_data(each)) for each in groundings]
        rig.kcat("events", "-P", "-k", "main", input=b"\n".join(map(orjson.dumps, events)))
        rig.wait_for_proposal(events[-1])
        wait_for(lambda: not daemon.metric("unplanned_since_timestamp_seconds"), "the answer")
        wait_for(lambda: len(daemon.logged("solved")) == len(daemon.logged("solve started")), "it")
        reused = [daemon.metric(f"{kind}_total", origin="reused") for kind in ("columns", "rows")]
        assert daemon.metric("solve_seconds_count", start="warm") >= 1
        assert daemon.terminate() == 0
        plan = parse_plan(rig.wait_for_proposal(events[-1])["plan"])
    write_plan(plan, tmp_path / "plan.json")
    assert check(whole, plan).ok
    assert problem or plan.lower_bound > 0  # a file's grounding may cost nothing
    assert plan.solve.warm and plan.solve.columns_reused and plan.solve.rows_reused
    assert all(reused)
    record_property("cost", plan.total_cost)
    record_property("lower_bound", plan.lower_bound)
    record_property("solve", to_data(plan.solve))
    record_property("reused_in_metrics", reused)


def _generated():
    problem = generate_problem(seed=3, flights=40, aircraft=12, orders=90)
    return disrupt(problem, seed=3, kinds=["overbooking", "delay", "closure", "grounding"])
