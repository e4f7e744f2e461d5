"""Completion bounds: the least reduced cost of the rest of any string, for a whole fleet at once.

They come from one backward pass for a tail that pays every swap, on a grid of ticks rounded in its
favour. Each tail's own search then keeps only the labels that, with the swaps it would not pay,
could still beat its best string.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.columns.steps import Prices
from tailswap_solver._crg.compiled.arrays import NONE, Array
from tailswap_solver._crg.compiled.jit import inner, kernel
from tailswap_solver._crg.model.layout import followable, is_start, stay_place, tail_at
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.rows import for_aircraft


class Stays(NamedTuple):
    """The duals that a string earns by flying two legs in a row, for cargo that stays aboard."""

    starts: Array
    """By what was flown last, a leg or an aircraft's start."""
    legs: Array
    earned: Array
    """By fleet and entry."""


class CompletionBounds(NamedTuple):
    tick: int
    first_tick: Array
    """By leg. Its ticks are stored from `offsets[leg]` on."""
    offsets: Array
    after: Array
    """By leg and tick of departure: the least that follows it."""
    including: Array
    """By leg and tick: the least for flying it from then on, and all that follows."""
    standing: Array
    """By tick and airport: the least that follows being ready there."""
    excess: Array
    """By leg: the least by which a string that flies it exceeds the bound."""
    by_tick: Array
    """The legs that may leave in each tick, from `tick_starts[tick]` on."""
    tick_starts: Array


@inner
def _list_stays(network: Network, prices: Prices, stays: Stays, counting: bool) -> int:
    index = prices.charged
    departures = network.departures
    size = 0
    for last in range(len(stays.starts) - 1):
        first_row = index.first[stay_place(network, last)]
        if first_row != NONE:
            if not is_start(network, last):
                before = network.legs[last]
                airport = before.destination
                landed = before.earliest + before.block
            else:
                airport = network.aircraft[tail_at(network, last)].airport
                landed = 0
            for position in range(departures.starts[airport], departures.starts[airport + 1]):
                leg = departures.items[position].leg
                number = first_row
                listed = False
                if network.legs[leg].fixed or network.legs[leg].latest < landed:
                    continue
                while number != NONE:
                    row = index.rows.heads[number]
                    dual = prices.row_duals[number]
                    if row.start <= leg < row.end:
                        listed = True
                        for fleet in range(0 if counting else len(network.capacities)):
                            earned = dual * for_aircraft(network, row, fleet)
                            stays.legs[size] = leg
                            stays.earned[fleet, size] += earned
                    number = index.following[number]
                size += listed
        stays.starts[last + 1] = size
    return size


@kernel
def stays_of(network: Network, prices: Prices) -> Stays:
    starts = np.zeros(followable(network) + 1, np.int64)
    stays = Stays(starts, np.zeros(0, np.int64), np.zeros((0, 0)))
    for counting in (True, False):
        size = _list_stays(network, prices, stays, counting)
        if counting:
            earned = np.zeros((len(network.capacities), size))
            stays = Stays(starts, np.zeros(size, np.int64), earned)
    return stays


def grid_of(network: Network, tick_minutes: int, most_ticks: int) -> CompletionBounds:
    """The grid for a network, and for any restriction of it."""
    legs = network.legs
    flyable = ~legs["fixed"] & (legs["earliest"] <= legs["latest"])
    horizon = int(legs["latest"][flyable].max(initial=0))
    # What follows a leg must lie in a later tick, so none is longer than the quickest leg and turn.
    quickest = legs["block"][flyable].min(initial=horizon + 1) + network.aircraft["turn"].min(
        initial=horizon
    )
    tick = int(min(max(tick_minutes, horizon // most_ticks), quickest))
    first = np.where(flyable, legs["earliest"] // tick, 0).astype(np.int64)
    counts = np.where(flyable, legs["latest"] // tick - first + 1, 0)
    offsets = np.append(0, np.cumsum(counts))
    ticks = np.repeat(first - offsets[:-1], counts) + np.arange(offsets[-1])
    order = np.argsort(ticks, kind="stable")
    return CompletionBounds(
        tick,
        first,
        offsets,
        after=np.empty(offsets[-1]),
        including=np.empty(offsets[-1]),
        standing=np.empty((horizon // tick + 2, len(network.hub))),
        excess=np.empty(len(legs)),
        by_tick=np.repeat(np.arange(len(legs)), counts)[order],
        tick_starts=np.searchsorted(ticks[order], np.arange(horizon // tick + 2)),
    )


@inner
def _price_ticks(network: Network, prices: Prices, bounds: CompletionBounds, fleet: int) -> None:
    """Puts in `including` the least that each leg itself costs in each tick."""
    for slot in range(len(bounds.including)):
        bounds.including[slot] = np.inf
    for number in range(len(bounds.excess)):
        bounds.excess[number] = np.inf
    for position in range(len(prices.steps)):
        step = prices.steps[position]
        leg = network.legs[step.leg]
        if not leg.fixed and leg.fleets >> fleet % 63 & 1:
            base = bounds.offsets[step.leg] - bounds.first_tick[step.leg]
            for tick in range(step.start // bounds.tick, (step.end - 1) // bounds.tick + 1):
                delay = max(step.start, tick * bounds.tick) - leg.departure
                cost = prices.flying[fleet, position] + leg.swap_cost + leg.minute_cost * delay
                bounds.including[base + tick] = min(bounds.including[base + tick], cost)


@inner
def from_tick(bounds: CompletionBounds, leg: int, tick: int) -> float:
    slot = bounds.offsets[leg] + max(0, tick - bounds.first_tick[leg])
    return float(bounds.including[slot]) if slot < bounds.offsets[leg + 1] else np.inf


@inner
def _after(
    stays: Stays, bounds: CompletionBounds, fleet: int, leg: int, ready: int, least: float
) -> float:
    """The least that follows a leg, given the least that follows merely being where it lands."""
    for stay in range(stays.starts[leg], stays.starts[leg + 1]):
        onward = stays.legs[stay]
        cost = from_tick(bounds, onward, ready) - stays.earned[fleet, stay]
        least = min(least, cost)
        # The least so far is no lower than the final one, so this never overstates the loss.
        bounds.excess[onward] = min(bounds.excess[onward], cost - least)
    return least


@inner
def fill_bounds(
    network: Network, prices: Prices, stays: Stays, bounds: CompletionBounds, fleet: int, turn: int
) -> None:
    """Fills the grid for one fleet, from the last tick back."""
    _price_ticks(network, prices, bounds, fleet)
    standing = bounds.standing
    end = len(bounds.standing) - 1
    for airport in range(len(network.hub)):
        standing[end, airport] = 0.0
    for number in range(len(network.end_positions)):
        if network.end_positions[number].fleet == fleet:
            standing[end, network.end_positions[number].airport] -= prices.end_duals[number]
    for tick in range(end - 1, -1, -1):
        for airport in range(len(network.hub)):
            standing[tick, airport] = standing[tick + 1, airport]
        for position in range(bounds.tick_starts[tick], bounds.tick_starts[tick + 1]):
            number = bounds.by_tick[position]
            leg = network.legs[number]
            if not leg.fleets >> fleet % 63 & 1:
                continue
            slot = bounds.offsets[number] + tick - bounds.first_tick[number]
            ready = tick + (leg.block + turn) // bounds.tick
            after = _after(
                stays, bounds, fleet, number, ready, standing[min(ready, end), leg.destination]
            )
            least = bounds.including[slot] + after
            if slot + 1 < bounds.offsets[number + 1]:
                least = min(least, bounds.including[slot + 1])
            bounds.after[slot] = after
            bounds.including[slot] = least
            standing[tick, leg.origin] = min(standing[tick, leg.origin], least)
        for position in range(bounds.tick_starts[tick], bounds.tick_starts[tick + 1]):
            number = bounds.by_tick[position]
            loss = from_tick(bounds, number, tick) - standing[tick, network.legs[number].origin]
            bounds.excess[number] = min(bounds.excess[number], loss)
