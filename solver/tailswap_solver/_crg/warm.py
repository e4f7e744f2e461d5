"""Carries the plan, columns, rows, duals and tree over to the next solve, whatever has changed."""

from dataclasses import dataclass

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.ascent import Blend
from tailswap_solver._crg.branching import Decision
from tailswap_solver._crg.change import Change
from tailswap_solver._crg.decoding import Decoder
from tailswap_solver._crg.encoding import Encoding
from tailswap_solver._crg.frontier import Leaf, Tree
from tailswap_solver._crg.generation import Generation, Position
from tailswap_solver._crg.intentions import completed
from tailswap_solver._crg.network import NONE, Array, Network, grouped
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.pool import Pool
from tailswap_solver._crg.repair import Intention, flights_of, repair
from tailswap_solver._crg.rows import CAPACITY, Rows, reduced_costs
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
        self._memory, self._network = memory, encoding.network
        self._old_network = memory.decoder.encoding.network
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
        before = np.zeros(len(self._network.orders))
        before[self._change.heirs] = _left_behind(self._old_network, self._memory.best)[
            self._change.elders
        ]
        return np.flatnonzero(_left_behind(self._network, recovery) > before)

    def load(self, generation: Generation) -> Tree:
        """Puts whatever still holds into a new generation, and gives the old tree in its terms."""
        tree, pool = self._memory.tree, generation.pool
        before = _Flying(self._old_network, self._memory.pool, self._memory.best)
        after = _Flying(self._network, pool, self.recovery)
        old_legs = np.flatnonzero(self._change.legs != NONE)
        legs = self._change.legs[old_legs]
        flown = before.flown[old_legs] & after.flown[legs]
        slips = np.zeros(len(self._network.legs), np.int64)
        slips[legs] = flown * (after.times[legs] - before.times[old_legs] - self._change.minutes)

        old_numbers, numbers = self._load_paths(pool)
        old_rows, rows = self._load_rows(pool, slips)
        generation.effort.counts.update(columns_reused=len(numbers), rows_reused=len(rows))
        old_covers = self._old_network.legs["cover_row"][old_legs]
        covers = self._network.legs["cover_row"][legs]
        covered = (old_covers != NONE) & (covers != NONE)
        sources = np.concatenate([old_covers[covered], self._memory.pool.offset + old_rows])
        targets = np.concatenate([covers[covered], pool.offset + rows])

        def restored(old: Position) -> Position:
            was = self._memory.pool.padded(old.centre)
            duals = pool.padded(np.bincount(targets, was[sources]))
            followed = duals.copy()
            dearer = after.net_costs(duals)[legs] - before.net_costs(was)[old_legs]
            followed[covers[flown]] += dearer[flown]
            shares = _shares(self._memory.pool, old.blend)[old_numbers]
            blend = _filled(pool, np.bincount(numbers, shares, len(pool.serials)), generation.blend)
            differs = np.abs(followed - duals).max(initial=0) > 1e-6
            return Position(followed, blend, duals if differs else None)

        leaves = [
            Leaf(decisions, restored(leaf.position))
            for leaf in tree.leaves
            if (decisions := self._decisions(leaf)) is not None
        ]
        return Tree(restored(tree.root), leaves, tree.gap)

    def _load_paths(self, pool: Pool) -> tuple[Array, Array]:
        """Adds those that still work and are new to the pool. Pairs old numbers with new."""
        paths, sources = self._change.paths(self._memory.pool.paths)
        workable = np.flatnonzero(workable_paths(self._network, paths))
        seeded = len(pool.serials)
        marks = [path_tools.fingerprints(pool.paths), path_tools.fingerprints(paths)[workable]]
        _, first, twin = np.unique(np.concatenate(marks), return_index=True, return_inverse=True)
        fresh = np.flatnonzero(first >= seeded)
        added = path_tools.take(paths, workable[first[fresh] - seeded])
        first[fresh] = pool.add_paths(path_tools.with_costs(self._network, added))
        return sources[workable], first[twin[seeded:]]

    def _load_rows(self, pool: Pool, slips: Array) -> tuple[Array, Array]:
        """Adds those that were in play anywhere in the tree. Pairs old numbers with new."""
        old, tree = self._memory.pool, self._memory.tree
        wanted = np.zeros(len(old.rows.heads), bool)
        for position in (tree.root, *(leaf.position for leaf in tree.leaves)):
            wanted[np.flatnonzero(position.centre[old.offset :])] = True
        numbers = np.flatnonzero(wanted & (old.rows.heads["kind"] == CAPACITY))
        rows, kept = self._change.rows(Rows(old.rows.heads[numbers], old.rows.orders), slips)
        return numbers[kept], pool.add_rows(rows)

    def _decisions(self, leaf: Leaf) -> tuple[Decision, ...] | None:
        """Of a question that has gone, only the side of yes is kept. It then covers both."""
        moved = [(self._change.choice(choice), yes) for choice, yes in leaf.decisions]
        if any(choice is None and not yes for choice, yes in moved):
            return None
        return tuple((choice, yes) for choice, yes in moved if choice is not None)


class _Flying:
    """A plan's flights, each as a string of its own."""

    def __init__(self, network: Network, pool: Pool, recovery: Recovery) -> None:
        self._network, self._pool = network, pool
        tails, self.times = path_tools.assignment(network, recovery.paths)
        self.flown = tails != NONE
        paths = recovery.paths
        owners = paths.heads["owner"][path_tools.path_of_visits(paths)]
        visits = paths.visits[owners < len(network.aircraft)]
        singles = path_tools.paths_of(tails[visits["leg"]], np.ones(len(visits), int), visits)
        unmaintained = network._replace(
            maintenance=grouped(network.maintenance.items[:0], len(network.aircraft))
        )
        self._singles = path_tools.with_costs(unmaintained, singles)

    def net_costs(self, duals: Array) -> Array:
        """By leg: what flying it costs its aircraft, less what the room on it earns."""
        pool, singles = self._pool, self._singles
        index = pool.index(np.flatnonzero(duals[pool.offset :]))
        tolls = np.concatenate([np.zeros(pool.offset), duals[pool.offset :]])
        costs = reduced_costs(
            self._network, index, singles, np.ones(len(singles.heads), bool), tolls
        )
        return np.bincount(singles.visits["leg"], costs, len(self._network.legs))


def _left_behind(network: Network, recovery: Recovery) -> Array:
    fleet_size, ulds = len(network.aircraft), network.orders["ulds"]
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
