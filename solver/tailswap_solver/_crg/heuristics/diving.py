"""Diving: from a fractional solution to a plan, by fixing many aircraft at a time."""

import itertools
import math
import time
from collections import defaultdict

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.budget import OutOfTimeError
from tailswap_solver._crg.colgen.generation import Generation
from tailswap_solver._crg.compiled.arrays import NONE
from tailswap_solver._crg.heuristics.rounding import rounded
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import AIRCRAFT, Recovery
from tailswap_solver._crg.tree.branching import Branch, BranchingRule, Decision, restriction
from tailswap_solver._crg.tree.frontier import Dive, Opening
from tailswap_solver._crg.tree.incumbent import Incumbent
from tailswap_solver._crg.tree.stalling import Stalling

_Legs = tuple[int, ...]


def dive(
    network: Network, generation: Generation, incumbent: Incumbent, opening: Opening
) -> Recovery | None:
    """Starts where the generation stands, or where the opening's dive was stopped.

    None if it cannot beat the incumbent.
    """
    frozen = generation.pricer.frozen(AIRCRAFT)
    left = generation.budget.seconds_left
    seconds = tuning.DIVE_SHARE * max(left - opening.seconds, tuning.ROOT_SHARE * left)
    tails = np.full(len(network.legs), NONE)
    decisions: list[Decision] = []
    settled: dict[int, tuple[_Legs, set[int]]] = {}
    if stopped := opening.dive:
        seconds = min(seconds, stopped.seconds_left)
        generation.start_from(stopped.iterate)
        for tail in set(stopped.tails.tolist()) - {NONE}:
            settled[tail] = tuple(np.flatnonzero(stopped.tails == tail).tolist()), set()
    quota = tuning.LEAST_QUOTA
    deadline = time.perf_counter() + seconds
    try:
        while settled := settled or _next_to_settle(generation, quota):
            began = time.perf_counter()
            for tail, (legs, others) in settled.items():
                decisions += [(Branch(BranchingRule.TAIL, leg, tail), True) for leg in legs]
                decisions += [(Branch(BranchingRule.FLOWN, leg), True) for leg in legs]
                # A frozen aircraft may add legs that others leave, until it is torn between them.
                if frozen[tail]:
                    decisions += [(Branch(BranchingRule.TAIL, leg, tail), False) for leg in others]
                frozen[tail] = True
                tails[list(legs)] = tail
            settled = {}
            generation.restrict(*restriction(network, decisions), generation.iterate)
            stalling = Stalling(generation, incumbent)
            for value in itertools.islice(generation.rounds(generation.pdhg), tuning.ROUNDS_A_STEP):
                if value >= incumbent.cutoff() or incumbent.good_enough():
                    return None
                if stalling.after(value, tuning.DIVE_TOLERANCE):
                    break
            incumbent.offer(rounded(network, *generation.pdhg.solution()))
            now = time.perf_counter()
            quota = max(tuning.LEAST_QUOTA, 2 * (now - began) / max(deadline - now, 1e-3))
        return rounded(network, *generation.pdhg.solution())
    except OutOfTimeError:
        opening.dive = Dive(tails, generation.iterate, deadline - time.perf_counter())
        raise
    finally:
        frozen[:] = False


def _next_to_settle(generation: Generation, quota: float) -> dict[int, tuple[_Legs, set[int]]]:
    """For a quota of the undecided aircraft: the legs of the strongest string, and of the rest."""
    shares = _shares(generation)
    frozen = generation.pricer.frozen(AIRCRAFT)
    sure = tuning.SETTLED_SHARE
    undecided = {tail for (tail, _), share in shares.items() if 1 - sure < share < sure}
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
            if frozen[tail] and (share >= sure or not others):
                continue
            # With few undecided, the settled aircraft stay free to make room for them.
            if share < sure or len(undecided) > tuning.MANY_UNDECIDED:
                settled[tail] = legs, others
            wanted -= share < sure
    return settled


def _shares(generation: Generation) -> dict[tuple[int, _Legs], float]:
    """By aircraft and the legs that it flies, at whatever times."""
    paths, amounts = generation.pdhg.solution()
    legs = paths.visits["leg"].tolist()
    heads = paths.heads.tolist()
    shares = defaultdict[tuple[int, _Legs], float](float)
    for (family, owner, first, size, _), amount in zip(heads, amounts.tolist(), strict=True):
        if family == AIRCRAFT:
            shares[owner, tuple(legs[first : first + size])] += amount
    return shares
