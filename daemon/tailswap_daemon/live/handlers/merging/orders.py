"""A schedule sets what is booked. Where the ULDs are, and their accepted routes, stay."""

from collections import Counter

from tailswap_daemon.live.handlers.merging.load import Load, upsert_unless_finished
from tailswap_daemon.live.handlers.merging.prices import at_booked_price
from tailswap_daemon.live.operations import cargo, consignments
from tailswap_solver import Order


def merge_orders(load: Load) -> None:
    state = load.state
    problem = load.problem
    # Once a plan has been accepted, an export is all of it, and shows routes in place of bookings.
    shows_routes = state.head.accepted and all(flight.in_force for flight in problem.flights)
    totals = Counter[str]()
    for given in problem.orders:
        totals[given.part_of or given.id] += given.ulds
    known = {whole: consignments.parts_of(state, whole) for whole in totals}
    for listed in problem.orders:
        given = at_booked_price(state, listed, problem.now)
        whole = given.part_of or given.id
        old = state.orders.get(given.id)
        if old and old.record.part_of == given.part_of:
            _revise(load, old.record, given, shows_routes and bool(problem.flights))
        elif known[whole]:
            # The sender has it in other lots than the network, which has followed its own.
            if totals[whole] > sum(state.orders[name].record.ulds for name in known[whole]):
                load.account.add("under_way", given.id)
        elif not (given.part_of and state.gone_from("orders", whole)):
            upsert_unless_finished(state, "orders", given, load.stamp)


def _revise(load: Load, old: Order, given: Order, shows_routes: bool) -> None:
    if given.destination == old.destination:
        if _is_same_booking(load, old, given):
            given = _as_booked(load, old, given)
        elif shows_routes:
            load.account.add("routes", old.id)
            given = _as_booked(load, old, given)
    upsert_unless_finished(load.state, "orders", given, load.stamp)


def _is_same_booking(load: Load, old: Order, given: Order) -> bool:
    """It differs at most by the legs that have gone, or by what was decided here."""
    if given.flights == old.flights:
        return given.origin == old.origin
    routes = (old.flights, *(lot.legs for lot in cargo.lots_of(load.state, old)))
    return given.flights in (tuple(filter(load.legs.__contains__, legs)) for legs in routes)


def _as_booked(load: Load, old: Order, given: Order) -> Order:
    kept = ["origin", "flights", "aboard"]
    lots = cargo.lots_of(load.state, old)
    has_moved = any(lot.rides or lot.scanned for lot in lots)
    if has_moved or given.origin != old.origin:
        kept.append("ready_at")
    if has_moved and given.ulds < old.ulds:
        # Those that it leaves out may have been delivered, or left behind.
        kept.append("ulds")
        if given.ulds < sum(lot.ulds for lot in lots if lot.place != old.destination):
            load.account.add("under_way", old.id)
    return given.model_copy(update={field: getattr(old, field) for field in kept})
