"""Whole plans from fractional ones."""

import numpy as np

from tailswap_solver._crg import tuning
from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.compiled.jit import kernel
from tailswap_solver._crg.heuristics.repair import Intention, flights_of, repair
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import AIRCRAFT, CARGO, Paths, Recovery


def rounded(network: Network, paths: Paths, amounts: Array) -> Recovery:
    """Each aircraft's strongest string that is still free, and the cargo that fits on those."""
    strongest = np.argsort(-amounts, kind="stable")
    family = paths.heads["family"][strongest]
    strong = amounts[strongest] > tuning.LEAST_ROUNDED_SHARE
    strings = path_tools.take(paths, strongest[(family == AIRCRAFT) & strong])
    chosen = _choose(strings, len(network.aircraft), len(network.legs))
    cargo = strongest[family == CARGO]
    ulds = (amounts[cargo] + 0.9).astype(np.int64)
    flights = flights_of(network, strings)[chosen]
    return repair(network, Intention(flights, path_tools.take(paths, cargo), ulds))


@kernel
def _choose(strings: Paths, fleet_size: int, leg_count: int) -> Array:
    """By visit: whether to fly it. An aircraft with no free string takes what is left of one."""
    busy = np.zeros(fleet_size, np.bool_)
    taken = np.zeros(leg_count, np.bool_)
    chosen = np.zeros(len(strings.visits), np.bool_)
    for whole in (True, False):
        for head in strings.heads:
            if busy[head.owner]:
                continue
            count = 0
            for position in range(head.first, head.first + head.size):
                leg = strings.visits[position].leg
                chosen[position] = not taken[leg]
                taken[leg] = True
                count += chosen[position]
            busy[head.owner] = count == head.size or not whole
            for position in range(head.first, head.first + head.size):
                if chosen[position] and not busy[head.owner]:
                    chosen[position] = taken[strings.visits[position].leg] = False
    return chosen
