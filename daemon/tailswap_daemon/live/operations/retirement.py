"""Once an hour, what is finished leaves the state."""

from collections import Counter
from datetime import datetime, timedelta

from tailswap_daemon.live.operations import cargo, groundings
from tailswap_daemon.live.operations.records import drop
from tailswap_daemon.live.store import Stamp, State, when
from tailswap_daemon.live.store.history import alert
from tailswap_daemon.live.store.rows import Gone
from tailswap_solver import AircraftUnavailable, Flight, Order

_HOUR = timedelta(hours=1)


def this_hour(state: State) -> datetime:
    return state.clock.replace(minute=0, second=0, microsecond=0)


def sweep(state: State) -> None:
    hour = this_hour(state)
    finished = hour - state.policy.finished_hours * _HOUR
    forgotten = hour - state.policy.remember_hours * _HOUR
    for name in sorted(state.orders.rows):
        order = state.orders[name].record
        if name in state.lots or order.due_at < hour:
            _retire_order(state, order, hour)
    _retire_legs(state, finished)
    for table in ("disruptions", "maintenance"):
        for name, version in list(state.table(table).rows.items()):
            if _is_over(state, version.record, finished):
                drop(state, table, name, Gone(Stamp(hour, 0)))
    for name in sorted(state.releases.rows.keys() - state.disruptions.rows.keys()):
        state.releases.put(name, None)
    for key in [key for key, easing in state.eased.rows.items() if easing.time < finished]:
        state.eased.put(key, None)
    _forget(state, forgotten)
    for stamps in (state.seen, state.clocks):
        while (oldest := stamps.oldest()) and oldest[1].time < forgotten:
            stamps.put(oldest[0], None)


def _is_over(state: State, record: object, cutoff: datetime) -> bool:
    if isinstance(record, AircraftUnavailable) and not groundings.is_released(state, record):
        return False
    return getattr(record, "end", cutoff) < cutoff


def _retire_legs(state: State, cutoff: datetime) -> None:
    landed = [move for move in state.movements.rows.values() if move.arrival < cutoff]
    for move in sorted(landed, key=lambda move: (move.departure, move.flight)):
        stand = state.stands.get(move.aircraft or "")
        if move.aircraft and (stand is None or stand.departure <= move.departure):
            state.stands.put(move.aircraft, move)
        _retire_leg(state, move.flight, move.arrival)
    for name in [name for name, hold in state.holds.rows.items() if hold.lapsed]:
        leg = state.leg(name)
        end = state.rulebook.last_chance(leg) if isinstance(leg, Flight) else leg.arrival
        if end < cutoff:
            _retire_leg(state, name, end)


def _retire_leg(state: State, name: str, end: datetime) -> None:
    table = "flights" if name in state.flights else "partner_legs"
    drop(state, table, name, Gone(Stamp(end, 0), finished=True))


def _retire_order(state: State, order: Order, hour: datetime) -> None:
    policy = state.policy
    told = state.orders[order.id].stamp.time
    undelivered = Counter[str]()
    ends = []
    for lot in cargo.lots_of(state, order):
        ends.append(lot.rides[-1].arrival if lot.rides else lot.ready_at)
        if lot.place == order.destination:
            kept_until = ends[-1] + policy.finished_hours * _HOUR
        elif any(map(state.is_pending, lot.legs)):
            return
        else:
            undelivered[lot.place] += lot.ulds
            # Leaving it behind gets dearer from here on, so a flight may now be worth taking.
            state.dirty |= cargo.hours_overdue(order, state.now) == cargo.LONG_OVERDUE_HOURS
            kept_until = max(ends[-1], order.due_at, told) + policy.undelivered_hours * _HOUR
        if kept_until >= hour:
            return
    ulds = undelivered.total()
    drop(state, "orders", order.id, Gone(Stamp(max(told, *ends), 0), finished=not ulds))
    if ulds:
        state.dirty = True
        places = ", ".join(f"{count} ULD at {place}" for place, count in undelivered.items())
        whole = order.part_of or order.id
        text = (
            f"Cargo of {whole} was due at {order.destination} on {when(order.due_at)}, and is no "
            f"longer planned: {places}. Book it again if it is still to travel"
        )
        alert(state, "cargo_undelivered", text, order=whole, ulds=ulds)


def _forget(state: State, cutoff: datetime) -> None:
    for path in [path for path, gone in state.gone.rows.items() if gone.stamp.time < cutoff]:
        table, _, name = path.partition("/")
        if table == "aircraft":
            if _is_named(state, name):
                continue
            for trouble in list(state.disruptions.naming(table, name)):
                drop(state, "disruptions", trouble, None)
            state.aircraft.put(name, None)
            state.stands.put(name, None)
        state.gone.put(path, None)


def _is_named(state: State, tail: str) -> bool:
    flights = (version.record for version in state.flights.rows.values())
    return bool(
        state.movements.naming("aircraft", tail)
        or state.locks.naming("aircraft", tail)
        or any(tail in (each.aircraft, state.in_force(each).aircraft) for each in flights)
    )
