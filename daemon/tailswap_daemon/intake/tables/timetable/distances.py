"""Checks each flight's block time against its distance: that of its row, or between its airports.

Codes may be a site's own, and times invented, so the airports' positions alone stop the run only
where the reading rests on a guess. Otherwise they give a note.
"""

import re
from datetime import timedelta
from functools import lru_cache

from tailswap_daemon.intake.tables import cells
from tailswap_daemon.intake.tables.draft import Draft, Row
from tailswap_daemon.intake.tables.naming import DISTANCE_UNITS
from tailswap_daemon.intake.tables.timetable.readings import Reading, hours_and_minutes
from tailswap_daemon.intake.zones import distance_km
from tailswap_solver.internal import quote

_HOUR = timedelta(hours=1)
_WITH_UNIT = re.compile(rf"(.*?) ?({'|'.join(DISTANCE_UNITS)})?", re.DOTALL)


def check_distances(draft: Draft, readings: dict[Row, Reading]) -> None:
    """Tables that Tailswap wrote mean what they say."""
    if draft.is_ours:
        return
    apart = {row: km for row in readings if (km := _between_airports(row))}
    # The other zone is a likely cause only if it would make every flight possible.
    is_other_zone = all(
        _is_possible(readings[row].other_block(row) or _block(row), km, km)
        for row, km in apart.items()
    )
    for row, reading in readings.items():
        if _block(row) > timedelta() and "block_minutes" not in row.failed:
            _check(draft, row, reading, apart.get(row), is_other_zone=is_other_zone)


def _check(
    draft: Draft,
    row: Row,
    reading: Reading,
    km: float | None,
    *,
    is_other_zone: bool,
) -> None:
    label = row.table.label
    block = _block(row)
    given = _given(row.values.get("distance", ""), row.table.units.get("distance"))
    if km and given and not any(0.8 * km - 30 <= each <= 1.6 * km + 200 for each in given):
        sentence = f"{label}: the distance is not that between the airports, so check the codes"
        draft.findings.assume(f"{sentence}: {{}}", f"{row.quoted('distance')} is {km:.0f} km")
        given = ()
    known = (km,) if km else given
    if not known or _is_possible(block, min(known), max(known)):
        return
    is_long = block > _longest(max(known))
    length = f"{km:.0f} km" if km else f"a distance of {quote(row.typed['distance'])}"
    finding = f"{hours_and_minutes(block)} for {length}"
    is_guessed = reading.is_day_guessed or (reading.midnights and not reading.is_day_given)
    has_hint = bool(km) and is_other_zone and reading.other_block(row) is not None
    hint = f"Every flight is possible with {reading.other_option}"
    if has_hint and (reading.option != "local" or given):
        remedy, cause = f"{hint}. If the times are right, give them an offset", "other zone"
    elif is_long and is_guessed and not row.has("block_minutes"):
        remedy, cause = "Correct the times, or if they are right, write the arrival's date", ""
    elif given:
        remedy, cause = "Correct the times, or name the distance in --ignore-column", ""
    else:
        sentence = f"{label}: these block times are hardly possible, and are used as they are: {{}}"
        draft.findings.assume(
            f"{sentence}. {hint}" if has_hint else sentence, f"{row.name} {finding}"
        )
        return
    cell = quote(row.typed.get("arrival", row.typed.get("block_minutes")))
    draft.fault(row, "arrival", f"{cell} gives a block time of {finding}. {remedy}", cause)


def _is_possible(block: timedelta, least_km: float, most_km: float) -> bool:
    """From a jet in a jet stream to the slowest feeder with a long wait."""
    return _HOUR * (least_km / 1150 + min(least_km / 1000, 1 / 6)) <= block <= _longest(most_km)


def _longest(km: float) -> timedelta:
    return _HOUR * (km / 250 + 5)


def _block(row: Row) -> timedelta:
    block: timedelta = row.values["arrival"] - row.values["departure"]
    return block


def _between_airports(row: Row) -> float | None:
    return distance_km(row.values.get("origin", ""), row.values.get("destination", ""))


@lru_cache(maxsize=2048)
def _given(cell: object, unit: str | None) -> tuple[float, ...]:
    """In kilometres, each distance that a cell can mean."""
    found = _WITH_UNIT.fullmatch(cells.plain(cell).casefold())
    assert found
    unit = found[2] or unit
    factors = [DISTANCE_UNITS[unit]] if unit else DISTANCE_UNITS.values()
    figures = cells.readings(found[1]).values()
    return tuple(x * factor for x in figures for factor in factors if 0 < x * factor <= 25_000)
