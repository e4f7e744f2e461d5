"""The door to the business rules, for the live schedule, the causes, the simulator and readers."""

from tailswap_solver._rules.answers import NEVER, Leg, Load, Obstacle, Slot
from tailswap_solver._rules.rulebook import Rulebook, fleet_capacity, turn_minutes, uld_load

__all__ = [
    "NEVER",
    "Leg",
    "Load",
    "Obstacle",
    "Rulebook",
    "Slot",
    "fleet_capacity",
    "turn_minutes",
    "uld_load",
]
