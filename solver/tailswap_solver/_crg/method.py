"""The variant of generation that a solve uses, on the whole network and on any part of it."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.cargo_pricing import ShortConnections
from tailswap_solver._crg.effort import Effort, OutOfTimeError
from tailswap_solver._crg.focus import Focus
from tailswap_solver._crg.frontier import Tree
from tailswap_solver._crg.generation import Generation
from tailswap_solver._crg.guide import Guide
from tailswap_solver._crg.incumbent import Incumbent
from tailswap_solver._crg.network import Array, Network
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.reach import Reach
from tailswap_solver._crg.search import Search
from tailswap_solver._crg.subnetwork import narrow

ASCENT_FROM = 150
"""With fewer legs to cover than this, the simplex method alone is quicker."""

_RELOAD_NODES = 5


class Method(NamedTuple):
    reach: Reach
    short: ShortConnections
    valid_inequality: bool
    ascent_from: int

    def generation(
        self, network: Network, first: Recovery, effort: Effort, guide: Guide | None = None
    ) -> Generation:
        focus = Focus(network, effort, self.short, guide)
        generation = Generation(network, self.reach, effort, focus, tighten=self.valid_inequality)
        generation.seed(first)
        return generation

    def search(
        self,
        generation: Generation,
        incumbent: Incumbent,
        *,
        proves: bool = True,
        earlier: Tree | None = None,
    ) -> Search:
        network = generation.network

        def reload(recovery: Recovery) -> Recovery:
            return self.reload_cargo(network, recovery, generation.effort, _RELOAD_NODES)

        generation.pricer.find_floors(self.short)
        rough = generation.pool.covers > self.ascent_from and bool(network.allowed.any())
        return Search(
            generation, incumbent, reload if rough else None, proves=proves, earlier=earlier
        )

    def explore(self, network: Network, incumbent: Incumbent, effort: Effort, nodes: float) -> None:
        """Searches up to so many nodes of a fresh tree."""
        search = self.search(self.generation(network, incumbent.best, effort), incumbent)
        while nodes and not search.finished:
            search.step()
            nodes -= 1

    def solve_part(
        self,
        network: Network,
        recovery: Recovery,
        free: tuple[Array, Array],
        effort: Effort,
        nodes: float,
    ) -> Recovery:
        """The best recovery found that differs only in these aircraft and orders."""
        part = narrow(network, recovery, *free)
        incumbent = Incumbent(part.network, part.start)
        with suppress(OutOfTimeError):
            self.explore(part.network, incumbent, effort, nodes)
        return recovery if incumbent.best is part.start else part.widen(incumbent.best)

    def reload_cargo(
        self, network: Network, recovery: Recovery, effort: Effort, nodes: float
    ) -> Recovery:
        """The same flying, with all the cargo planned afresh."""
        cargo = np.zeros(0, np.int64), np.arange(len(network.orders))
        return self.solve_part(network, recovery, cargo, effort, nodes)
