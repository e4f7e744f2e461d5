"""Where a plan's cost lies, and which aircraft are placed to do something about it."""

import math
from typing import NamedTuple

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.network import NONE, Array, Network, is_big
from tailswap_solver._crg.paths import Recovery

# Solving a larger part first takes nearly as long as solving the whole.
_LARGEST_SHARE = 0.35
# With more in trouble, many small neighbourhoods gain more in the time than one large part.
_MOST_AIRCRAFT = 100
_LEAST_INVOLVEMENT = 0.02
_MOST_TROUBLED_LEGS = 100
_DAY = 24 * 60
FOR_EVER = 10**7


class Spells(NamedTuple):
    """Every spell on the ground: before each leg flown, and after each aircraft's last."""

    tail: Array
    airport: Array
    ready: Array
    leaves: Array


def touched(network: Network, first: Recovery, best: Recovery) -> Array:
    """By aircraft: whether it gains, loses or retimes a flight from one plan to the other."""
    before, after = (np.stack(path_tools.assignment(network, it.paths)) for it in (first, best))
    changed = (before != after).any(axis=0)
    return np.isin(np.arange(len(network.aircraft)), [before[0, changed], after[0, changed]])


def aircraft_features(network: Network, first: Recovery) -> dict[str, Array]:
    """Costs are shares of the first plan's trouble, so no currency or fleet size shows."""
    legs = network.legs
    fleet_size = len(network.aircraft)
    tails, times = path_tools.assignment(network, first.paths)
    cancelled = (tails == NONE) & ~legs["fixed"] & (legs["planned"] != NONE)
    times = np.where(tails == NONE, np.maximum(legs["departure"], legs["earliest"]), times)
    keeper = np.where(tails == NONE, legs["planned"], tails)
    flying, cargo = _trouble(network, first, tails, times)
    trouble = flying + cargo

    def by_tail(values: Array) -> Array:
        return np.bincount(keeper + 1, values, fleet_size + 1)[1:]

    stays = spells_on_the_ground(network, first, tails, times)
    troubled = by_tail(trouble) > 0
    flights = by_tail(tails != NONE)
    return {
        "own_trouble": by_tail(flying),
        "cargo_trouble": by_tail(cargo),
        "cancelled_flights": by_tail(cancelled),
        "flights": flights,
        "fleet_in_trouble": np.full(fleet_size, troubled.sum() / max(fleet_size, 1)),
        **_help_offered(network, stays, trouble * cancelled, keeper, times, "cancelled"),
        **_help_offered(network, stays, trouble * ~cancelled, keeper, times, "costly"),
    }


def involvement(features: dict[str, Array]) -> Array:
    """By aircraft: the share of the trouble that is its own, or that it is placed to take over."""
    names = "own_trouble", "cargo_trouble", "pull_of_cancelled", "pull_of_costly"
    total: Array = np.sum([features[name] for name in names], axis=0)
    return total


def worth_a_part(network: Network, first: Recovery) -> bool:
    """A smaller network is solved whole so soon that solving a part first only delays it."""
    return first.cost > 0 and is_big(network)


def nearest_to_trouble(network: Network, first: Recovery) -> Array:
    """The aircraft that recovery will probably touch, by a rule with no learning."""
    features = aircraft_features(network, first)
    return most_involved(1.0 * (involvement(features) > _LEAST_INVOLVEMENT), features)


def most_involved(scores: Array, features: dict[str, Array]) -> Array:
    """The aircraft that score over a half. Of equals, those nearest to the trouble come first."""
    ranked = np.lexsort((-involvement(features), -scores))
    ranked = ranked[: math.ceil(_LARGEST_SHARE * len(scores))]
    chosen = np.sort(ranked[scores[ranked] > 0.5])
    return chosen if len(chosen) <= _MOST_AIRCRAFT else chosen[:0]


def order_costs(network: Network, recovery: Recovery) -> Array:
    heads = recovery.paths.heads
    orders = network.orders
    fleet_size = len(network.aircraft)
    spent, carried = (
        np.bincount(heads["owner"], weights, fleet_size + len(orders))[fleet_size:]
        for weights in (heads["cost"] * recovery.amounts, recovery.amounts)
    )
    result: Array = spent + orders["cancel_cost"] * (orders["ulds"] - carried)
    return result


def _trouble(network: Network, first: Recovery, tails: Array, times: Array) -> tuple[Array, Array]:
    """By leg: its share of the plan's cost for flying, and for the cargo booked on it."""
    legs = network.legs
    bookings = network.bookings
    flown = legs["minute_cost"] * (times - legs["departure"])
    flown += legs["swap_cost"] * (tails != legs["planned"])
    dropped = np.where(legs["must_fly"], legs["cancel_cost"].max(initial=1), legs["cancel_cost"])
    flying = np.where(tails == NONE, dropped, flown) * ~legs["fixed"]

    each = order_costs(network, first) / np.maximum(np.diff(bookings.starts), 1)
    cargo = np.bincount(bookings.items["leg"], each[bookings.items["owner"]], len(legs))
    total = max(flying.sum() + cargo.sum(), 1e-9)
    return flying / total, cargo / total


def spells_on_the_ground(network: Network, first: Recovery, tails: Array, times: Array) -> Spells:
    legs = network.legs
    aircraft = network.aircraft
    paths = first.paths
    visits = paths.visits[paths.heads["owner"][path_tools.path_of_visits(paths)] < len(aircraft)]
    flier = tails[visits["leg"]]
    turned = times + legs["block"] + np.append(aircraft["turn"], 0)[tails]
    ready = np.concatenate([turned, aircraft["available"]])
    done = aircraft["available"].astype(np.int64)
    np.maximum.at(done, flier, turned[visits["leg"]])
    return Spells(
        tail=np.concatenate([flier, np.arange(len(aircraft))]),
        airport=np.concatenate(
            [legs["origin"][visits["leg"]], path_tools.final_airports(network, paths)]
        ),
        ready=np.concatenate([ready[visits["follows"]], done]),
        leaves=np.concatenate([visits["time"], np.full(len(aircraft), FOR_EVER)]),
    )


def _help_offered(
    network: Network, stays: Spells, trouble: Array, keeper: Array, times: Array, kind: str
) -> dict[str, Array]:
    """How well placed each aircraft is to take over another's troubled flights."""
    legs = network.legs
    aircraft = network.aircraft
    worst = np.argsort(-trouble, kind="stable")[:_MOST_TROUBLED_LEGS]
    worst = worst[(trouble[worst] > 0) & (legs["earliest"] <= legs["latest"])[worst]]
    index, stay = np.nonzero(legs["origin"][worst, None] == stays.airport)
    leg = worst[index]
    tail = stays.tail[stay]
    able = network.allowed[tail, leg] & (keeper[leg] != tail)
    index = index[able]
    stay = stay[able]
    leg = leg[able]
    tail = tail[able]

    late = np.maximum(stays.ready[stay] - np.maximum(legs["departure"], legs["earliest"])[leg], 0)
    apart = late + np.maximum(legs["departure"][leg] - stays.leaves[stay], 0)
    closeness = 1 / (1 + apart / 60) ** 2
    # There and back before its own next flight.
    has_time = stays.leaves[stay] - times[leg] >= late + 2 * (
        legs["block"][leg] + aircraft["turn"][tail]
    )
    capacity = np.append(aircraft["capacity"], 0)
    extra_room = capacity[tail] - capacity[keeper[leg]]

    def pull(fit: Array) -> Array:
        """Each flight's trouble, shared among the aircraft by how well they fit."""
        shares = fit / (np.bincount(index, fit, len(worst))[index] + 0.1)
        return np.bincount(tail, trouble[leg] * shares, len(aircraft))

    def least(minutes: Array) -> Array:
        result = np.full(len(aircraft), float(_DAY))
        np.minimum.at(result, tail, minutes.astype(float))
        return result

    return {
        f"minutes_from_{kind}": least(apart),
        f"minutes_from_{kind}_with_time": least(np.where(has_time, apart, _DAY)),
        f"pull_of_{kind}": pull(closeness),
        f"pull_of_{kind}_with_time": pull(closeness * has_time),
        f"pull_of_{kind}_with_room": pull(closeness * (extra_room >= 0)),
        f"pull_of_{kind}_with_more_room": pull(closeness * (extra_room > 0)),
    }
