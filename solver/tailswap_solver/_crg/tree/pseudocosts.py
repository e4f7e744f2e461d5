"""Pseudo-cost branching: chooses a branch by what the same rule has gained on that leg before."""

from collections import defaultdict

from tailswap_solver._crg import tuning
from tailswap_solver._crg.tree.branching import Candidate, Decision


class Pseudocosts:
    def __init__(self) -> None:
        self._gains: dict[tuple[int, int, bool], list[float]] = defaultdict(list)

    def note(self, decision: Decision, moved: float, gain: float) -> None:
        """The decision ruled out `moved` of a solution, and raised its bound by `gain`."""
        branch, yes = decision
        self._gains[branch.rule, branch.leg, yes].append(max(gain, 0.0) / max(moved, 0.02))

    def score(self, candidate: Candidate) -> float:
        """The product of the gains expected on the two sides."""
        branch, share, stake = candidate
        weight = tuning.WEIGHT_OF_GUESS
        score = 1.0
        for yes, moved in ((True, 1 - share), (False, share)):
            seen = self._gains.get((branch.rule, branch.leg, yes), [])
            rate = (weight * stake + sum(seen)) / (weight + len(seen))
            score *= max(moved * rate, 1e-3)
        return score
