"""From a curfew's local hours to spans of UTC, following daylight saving."""

from bisect import bisect_left
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

from tailswap_solver._problem import Curfew
from tailswap_solver._rules.answers import MINUTE, Span

_DAY = timedelta(days=1)


def curfew_spans(curfew: Curfew, zone: str, first: datetime, last: datetime) -> Iterator[Span]:
    """Those that hold any time from `first` to `last`."""
    # A local date is within a day of the UTC date, and a curfew may end on the next.
    for day in range(first.toordinal() - 2, last.toordinal() + 2):
        for start, end in _spans_of_day(curfew.start, curfew.end, zone, day):
            if max(start, first) < min(end, last + MINUTE):
                yield start, end


@lru_cache(maxsize=2**14)
def _spans_of_day(closes: str, opens: str, zone: str, day: int) -> tuple[Span, ...]:
    """The curfew that begins on a local date. A change of clocks can cut it, or leave nothing."""

    def wall_clock(hours: str) -> datetime:
        midnight = datetime.fromordinal(day).replace(tzinfo=UTC)
        return midnight + timedelta(hours=int(hours[:2]), minutes=int(hours[3:]))

    def offset(time: datetime) -> timedelta:
        return (time.astimezone(ZoneInfo(zone)).utcoffset() or timedelta()) // MINUTE * MINUTE

    start = wall_clock(closes)
    end = wall_clock(opens) + _DAY * (opens <= closes)
    early = start - _DAY
    before = offset(early)
    after = offset(end + _DAY)
    if before == after:
        return ((start - before, end - before),)
    minutes = range((end + _DAY - early) // MINUTE)
    unchanged = bisect_left(minutes, True, key=lambda m: offset(early + m * MINUTE) == after)
    change = early + unchanged * MINUTE
    if start - after <= change <= end - before:
        return ((min(start - before, change), max(end - after, change)),)
    return (start - before, min(end - before, change)), (max(start - after, change), end - after)
