"""Tree reuse: takes up an earlier solve's tree, as far as its duals still prove anything."""

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.colgen.generation import Generation, Iterate
from tailswap_solver._crg.master.pool import Pool
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.tree.branching import Decision, restriction
from tailswap_solver._crg.tree.frontier import Leaf, Tree


def reused_leaves(
    network: Network, generation: Generation, tree: Tree, root_bound: float, cutoff: float
) -> list[tuple[float, Leaf]]:
    """Leaves that between them hold every plan, with bounds. The generation is at the root."""
    root = generation.iterate
    useful = []
    useless = []
    for decisions, iterate in tree.leaves:
        start = _shifted(generation.pool, iterate, tree.root, root)
        generation.restrict(*restriction(network, decisions), start)
        bound = generation.first_bound(cutoff)
        if bound > root_bound:
            useful.append((bound, Leaf(decisions, generation.iterate)))
        else:
            useless.append(decisions)
    forks = {leaf.decisions[:depth] for _, leaf in useful for depth in range(len(leaf.decisions))}
    ancestors = dict.fromkeys(_ancestor(decisions, forks) for decisions in useless)
    return useful + [(root_bound, Leaf(decisions, root)) for decisions in ancestors]


def _shifted(pool: Pool, leaf: Iterate, root_was: Iterate, root: Iterate) -> Iterate:
    """New trouble is seldom where the tree branched, so a leaf's duals move as the root's have."""
    centre = pool.padded(root.centre)
    if any(np.array_equal(centre, pool.padded(it)) for it in (root_was.centre, *root_was.rivals)):
        return leaf
    duals = pool.padded(leaf.centre) + centre - pool.padded(root_was.centre)
    inequalities = duals[pool.layout.first_end :]
    inequalities[inequalities < 0] = 0
    return Iterate(duals, leaf.primal, (leaf.centre, *leaf.rivals))


def _ancestor(
    decisions: tuple[Decision, ...], forks: set[tuple[Decision, ...]]
) -> tuple[Decision, ...]:
    """The highest node above a leaf that leads to no useful one."""
    depth = tuning.TRUSTED_DEPTH
    while decisions[:depth] in forks and depth < len(decisions):
        depth += 1
    return decisions[:depth]
