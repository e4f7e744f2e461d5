"""When each flight and grounding next needs looking at, so that a tick costs no scan."""

import heapq
from collections.abc import Callable
from datetime import datetime

from tailswap_daemon.live.store.tables import Link


class Timers:
    def __init__(self) -> None:
        self.touched: set[Link] = set()
        """Records whose time must be worked out again."""
        self._due: dict[Link, datetime] = {}
        self._heap: list[tuple[datetime, Link]] = []

    def pop_before(self, now: datetime, due: Callable[[Link], datetime | None]) -> Link | None:
        """The earliest record that is due before `now`. `due` gives a record's time, if any."""
        while self.touched:
            link = self.touched.pop()
            self._set(link, due(link))
        while self._heap and self._heap[0][0] < now:
            time, link = heapq.heappop(self._heap)
            if self._due.get(link) == time:
                del self._due[link]
                self.touched.add(link)
                return link
        return None

    def _set(self, link: Link, time: datetime | None) -> None:
        if time is None:
            self._due.pop(link, None)
        elif self._due.get(link) != time:
            self._due[link] = time
            heapq.heappush(self._heap, (time, link))
        if len(self._heap) > 2 * len(self._due) + 64:
            self._heap = sorted((time, link) for link, time in self._due.items())
