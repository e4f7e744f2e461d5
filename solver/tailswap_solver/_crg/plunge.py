"""From a fractional solution to a plan, by settling many aircraft at a time. It proves nothing."""

import itertools
import math
import time
from collections import defaultdict

from tailswap_solver._crg.branching import Choice, Decision, Question
from tailswap_solver._crg.generation import Generation
from tailswap_solver._crg.incumbent import Incumbent
from tailswap_solver._crg.network import Network
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.rounding import rounded
from tailswap_solver._crg.stalling import Stalling

_SETTLED = 0.9
_LEAST_QUOTA = 0.15
_ROUNDS_A_STEP = 9
_SHARE_OF_TIME = 0.7
_MANY = 40

_Legs = tuple[int, ...]


def plunge(network: Network, generation: Generation, incumbent: Incumbent) -> Recovery | None:
    """Starts where the generation stands. None if it cannot beat the incumbent."""
    decisions: list[Decision] = []
    frozen = generation.pricer.frozen
    quota = _LEAST_QUOTA
    deadline = time.perf_counter() + _SHARE_OF_TIME * generation.effort.seconds_left
    try:
        while settled := _next_to_settle(generation, quota):
            began = time.perf_counter()
            for tail, (legs, others) in settled.items():
                decisions += [(Choice(Question.TAIL, leg, tail), True) for leg in legs]
                decisions += [(Choice(Question.FLOWN, leg), True) for leg in legs]
                # A frozen aircraft may add legs that others leave, until it is torn between them.
                if frozen[tail]:
                    decisions += [(Choice(Question.TAIL, leg, tail), False) for leg in others]
                frozen[tail] = True
            generation.restrict(network, decisions, generation.position)
            stalling = Stalling(generation, incumbent)
            for value in itertools.islice(generation.ascend(), _ROUNDS_A_STEP):
                if value >= incumbent.cutoff() or incumbent.good_enough():
                    return None
                if stalling.after(value, care=0.3):
                    break
            incumbent.offer(rounded(network, *generation.fractional()))
            now = time.perf_counter()
            quota = max(_LEAST_QUOTA, 2 * (now - began) / max(deadline - now, 1e-3))
        return rounded(network, *generation.fractional())
    finally:
        frozen[:] = False


def _next_to_settle(generation: Generation, quota: float) -> dict[int, tuple[_Legs, set[int]]]:
    """For a quota of the undecided aircraft: the legs of the strongest string, and of the rest."""
    shares = _shares(generation)
    frozen = generation.pricer.frozen
    undecided = {tail for (tail, _), share in shares.items() if 1 - _SETTLED < share < _SETTLED}
    wanted = math.ceil(len(undecided) * quota)
    settled = {}
    taken = set[int]()
    seen = set[int]()
    tried = defaultdict[int, set[int]](set)
    for tail, legs in shares:
        tried[tail].update(legs)
    for (tail, legs), share in sorted(shares.items(), key=lambda item: -item[1]):
        if not wanted:
            break
        if tail not in seen and taken.isdisjoint(legs) and len(set(legs)) == len(legs):
            seen.add(tail)
            taken.update(legs)
            others = tried[tail].difference(legs)
            if frozen[tail] and (share >= _SETTLED or not others):
                continue
            # With few undecided, the settled aircraft stay free to make room for them.
            if share < _SETTLED or len(undecided) > _MANY:
                settled[tail] = legs, others
            wanted -= share < _SETTLED
    return settled


def _shares(generation: Generation) -> dict[tuple[int, _Legs], float]:
    """By aircraft and the legs that it flies, at whatever times."""
    paths, amounts = generation.fractional()
    legs = paths.visits["leg"].tolist()
    fleet_size = len(generation.network.aircraft)
    shares = defaultdict[tuple[int, _Legs], float](float)
    for (owner, first, size, _), amount in zip(paths.heads.tolist(), amounts.tolist(), strict=True):
        if owner < fleet_size:
            shares[owner, tuple(legs[first : first + size])] += amount
    return shares
