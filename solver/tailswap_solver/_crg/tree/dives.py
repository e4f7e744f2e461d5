"""When the search breaks off for a dive, and how long that may take."""

import math

from tailswap_solver._crg import tuning
from tailswap_solver._crg.budget import Budget
from tailswap_solver._crg.tree.frontier import Opening


class Dives:
    def __init__(self, opening: Opening, budget: Budget, *, big: bool) -> None:
        self._opening = opening
        self._budget = budget
        self._big = big
        self.due = True
        self.count = 0
        self._has_had_turn = False
        self._last_seconds = 0.0
        self._rounds_since = 0
        self._rounds_between = float(tuning.ROUNDS_BETWEEN_DIVES)

    @property
    def affordable(self) -> bool:
        return self._budget.seconds_left >= tuning.TIME_FOR_A_DIVE * self._last_seconds

    def wait(self) -> tuple[float, float]:
        """The most seconds and rounds that a node may take before the next dive."""
        if not self.due:
            return math.inf, math.inf
        opening = self._opening
        share = tuning.ROOT_SHARE * self._budget.seconds_left
        seconds = 0.0 if opening.dive else share - opening.seconds
        if not self._big:
            return seconds, math.inf
        if not opening.done:
            return seconds, tuning.ROOT_ROUNDS_WHEN_BIG - opening.rounds
        return seconds, math.inf if self._has_had_turn else tuning.WARM_ROUNDS_WHEN_BIG

    def length(self) -> tuple[int, float]:
        """The most rounds and seconds of the next dive."""
        turn = self.count % len(tuning.DIVE_ROUNDS) if self._big else 0
        return tuning.DIVE_ROUNDS[turn], tuning.DIVE_SHARE * self._budget.seconds_left

    def note_round(self) -> None:
        self._opening.rounds += 1
        self._rounds_since += 1

    def note_node(self) -> None:
        self.due = self._rounds_since > self._rounds_between

    def take_turn(self) -> None:
        """Whether or not a dive follows."""
        self.due = False
        self._has_had_turn = True
        self._rounds_since = 0

    def note_dive(self, seconds: float, *, hurried: bool, in_vain: bool) -> None:
        """A better root gives a better plan, and on a big network so does a longer dive."""
        self.count += 1
        self._last_seconds = seconds
        self._rounds_between *= 2 if in_vain else 1
        self.due = hurried or (self._big and self.count < len(tuning.DIVE_ROUNDS))
