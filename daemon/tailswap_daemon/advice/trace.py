"""Finds each change's cause by following "this forces that" back to something that went wrong.

Changes explain each other in circles: two tails that trade rotations each look like the reason
for the other. So every possible explanation is offered with a weight, and each change takes the
lightest chain that starts from a root.
"""

import heapq
from collections import defaultdict
from enum import IntEnum
from itertools import count
from typing import Literal, NamedTuple

from tailswap_daemon.events.advice import Cause

# "leg" is a change to whether, or by which tail, something is flown.
Change = tuple[Literal["time", "leg", "order"], str]


class Weight(IntEnum):
    FORCED = 1
    """The change cannot be undone while this holds."""
    LIKELY = 30
    """The change relieves this."""
    SETTLED = 1000
    """It was decided earlier, for a reason that has since gone."""
    LAST_RESORT = 100_000


class Root(NamedTuple):
    name: str
    """Ends a sentence such as "its aircraft is held by ..."."""
    disruption: str | None = None


class Reason(NamedTuple):
    """An explanation that starts from `source`.

    With a root for a source `text` is whole. With a change, the name of that change's root goes
    between `text` and `ending`.
    """

    source: Root | Change
    text: str
    weight: Weight = Weight.FORCED
    ending: str = ""


class Traced(NamedTuple):
    root: Root
    text: str

    @property
    def cause(self) -> Cause:
        return Cause(disruption=self.root.disruption, text=self.text)


def by_choice(text: str) -> Reason:
    """For a change that nothing forces."""
    return Reason(Root("a saving elsewhere in the plan"), text, Weight.LAST_RESORT)


def trace(reasons: dict[Change, list[Reason]]) -> dict[Change, Traced]:
    """Among chains of equal weight, one from a reported disruption wins, then the first given."""
    order = count()
    queue: list[tuple[int, bool, int, Change, Traced]] = []
    followers: dict[Change, list[tuple[Change, Reason]]] = defaultdict(list)

    def offer(weight: int, change: Change, traced: Traced) -> None:
        heapq.heappush(queue, (weight, not traced.root.disruption, next(order), change, traced))

    for change, offered in reasons.items():
        for reason in offered:
            if isinstance(reason.source, Root):
                offer(reason.weight, change, Traced(reason.source, reason.text + reason.ending))
            else:
                followers[reason.source].append((change, reason))
    found: dict[Change, Traced] = {}
    while queue:
        weight, _, _, change, traced = heapq.heappop(queue)
        if change not in found:
            found[change] = traced
            for follower, reason in followers[change]:
                text = reason.text + traced.root.name + reason.ending
                offer(weight + reason.weight, follower, Traced(traced.root, text))
    return found
