"""The best recovery and the best bound so far. Searches on different threads share one."""

import math
import threading

import numpy as np

from tailswap_solver._crg.network import Network
from tailswap_solver._crg.paths import Recovery

# Rates by the hour with up to three decimals are whole numbers of these a minute.
_UNITS = 60_000
_NOISE = 1e-4


class Incumbent:
    def __init__(
        self,
        network: Network,
        first: Recovery,
        gap: float = 0.0,
    ) -> None:
        self.best = first
        self._bound = 0.0
        self._gap = gap
        self._grain = _cost_grain(network)
        self._ceiling = _cost_ceiling(network)
        self._lock = threading.Lock()

    @property
    def bound(self) -> float:
        """No recovery costs less. Infinite if there is none."""
        return self.best.cost if self._bound >= self.cutoff() else self._bound

    def offer(self, recovery: Recovery) -> bool:
        with self._lock:
            better = recovery.cost < self.best.cost - _NOISE / 10
            if better:
                self.best = recovery
        return better

    def prove(self, bound: float) -> None:
        if self._grain and math.isfinite(bound):
            bound = math.ceil((bound - _NOISE) / self._grain) * self._grain
        with self._lock:
            self._bound = max(bound, self._bound)

    def cutoff(self) -> float:
        """A bound this high shows that there is nothing better than the best."""
        cost = min(self.best.cost, self._ceiling + 1 + self._grain)
        return cost - max(self._grain - 2 * _NOISE, _NOISE + 1e-10 * cost)

    def good_enough(self) -> bool:
        return self._bound >= min(self.cutoff(), self.best.cost * (1 - min(self._gap, 0.999)))


def _cost_grain(network: Network) -> float:
    """The amount of which every recovery's cost is a multiple; 0 if there is no useful one."""
    tables = network.legs, network.orders, network.maintenance.items, network.end_positions
    prices = [table[name] for table in tables for name in table.dtype.names or () if "cost" in name]
    units = np.unique(np.concatenate([*prices, [network.change_cost]])) * _UNITS
    if np.abs(units - np.rint(units)).max() > 1e-6:
        return 0.0
    grain = float(np.gcd.reduce(np.rint(units).astype(np.int64))) / _UNITS
    return grain if grain > 10 * _NOISE else 0.0


def _cost_ceiling(network: Network) -> float:
    """If any recovery exists, one costs no more than this: the dearest flying, and no cargo."""
    legs = network.legs
    orders = network.orders
    ends = network.end_positions
    delay = legs["minute_cost"] * np.maximum(legs["latest"].astype(float) - legs["departure"], 0)
    flying = legs["cancel_cost"] + legs["fly_cost"] + legs["swap_cost"] + legs["retime_cost"]
    return float(
        (flying + delay).sum()
        + orders["cancel_cost"] @ orders["ulds"]
        + network.maintenance.items["cost"].sum()
        + ends["cost"] @ ends["count"]
    )
