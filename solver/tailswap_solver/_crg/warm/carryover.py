"""What a solve remembers, and how the next one takes it up: plan, columns, rows, duals and tree."""

from dataclasses import dataclass, replace

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.colgen.generation import Generation, Iterate
from tailswap_solver._crg.columns.families import feasible_paths, with_costs
from tailswap_solver._crg.compiled.arrays import NONE, Array
from tailswap_solver._crg.heuristics.intentions import completed
from tailswap_solver._crg.heuristics.repair import Intention, intention_from, repair
from tailswap_solver._crg.master.pool import Pool
from tailswap_solver._crg.master.problem import PrimalSolution
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.decoding import Decoder
from tailswap_solver._crg.model.encoding import Encoding
from tailswap_solver._crg.model.flying import assignment, ulds_left
from tailswap_solver._crg.model.paths import AIRCRAFT, Recovery, fingerprints
from tailswap_solver._crg.tree.branching import Decision
from tailswap_solver._crg.tree.frontier import Dive, Leaf, Opening, Tree
from tailswap_solver._crg.warm.change import Change
from tailswap_solver._crg.warm.dual_mapping import DualMapping, Side
from tailswap_solver._result import WarmStart


@dataclass(frozen=True)
class Memory(WarmStart):
    decoder: Decoder
    best: Recovery
    pool: Pool
    tree: Tree


class Carryover:
    def __init__(self, memory: Memory, encoding: Encoding, in_force: Intention) -> None:
        self._tree = memory.tree
        self._network = encoding.network
        self._old = Side(memory.decoder.encoding.network, memory.pool, memory.best)
        self._change = change = Change(memory.decoder.encoding, encoding, memory.best.paths)
        paths, sources = change.paths(memory.best.paths)
        own = intention_from(self._network, paths, memory.best.amounts[sources])
        own = own._replace(stand_ins=True)
        known = change.legs[change.legs != NONE], change.heirs
        self.recovery = repair(self._network, completed(self._network, own, in_force, *known))
        """The last plan, made to work."""

    def much_worse(self, first: Recovery) -> bool:
        return first.cost > tuning.MUCH_WORSE * self._change.scale * self._old.recovery.cost

    def newly_offloaded(self, recovery: Recovery) -> Array:
        """The orders with more ULDs left behind than the last plan left."""
        change = self._change
        before = np.zeros(len(self._network.orders))
        old = self._old
        before[change.heirs] = ulds_left(old.network, *old.recovery[:2])[change.elders]
        return np.flatnonzero(ulds_left(self._network, *recovery[:2]) > before)

    def load(self, generation: Generation, first: Recovery) -> Tree:
        """Puts whatever still holds into a new generation, and gives the old tree in its terms."""
        tree = self._tree
        pool = generation.pool
        old_numbers, numbers = self._load_paths(pool)
        opening = Opening() if self.much_worse(first) else replace(tree.opening)
        nodes: list[Leaf | Dive] = [*tree.leaves, *([opening.dive] if opening.dive else [])]
        centres = [tree.root.centre, *(node.iterate.centre for node in nodes)]
        new = Side(self._network, pool, self.recovery)
        mapping = DualMapping(self._change, self._old, new, centres)
        generation.budget.counts.update(
            columns_reused=len(numbers), rows_reused=mapping.rows_reused
        )

        current = ~self._outgrown(pool)[numbers]

        def restored(old: Iterate) -> Iterate:
            shares = _shares(self._old.pool, old.primal)[old_numbers] * current
            primal = _filled(
                pool, np.bincount(numbers, shares, len(pool.serials)), generation.iterate.primal
            )
            centre, *rivals = mapping.guesses(old.centre)
            return Iterate(centre, primal, tuple(rivals))

        leaves = [
            Leaf(decisions, restored(leaf.iterate))
            for leaf in tree.leaves
            if (decisions := self._decisions(leaf)) is not None
        ]
        if dive := opening.dive:
            stake = dive.stake * self._change.scale
            opening.dive = dive._replace(iterate=restored(dive.iterate), stake=stake)
        return Tree(restored(tree.root), leaves, tree.gap * self._change.scale, opening)

    def _outgrown(self, pool: Pool) -> Array:
        """By path: whether it is a string of a tail that has been given new flights since.

        A master that started from those would cancel every such flight, and its duals would
        be the price of a cancellation all over the network.
        """
        tails, _ = assignment(self._network, self.recovery.paths)
        known = self._change.legs[self._change.legs != NONE]
        heads = pool.paths.heads
        result: Array = np.isin(heads["owner"], np.delete(tails, known))
        result &= heads["family"] == AIRCRAFT
        return result

    def _load_paths(self, pool: Pool) -> tuple[Array, Array]:
        """Adds those that still work and are new to the pool. Pairs old numbers with new."""
        paths, sources = self._change.paths(self._old.pool.paths)
        workable = np.flatnonzero(feasible_paths(self._network, paths))
        seeded = len(pool.serials)
        marks = [fingerprints(it, pool.layout.owners(it.heads)) for it in (pool.paths, paths)]
        marks[1] = marks[1][workable]
        _, first, twin = np.unique(np.concatenate(marks), return_index=True, return_inverse=True)
        fresh = np.flatnonzero(first >= seeded)
        added = path_tools.take(paths, workable[first[fresh] - seeded])
        first[fresh] = pool.add_paths(with_costs(self._network, added))
        return sources[workable], first[twin[seeded:]]

    def _decisions(self, leaf: Leaf) -> tuple[Decision, ...] | None:
        """Of a branch that has gone, only the side of yes is kept. It then covers both."""
        moved = [(self._change.branch(branch), yes) for branch, yes in leaf.decisions]
        if any(branch is None and not yes for branch, yes in moved):
            return None
        return tuple((branch, yes) for branch, yes in moved if branch is not None)


def _shares(pool: Pool, primal: PrimalSolution) -> Array:
    """By path of the pool."""
    numbers = np.searchsorted(pool.serials, primal.serials)
    present = np.append(pool.serials, NONE)[numbers] == primal.serials
    return np.bincount(numbers[present], primal.shares[present], len(pool.serials))


def _filled(pool: Pool, shares: Array, first: PrimalSolution) -> PrimalSolution:
    """The first plan makes up what each owner's shares lack, and is never left out altogether."""
    owners = pool.layout.owners(pool.paths.heads)
    total = np.bincount(owners, shares)[owners]
    shares = shares / np.maximum(total, 1) + _shares(pool, first) * (1 - total).clip(1e-6)
    return PrimalSolution(pool.serials[shares > 1e-9], shares[shares > 1e-9])
