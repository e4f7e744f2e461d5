"""Aircraft strings: the legs that one tail flies, each with its departure minute."""

from collections.abc import Callable

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.columns.aircraft.completion import CompletionBounds, grid_of
from tailswap_solver._crg.columns.aircraft.labelling import price_aircraft
from tailswap_solver._crg.columns.aircraft.strings import fill_string_costs, mark_feasible_strings
from tailswap_solver._crg.columns.family import FamilyPricer, Request, Search
from tailswap_solver._crg.columns.labels import Workspace
from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import AIRCRAFT, Paths
from tailswap_solver._crg.model.rows import Rows


class AircraftStrings:
    name = "aircraft"
    effort = tuning.ORDERS_PER_AIRCRAFT
    has_floor = False
    fill_costs = staticmethod(fill_string_costs)
    mark_feasible = staticmethod(mark_feasible_strings)

    def demands(self, network: Network) -> Array:
        return np.ones(len(network.aircraft))

    def unserved_costs(self, network: Network) -> Array:
        """An aircraft that flies nothing may miss its maintenance."""
        tails = np.arange(len(network.aircraft))
        if not len(network.maintenance.items):
            return np.zeros(len(tails))
        idle = path_tools.paths_of(AIRCRAFT, tails, 0 * tails, path_tools.no_paths().visits)
        fill_string_costs(network, idle)
        return idle.heads["cost"]

    def broken_rows(
        self, network: Network, paths: Paths, amounts: Array, margins: tuple[float, float]
    ) -> list[Rows]:
        return []

    def pricers(self, whole: Network) -> Callable[[Network], FamilyPricer]:
        return _StringPricer


class _StringPricer:
    def __init__(self, network: Network) -> None:
        self._network = network
        self._flies = not network.legs["fixed"].all()
        self._grids: dict[int, CompletionBounds] = {}

    def __call__(self, request: Request) -> tuple[Array, Search]:
        network = request.network
        tails = np.flatnonzero(request.promising & self._flies)
        if not request.promising.all():
            # The legs that only frozen aircraft may fly would loosen the others' bounds.
            legs = network.legs.copy()
            taken = ~network.allowed[tails].any(axis=0)
            legs["fixed"][taken] = True
            legs["fleets"][taken] = 0
            network = network._replace(legs=legs)

        def search(work: Workspace, number: int, some: Array) -> None:
            if number not in self._grids:
                self._grids[number] = grid_of(self._network, tuning.TICK_MINUTES, tuning.MOST_TICKS)
            bounds = self._grids[number]
            count = tuning.STRINGS_PER_AIRCRAFT
            price_aircraft(network, request.prices, work, some, request.limits, bounds, count)

        return tails[np.argsort(network.aircraft["fleet"][tails])], search
