"""An export has the prices of late swaps and long overdue cargo raised. That happens only once."""

from datetime import datetime

from tailswap_daemon.advice.in_force import departure_in_force
from tailswap_daemon.live.operations.export import with_lateness_so_far
from tailswap_daemon.live.store import State
from tailswap_solver import Flight, Order
from tailswap_solver.internal import MAX_COST


def published_swap_cost(state: State, flight: Flight, now: datetime) -> float | None:
    """The `swap_cost` to keep for a flight of a problem that is dated `now`."""
    given = flight.swap_cost
    departure = departure_in_force(flight)
    if given is None or departure is None or departure - now > state.policy.swap_notice:
        return given
    factor = state.policy.late_swap_factor
    known = state.flights.get(flight.id)
    own = known.record.swap_cost if known else None
    if own is not None and given in (own, min(own * factor, MAX_COST)):
        return own
    if given == min(state.costs.aircraft_swap * factor, MAX_COST):
        return None
    # An export gives `in_force` to each flight whose own price it has raised.
    return given / factor if flight.in_force else given


def at_booked_price(state: State, order: Order, now: datetime) -> Order:
    """An order of a problem that is dated `now`, less the lateness in its `cancel_cost`."""
    if order.cancel_cost is not None and order.due_at < now:
        known = state.orders.get(order.id)
        for price in (known.record.cancel_cost if known else None, None):
            booked = order.model_copy(update={"cancel_cost": price})
            if with_lateness_so_far(state, booked, now) == order:
                return booked
    return order
