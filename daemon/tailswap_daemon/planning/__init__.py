"""Solving on a controller's behalf: checked plans with their explanations. Synchronous."""

from tailswap_daemon.planning.failure import Failure
from tailswap_daemon.planning.groups import action_groups
from tailswap_daemon.planning.locks import without_locks
from tailswap_daemon.planning.parts import Part, take_part
from tailswap_daemon.planning.planner import Planner
from tailswap_daemon.planning.recommendation import (
    Adviser,
    Found,
    Recommendation,
    priced,
    unpriced,
    with_bound,
)
from tailswap_daemon.planning.solving import SolveSettings

__all__ = [
    "Adviser",
    "Failure",
    "Found",
    "Part",
    "Planner",
    "Recommendation",
    "SolveSettings",
    "action_groups",
    "priced",
    "take_part",
    "unpriced",
    "with_bound",
    "without_locks",
]
