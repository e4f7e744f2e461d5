"""Branch and price: the tree of nodes, and the bound that it proves."""

import time
from collections.abc import Callable
from typing import NamedTuple

from tailswap_solver._crg import tuning
from tailswap_solver._crg.colgen.generation import Generation
from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.master.engines.interface import SimplexError
from tailswap_solver._crg.master.lp import Relaxation
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import Paths, Recovery
from tailswap_solver._crg.tree.branching import (
    WHOLE,
    Candidate,
    cargo_candidates,
    flight_candidates,
    restriction,
)
from tailswap_solver._crg.tree.dives import Dives
from tailswap_solver._crg.tree.frontier import Frontier, Node, Opening, Tree
from tailswap_solver._crg.tree.incumbent import Incumbent
from tailswap_solver._crg.tree.pseudocosts import Pseudocosts
from tailswap_solver._crg.tree.reuse import reused_leaves
from tailswap_solver._crg.tree.stalling import Stalling


class Heuristics(NamedTuple):
    """The ways to a plan that the search is handed."""

    rounded: Callable[[Paths, Array], Recovery]
    dive: Callable[[Opening, int, float], Recovery]
    """In at most so many rounds and seconds."""
    mended: Callable[[Recovery], Recovery]
    reload_cargo: Callable[[Recovery], Recovery]
    made_whole: Callable[[Paths, Array, Paths], Recovery]
    """From whole strings with fractional cargo, and spare itineraries."""


class TreeSearch:
    def __init__(
        self,
        generation: Generation,
        incumbent: Incumbent,
        heuristics: Heuristics,
        earlier: Tree | None,
        *,
        first_order: bool,
    ) -> None:
        """`earlier` is the tree of the last solve, which this one goes on with."""
        self._generation = generation
        self._incumbent = incumbent
        self._heuristics = heuristics
        self._network = generation.problem.network
        self._first_order = first_order
        self._few_legs = not first_order
        self._frontier = Frontier(generation.iterate)
        self._pseudocosts = Pseudocosts()
        self._earlier = earlier
        self._reused: Tree | None = None
        self._began = time.perf_counter()
        self.budget = generation.budget
        self.big = is_big(self._network)
        self.leaves_leads = False
        """Whether another thread anneals what the dives find."""
        self.opening = earlier.opening if earlier else Opening()
        self._dives = Dives(self.opening, self.budget, big=self.big)
        self._had_plan = self.opening.done
        self.root_bound = 0.0
        self.root = generation.iterate

    @property
    def finished(self) -> bool:
        return self._frontier.current is None or self._incumbent.good_enough()

    @property
    def narrow(self) -> bool:
        """Whether the best plan is so near the root's bound that branching may close the gap."""
        return self._root_gap() < tuning.LARGEST_GAP * self.root_bound

    def tree(self) -> Tree:
        """One that was stopped at its root, before any dive, hands the earlier leaves on."""
        if not self.opening.done:
            self.opening.seconds += time.perf_counter() - self._began
        if self._earlier and not self._dives.count:
            return self._earlier._replace(root=self.root)
        return Tree(self.root, self._frontier.leaves(), self._root_gap(), self.opening)

    def step(self) -> None:
        """Bounds one node, and splits it if it may still hold a better plan."""
        node = self._frontier.current
        assert node is not None
        self.budget.counts["nodes"] += 1
        before = node.bound
        try:
            candidates = self._bound(node)
        except SimplexError:
            candidates = []
        self._generation.filter.dismiss_guide()
        self._dives.note_node()
        self._end_opening()
        if node.moved:
            gain = min(node.bound, self._incumbent.cutoff()) - before
            self._pseudocosts.note(node.decisions[-1], node.moved, gain)
            node.moved = 0.0
        if candidates is not None:
            self._branch(node, candidates)
        self._earlier = None
        self._reused = None
        self._publish()

    def _bound(self, node: Node) -> list[Candidate] | None:
        """None if it is put off: an exact solve is slow, and a better plan may yet cut it off."""
        self._generation.restrict(*restriction(self._network, node.decisions), node.start)
        if self._first_order and not (node.roughly_whole or self._too_far_to_climb(node)):
            candidates = self._bound_by_first_order(node)
            if candidates or self._done_with(node):
                return candidates
            node.roughly_whole = True
            node.start = self._generation.iterate
            if self._frontier.put_off(self._incumbent.cutoff()):
                return None
        return [] if self._done_with(node) else self._bound_by_simplex(node)

    def _too_far_to_climb(self, node: Node) -> bool:
        """A branch may move a dual by a price of "never cancel", and multipliers go in steps."""
        is_small = len(self._network.legs) < tuning.FIRST_ORDER_FROM
        return bool(node.decisions) and is_small and self._generation.problem.has_dear_flights

    def _end_opening(self) -> None:
        self.opening.seconds = 0.0
        self.opening.dive = None
        self.opening.done = True

    def _branch(self, node: Node, candidates: list[Candidate]) -> None:
        start = self._generation.iterate
        cutoff = self._incumbent.cutoff()
        if node.bound < cutoff and (tree := self._tree_to_reuse(node, tuning.MOST_GAP_RATIO)):
            leaves = reused_leaves(self._network, self._generation, tree, node.bound, cutoff)
            self._frontier.replace_root(leaves, cutoff)
        elif node.bound >= cutoff or not candidates:
            self._frontier.close(node, start, cutoff)
        else:
            branch, share, _ = max(candidates, key=self._pseudocosts.score)
            self._frontier.split(node, branch, share, start, cutoff)

    def _tree_to_reuse(self, node: Node, growth: float) -> Tree | None:
        """The earlier one, if this is the root and has left about as much to prove as its did."""
        earlier = self._earlier
        if earlier and len(earlier.leaves) > 1 and not node.decisions:
            least = tuning.LEAST_GAP_RATIO * earlier.gap
            most = growth * earlier.gap + 1e-3
            # Once chosen it stays, though another thread may find a plan that narrows the gap.
            self._reused = earlier if least <= self._root_gap() <= most else self._reused
        return self._reused

    def _root_gap(self) -> float:
        return self._incumbent.best.cost - self.root_bound

    def _publish(self) -> None:
        self._incumbent.prove(min(self._frontier.bound, self._incumbent.best.cost))

    def _done_with(self, node: Node) -> bool:
        cut_off = node.bound >= self._incumbent.cutoff() or self._incumbent.good_enough()
        return cut_off or self._tree_to_reuse(node, growth=1) is not None

    def _raise(self, node: Node, bound: float) -> bool:
        node.bound = max(node.bound, bound)
        if not node.decisions:
            self.root_bound = node.bound
            self.root = self._generation.iterate
        self._publish()
        return self._done_with(node)

    def _bound_by_first_order(self, node: Node) -> list[Candidate]:
        """Raises the node's bound, and lists the branches that are clearly open."""
        generation = self._generation
        generation.coarse = self.big and not self.opening.done
        stalling = Stalling(generation, self._incumbent, *self._dives.wait())
        rounds = generation.rounds(generation.first_order)
        candidates = list[Candidate]()
        # After its dives, a big network gains more from another round than from a branch.
        dived = self.big and self._dives.count > 0 and not self._dives.due
        for tolerance, least_share in tuning.PASSES[dived:]:
            for bound in rounds:
                self._dives.note_round()
                if self._raise(node, bound) or self._closed_by_rounding(node):
                    return []
                if self._simplex_can_finish(node):
                    return []
                if stalling.after(bound, tolerance):
                    break
            if self._dives.due and self._dive(node, hurried=stalling.hurried):
                return [] if self._done_with(node) else self._bound_by_first_order(node)
            solution = generation.first_order.solution()
            if not node.decisions and generation.problem.raise_dear_price(*solution, 0.5):
                return self._bound_by_first_order(node)
            candidates = list(flight_candidates(generation.problem.network, *solution, least_share))
            if not candidates:
                self._offer_rounded(self._heuristics.rounded(*solution))
            if candidates or self._done_with(node):
                break
        return candidates

    def _simplex_can_finish(self, node: Node) -> bool:
        """The multipliers are slow to tell two loads of nearly the same weight apart."""
        return self._few_legs and self._incumbent.cutoff() < (1 + tuning.NEAR_ENOUGH) * node.bound

    def _closed_by_rounding(self, node: Node) -> bool:
        """The root's solution is often whole, or nearly, long before its bound has stalled."""
        gap = self._incumbent.best.cost - node.bound
        if not node.decisions and (
            not self.big or self._generation.first_order.value < node.bound + 1e-3 * gap
        ):
            self._incumbent.offer(
                self._heuristics.rounded(*self._generation.first_order.solution())
            )
        return self._done_with(node)

    def _dive(self, node: Node, *, hurried: bool) -> bool:
        """Looks for a plan from the node. Says whether the node must be taken up again."""
        generation = self._generation
        dives = self._dives
        dives.take_turn()
        generation.filter.dismiss_guide()
        if self._plan_has_held_up():
            return self.big and hurried
        if self.big and dives.count > 1 and self.narrow and not node.decisions:
            return True
        if not dives.affordable:
            return hurried or self.big
        start = generation.iterate if node.decisions else self.root
        began = time.perf_counter()
        recovery = self._heuristics.dive(self.opening, *dives.length())
        seconds = time.perf_counter() - began
        dives.note_dive(seconds, hurried=hurried, in_vain=not self._follow_up(recovery))
        self._end_opening()
        generation.restrict(*restriction(self._network, node.decisions), start)
        return True

    def _plan_has_held_up(self) -> bool:
        """Whether an earlier solve's plan, made to work, is as near to the bound as it was."""
        if not (self._earlier and self._had_plan) or self.opening.dive:
            return False
        usual = tuning.WARM_GAP_WHEN_BIG if self.big else tuning.WARM_GAP
        return self._root_gap() <= max(usual * self.root_bound, self._earlier.gap)

    def _follow_up(self, recovery: Recovery) -> bool:
        """Offers what a dive has found, and has it mended. Says whether that may have paid."""
        self._incumbent.offer(recovery)
        before = self._incumbent.best.cost
        if self.leaves_leads and self.big:
            self._incumbent.leads.append(recovery)
            return True
        if not self._incumbent.good_enough():
            self._offer_rounded(self._heuristics.mended(recovery))
        return self._incumbent.best.cost < before

    def _offer_rounded(self, recovery: Recovery) -> None:
        self._incumbent.offer(recovery)
        if not self._incumbent.good_enough():
            self._incumbent.offer(self._heuristics.reload_cargo(recovery))

    def _bound_by_simplex(self, node: Node) -> list[Candidate] | None:
        """Raises the node's bound, and lists every branch that is open."""
        generation = self._generation
        simplex = generation.simplex
        simplex.first_scale = 1.0 if self._first_order else tuning.WIDE_BOX
        for bound in generation.rounds(simplex):
            if self._raise(node, bound):
                return []
            if simplex.crowded and not self._first_order and self._network.allowed.any():
                self._first_order = True
                return self._bound(node)
            if simplex.feasible and self._close_enough(node, simplex.feasible):
                break
        assert simplex.feasible is not None
        if simplex.feasible.penalised and generation.problem.raise_penalty():
            return self._bound_by_simplex(node)
        paths = path_tools.take(generation.pool.paths, simplex.feasible.paths)
        if generation.problem.raise_dear_price(paths, simplex.feasible.amounts, WHOLE):
            return self._bound_by_simplex(node)
        return self._settle(simplex.feasible)

    def _close_enough(self, node: Node, relaxation: Relaxation) -> bool:
        """Whether to branch now: the last of the bound is slow to get, and would not prune."""
        value = relaxation.value
        constant = self._generation.problem.constant
        room = min(self._incumbent.cutoff() - value, tuning.LARGEST_GAP * (value - constant))
        if relaxation.penalised or value - node.bound > tuning.BRANCH_TOLERANCE * room:
            return False
        paths = path_tools.take(self._generation.pool.paths, relaxation.paths)
        return any(flight_candidates(self._generation.problem.network, paths, relaxation.amounts))

    def _settle(self, relaxation: Relaxation) -> list[Candidate]:
        """Offers the plan in a relaxation whose strings are whole. Lists what is still open."""
        generation = self._generation
        amounts = relaxation.amounts
        paths = path_tools.take(generation.pool.paths, relaxation.paths)
        if candidates := list(flight_candidates(generation.problem.network, paths, amounts)):
            return candidates
        with self.budget.phase("integer"):
            self._incumbent.offer(
                self._heuristics.made_whole(paths, amounts, generation.pool.paths)
            )
        return list(cargo_candidates(self._network, paths, amounts))


def is_big(network: Network) -> bool:
    """Whether its root takes so many seconds that plans are worth looking for meanwhile."""
    return network.allowed.size > tuning.BIG_NETWORK
