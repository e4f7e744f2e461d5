"""Branch and price: the tree of nodes, and the bound that it proves."""

import math
import threading
import time
from collections.abc import Callable

from tailswap_solver._crg import branching, loading
from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.branching import Candidate
from tailswap_solver._crg.effort import Effort
from tailswap_solver._crg.frontier import Frontier, Leaf, Node, Tree
from tailswap_solver._crg.generation import Generation
from tailswap_solver._crg.grafting import grafts
from tailswap_solver._crg.incumbent import Incumbent
from tailswap_solver._crg.master import Relaxation
from tailswap_solver._crg.network import is_big
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.plunge import plunge
from tailswap_solver._crg.pseudocosts import Pseudocosts
from tailswap_solver._crg.rounding import rounded
from tailswap_solver._crg.simplex import SimplexError
from tailswap_solver._crg.stalling import Stalling

_MAX_PENALTY = 1e13
# A root that has had this share of the time makes way for a plunge, and is taken up again after.
_ROOT_SHARE = 0.5
_ROUNDS_ON_A_BIG_NETWORK = 60
# Each pass of ascent: how near it must come to the LP's value, and the least share to branch on.
_PASSES = ((0.1, 0.05), (0.02, 0.01))
# The simplex method alone does best with its duals all but free.
_FREE_DUALS = 1000.0
_CLOSE = 0.05
_WARM_GAP = 0.1
# An earlier tree is taken up while the root's gap is within these multiples of what it was.
_MOST_SHRINKAGE = 0.6
_MOST_GROWTH = 3.0


class Search:
    def __init__(
        self,
        generation: Generation,
        incumbent: Incumbent,
        reload_cargo: Callable[[Recovery], Recovery] | None,
        *,
        proves: bool,
        earlier: Tree | None,
    ) -> None:
        """With a way to reload a rounded plan's cargo, nodes are bounded by ascent first.

        `proves` says that the tree's bounds hold for the incumbent's problem. `earlier` is the tree
        of the last solve, whose plan has been searched for already.
        """
        self._generation = generation
        self._incumbent = incumbent
        self._network = generation.network
        self._reload_cargo = reload_cargo
        self._proves = proves
        self._frontier = Frontier(generation.position)
        self._pseudocosts = Pseudocosts()
        self._earlier = earlier
        self._grafts = list[Leaf]()
        self._began = time.perf_counter()
        self._plunge_due = True
        self.planned = threading.Event()
        """Set once the root has had its try at a plan."""
        self.root_bound = 0.0
        self.root = generation.position

    @property
    def finished(self) -> bool:
        return self._frontier.current is None or self._incumbent.good_enough()

    @property
    def effort(self) -> Effort:
        return self._generation.effort

    def tree(self) -> Tree:
        """One that was stopped at its root hands the earlier leaves on."""
        if self._earlier:
            return self._earlier._replace(root=self.root)
        return Tree(self.root, self._frontier.leaves(), self._root_gap())

    def step(self) -> None:
        """Bounds one node, and splits it if it may still hold a better plan."""
        node = self._frontier.current
        generation = self._generation
        assert node is not None
        generation.effort.counts["nodes"] += 1
        generation.restrict(self._network, node.decisions, node.start)
        before = node.bound
        try:
            candidates = self._bound_roughly(node) if self._reload_cargo else []
            if not candidates and not self._done_with(node):
                candidates = self._bound_exactly(node)
        except SimplexError:
            candidates = []
        generation.focus.dismiss_guide()
        self._plunge_due = False
        self.planned.set()
        if node.moved:
            gain = min(node.bound, self._incumbent.cutoff()) - before
            self._pseudocosts.note(node.decisions[-1], node.moved, gain)
        self._branch(node, candidates)
        self._earlier = None
        self._grafts = []
        self._publish()

    def _branch(self, node: Node, candidates: list[Candidate]) -> None:
        start = self._generation.position
        cutoff = self._incumbent.cutoff()
        if node.bound < cutoff and self._takes_grafts(node, _MOST_GROWTH):
            leaves = grafts(self._network, self._generation, self._grafts, node.bound, cutoff)
            self._frontier.graft(leaves, cutoff)
        elif node.bound >= cutoff or not candidates:
            self._frontier.close(node, start, cutoff)
        else:
            choice, share, _ = max(candidates, key=self._pseudocosts.score)
            self._frontier.split(node, choice, share, start, cutoff)

    def _takes_grafts(self, node: Node, growth: float) -> bool:
        """Whether this is the root, and has left about as much to prove as an earlier tree's."""
        earlier = self._earlier
        if earlier and len(earlier.leaves) > 1 and not node.decisions:
            least = _MOST_SHRINKAGE * earlier.gap
            most = growth * earlier.gap + 1e-3
            # Once chosen they stay, though another thread may find a plan that narrows the gap.
            self._grafts = earlier.leaves if least <= self._root_gap() <= most else self._grafts
        return bool(self._grafts)

    def _root_gap(self) -> float:
        return self._incumbent.best.cost - self.root_bound

    def _publish(self) -> None:
        if self._proves:
            self._incumbent.prove(min(self._frontier.bound, self._incumbent.best.cost))

    def _done_with(self, node: Node) -> bool:
        cut_off = node.bound >= self._incumbent.cutoff() or self._incumbent.good_enough()
        return cut_off or self._takes_grafts(node, growth=1)

    def _raise(self, node: Node, bound: float) -> bool:
        node.bound = max(node.bound, bound)
        if not node.decisions:
            self.root_bound = node.bound
            self.root = self._generation.position
        self._publish()
        return self._done_with(node)

    def _bound_roughly(self, node: Node) -> list[Candidate]:
        """Raises the node's bound by ascent, and lists the questions that are clearly open."""
        generation = self._generation
        stalling = self._stalling()
        rounds = generation.ascend()
        candidates = list[Candidate]()
        for care, least_share in _PASSES:
            for bound in rounds:
                if self._raise(node, bound) or self._closed_by_rounding(node):
                    return []
                if stalling.after(bound, care):
                    break
            if self._plunge_due and self._plunge(hurried=stalling.hurried):
                return [] if self._done_with(node) else self._bound_roughly(node)
            paths, amounts = generation.fractional()
            candidates = list(
                branching.flight_candidates(generation.network, paths, amounts, least_share)
            )
            if not candidates:
                self._offer_rounded(rounded(self._network, paths, amounts))
            if candidates or self._done_with(node):
                break
        return candidates

    def _stalling(self) -> Stalling:
        if not self._plunge_due:
            return Stalling(self._generation, self._incumbent)
        waited_for = is_big(self._network) and not self.planned.is_set()
        seconds = _ROOT_SHARE * self.effort.seconds_left
        rounds = _ROUNDS_ON_A_BIG_NETWORK if waited_for else math.inf
        return Stalling(self._generation, self._incumbent, seconds, rounds)

    def _closed_by_rounding(self, node: Node) -> bool:
        """The root's solution is often whole, or nearly, long before its bound has stalled."""
        if not node.decisions:
            self._incumbent.offer(rounded(self._network, *self._generation.fractional()))
        return self._done_with(node)

    def _plunge(self, *, hurried: bool) -> bool:
        """Looks for a plan from the root. Says whether the root must be taken up again."""
        generation = self._generation
        earlier = self._earlier
        self._plunge_due = False
        generation.focus.dismiss_guide()
        if earlier and self._root_gap() <= max(_WARM_GAP * self.root_bound, earlier.gap):
            return False
        if recovery := plunge(self._network, generation, self._incumbent):
            self._offer_rounded(recovery)
        self.planned.set()
        # A better root gives a better plan, if there is time to do it all again.
        spent = time.perf_counter() - self._began
        self._plunge_due = hurried and self.effort.seconds_left > 2 * spent
        generation.restrict(self._network, (), self.root)
        return True

    def _offer_rounded(self, recovery: Recovery) -> None:
        assert self._reload_cargo is not None
        self._incumbent.offer(recovery)
        if not self._incumbent.good_enough():
            self._incumbent.offer(self._reload_cargo(recovery))

    def _bound_exactly(self, node: Node) -> list[Candidate]:
        """Raises the node's bound by the simplex method, and lists what is open."""
        generation = self._generation
        relaxation = None
        for bound, relaxation in generation.converge(1.0 if self._reload_cargo else _FREE_DUALS):
            if self._raise(node, bound):
                return []
            if relaxation and self._close_enough(node, relaxation):
                break
        assert relaxation is not None
        if relaxation.excused and generation.master.penalty < _MAX_PENALTY:
            generation.master.penalty *= 30
            generation.master.restrict(generation.network)
            return self._bound_exactly(node)
        return self._settle(relaxation)

    def _close_enough(self, node: Node, relaxation: Relaxation) -> bool:
        """Whether to branch now: the last of the bound is slow to get, and would not prune."""
        room = min(self._incumbent.cutoff() - relaxation.value, 0.02 * relaxation.value)
        if relaxation.excused or relaxation.value - node.bound > _CLOSE * room:
            return False
        paths = path_tools.take(self._generation.pool.paths, relaxation.paths)
        return any(branching.flight_candidates(self._generation.network, paths, relaxation.amounts))

    def _settle(self, relaxation: Relaxation) -> list[Candidate]:
        """Offers the plan in a relaxation whose strings are whole. Lists what is still open."""
        generation = self._generation
        network = self._network
        amounts = relaxation.amounts
        paths = path_tools.take(generation.pool.paths, relaxation.paths)
        if candidates := list(branching.flight_candidates(generation.network, paths, amounts)):
            return candidates
        with generation.effort.phase("integer"):
            spare = generation.pool.paths
            self._incumbent.offer(loading.made_whole(network, paths, amounts, spare))
        return list(branching.cargo_candidates(network, paths, amounts))
