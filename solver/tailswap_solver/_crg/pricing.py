"""One round of pricing: the best path of every aircraft and order, and the bound that proves."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import labels
from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.aircraft_pricing import price_aircraft
from tailswap_solver._crg.cargo_pricing import ShortConnections, price_cargo
from tailswap_solver._crg.effort import Effort
from tailswap_solver._crg.master import Master
from tailswap_solver._crg.network import Array, Network
from tailswap_solver._crg.outlook import Outlook, empty_outlook
from tailswap_solver._crg.paths import Paths
from tailswap_solver._crg.pool import Pool
from tailswap_solver._crg.reach import Reach
from tailswap_solver._crg.rows import AT_LEAST, RowIndex, reduced_costs
from tailswap_solver._crg.steps import Prices, prices_of

_STRINGS_PER_AIRCRAFT = 2
# In orders times legs; an aircraft counts as several orders.
_BATCH = 400_000
_MOST_BATCHES = 6

_Search = Callable[[labels.Workspace, Outlook, Array], None]


class Priced(NamedTuple):
    value: float
    """The Lagrangian value of the duals: a lower bound, if nothing was barred or frozen."""
    paths: Array
    """The pool's numbers of the new paths, and of the old ones that are still the best."""
    new: Array
    regrets: Array
    """By path of the pool: how much dearer it is than its owner's best."""


class Pricer:
    def __init__(
        self, network: Network, pool: Pool, master: Master, reach: Reach, effort: Effort
    ) -> None:
        self._network = network
        self._pool = pool
        self._master = master
        self._reach = reach
        self._effort = effort
        self._benches: dict[int, tuple[labels.Workspace, Outlook]] = {}
        self._floors = np.zeros(len(network.orders))
        """What each order costs with no tolls. One that has such an itinerary needs no pricing."""
        self.frozen = np.zeros(len(network.aircraft), bool)
        """Aircraft that must make do with the strings in the pool."""

    def price(self, network: Network, duals: Array, short: ShortConnections) -> Priced:
        pool = self._pool
        master = self._master
        index = pool.index(np.flatnonzero(duals[pool.offset :]))
        values = reduced_costs(network, index, pool.paths, pool.usable, duals)
        best = master.unserved_costs[pool.owner_rows].copy()
        _lower(best, pool.paths, values)

        prices = prices_of(network, index, duals)
        with self._effort.phase("aircraft_pricing"):
            found = self._strings(network, prices, best)
        with self._effort.phase("cargo_pricing"):
            found += self._itineraries(network, prices, best, short)
        paths = path_tools.join([path_tools.no_paths(), *(paths for paths, _ in found)])
        values = np.concatenate([values, *(values for _, values in found)])
        new = pool.add_paths(paths)
        self._effort.counts["columns"] += len(new)
        _lower(best, paths, values[new])
        regrets = values - best[pool.paths.heads["owner"]]
        chosen = regrets < labels.IMPROVEMENT
        chosen[new] = True

        worth = np.minimum(duals[: pool.offset], master.unserved_costs)
        worth[pool.owner_rows] = best
        value = (worth * master.demands).sum() + _floor_value(index, duals)
        return Priced(float(value), np.flatnonzero(chosen), new, regrets)

    def find_floors(self, short: ShortConnections) -> None:
        """Prices the orders once with no duals, and keeps what it finds."""
        pool = self._pool
        network = self._network
        duals = pool.padded(np.zeros(0))
        prices = prices_of(network, pool.index(np.zeros(0, np.int64)), duals)
        best = self._master.unserved_costs[pool.owner_rows].copy()
        _lower(best, pool.paths, pool.paths.heads["cost"].copy())
        with self._effort.phase("cargo_pricing"):
            for paths, values in self._itineraries(network, prices, best, short):
                self._effort.counts["columns"] += len(pool.add_paths(paths))
                _lower(best, paths, values)
        self._floors = best[len(network.aircraft) :]

    def _strings(self, network: Network, prices: Prices, best: Array) -> list[tuple[Paths, Array]]:
        if not self._pool.covers:
            return []
        tails = np.flatnonzero(~self.frozen)
        if self.frozen.any():
            legs = network.legs.copy()
            taken = ~network.allowed[tails].any(axis=0)
            legs["fixed"][taken] = True
            legs["fleets"][taken] = 0
            network = network._replace(legs=legs)
        count = _STRINGS_PER_AIRCRAFT
        by_fleet = np.argsort(network.aircraft["fleet"][tails])
        return self._in_batches(
            tails[by_fleet],
            lambda work, outlook, some: price_aircraft(
                network, prices, work, some, best, outlook, count
            ),
            cost=4,
        )

    def _itineraries(
        self, network: Network, prices: Prices, best: Array, short: ShortConnections
    ) -> list[tuple[Paths, Array]]:
        wanted = best[len(network.aircraft) :] > self._floors + labels.IMPROVEMENT
        # A branch that asks for an order's ULDs on a leg pays for them, and may beat the floor.
        rows = prices.charged.rows
        paying = (rows.heads["kind"] == AT_LEAST) & (prices.duals[prices.charged.offset :] > 0)
        wanted[rows.orders[rows.heads["first"][paying]]] = True
        return self._in_batches(
            np.flatnonzero(wanted & (network.orders["ulds"] > 0)),
            lambda work, _, some: price_cargo(
                network, prices, work, some, best, self._reach, short
            ),
            cost=1,
        )

    def _in_batches(self, owners: Array, search: _Search, cost: int) -> list[tuple[Paths, Array]]:
        """Big jobs go in batches, so that the clock is heard and a second core can take half."""
        count = min(-(-len(owners) * cost * len(self._network.legs) // _BATCH), _MOST_BATCHES)
        batches = np.array_split(owners, count + count % 2 * (count > 1)) if count else []
        found = []
        for first in range(0, len(batches), 2):
            self._effort.poll()
            pair = enumerate(batches[first : first + 2])
            found += self._effort.together([partial(self._run, search, *each) for each in pair])
        return found

    def _run(self, search: _Search, bench: int, owners: Array) -> tuple[Paths, Array]:
        if bench not in self._benches:
            self._benches[bench] = labels.workspace(1 << 13), empty_outlook(self._network)
        work, outlook = self._benches[bench]
        work.tally["paths"] = work.tally["visits"] = 0
        try:
            search(work, outlook, owners)
        except BufferError:
            self._benches[bench] = labels.workspace(4 * len(work.labels)), outlook
            return self._run(search, bench, owners)
        count = work.tally["paths"][0]
        visits = work.tally["visits"][0]
        paths = Paths(work.found.heads[:count].copy(), work.found.visits[:visits].copy())
        return paths, work.values[:count].copy()


def _lower(best: Array, paths: Paths, values: Array) -> None:
    np.minimum.at(best, paths.heads["owner"].astype(np.intp), values.view(float))


def _floor_value(index: RowIndex, duals: Array) -> float:
    return float((duals[index.offset :] * index.rows.heads["floor"]).sum())
