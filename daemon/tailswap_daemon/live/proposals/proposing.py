"""From a solve's result to a proposal, if one is due, for the state as it is by then."""

from datetime import timedelta

from tailswap_daemon.live.jobs import Job
from tailswap_daemon.live.operations.export import Snapshot, snapshot
from tailswap_daemon.live.proposals import committing, diffs, publishing
from tailswap_daemon.live.store import State, note
from tailswap_daemon.live.store.rows import PlanDiff
from tailswap_daemon.planning import Adviser, Recommendation, priced, with_bound
from tailswap_daemon.planning.repair import nudged, repaired
from tailswap_solver import CheckFailedError, Plan, SolveInfo, check, parse_plan, to_data

_PENNY = 0.01


def make_job(state: State) -> Job:
    head = state.head
    present = snapshot(state)
    diff = _diff(state, head.open)
    return Job(
        network=state.network,
        problem=present.problem,
        start_plan=diffs.plan_for(state, diff) if diff else None,
        swap_notice=state.policy.swap_notice,
        version=state.version,
        requested=head.requested,
        load=head.loaded.position if head.loaded else 0,
        revision=head.revision,
        sources=present.sources,
    )


def offer(state: State, job: Job, found: Recommendation) -> None:
    present = snapshot(state)
    adviser = Adviser(present.problem, state.policy.swap_notice)
    plan = _best(state, adviser, job, found.plan)
    if plan is None:
        withdraw_if_broken(state)
        return
    standing = None if any(each.missed for each in present.sources.values()) else adviser.in_force
    if standing and not _saves(plan, standing, state.policy.settle_threshold):
        if found.final:
            _settle(state, adviser, standing, plan)
        return
    if _is_turned_down(state, plan):
        if found.final and state.head.requested:
            _answer_despite_rejection(state, adviser, standing, plan)
        withdraw_if_broken(state)
        return
    if state.head.requested or not _stands(state, plan, found.final):
        _propose(state, found if plan is found.plan else adviser.recommend(plan))
    # Doing nothing is a last resort, which the solve that follows may well better.
    makeshift = found.fallback or (plan.solve and plan.solve.method == "do-nothing")
    if found.final and state.policy.auto_accept and not makeshift:
        accept_open(state)


def accept_open(state: State) -> None:
    if (id := state.head.open) and _diff(state, id):
        committing.commit(state, id, parse_plan(state.published["open"]["plan"]), None)


def _diff(state: State, id: str | None) -> PlanDiff | None:
    return state.proposals[id].choice if id else None


def _saves(plan: Plan, rival: Plan, share: float) -> bool:
    return rival.total_cost - plan.total_cost > max(share * rival.total_cost, _PENNY)


def _laid_over(state: State, diff: PlanDiff | None) -> Plan | None:
    return priced(snapshot(state).problem, diffs.plan_for(state, diff)) if diff else None


def _best(state: State, adviser: Adviser, job: Job, solved: Plan) -> Plan | None:
    """The cheapest checked plan for the present that can be had without another solve."""
    problem = adviser.problem
    verdict = check(job.problem, solved)
    if not verdict.ok:
        raise CheckFailedError(f"the checker refused a solver's plan: {verdict.violations[0]}")
    # Time alone only narrows a problem and raises its prices, so the bound holds until a row
    # changes or a maintenance visit ends.
    is_current = job.version == state.version and job.problem.maintenance == problem.maintenance
    plans: list[Plan | None] = []
    if is_current and job.problem.now == problem.now and solved.cost:
        plans.append(solved)
    elif job.revision == state.head.revision:
        diff = diffs.diff_of(Snapshot(job.problem, job.sources), solved)
        carried = diffs.plan_for(state, diff)
        plans.append(priced(problem, carried) or repaired(problem, carried))
    plans.append(_laid_over(state, _diff(state, state.head.open)))
    if not is_current or not any(plans):
        state.dirty = True
        plans.append(adviser.do_nothing)
    best = min(filter(None, plans), key=lambda plan: round(plan.total_cost, 2), default=None)
    if best is None or best is solved:
        return best
    best = with_bound(problem, best, solved.lower_bound if is_current else 0.0)
    return best.model_copy(update={"solve": best.solve or solved.solve})


def _settle(state: State, adviser: Adviser, standing: Plan, best: Plan) -> None:
    """No action is due."""
    if state.head.requested:
        _propose_nothing(state, adviser, standing, best)
    elif _diff(state, state.head.open):
        publishing.withdraw(state, "the plan in force works, and no change is due", solved=True)


def _propose_nothing(state: State, adviser: Adviser, standing: Plan, best: Plan) -> None:
    plan = with_bound(adviser.problem, standing, best.lower_bound)
    solve = best.solve or SolveInfo(method="in-force")
    _propose(state, adviser.recommend(plan.model_copy(update={"solve": solve})))


def _is_turned_down(state: State, plan: Plan) -> bool:
    """A rejected proposal still works, and this one is no real gain on it."""
    problem = snapshot(state).problem
    turned_down = filter(None, (_diff(state, id) for id in state.head.rejected))
    plans = (diffs.plan_for(state, diff) for diff in turned_down)
    # Time alone makes "leave now" untrue, and the same a minute later is no new offer.
    rejected = (priced(problem, each) or nudged(problem, each, timedelta.max) for each in plans)
    threshold = state.policy.settle_threshold
    return any(not _saves(plan, each, threshold) for each in rejected if each)


def _answer_despite_rejection(
    state: State, adviser: Adviser, standing: Plan | None, best: Plan
) -> None:
    """A request is always answered, so offer the least that works in the rejected plan's place."""
    if standing:
        _propose_nothing(state, adviser, standing, best)
    else:
        idle = adviser.do_nothing
        plan = with_bound(adviser.problem, idle, best.lower_bound) if idle else best
        _propose(state, adviser.recommend(plan))


def _stands(state: State, plan: Plan, final: bool) -> bool:
    """The open proposal is true of the present word for word, and this one is no real gain."""
    id = state.head.open
    margin = state.policy.replace_threshold
    if id is None or state.proposals[id].news != state.head.news:
        return False
    published = parse_plan(state.published["open"]["plan"])
    if not check(snapshot(state).problem, published).ok or _saves(plan, published, margin):
        return False
    return not (final and published.gap - plan.gap > margin)


def _propose(state: State, found: Recommendation) -> None:
    present = snapshot(state)
    advice = committing.with_missed(present, found.plan, found.advice)
    body = {"plan": to_data(found.plan), "do_nothing_cost": None, **to_data(advice)}
    publishing.publish(state, diffs.diff_of(present, found.plan), body)


def withdraw_if_broken(state: State) -> None:
    if id := state.head.open:
        plan = diffs.plan_for(state, state.proposals[id].choice)
        if violations := check(snapshot(state).problem, plan).violations:
            publishing.withdraw(state, f"it no longer works: {violations[0]}", solved=True)


def raise_no_plan(state: State, data: dict[str, object]) -> None:
    state.head.requested = False
    state.emit("alert.raised", data, solved=True)
    note(state, "alert.raised", str(data["text"]))
