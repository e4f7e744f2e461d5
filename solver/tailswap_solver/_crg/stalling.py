"""When an ascent has gone far enough."""

import math
import time

from tailswap_solver._crg.generation import Generation
from tailswap_solver._crg.incumbent import Incumbent

_WINDOW = 3
_PATIENCE = 6 * _WINDOW
_LARGEST_GAP = 0.02


class Stalling:
    def __init__(
        self,
        generation: Generation,
        incumbent: Incumbent,
        seconds: float = math.inf,
        rounds: float = math.inf,
    ) -> None:
        """An ascent that takes more `seconds` or `rounds` than these is stopped anyway."""
        self._generation = generation
        self._incumbent = incumbent
        self._deadline = time.perf_counter() + seconds
        self._most_rounds = rounds
        self._bounds: list[float] = []

    @property
    def hurried(self) -> bool:
        return time.perf_counter() > self._deadline or len(self._bounds) > self._most_rounds

    def after(self, bound: float, care: float) -> bool:
        """Whether what is left to gain is under `care` of the way to the cutoff."""
        self._bounds.append(bound)
        little = care * min(self._incumbent.cutoff() - bound, _LARGEST_GAP * abs(bound))
        little = max(little, 1e-6)
        met = abs(self._generation.ascent.headroom - bound) < little
        if met and self._gain(max(_WINDOW, self._generation.focus.cycle)) <= 2 * little:
            return True
        return self._gain(_PATIENCE) <= little / 2 or self.hurried

    def _gain(self, rounds: int) -> float:
        bounds = self._bounds
        return bounds[-1] - bounds[-1 - rounds] if len(bounds) > rounds else math.inf
