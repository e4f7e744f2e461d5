"""Tree reuse: takes up an earlier solve's tree, as far as its duals still prove anything."""

from tailswap_solver._crg import tuning
from tailswap_solver._crg.colgen.generation import Generation
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.tree.branching import Decision, restriction
from tailswap_solver._crg.tree.frontier import Leaf


def reused_leaves(
    network: Network, generation: Generation, leaves: list[Leaf], root_bound: float, cutoff: float
) -> list[tuple[float, Leaf]]:
    """Leaves that between them hold every plan, with bounds. The generation is at the root."""
    root = generation.iterate
    useful = []
    useless = []
    for decisions, iterate in leaves:
        generation.restrict(*restriction(network, decisions), iterate)
        bound = generation.first_bound(cutoff)
        if bound > root_bound:
            useful.append((bound, Leaf(decisions, generation.iterate)))
        else:
            useless.append(decisions)
    forks = {leaf.decisions[:depth] for _, leaf in useful for depth in range(len(leaf.decisions))}
    ancestors = dict.fromkeys(_ancestor(decisions, forks) for decisions in useless)
    return useful + [(root_bound, Leaf(decisions, root)) for decisions in ancestors]


def _ancestor(
    decisions: tuple[Decision, ...], forks: set[tuple[Decision, ...]]
) -> tuple[Decision, ...]:
    """The highest node above a leaf that leads to no useful one."""
    depth = tuning.TRUSTED_DEPTH
    while decisions[:depth] in forks and depth < len(decisions):
        depth += 1
    return decisions[:depth]
