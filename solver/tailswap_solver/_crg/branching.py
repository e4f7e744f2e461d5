"""Branching decisions. Each changes only pricing's inputs, or adds one row on an order's ULDs."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.network import Array, Network
from tailswap_solver._crg.paths import Paths, path_of_visits
from tailswap_solver._crg.rows import AT_LEAST, AT_MOST, ROW, Rows
from tailswap_solver._crg.times import NEVER

WHOLE = 1e-5

_STAKE_PER_ULD = 20.0


class Question(IntEnum):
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


class Choice(NamedTuple):
    question: Question
    leg: int
    value: int = 0
    order: int = 0


class Candidate(NamedTuple):
    choice: Choice
    share: float
    """How much of the fractional solution answers yes."""
    stake: float
    """A guess at what settling it would cost, until that has been seen."""


Decision = tuple[Choice, bool]


def restricted(network: Network, decisions: Sequence[Decision]) -> Network:
    legs = network.legs.copy()
    allowed = network.allowed.copy()
    for (question, leg, value, _), yes in decisions:
        if question == Question.FLOWN:
            legs["must_fly"][leg] |= yes
            legs["latest"][leg] = legs["latest"][leg] if yes else -NEVER
        elif question == Question.SMALL:
            allowed[:, leg] &= (network.aircraft["capacity"] <= value) == yes
        elif question == Question.TAIL:
            allowed[:, leg] &= (np.arange(len(allowed)) == value) == yes
        elif question == Question.EARLY and yes:
            legs["latest"][leg] = min(legs["latest"][leg], value)
        elif question == Question.EARLY:
            legs["earliest"][leg] = max(legs["earliest"][leg], value + 1)
    return network._replace(legs=legs, allowed=allowed)


def usable(network: Network, paths: Paths) -> Array:
    """Which of the paths a restricted network still allows."""
    path = path_of_visits(paths)
    leg = paths.visits["leg"]
    time = paths.visits["time"]
    barred = (time < network.legs["earliest"][leg]) | (time > network.legs["latest"][leg])
    owner = paths.heads["owner"][path]
    flies = owner < len(network.aircraft)
    barred[flies] |= ~network.allowed[owner[flies], leg[flies]]
    result: Array = np.bincount(path[barred], minlength=len(paths.heads)) == 0
    return result


def cargo_rows(network: Network, decisions: Sequence[Decision]) -> Rows:
    heads = []
    orders = list[int]()
    for (question, leg, value, order), yes in decisions:
        if question == Question.FEW:
            ulds, together = network.orders[order][["ulds", "together"]].tolist()
            kind, floor = (AT_MOST, -value) if yes else (AT_LEAST, ulds if together else value + 1)
            heads.append((kind, leg, -NEVER, NEVER, 0, floor, len(orders), 1))
            orders.append(order)
    return Rows(np.array(heads, ROW), np.array(orders, np.int32))


def flight_candidates(
    network: Network, paths: Paths, amounts: Array, tolerance: float = WHOLE
) -> Iterator[Candidate]:
    """The questions that the strings leave open. None if they are whole."""
    path = path_of_visits(paths)
    split = (paths.heads["owner"] < len(network.aircraft)) & (amounts < 1 - WHOLE)
    leg = paths.visits["leg"]
    open_visits = np.isin(leg, leg[split[path]]) & (
        paths.heads["owner"][path] < len(network.aircraft)
    )
    visits = paths.visits[open_visits]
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
        yield Candidate(Choice(Question.FLOWN, leg), flown, stake)
    tails, times, sizes = (defaultdict[int, float](float) for _ in range(3))
    for tail, time, amount in uses:
        tails[int(tail)] += amount / flown
        times[int(time)] += amount / flown
    for tail, share in tails.items():
        sizes[int(network.aircraft["capacity"][tail])] += share
        stake = 0.1 * max(record["swap_cost"], 1.0)
        yield Candidate(Choice(Question.TAIL, leg, tail), share, stake)
    for low, high, share in _splits(sizes):
        stake = _STAKE_PER_ULD * (high - low) * bool(len(network.orders))
        yield Candidate(Choice(Question.SMALL, leg, low), share, stake)
    # Split midway: a split beside one of the two times would creep a minute at a node.
    for low, high, share in _splits(times):
        stake = max(record["minute_cost"], 0.01) * (high - low)
        yield Candidate(Choice(Question.EARLY, leg, (low + high) // 2), share, stake)


def _splits(shares: dict[int, float]) -> Iterator[tuple[int, int, float]]:
    values = sorted(shares)
    below = 0.0
    for low, high in itertools.pairwise(values):
        below += shares[low]
        yield low, high, below


def cargo_candidates(network: Network, paths: Paths, amounts: Array) -> Iterator[Candidate]:
    """Legs that carry a fraction of a ULD of an order, or part of one that must stay together."""
    path = path_of_visits(paths)
    orders = network.orders
    order = paths.heads["owner"][path].astype(np.int64) - len(network.aircraft)
    keys = (order * len(network.legs) + paths.visits["leg"])[order >= 0]
    pairs, inverse = np.unique(keys, return_inverse=True)
    order_of, leg_of = np.divmod(pairs, max(len(network.legs), 1))
    lot = np.where(orders["together"], orders["ulds"], 1)[order_of]
    lots, part = np.divmod(np.bincount(inverse, amounts[path][order >= 0], len(pairs)) / lot, 1)
    for pair in np.flatnonzero((part > WHOLE) & (part < 1 - WHOLE)):
        choice = Choice(Question.FEW, int(leg_of[pair]), int(lots[pair]), int(order_of[pair]))
        yield Candidate(choice, 1 - part[pair], float(lot[pair]))
