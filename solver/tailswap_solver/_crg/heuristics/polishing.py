"""Polishing: among plans of equal cost, fewer swaps win. A free swap is still a phone call."""

from collections.abc import Callable

from tailswap_solver._crg import tuning
from tailswap_solver._crg.columns.families import recovery_of, with_costs
from tailswap_solver._crg.compiled.arrays import NEVER, NONE
from tailswap_solver._crg.model.flying import assignment
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import Recovery


def without_free_swaps(
    network: Network, best: Recovery, improve: Callable[[Network, Recovery], Recovery]
) -> Recovery:
    """Keeps every departure, and chooses the tails again with a small price on each free swap."""
    tails, times = assignment(network, best.paths)
    legs = network.legs.copy()
    flown = tails != NONE
    free = (legs["swap_cost"] == 0) & (legs["planned"] != NONE)
    if not (free & flown & (tails != legs["planned"])).any():
        return best
    legs["swap_cost"][free] = tuning.NUISANCE
    legs["must_fly"] = flown
    legs["earliest"][flown] = legs["latest"][flown] = times[flown]
    legs["latest"][~flown & ~legs["fixed"]] = -NEVER
    fussy = network._replace(legs=legs)
    polished = _priced_in(network, improve(fussy, _priced_in(fussy, best)))
    if polished.cost >= best.cost + 1e-7:
        return best
    return polished._replace(cost=min(polished.cost, best.cost))


def _priced_in(network: Network, recovery: Recovery) -> Recovery:
    return recovery_of(network, with_costs(network, recovery.paths), recovery.amounts)
