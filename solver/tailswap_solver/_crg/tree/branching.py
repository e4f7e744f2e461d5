"""Branching decisions. Each changes only pricing's inputs, or adds one row on an order's ULDs."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.compiled.arrays import NEVER, Array
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.network import ULDS, Network, positions
from tailswap_solver._crg.model.paths import AIRCRAFT, CARGO, Paths
from tailswap_solver._crg.model.rows import AT_LEAST, AT_MOST, ROW, Rows

WHOLE = 1e-5


class BranchingRule(IntEnum):
    FLOWN = 0
    """Is the leg flown?"""
    SMALL = 1
    """If it is flown, does its aircraft hold at most `value` ULDs?"""
    EARLY = 2
    """If it is flown, does it leave by `value`?"""
    TAIL = 3
    """If it is flown, is it by aircraft `value`?"""
    FEW = 4
    """Does it carry at most `value` ULDs of `order`?"""


class Branch(NamedTuple):
    """One rule, asked of one leg. A decision answers it with yes or no."""

    rule: BranchingRule
    leg: int
    value: int = 0
    order: int = 0


class Candidate(NamedTuple):
    branch: Branch
    share: float
    """How much of the fractional solution answers yes."""
    stake: float
    """A guess at its pseudo-cost, until that has been seen."""


Decision = tuple[Branch, bool]


def restriction(network: Network, decisions: Sequence[Decision]) -> tuple[Network, Rows]:
    """The network and the extra rows of the node that these decisions lead to."""
    legs = network.legs.copy()
    allowed = network.allowed.copy()
    for (rule, leg, value, _), yes in decisions:
        if rule == BranchingRule.FLOWN:
            legs["must_fly"][leg] |= yes
            legs["latest"][leg] = legs["latest"][leg] if yes else -NEVER
        elif rule == BranchingRule.SMALL:
            allowed[:, leg] &= (positions(network) <= value) == yes
        elif rule == BranchingRule.TAIL:
            allowed[:, leg] &= (np.arange(len(allowed)) == value) == yes
        elif rule == BranchingRule.EARLY and yes:
            legs["latest"][leg] = min(legs["latest"][leg], value)
        elif rule == BranchingRule.EARLY:
            legs["earliest"][leg] = max(legs["earliest"][leg], value + 1)
    return network._replace(legs=legs, allowed=allowed), _cargo_rows(network, decisions)


def _cargo_rows(network: Network, decisions: Sequence[Decision]) -> Rows:
    heads = []
    orders = list[int]()
    for (rule, leg, value, order), yes in decisions:
        if rule == BranchingRule.FEW:
            ulds, together = network.orders[order][["ulds", "together"]].tolist()
            kind, floor = (AT_MOST, -value) if yes else (AT_LEAST, ulds if together else value + 1)
            heads.append((kind, leg, -NEVER, NEVER, ULDS, 0, floor, len(orders), 1))
            orders.append(order)
    return Rows(np.array(heads, ROW), np.array(orders, np.int32))


def flight_candidates(
    network: Network, paths: Paths, amounts: Array, tolerance: float = WHOLE
) -> Iterator[Candidate]:
    """The branches that the strings leave open. None if they are whole."""
    visits, path = path_tools.visits_of(paths, AIRCRAFT)
    open_visits = np.isin(visits["leg"], visits["leg"][amounts[path] < 1 - WHOLE])
    visits = visits[open_visits]
    path = path[open_visits]
    uses = defaultdict(list)
    columns = visits["leg"], paths.heads["owner"][path], visits["time"], amounts[path]
    for leg, *use in zip(*(column.tolist() for column in columns), strict=True):
        uses[leg].append(use)
    for leg, leg_uses in uses.items():
        if sum(amount for *_, amount in leg_uses) < tolerance:
            continue
        for candidate in _leg_candidates(network, leg, leg_uses):
            if tolerance < candidate.share < 1 - tolerance:
                yield candidate


def _leg_candidates(network: Network, leg: int, uses: list[list[float]]) -> Iterator[Candidate]:
    record = network.legs[leg]
    flown = sum(amount for *_, amount in uses)
    if not record["must_fly"]:
        stake = max(abs(record["cancel_cost"] - record["fly_cost"]), 1.0)
        yield Candidate(Branch(BranchingRule.FLOWN, leg), flown, stake)
    tails, times, sizes = (defaultdict[int, float](float) for _ in range(3))
    for tail, time, amount in uses:
        tails[int(tail)] += amount / flown
        times[int(time)] += amount / flown
    for tail, share in tails.items():
        sizes[int(network.capacities[network.aircraft["fleet"][tail], ULDS])] += share
        stake = 0.1 * max(record["swap_cost"], 1.0)
        yield Candidate(Branch(BranchingRule.TAIL, leg, tail), share, stake)
    for low, high, share in _splits(sizes):
        stake = tuning.STAKE_PER_ULD * (high - low) * bool(len(network.orders))
        yield Candidate(Branch(BranchingRule.SMALL, leg, low), share, stake)
    # Split midway: a split beside one of the two times would creep a minute at a node.
    for low, high, share in _splits(times):
        stake = max(record["minute_cost"], 0.01) * (high - low)
        yield Candidate(Branch(BranchingRule.EARLY, leg, (low + high) // 2), share, stake)


def _splits(shares: dict[int, float]) -> Iterator[tuple[int, int, float]]:
    values = sorted(shares)
    below = 0.0
    for low, high in itertools.pairwise(values):
        below += shares[low]
        yield low, high, below


def cargo_candidates(network: Network, paths: Paths, amounts: Array) -> Iterator[Candidate]:
    """Legs that carry a fraction of a ULD of an order, or part of one that must stay together."""
    visits, path = path_tools.visits_of(paths, CARGO)
    orders = network.orders
    keys = paths.heads["owner"][path].astype(np.int64) * len(network.legs) + visits["leg"]
    pairs, inverse = np.unique(keys, return_inverse=True)
    order_of, leg_of = np.divmod(pairs, max(len(network.legs), 1))
    lot = np.where(orders["together"], orders["ulds"], 1)[order_of]
    lots, part = np.divmod(np.bincount(inverse, amounts[path], len(pairs)) / lot, 1)
    for pair in np.flatnonzero((part > WHOLE) & (part < 1 - WHOLE)):
        branch = Branch(BranchingRule.FEW, int(leg_of[pair]), int(lots[pair]), int(order_of[pair]))
        yield Candidate(branch, 1 - part[pair], float(lot[pair]))
