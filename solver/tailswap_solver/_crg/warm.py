"""Carries the plan, columns, rows, duals and tree over to the next solve, whatever has changed."""

from dataclasses import dataclass

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.ascent import Blend
from tailswap_solver._crg.branching import Decision
from tailswap_solver._crg.change import Change
from tailswap_solver._crg.decoding import Decoder
from tailswap_solver._crg.encoding import Encoding
from tailswap_solver._crg.forecast import Forecast, Side
from tailswap_solver._crg.frontier import Leaf, Tree
from tailswap_solver._crg.generation import Generation, Position
from tailswap_solver._crg.intentions import completed
from tailswap_solver._crg.network import NONE, Array, Network
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.pool import Pool
from tailswap_solver._crg.repair import Intention, flights_of, repair
from tailswap_solver._crg.workable import workable_paths
from tailswap_solver._result import WarmStart


@dataclass(frozen=True)
class Memory(WarmStart):
    decoder: Decoder
    best: Recovery
    pool: Pool
    tree: Tree


class Recall:
    def __init__(self, memory: Memory, encoding: Encoding, in_force: Intention) -> None:
        self._tree = memory.tree
        self._network = encoding.network
        self._old = Side(memory.decoder.encoding.network, memory.pool, memory.best)
        self._change = change = Change(memory.decoder.encoding, encoding, memory.best.paths)
        paths, sources = change.paths(memory.best.paths)
        cargo = np.flatnonzero(paths.heads["owner"] >= len(self._network.aircraft))
        own = Intention(
            flights_of(self._network, paths),
            path_tools.take(paths, cargo),
            memory.best.amounts[sources[cargo]],
        )
        known = change.legs[change.legs != NONE], change.heirs
        self.recovery = repair(self._network, completed(self._network, own, in_force, *known))
        """The last plan, made to work."""

    def newly_offloaded(self, recovery: Recovery) -> Array:
        """The orders with more ULDs left behind than the last plan left."""
        change = self._change
        before = np.zeros(len(self._network.orders))
        before[change.heirs] = _left_behind(self._old.network, self._old.recovery)[change.elders]
        return np.flatnonzero(_left_behind(self._network, recovery) > before)

    def load(self, generation: Generation) -> Tree:
        """Puts whatever still holds into a new generation, and gives the old tree in its terms."""
        tree = self._tree
        pool = generation.pool
        old_numbers, numbers = self._load_paths(pool)
        centres = [tree.root.centre, *(leaf.position.centre for leaf in tree.leaves)]
        new = Side(self._network, pool, self.recovery)
        forecast = Forecast(self._change, self._old, new, centres)
        generation.effort.counts.update(
            columns_reused=len(numbers), rows_reused=forecast.rows_reused
        )

        def restored(old: Position) -> Position:
            shares = _shares(self._old.pool, old.blend)[old_numbers]
            blend = _filled(pool, np.bincount(numbers, shares, len(pool.serials)), generation.blend)
            centre, rival = forecast.guesses(old.centre)
            return Position(centre, blend, rival)

        leaves = [
            Leaf(decisions, restored(leaf.position))
            for leaf in tree.leaves
            if (decisions := self._decisions(leaf)) is not None
        ]
        return Tree(restored(tree.root), leaves, tree.gap)

    def _load_paths(self, pool: Pool) -> tuple[Array, Array]:
        """Adds those that still work and are new to the pool. Pairs old numbers with new."""
        paths, sources = self._change.paths(self._old.pool.paths)
        workable = np.flatnonzero(workable_paths(self._network, paths))
        seeded = len(pool.serials)
        marks = [path_tools.fingerprints(pool.paths), path_tools.fingerprints(paths)[workable]]
        _, first, twin = np.unique(np.concatenate(marks), return_index=True, return_inverse=True)
        fresh = np.flatnonzero(first >= seeded)
        added = path_tools.take(paths, workable[first[fresh] - seeded])
        first[fresh] = pool.add_paths(path_tools.with_costs(self._network, added))
        return sources[workable], first[twin[seeded:]]

    def _decisions(self, leaf: Leaf) -> tuple[Decision, ...] | None:
        """Of a question that has gone, only the side of yes is kept. It then covers both."""
        moved = [(self._change.choice(choice), yes) for choice, yes in leaf.decisions]
        if any(choice is None and not yes for choice, yes in moved):
            return None
        return tuple((choice, yes) for choice, yes in moved if choice is not None)


def _left_behind(network: Network, recovery: Recovery) -> Array:
    fleet_size = len(network.aircraft)
    ulds = network.orders["ulds"]
    carried = np.bincount(recovery.paths.heads["owner"], recovery.amounts, fleet_size + len(ulds))
    result: Array = ulds - carried[fleet_size:]
    return result


def _shares(pool: Pool, blend: Blend) -> Array:
    """By path of the pool."""
    numbers = np.searchsorted(pool.serials, blend.serials)
    present = np.append(pool.serials, NONE)[numbers] == blend.serials
    return np.bincount(numbers[present], blend.shares[present], len(pool.serials))


def _filled(pool: Pool, shares: Array, first: Blend) -> Blend:
    """The first plan makes up what each owner's shares lack."""
    owners = pool.paths.heads["owner"]
    total = np.bincount(owners, shares)[owners]
    shares = shares / np.maximum(total, 1) + _shares(pool, first) * (1 - total).clip(0)
    return Blend(pool.serials[shares > 1e-9], shares[shares > 1e-9])
