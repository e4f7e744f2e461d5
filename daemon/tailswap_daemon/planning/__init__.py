"""Solving on a controller's behalf: checked plans with their explanations. Synchronous."""

from tailswap_daemon.planning.failure import Failure
from tailswap_daemon.planning.planner import Planner
from tailswap_daemon.planning.recommendation import (
    Adviser,
    Recommendation,
    priced,
    unpriced,
    with_bound,
)
from tailswap_daemon.planning.solving import SolveSettings

__all__ = [
    "Adviser",
    "Failure",
    "Planner",
    "Recommendation",
    "SolveSettings",
    "priced",
    "unpriced",
    "with_bound",
]
