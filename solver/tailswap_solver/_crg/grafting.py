"""Takes up an earlier solve's tree, as far as its duals still prove anything."""

from tailswap_solver._crg.branching import Decision
from tailswap_solver._crg.frontier import Leaf
from tailswap_solver._crg.generation import Generation
from tailswap_solver._crg.network import Network

# Below this depth, the old questions are asked again only where their answers still hold.
_TRUSTED_DEPTH = 2


def grafts(
    network: Network, generation: Generation, leaves: list[Leaf], root_bound: float, cutoff: float
) -> list[tuple[float, Leaf]]:
    """Leaves that between them hold every plan, with bounds. The generation is at the root."""
    root = generation.position
    useful = []
    useless = []
    for decisions, position in leaves:
        generation.restrict(network, decisions, position)
        bound = generation.first_bound(cutoff)
        if bound > root_bound:
            useful.append((max(bound, root_bound), Leaf(decisions, generation.position)))
        else:
            useless.append(decisions)
    forks = {leaf.decisions[:depth] for _, leaf in useful for depth in range(len(leaf.decisions))}
    stumps = dict.fromkeys(_stump(decisions, forks) for decisions in useless)
    return useful + [(root_bound, Leaf(decisions, root)) for decisions in stumps]


def _stump(
    decisions: tuple[Decision, ...], forks: set[tuple[Decision, ...]]
) -> tuple[Decision, ...]:
    """The highest node above a leaf that leads to no useful one."""
    depth = _TRUSTED_DEPTH
    while decisions[:depth] in forks and depth < len(decisions):
        depth += 1
    return decisions[:depth]
