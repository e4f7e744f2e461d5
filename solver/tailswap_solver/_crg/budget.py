"""The clock that a solve runs against, and the tally of its work."""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import TypeVar

T = TypeVar("T")


class OutOfTimeError(Exception):
    """Unwinds a search whose time is up, or that was asked to stop."""


class Budget:
    def __init__(self, stop: Callable[[], bool], deadline: float = math.inf) -> None:
        """`deadline` is on the clock of `time.perf_counter`."""
        self._stop = stop
        self._deadline = deadline
        self.phases: dict[str, float] = defaultdict(float)
        self.counts = Counter[str]()
        self.spare_core: Executor | None = None
        """Set while there is a second core with nothing else to do."""

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.perf_counter()

    def poll(self) -> None:
        if self._stop() or self.seconds_left <= 0:
            raise OutOfTimeError

    def together(self, jobs: Sequence[Callable[[], T]]) -> list[T]:
        """Runs one or two jobs, side by side if there is a core to spare."""
        spare = self.spare_core
        if spare is None or len(jobs) < 2:
            return [job() for job in jobs]
        second = spare.submit(jobs[1])
        return [jobs[0](), second.result()]

    def within(self, share: float) -> "Budget":
        """The same tally, with only a share of the time that is left."""
        part = Budget(self._stop, time.perf_counter() + share * self.seconds_left)
        part.phases = self.phases
        part.counts = self.counts
        return part

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            self.phases[name] += time.perf_counter() - began
