"""Which paths from an earlier solve still obey the rules."""

import numpy as np

from tailswap_solver._crg.kernel import Row, inner, kernel, wide
from tailswap_solver._crg.network import NONE, Array, Network
from tailswap_solver._crg.paths import Paths


@kernel
def workable_paths(network: Network, paths: Paths) -> Array:
    """Which paths pricing could have made in this network."""
    result = np.zeros(len(paths.heads), np.bool_)
    for number, head in enumerate(paths.heads):
        visits = paths.visits[head.first :][: head.size]
        order = head.owner - len(network.aircraft)
        if order < 0:
            result[number] = _string_works(network, head.owner, visits)
        else:
            result[number] = _itinerary_works(network, network.orders[order], visits)
    return result


@inner
def _may_leave(network: Network, visit: Row) -> bool:
    windows = network.windows
    for window in windows.items[windows.starts[visit.leg] : windows.starts[visit.leg + 1]]:
        if window.start <= visit.time < window.end:
            return True
    return False


@inner
def _string_works(network: Network, tail: int, visits: Array) -> bool:
    aircraft = network.aircraft[tail]
    groundings = network.groundings
    airport = aircraft.airport
    landed = wide(aircraft.arrives)
    for visit in visits:
        leg = network.legs[visit.leg]
        if leg.origin != airport or not network.allowed[tail, visit.leg]:
            return False
        ready = max(aircraft.available, landed + aircraft.turn + leg.extra_turn)
        if visit.time < ready or not _may_leave(network, visit):
            return False
        airport = leg.destination
        landed = visit.time + leg.block
        for grounding in groundings.items[groundings.starts[tail] : groundings.starts[tail + 1]]:
            if visit.time < grounding.end and landed > grounding.start:
                return False
    return True


@inner
def _itinerary_works(network: Network, order: Row, visits: Array) -> bool:
    """A stay aboard is taken on trust: the rows allow it only if a string flies it."""
    airport = order.origin
    ready = wide(order.ready)
    landed = 0
    on_ground = order.aboard == NONE
    before = NONE if on_ground else len(network.legs) + order.aboard
    for visit in visits:
        leg = network.legs[visit.leg]
        if leg.origin != airport or not leg.takes_cargo or not _may_leave(network, visit):
            return False
        if visit.follows != NONE:
            if visit.follows != before or leg.fixed:
                return False
        elif visit.time < ready or not (on_ground or leg.truck or network.hub[airport]):
            return False
        airport = leg.destination
        before = wide(visit.leg)
        on_ground = leg.truck
        landed = visit.time + leg.block
        ready = landed + network.transfer
    return bool(order.ulds and airport == order.destination and landed <= order.deadline)
