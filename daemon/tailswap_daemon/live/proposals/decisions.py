"""A controller accepts a proposal, turns it down, or brings a plan of their own."""

from collections.abc import Iterable
from itertools import islice

from tailswap_daemon.advice import Action, Advice, Cause
from tailswap_daemon.advice.actions import explain
from tailswap_daemon.events import Event
from tailswap_daemon.events.outputs import shorten
from tailswap_daemon.events.rounding import MINUTE
from tailswap_daemon.live.operations.export import Snapshot, snapshot
from tailswap_daemon.live.proposals import diffs, publishing
from tailswap_daemon.live.store.history import note
from tailswap_daemon.live.store.rows import Stamp
from tailswap_daemon.live.store.state import State
from tailswap_daemon.planning.recommendation import Adviser, priced, unpriced
from tailswap_daemon.planning.repair import nudged
from tailswap_solver import CheckFailedError, InputError, Plan, check, to_data
from tailswap_solver.internal import quote

AUTOMATIC = "auto-accept"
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
        commit(state, id, plan, event)
    else:
        _refuse(state, event, id, map(str, verdict.violations))


def _refuse(state: State, event: Event, id: str, reasons: Iterable[str]) -> None:
    reason = shorten("; ".join(islice(reasons, _SHOWN_REASONS)), 2000)
    state.emit("plan.refused", {"id": id, "reason": reason})
    note(state, "plan.refused", f"{id}: {reason}", event)


def commit(state: State, id: str, plan: Plan, event: Event | None) -> None:
    """`plan` has passed the checker for the present state. With no event, it is auto-accept."""
    before = snapshot(state)
    plan = diffs.with_unused_ferry_names(state, priced(before.problem, plan) or plan)
    advice = explain(before.problem, plan, None, state.policy.swap_notice)
    actions = with_missed(before, plan, advice).actions
    diffs.put_in_force(state, plan)
    if (in_force := Adviser(snapshot(state).problem).in_force) is None:
        raise CheckFailedError(f"{id} passed the checker, but does not once it is in force")
    state.head.revision += 1
    publishing.void_all(state, f"{id} has been accepted", accepted=id)
    data = {
        "id": id,
        "revision": state.head.revision,
        "actor": event.actor if event else AUTOMATIC,
        "actions": [to_data(action) for action in actions],
        "plan": to_data(in_force),
    }
    state.emit("plan.committed", data, solved=event is None)
    done = "; ".join(action.text for action in actions[:12]) or "no actions"
    note(state, "plan.committed", f"{id} is in force: {done}", event)


def with_missed(present: Snapshot, plan: Plan, advice: Advice) -> Advice:
    """Add the offloading of cargo whose flights have all gone, which the problem cannot show."""
    missed = {name: source.missed for name, source in present.sources.items() if source.missed}
    orders = {order.id: order for order in present.problem.orders if order.id in missed}
    actions = []
    for row in plan.orders:
        if row.id in missed and (ulds := row.cancelled_ulds):
            order = orders[row.id]
            legs = missed[row.id]
            whole = order.part_of or order.id
            action = Action(
                type="offload",
                order=whole,
                lot=order.id if order.part_of else None,
                ulds=ulds,
                before=legs,
                after=(),
                decide_by=present.problem.now,
                text=f"{whole} {ulds} ULD{'s' * (ulds > 1)} offloaded",
                cause=Cause(text=f"it is at {order.origin}, and did not go on {', '.join(legs)}"),
            )
            actions.append(action)
    return advice.model_copy(update={"actions": (*actions, *advice.actions)})
