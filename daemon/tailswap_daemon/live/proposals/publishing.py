"""Proposals are opened, numbered and made void here, and nowhere else."""

from dataclasses import replace
from typing import Any

from tailswap_daemon.events import Event
from tailswap_daemon.live.store import State, note
from tailswap_daemon.live.store.rows import PlanDiff, Proposal

KEPT = 20
"""A controller may answer one that was superseded while they read it."""


def proposal_id(state: State, number: int) -> str:
    return f"{state.network}/{number}"


def publish(state: State, diff: PlanDiff, body: dict[str, Any]) -> None:
    """`body` is the plan and its advice."""
    head = state.head
    head.proposals += 1
    id = proposal_id(state, head.proposals)
    (source, cause) = head.based_on
    data = {"id": id, "revision": head.revision, "based_on": {"source": source, "id": cause}} | body
    _close(state)
    head.open = id
    head.requested = False
    state.proposals.put(id, Proposal(diff, head.news))
    dropped = proposal_id(state, head.proposals - KEPT)
    head.rejected = tuple(each for each in head.rejected if each != dropped)
    state.proposals.put(dropped, None)
    state.published.put("open", data)
    state.emit("plan.proposed", data, solved=True)
    actions = len(body["actions"])
    cost = body["plan"]["cost"]["total"]
    note(state, "plan.proposed", f"{id}: {actions} action{'s' * (actions != 1)}, cost {cost:.0f}")


def withdraw(state: State, reason: str, cause: Event | None = None, solved: bool = False) -> None:
    if id := state.head.open:
        _close(state)
        make_void(state, id, f"it was withdrawn: {reason}")
        state.emit("plan.withdrawn", {"id": id, "reason": reason}, solved=solved)
        note(state, "plan.withdrawn", f"{id}: {reason}", cause)


def void_all(state: State, reason: str, accepted: str | None = None) -> None:
    """The plan in force, which they were counted against, has been replaced."""
    if accepted == state.head.open:
        _close(state)
    withdraw(state, reason)
    state.head.rejected = ()
    for id, proposal in list(state.proposals.rows.items()):
        why = "it has already been accepted" if id == accepted else proposal.void or reason
        state.proposals.put(id, Proposal(PlanDiff(), proposal.news, why))


def make_void(state: State, id: str, reason: str) -> None:
    state.proposals.put(id, replace(state.proposals[id], void=reason))


def _close(state: State) -> None:
    state.head.open = None
    state.published.put("open", None)
