"""With the strings settled, makes the cargo whole: a small MIP on python-mip and CBC."""

import threading
from collections import defaultdict

import mip
import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.branching import WHOLE
from tailswap_solver._crg.network import NONE, Array, Network
from tailswap_solver._crg.paths import Paths, Recovery
from tailswap_solver._quiet import silenced_stdout, turn_at_stdout

_MAX_SECONDS = 0.5
_MAX_NODES = 200
# CBC's branch and cut keeps state in globals.
_cbc_lock = threading.Lock()


def _lot_sizes(network: Network, paths: Paths) -> Array:
    """By path: the amount that it must be taken in multiples of."""
    lots = np.where(network.orders["together"], np.maximum(network.orders["ulds"], 1), 1)
    by_owner = np.concatenate([np.ones(len(network.aircraft), int), lots])
    result: Array = by_owner[paths.heads["owner"]]
    return result


def _is_whole(network: Network, paths: Paths, amounts: Array) -> Array:
    lots = amounts / _lot_sizes(network, paths)
    result: Array = np.abs(lots - np.rint(lots)) < WHOLE
    return result


def made_whole(network: Network, used: Paths, amounts: Array, spare: Paths) -> Recovery:
    if not _is_whole(network, used, amounts).all():
        return _reloaded(network, used, amounts, spare)
    taken = np.flatnonzero(amounts > 0.5)
    whole = np.rint(amounts[taken]).astype(np.int64)
    return path_tools.recovery_of(network, path_tools.take(used, taken), whole)


def _reloaded(network: Network, used: Paths, amounts: Array, spare: Paths) -> Recovery:
    """Rounds cargo down, then refills the room around the split orders from `spare` itineraries."""
    fleet_size = len(network.aircraft)
    owners = used.heads["owner"]
    path = path_tools.path_of_visits(used)
    unsettled = np.isin(owners, owners[~_is_whole(network, used, amounts)]) & (owners >= fleet_size)
    crowded = np.isin(used.visits["leg"], used.visits["leg"][unsettled[path]])
    reloaded = np.unique(owners[path[crowded]])
    reloaded = reloaded[reloaded >= fleet_size]
    stays = np.flatnonzero(~np.isin(owners, reloaded) & (amounts > 0.5))
    kept = path_tools.take(used, stays)
    kept_amounts = np.rint(amounts[stays]).astype(np.int64)
    options = path_tools.join([used, spare])
    fitting = np.isin(options.heads["owner"], reloaded) & _rides_along(network, kept, options)
    options = path_tools.take(options, np.flatnonzero(fitting))
    taken = _best_load(network, options, room_left(network, kept, kept_amounts))
    paths = path_tools.join([kept, path_tools.take(options, np.flatnonzero(taken))])
    return path_tools.recovery_of(network, paths, np.concatenate([kept_amounts, taken[taken > 0]]))


def room_left(network: Network, paths: Paths, amounts: Array) -> Array:
    path = path_tools.path_of_visits(paths)
    owners = paths.heads["owner"][path]
    lent = -amounts[path]
    flies = owners < len(network.aircraft)
    lent[flies] = network.aircraft["capacity"][owners[flies]]
    result: Array = network.legs["room"] + np.bincount(paths.visits["leg"], lent, len(network.legs))
    return result


def _rides_along(network: Network, strings: Paths, itineraries: Paths) -> Array:
    """Which itineraries agree with the strings on every time and every stay aboard."""
    legs = network.legs
    times = np.where(legs["fixed"], legs["earliest"], NONE)
    follows = legs["follows"].copy()
    flown = strings.heads["owner"][path_tools.path_of_visits(strings)] < len(network.aircraft)
    visits = strings.visits[flown]
    times[visits["leg"]] = visits["time"]
    follows[visits["leg"]] = visits["follows"]
    visits = itineraries.visits
    wrong = visits["time"] != times[visits["leg"]]
    wrong |= (visits["follows"] != NONE) & (visits["follows"] != follows[visits["leg"]])
    path = path_tools.path_of_visits(itineraries)
    result: Array = np.bincount(path[wrong], minlength=len(itineraries.heads)) == 0
    return result


def _best_load(network: Network, options: Paths, room: Array) -> Array:
    lots = _lot_sizes(network, options).tolist()
    fleet_size = len(network.aircraft)
    if not lots:
        return np.zeros(0, np.int64)
    with _cbc_lock, turn_at_stdout(), silenced_stdout():
        model = mip.Model(solver_name=mip.CBC)
        model.verbose = 0
        model.threads = 1
        by_order = defaultdict(list)
        by_leg = defaultdict(list)
        taken = []
        for index, (owner, _, _, cost) in enumerate(options.heads.tolist()):
            order = network.orders[owner - fleet_size]
            gain = float(cost - order["cancel_cost"]) * lots[index]
            most = int(order["ulds"]) // lots[index]
            taken.append(model.add_var(obj=gain, ub=most, var_type=mip.INTEGER))
            by_order[owner - fleet_size].append(lots[index] * taken[-1])
            for leg in path_tools.route(options, index)["leg"].tolist():
                by_leg[leg].append(lots[index] * taken[-1])
        for number, shares in by_order.items():
            model.add_constr(mip.xsum(shares) <= int(network.orders["ulds"][number]))
        for leg, shares in by_leg.items():
            model.add_constr(mip.xsum(shares) <= float(room[leg]))
        model.optimize(max_seconds=_MAX_SECONDS, max_nodes=_MAX_NODES)
        counts = [round(variable.x or 0) if model.num_solutions else 0 for variable in taken]
    result: Array = np.array(counts, np.int64) * lots
    return result
