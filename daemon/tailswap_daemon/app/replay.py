"""Runs live schedules with no broker and no worker: events in, outputs out."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime

from tailswap_daemon.events import Output, Rejection, parse_event
from tailswap_daemon.live import Job, LiveSchedule, Planners, Policy
from tailswap_daemon.planning import Failure, Found, SolveSettings

Recommend = Callable[[Job], Found]

_NO_TIME_YET = datetime(1971, 1, 1, tzinfo=UTC)


def planner_for(settings: SolveSettings) -> Recommend:
    """Solves with one warm start for each network."""
    planners = Planners()

    def recommend(job: Job) -> Found:
        return planners.for_job(job, settings).propose(job.problem, start_plan=job.start_plan)

    return recommend


class Driver:
    """Events in a row with one time are a batch, and each network is solved once after it."""

    def __init__(
        self,
        recommend: Recommend,
        policy: Policy | None = None,
        on_failure: Callable[[Exception], None] | None = None,
    ) -> None:
        """A defect is raised, unless `on_failure` is there to be told of it."""
        self.schedules: dict[str, LiveSchedule] = {}
        self._recommend = recommend
        self._policy = policy
        self._on_failure = on_failure
        self._time: datetime | None = None
        self._batch: dict[str, LiveSchedule] = {}
        self._lines = 0

    def run(self, lines: Iterable[bytes]) -> Iterator[Output]:
        for line in lines:
            yield from self.feed(line)
        yield from self.flush()

    def feed(self, raw: bytes) -> list[Output]:
        self._lines += 1
        event = parse_event(raw)
        schedule = self.schedules.get(event.subject or "")
        if isinstance(event, Rejection):
            if schedule:
                schedule.note_rejection(event)
            time = self._time or event.time or _NO_TIME_YET
            return [event.output(f"rejected/{self._lines}", time)]
        if schedule is None:
            schedule = LiveSchedule(event.subject, self._policy, allow_latest=True)
            self.schedules[event.subject] = schedule
        if schedule.is_repeat(event):
            return []
        outputs = self.flush() if event.time != self._time else []
        self._time = event.time
        self._batch[event.subject] = schedule
        applied = schedule.apply(event)
        if applied.crash:
            self._fail(applied.crash)
        # The rest of a partly accepted proposal goes out with the batch's solve, as its only one.
        return outputs + [each for each in applied.outputs if each.type != "plan.proposed"]

    def flush(self) -> list[Output]:
        """End the batch."""
        batch = self._batch
        self._batch = {}
        outputs = [
            output for each in batch.values() if each.solve_due for output in self._solve(each)
        ]
        for schedule in self.schedules.values():
            # A misspelt network has no events of its own to end their wait.
            if batch and self._time and not schedule.loaded and not schedule.empty:
                outputs += schedule.advance(self._time)
        return outputs

    def _solve(self, schedule: LiveSchedule) -> list[Output]:
        job = schedule.job()
        try:
            return schedule.offer(job, self._recommend(job))
        except Exception as error:
            failure = Failure(error)
        if failure.is_defect:
            self._fail(failure.error)
        if plan := failure.stand_in(job.adviser()):
            return schedule.offer(job, plan)
        return schedule.report_no_plan(job, failure.reason)

    def _fail(self, error: Exception) -> None:
        if self._on_failure is None:
            raise error
        self._on_failure(error)
