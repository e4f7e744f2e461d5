"""The working memory of a pricing search, and how a label becomes a path."""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.compiled.arrays import NONE, Array, record
from tailswap_solver._crg.compiled.heap import HEAP_ENTRY, heap_push
from tailswap_solver._crg.compiled.jit import inner
from tailswap_solver._crg.model.paths import PATH, VISIT, Paths

IMPROVEMENT = 1e-7
"""A path must beat the best known one by this much."""
TIE = 1e-9

# A way to have left on `leg` at `time`. `cost` is reduced; `real` is what the plan would pay.
LABEL = record(
    leg="i4", time="i4", follows="i4", parent="i4", sibling="i4", alive="?", cost="f8", real="f8"
)
_TALLY = record(labels="i8", queued="i8", paths="i8", visits="i8", best="i8", limit="f8")


class Workspace(NamedTuple):
    labels: Array
    heap: Array
    tally: Array
    """One record of counters."""
    found: Paths
    values: Array
    """The reduced cost of each path found."""


def workspace(size: int) -> Workspace:
    found = Paths(np.empty(size, PATH), np.empty(size, VISIT))
    labels = np.empty(size, LABEL)
    heap = np.empty(size, HEAP_ENTRY)
    return Workspace(labels, heap, np.zeros(1, _TALLY), found, np.empty(size))


@inner
def begin_search(work: Workspace, limit: float) -> None:
    tally = work.tally[0]
    tally.labels = 0
    tally.queued = 0
    tally.best = NONE
    tally.limit = limit - IMPROVEMENT


@inner
def new_label(work: Workspace, parent: int, leg: int, time: int, follows: int, cost: float) -> int:
    number: int = work.tally[0].labels
    if number == len(work.labels):
        raise BufferError
    work.tally[0].labels += 1
    label = work.labels[number]
    label.parent = parent
    label.leg = leg
    label.time = time
    label.follows = follows
    label.cost = cost
    label.real = 0.0
    label.alive = True
    return number


@inner
def enqueue(work: Workspace, key: float, label: int) -> None:
    heap_push(work.heap, work.tally[0].queued, key, label)
    work.tally[0].queued += 1


@inner
def keep_path(work: Workspace, owner: int, last: int, value: float, cost: float) -> None:
    """Adds the path that ends in a label to those found. The caller fills in its family."""
    tally = work.tally[0]
    size = 0
    number = last
    while work.labels[number].parent != NONE:
        size = size + 1
        number = work.labels[number].parent
    if tally.visits + size > len(work.found.visits):
        raise BufferError
    head = work.found.heads[tally.paths]
    head.owner = owner
    head.first = tally.visits
    head.size = size
    head.cost = cost
    work.values[tally.paths] = value
    for position in range(tally.visits + size - 1, tally.visits - 1, -1):
        label = work.labels[last]
        visit = work.found.visits[position]
        visit.leg = label.leg
        visit.time = label.time
        visit.follows = label.follows
        last = label.parent
    tally.paths += 1
    tally.visits += size
