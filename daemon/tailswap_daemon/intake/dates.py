"""Dates and times of day as airlines abbreviate them."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
DAY = timedelta(days=1)
# A time with no day is taken to be from this long before the schedule to 18 hours after it.
EARLIEST = timedelta(hours=6)


def day_code(day: date) -> str:
    """Such as 02MAR, whatever the locale."""
    return f"{day.day:02}{MONTHS[day.month - 1]}"


def full_year(digits: str) -> int:
    year = int(digits)
    return year if len(digits) > 2 else year + (2000 if year < 71 else 1900)


def time_of_day(hours: int, minutes: int) -> timedelta:
    """The time since the day began. 24:00 is the midnight that ends it."""
    if minutes > 59 or (hours, minutes) > (24, 0):
        raise ValueError("is not a time of day. Use 00:00 to 24:00")
    return timedelta(hours=hours, minutes=minutes)


def midnight(day: date) -> datetime:
    return datetime.combine(day, time(), UTC)


def nearest_date(day: int, near: datetime, month: int | None = None) -> date:
    """The date closest to `near` that has this day of the month, and this month if given."""
    # Four years either way always hold a 29 February.
    steps = range(-2, 3) if month is None else range(-48, 49)
    dates = []
    for step in steps:
        year, index = divmod(near.year * 12 + near.month - 1 + step, 12)
        first = date(year, index + 1, 1)
        if month in (None, first.month) and (first + (day - 1) * DAY).month == first.month:
            dates.append(first.replace(day=day))
    if not dates:
        raise ValueError("has a day that is in no month. Correct it")
    return min(dates, key=lambda candidate: abs(midnight(candidate) + DAY / 2 - near))


def instants(day: date, clock: timedelta, zone: timedelta | str) -> list[datetime]:
    """When the zone's clocks show this time: twice as they go back, never as they skip it."""
    if isinstance(zone, timedelta):
        return [midnight(day) + clock - zone]
    wall = (midnight(day) + clock).replace(tzinfo=ZoneInfo(zone))
    first, second = (wall.replace(fold=fold).astimezone(UTC) for fold in (0, 1))
    return [] if first > second else sorted({first, second})
