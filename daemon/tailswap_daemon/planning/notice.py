"""Leaves a controller time to accept a ferry.

A ferry costs the same whenever it leaves, so a solver may send it off this very minute. Such a
proposal is stale before anyone has read it, and so is each one that replaces it.
"""

from tailswap_daemon.advice.timetable import MINUTE, Timetables
from tailswap_daemon.planning.recommendation import priced, with_bound
from tailswap_solver import Plan, PlannedFerry, Problem

_NOTICE_MINUTES = (60, 30, 15, 5)


def with_notice(problem: Problem, plan: Plan) -> Plan:
    """Each ferry is put back by up to an hour from now, if the checker finds that free."""
    for ferry in sorted(plan.ferries, key=lambda ferry: ferry.departure, reverse=True):
        if ferry.departure < problem.now + _NOTICE_MINUTES[0] * MINUTE:
            plan = _put_back(problem, plan, ferry)
    return plan


def _put_back(problem: Problem, plan: Plan, ferry: PlannedFerry) -> Plan:
    tables = Timetables(problem, plan)
    block = ferry.arrival - ferry.departure
    latest = problem.last_departure
    if onward := tables.new.next.get(ferry.id):
        latest = onward.departure - tables.turn(onward) - block
    times = {min(problem.now + minutes * MINUTE, latest) for minutes in _NOTICE_MINUTES}
    for time in sorted((time for time in times if time > ferry.departure), reverse=True):
        later = ferry.model_copy(update={"departure": time, "arrival": time + block})
        ferries = tuple(later if each.id == ferry.id else each for each in plan.ferries)
        moved = priced(problem, plan.model_copy(update={"ferries": ferries}))
        if moved and moved.cost == plan.cost:
            return with_bound(problem, moved, plan.lower_bound)
    return plan
