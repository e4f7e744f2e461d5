"""Mends a plan that time or events have overtaken, with no solver."""

from tailswap_solver import Plan, Problem
from tailswap_solver.internal import repair


def repaired(problem: Problem, plan: Plan) -> Plan | None:
    """All of the plan that still works, with new and displaced cargo fitted in."""
    found = repair(problem, plan)
    return found.plan if found else None
