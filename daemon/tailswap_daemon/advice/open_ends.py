"""Every span in a problem has an end, so one with no known end is put past any flight."""

from datetime import datetime, timedelta


def open_end(now: datetime) -> datetime:
    """What stands for "until further notice" in a problem of that moment."""
    return now + timedelta(days=60)
