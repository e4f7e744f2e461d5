"""A controller accepts a proposal, turns it down, or brings a plan of their own."""

from collections.abc import Iterable
from itertools import islice

from tailswap_daemon.events import MINUTE, Event, shorten
from tailswap_daemon.live.operations.export import snapshot
from tailswap_daemon.live.proposals import committing, diffs, publishing
from tailswap_daemon.live.store import Stamp, State, note
from tailswap_daemon.planning import unpriced
from tailswap_daemon.planning.repair import nudged
from tailswap_solver import InputError, Plan, check
from tailswap_solver.internal import quote

_SHOWN_REASONS = 5


def accept(state: State, event: Event, stamp: Stamp) -> None:
    id = event.data.plan
    proposal = state.proposals.get(id)
    if proposal is None:
        _refuse(state, event, id, [_unknown(id)])
    elif proposal.void:
        _refuse(state, event, id, [proposal.void])
    elif reasons := list(diffs.overtaken(state, proposal.choice)):
        _refuse(state, event, id, reasons)
    else:
        _try(state, event, id, _in_time(state, diffs.plan_for(state, proposal.choice)))


def _in_time(state: State, plan: Plan) -> Plan:
    """A proposal to leave at once is always out of date by the time a person has read it."""
    problem = snapshot(state).problem
    has_passed = any(row.departure and row.departure < problem.now for row in plan.flights)
    if has_passed and (state.on_wall_clock or state.policy.grace_on_events_clock):
        return nudged(problem, plan, state.policy.grace_minutes * MINUTE) or plan
    return plan


def submit(state: State, event: Event, stamp: Stamp) -> None:
    _try(state, event, f"{state.network}/submitted/{stamp.position}", event.data.plan)


def reject(state: State, event: Event, stamp: Stamp) -> None:
    id = event.data.plan
    head = state.head
    if (proposal := state.proposals.get(id)) is None:
        raise InputError(f"plan: {_unknown(id)}")
    if proposal.void:
        raise InputError(f"plan: {quote(id)} cannot be rejected: {proposal.void}")
    reason = f"rejected by {event.actor}" if event.actor else "rejected by the controller"
    publishing.make_void(state, id, f"it was {reason}")
    # If the proposal that superseded it asks for the same, the answer is the same.
    if head.open and state.proposals[head.open].choice == proposal.choice:
        head.rejected += (head.open,)
        publishing.withdraw(state, reason, event)
    else:
        note(state, "plan.rejected", f"{id}: {reason}", event)


def _unknown(id: str) -> str:
    if id == "latest":
        return '"latest" names no proposal here. Give a proposal\'s id'
    return f"{quote(id)} is not among the last {publishing.KEPT} proposals. Answer the open one"


def _try(state: State, event: Event, id: str, plan: Plan) -> None:
    verdict = check(snapshot(state).problem, unpriced(plan))
    if verdict.ok:
        committing.commit(state, id, plan, event)
    else:
        _refuse(state, event, id, map(str, verdict.violations))


def _refuse(state: State, event: Event, id: str, reasons: Iterable[str]) -> None:
    reason = shorten("; ".join(islice(reasons, _SHOWN_REASONS)), 2000)
    state.emit("plan.refused", {"id": id, "reason": reason})
    note(state, "plan.refused", f"{id}: {reason}", event)
