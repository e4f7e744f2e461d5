"""The cheapest strings of each aircraft under the duals, by labelling in one sweep through time.

Each airport remembers the cheapest label that is ready there so far, and each step that opens is
flown from that one, so the work follows the legs and not the pairs of them. A label is also
extended by itself where more than its airport matters: for a dual on cargo that stays aboard, for
a maintenance visit, or for a first flight that needs no turn.
"""

from typing import NamedTuple

import numpy as np

from tailswap_solver._crg.columns.aircraft.completion import (
    CompletionBounds,
    Stays,
    fill_bounds,
    from_tick,
    stays_of,
)
from tailswap_solver._crg.columns.aircraft.strings import moves_to
from tailswap_solver._crg.columns.labels import (
    TIE,
    Workspace,
    begin_search,
    enqueue,
    keep_path,
    new_label,
)
from tailswap_solver._crg.columns.steps import Prices
from tailswap_solver._crg.compiled.arrays import NEVER, NONE, Array, Row
from tailswap_solver._crg.compiled.heap import heap_pop
from tailswap_solver._crg.compiled.jit import inner, kernel, wide
from tailswap_solver._crg.model.layout import followable, start_of
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.rules import past_groundings, ready_for


class _Sweep(NamedTuple):
    network: Network
    prices: Prices
    work: Workspace
    cheapest: Array
    """By airport: the cost of its best label so far."""
    best: Array
    open_steps: Array
    open_count: Array
    stays: Stays
    most_earned: Array
    """By what was flown last: the most that staying aboard may earn next."""
    bounds: CompletionBounds
    unpaid: Array
    """By tick: the most that the tail could still gain on the bounds by flying its own legs."""


class _Events(NamedTuple):
    opening: Array
    """The steps, in the order in which an aircraft must be ready to catch their start."""
    opens_at: Array
    own_legs: Array
    """The legs by planned aircraft, each aircraft's from `own_starts` on."""
    own_starts: Array


@inner
def _fly(sweep: _Sweep, tail: int, parent: int, cost: float, position: int, time: int) -> None:
    """Extends a label onto a step, at the first minute from `time` on that the tail may fly."""
    network = sweep.network
    step = sweep.prices.steps[position]
    leg = network.legs[step.leg]
    aircraft = network.aircraft[tail]
    time = past_groundings(network, tail, leg, wide(max(time, step.start)))
    if time >= step.end:
        return
    own = leg.minute_cost * (time - leg.departure) + leg.swap_cost * (leg.planned != tail)
    cost += own + sweep.prices.flying[aircraft.fleet, position]
    if cost - sweep.most_earned[step.leg] >= sweep.cheapest[leg.destination] - TIE:
        return
    bounds = sweep.bounds
    ready = time + leg.block + aircraft.turn
    slot = bounds.offsets[step.leg] + time // bounds.tick - bounds.first_tick[step.leg]
    unpaid = sweep.unpaid[min(ready // bounds.tick, len(sweep.unpaid) - 1)]
    if cost + bounds.after[slot] - unpaid < sweep.work.tally[0].limit:
        before = sweep.work.labels[parent]
        label = new_label(sweep.work, parent, step.leg, time, before.leg, cost)
        own += leg.fly_cost + leg.retime_cost * (time != leg.kept_time)
        sweep.work.labels[label].real = before.real + own
        enqueue(sweep.work, float(ready), label)


@inner
def _maintained(network: Network, tail: int, airport: int, landed: int, leaves: int) -> float:
    """The miss costs saved by standing at an airport between two times."""
    saved = 0.0
    for number in range(network.maintenance.starts[tail], network.maintenance.starts[tail + 1]):
        visit = network.maintenance.items[number]
        if visit.airport == airport and landed <= visit.start and visit.end <= leaves:
            saved += visit.cost
    return saved


@inner
def _whereabouts(network: Network, tail: int, label: Row) -> tuple[int, int]:
    if label.parent == NONE:
        return network.aircraft[tail].airport, network.aircraft[tail].arrives
    return network.legs[label.leg].destination, label.time + network.legs[label.leg].block


@inner
def _extend_alone(sweep: _Sweep, tail: int, number: int, leaves: int, everywhere: bool) -> None:
    """Tries the legs with a dual for staying aboard, or every leg, from `leaves` on."""
    network = sweep.network
    stays = sweep.stays
    label = sweep.work.labels[number]
    aircraft = network.aircraft[tail]
    departures = network.departures
    airport, landed = _whereabouts(network, tail, label)
    cost = label.cost - _maintained(network, tail, airport, landed, leaves)
    first = stays.starts[label.leg]
    last = stays.starts[label.leg + 1]
    others = departures.starts[airport + 1] - departures.starts[airport] if everywhere else 0
    for entry in range(first, last + others):
        if entry < last:
            leg = stays.legs[entry]
            earned = stays.earned[aircraft.fleet, entry]
            if cost - earned >= sweep.cheapest[airport] - TIE:
                continue
        else:
            leg = departures.items[departures.starts[airport] + entry - last].leg
            earned = 0.0
        time = max(leaves, ready_for(aircraft, network.legs[leg], wide(landed)), 0)
        tick = min(time // sweep.bounds.tick, len(sweep.unpaid) - 1)
        at_best = cost - earned + from_tick(sweep.bounds, leg, tick) - sweep.unpaid[tick]
        if network.legs[leg].planned == tail:
            at_best -= network.legs[leg].swap_cost
        if network.allowed[tail, leg] and at_best < sweep.work.tally[0].limit:
            for position in range(sweep.prices.leg_steps[leg, 0], sweep.prices.leg_steps[leg, 1]):
                _fly(sweep, tail, number, cost - earned, position, time)


@inner
def _arrive(sweep: _Sweep, tail: int, number: int, ready: int) -> None:
    """A label's aircraft has turned and is ready."""
    network = sweep.network
    label = sweep.work.labels[number]
    aircraft = network.aircraft[tail]
    visits = network.maintenance
    airport, landed = _whereabouts(network, tail, label)
    if label.cost - sweep.most_earned[label.leg] >= sweep.cheapest[airport] - TIE:
        label.alive = False
        return
    for option in range(visits.starts[tail] - 1, visits.starts[tail + 1]):
        if option < visits.starts[tail]:
            leaves = aircraft.available
            wanted = True
            everywhere = label.parent == NONE
        else:
            leaves = max(aircraft.available, visits.items[option].end)
            everywhere = True
            wanted = visits.items[option].airport == airport
            wanted &= landed <= visits.items[option].start
        if wanted:
            _extend_alone(sweep, tail, number, leaves, everywhere)
    if label.cost < sweep.cheapest[airport] - TIE:
        sweep.cheapest[airport] = label.cost
        sweep.best[airport] = number
        first = kept = sweep.prices.airport_steps[airport]
        for slot in range(first, first + sweep.open_count[airport]):
            position = sweep.open_steps[slot]
            step = sweep.prices.steps[position]
            time = ready + network.legs[step.leg].extra_turn
            if time < step.end:
                sweep.open_steps[kept] = position
                kept += 1
                _fly(sweep, tail, number, label.cost, position, time)
        sweep.open_count[airport] = kept - first


@inner
def _search(sweep: _Sweep, tail: int, opening: Array, opens_at: Array) -> None:
    network = sweep.network
    work = sweep.work
    tally = sweep.work.tally[0]
    aircraft = network.aircraft[tail]
    for airport in range(len(network.hub)):
        sweep.cheapest[airport] = np.inf
        sweep.best[airport] = NONE
        sweep.open_count[airport] = 0
    start = new_label(work, NONE, start_of(network, tail), 0, NONE, 0.0)
    enqueue(work, float(max(aircraft.available, aircraft.arrives + aircraft.turn)), start)
    for event in range(len(opening) + 1):
        now = opens_at[event] if event < len(opening) else 2 * NEVER
        while tally.queued and work.heap[0].key <= now:
            ready = int(work.heap[0].key)
            number = heap_pop(work.heap, tally.queued)
            tally.queued -= 1
            _arrive(sweep, tail, number, ready)
        if event < len(opening):
            position = opening[event]
            leg = sweep.prices.steps[position].leg
            if network.allowed[tail, leg]:
                airport = network.legs[leg].origin
                slot = sweep.prices.airport_steps[airport] + sweep.open_count[airport]
                sweep.open_steps[slot] = position
                sweep.open_count[airport] += 1
                if sweep.best[airport] != NONE:
                    _fly(sweep, tail, sweep.best[airport], sweep.cheapest[airport], position, 0)


@inner
def _final_value(sweep: _Sweep, tail: int, label: Row) -> float:
    """A label's reduced cost as a whole string, less the tail's total of miss costs."""
    network = sweep.network
    airport, landed = _whereabouts(network, tail, label)
    value: float = label.cost - _maintained(network, tail, airport, landed, NEVER)
    for number in range(len(network.end_positions)):
        moved = moves_to(network.end_positions[number], network.aircraft[tail], airport)
        value -= sweep.prices.end_duals[number] * moved
    return value


@inner
def _maintenance_saved(network: Network, work: Workspace, tail: int, number: int) -> float:
    saved = 0.0
    leaves = NEVER
    while number != NONE:
        label = work.labels[number]
        airport, landed = _whereabouts(network, tail, label)
        saved += _maintained(network, tail, airport, landed, leaves)
        leaves = label.time
        number = label.parent
    return saved


@inner
def _keep_best(sweep: _Sweep, tail: int, count: int) -> None:
    network = sweep.network
    work = sweep.work
    at_stake = 0.0
    for visit in range(network.maintenance.starts[tail], network.maintenance.starts[tail + 1]):
        at_stake += network.maintenance.items[visit].cost
    tally = work.tally[0]
    for number in range(1, tally.labels):
        if work.labels[number].alive:
            value = at_stake + _final_value(sweep, tail, work.labels[number])
            if value < tally.limit:
                enqueue(work, value, number)
    for _ in range(min(count, tally.queued)):
        value = work.heap[0].key
        number = heap_pop(work.heap, tally.queued)
        tally.queued -= 1
        missed = at_stake - _maintenance_saved(network, work, tail, number)
        keep_path(work, tail, number, value, work.labels[number].real + missed)


@inner
def _note_unpaid(sweep: _Sweep, own_legs: Array) -> None:
    unpaid = sweep.unpaid
    for tick in range(len(unpaid)):
        unpaid[tick] = 0.0
    for number in own_legs:
        leg = sweep.network.legs[number]
        if leg.earliest <= leg.latest and not leg.fixed:
            gain = max(0.0, leg.swap_cost - sweep.bounds.excess[number])
            unpaid[leg.latest // sweep.bounds.tick] += gain
    for tick in range(len(unpaid) - 2, -1, -1):
        unpaid[tick] += unpaid[tick + 1]


@inner
def _at_best(sweep: _Sweep, tail: int) -> float:
    """No string of the tail costs less. Far from any trouble, this spares it the sweep."""
    aircraft = sweep.network.aircraft[tail]
    bounds = sweep.bounds
    stays = sweep.stays
    ready = max(aircraft.available, aircraft.arrives + aircraft.turn, 0)
    tick = min(ready // bounds.tick, len(sweep.unpaid) - 1)
    start = start_of(sweep.network, tail)
    least: float = bounds.standing[tick, aircraft.airport]
    for entry in range(stays.starts[start], stays.starts[start + 1]):
        leg = sweep.network.legs[stays.legs[entry]]
        saved = stays.earned[aircraft.fleet, entry] + leg.swap_cost * (leg.planned == tail)
        least = min(least, from_tick(bounds, stays.legs[entry], tick) - saved)
    return float(least - sweep.unpaid[tick])


@inner
def _price_all(sweep: _Sweep, tails: Array, limits: Array, events: _Events, count: int) -> None:
    network = sweep.network
    stays = sweep.stays
    fleet = NONE
    for tail in tails:
        if network.aircraft[tail].fleet != fleet:
            fleet = network.aircraft[tail].fleet
            turn = network.aircraft[tail].turn
            fill_bounds(network, sweep.prices, stays, sweep.bounds, fleet, turn)
            for last in range(len(stays.starts) - 1):
                most = 0.0
                for entry in range(stays.starts[last], stays.starts[last + 1]):
                    most = max(most, stays.earned[fleet, entry])
                sweep.most_earned[last] = most
        _note_unpaid(sweep, events.own_legs[events.own_starts[tail] : events.own_starts[tail + 1]])
        begin_search(sweep.work, limits[tail])
        if _at_best(sweep, tail) < sweep.work.tally[0].limit:
            _search(sweep, tail, events.opening, events.opens_at)
            _keep_best(sweep, tail, count)


@kernel
def _price_aircraft(
    sweep: _Sweep, tails: Array, limits: Array, events: _Events, count: int
) -> None:
    _price_all(sweep, tails, limits, events, count)


def price_aircraft(
    network: Network,
    prices: Prices,
    work: Workspace,
    tails: Array,
    limits: Array,
    bounds: CompletionBounds,
    count: int,
) -> None:
    """Adds to `work.found` up to `count` strings for each tail that cost less than its limit."""
    legs = prices.steps["leg"]
    airports = len(network.hub)
    opens_at = prices.steps["start"] - network.legs["extra_turn"][legs]
    flown = np.flatnonzero(~network.legs["fixed"][legs])
    opening = flown[np.argsort(opens_at[flown], kind="stable")]
    own_legs = np.argsort(network.legs["planned"], kind="stable")
    own_starts = np.searchsorted(
        network.legs["planned"][own_legs], np.arange(len(network.aircraft) + 1)
    )
    sweep = _Sweep(
        network,
        prices,
        work,
        cheapest=np.empty(airports),
        best=np.empty(airports, np.int64),
        open_steps=np.empty(len(legs), np.int64),
        open_count=np.empty(airports, np.int64),
        stays=stays_of(network, prices),
        most_earned=np.empty(followable(network)),
        bounds=bounds,
        unpaid=np.empty(len(bounds.standing)),
    )
    by_fleet = tails[np.argsort(network.aircraft["fleet"][tails], kind="stable")]
    events = _Events(opening, opens_at[opening], own_legs, own_starts)
    _price_aircraft(sweep, by_fleet, limits, events, count)
