"""Among plans of equal cost, prefers fewer swaps: a free swap is still a phone call."""

from contextlib import suppress

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.effort import Effort, OutOfTimeError
from tailswap_solver._crg.incumbent import Incumbent
from tailswap_solver._crg.method import Method
from tailswap_solver._crg.network import NONE, Network
from tailswap_solver._crg.paths import Recovery
from tailswap_solver._crg.times import NEVER

_NUISANCE = 0.25
_NODES = 60


def without_free_swaps(
    network: Network, method: Method, best: Recovery, effort: Effort
) -> Recovery:
    """Keeps every departure, and chooses the tails again with a small price on each free swap."""
    tails, times = path_tools.assignment(network, best.paths)
    legs = network.legs.copy()
    flown = tails != NONE
    free = (legs["swap_cost"] == 0) & (legs["planned"] != NONE)
    if not (free & flown & (tails != legs["planned"])).any():
        return best
    legs["swap_cost"][free] = _NUISANCE
    legs["must_fly"] = flown
    legs["earliest"][flown] = legs["latest"][flown] = times[flown]
    legs["latest"][~flown & ~legs["fixed"]] = -NEVER
    fussy = network._replace(legs=legs)
    incumbent = Incumbent(fussy, _priced_in(fussy, best))
    with suppress(OutOfTimeError):
        method.explore(fussy, incumbent, effort, _NODES)
    tidied = _priced_in(network, incumbent.best)
    return (
        tidied._replace(cost=min(tidied.cost, best.cost))
        if tidied.cost < best.cost + 1e-7
        else best
    )


def _priced_in(network: Network, recovery: Recovery) -> Recovery:
    paths = path_tools.with_costs(network, recovery.paths)
    return path_tools.recovery_of(network, paths, np.asarray(recovery.amounts))
