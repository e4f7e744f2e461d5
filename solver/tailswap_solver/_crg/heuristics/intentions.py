"""What a plan, or the schedule itself, means to do: the starting points for a first plan."""

import numpy as np

from tailswap_solver._crg.compiled.arrays import Array, concatenate, table
from tailswap_solver._crg.heuristics.repair import FLIGHT, Intention
from tailswap_solver._crg.model import paths as path_tools
from tailswap_solver._crg.model.encoding import Encoding
from tailswap_solver._crg.model.network import Network
from tailswap_solver._crg.model.paths import CARGO
from tailswap_solver._plan import Plan


def intention_in_force(encoding: Encoding) -> Intention:
    """The plan in force, with its locks applied."""
    network = encoding.network
    flights = []
    for flight in encoding.problem.flights:
        in_force = flight.in_force
        lock = flight.lock
        if in_force and in_force.cancelled and not (lock and lock.cancelled is False):
            continue
        time = (lock and lock.departure) or (in_force and in_force.departure) or flight.departure
        tail = encoding.aircraft_index[(lock and lock.aircraft) or flight.aircraft]
        flights.append((tail, encoding.leg_index[flight.id], encoding.minute(time)))
    bookings = network.bookings
    orders = np.arange(len(network.orders))
    visits = table(path_tools.VISIT, len(bookings.items), leg=bookings.items["leg"])
    cargo = path_tools.paths_of(CARGO, orders, np.diff(bookings.starts), visits)
    return Intention(np.array(flights, FLIGHT), cargo, network.orders["ulds"])


def intention_of(encoding: Encoding, plan: Plan, in_force: Intention) -> Intention:
    """A plan for a similar problem. What it does not mention keeps to the plan in force."""
    legs = encoding.leg_index
    tails = encoding.aircraft_index
    orders = encoding.order_index
    wanted = [(flight.id, flight) for flight in plan.flights] + [
        (ferry.id if ferry.id in legs else (ferry.origin, ferry.destination), ferry)
        for ferry in plan.ferries
    ]
    flights = {
        legs[key]: (tails[flight.aircraft], legs[key], encoding.minute(flight.departure))
        for key, flight in wanted
        if key in legs and flight.aircraft in tails and flight.departure
    }
    shares = [
        (orders[order.id], share)
        for order in plan.orders
        if order.id in orders
        for share in order.itineraries
    ]
    routes = [[(legs[leg], 0, 0) for leg in share.flights if leg in legs] for _, share in shares]
    own = Intention(
        np.array(list(flights.values()), FLIGHT),
        path_tools.paths_from(CARGO, [owner for owner, _ in shares], routes),
        np.array([share.ulds for _, share in shares], np.int64),
    )
    known_legs = np.array([legs[key] for key, _ in wanted if key in legs], np.int64)
    known_orders = np.array([orders[row.id] for row in plan.orders if row.id in orders], np.int64)
    return completed(encoding.network, own, in_force, known_legs, known_orders)


def completed(
    network: Network, own: Intention, in_force: Intention, legs: Array, orders: Array
) -> Intention:
    """An intention for these legs and orders, with the plan in force for all others."""
    new_leg = np.ones(len(network.legs), bool)
    new_order = np.ones(len(network.orders), bool)
    new_leg[legs] = False
    new_order[orders] = False
    booked = np.flatnonzero(new_order)
    return Intention(
        concatenate([own.flights, in_force.flights[new_leg[in_force.flights["leg"]]]]),
        path_tools.join([own.cargo, path_tools.take(in_force.cargo, booked)]),
        np.concatenate([own.ulds, in_force.ulds[booked]]),
    )
