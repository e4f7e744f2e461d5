"""When a network is solved, for how long, and what goes out if the solver fails.

Solving happens outside any transaction. Each plan is offered to the live schedule in a later one,
which checks it against the state as it is by then and decides whether it is worth publishing.
"""

import asyncio
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Protocol, TypeVar

from tailswap_daemon.events import Output
from tailswap_daemon.live import Job, LiveSchedule
from tailswap_daemon.planning import Failure, Found, SolveSettings
from tailswap_daemon.service.errors import TransportError, UnknownNetworkError
from tailswap_daemon.service.partition.network import HostedNetwork, Shared
from tailswap_daemon.service.telemetry import logs
from tailswap_daemon.service.waiting import Backoff
from tailswap_daemon.service.workers import jobs
from tailswap_daemon.service.workers.process import WorkerProcess
from tailswap_solver import CheckFailedError, TailswapError

T = TypeVar("T")

_LOST = (TransportError, UnknownNetworkError)
_TRIES = 3
_LONGEST_BURST = 10
"""In multiples of the quiet that ends one."""
_TURNS_FOR_A_FIRST_PLAN = 5
_URGENT_TURN = 4
_TURN = 80
"""A search runs so many times as long as its first plan took, before it takes changes in."""
_INPUT_SHARE = 5
"""Checking a plan holds up the input, which in a flood then gets so many times as long."""
_WATCH_SECONDS = 0.1
_LONGEST_SOLVE_SECONDS = 300
# Long enough for a first start to compile its kernels, or for a queue of networks to clear.
_WORKER_PATIENCE_SECONDS = 120


class Home(Protocol):
    """The network's partition."""

    async def read(self, name: str, look: Callable[[LiveSchedule], T]) -> T: ...

    async def change(
        self, name: str, action: Callable[[LiveSchedule], Iterable[Output]]
    ) -> None: ...


class Solving:
    def __init__(self, network: HostedNetwork, home: Home, shared: Shared) -> None:
        self._network = network
        self._home = home
        self._settings = shared.settings
        self._pool = shared.pool
        self._models = shared.models
        self._metrics = shared.metrics
        self._job: Job | None = None
        self._best: Found | None = None
        """The running solve's best plan, until it is offered."""
        self._first_plan_took = math.inf
        self._seconds_left = 0.0
        self._granted = 0.0
        """The time limit of the last solve of this state."""
        self._failures = 0
        self._input_first_until = 0.0

    async def run(self) -> None:
        view = await self._home.read(self._network.name, LiveSchedule.view)
        self._network.meter.restore(view, self._settings.clock == "wall")
        backoff = Backoff()
        while True:
            while not (self._network.due or self._seconds_left):
                await self._network.news()
            await self._let_the_burst_end()
            trouble = await self._try()
            if self._network.in_hand:
                self._network.in_hand.answered = True
            self._network.announce(solving=False, trouble=trouble)
            if self._failures:
                await backoff.wait()

    async def _let_the_burst_end(self) -> None:
        quiet = self._settings.settle_seconds
        while burst := self._network.due:
            latest = max(burst.first + _LONGEST_BURST * quiet, self._input_first_until)
            pause = min(burst.quiet_from + quiet, latest) - time.monotonic()
            if pause <= 0:
                return
            await asyncio.sleep(min(pause, _WATCH_SECONDS))

    async def _try(self) -> str | None:
        """One solve, and whatever has to stand in for it. Returns what went wrong."""
        self._job = self._best = None
        try:
            await self._offer(await self._solve())
            await self._go_on_if_cut_short()
        except _LOST:
            raise
        except Exception as error:
            await self._recover(Failure(error))
            return str(error)
        self._failures = 0
        return None

    async def _go_on_if_cut_short(self) -> None:
        """Each further solve of one state has twice as long, since its tree starts afresh."""
        if self._seconds_left or self._network.due:
            return
        if await self._home.read(self._network.name, lambda it: it.search_goes_on):
            self._granted *= 2
            self._seconds_left = self._granted if self._granted <= _LONGEST_SOLVE_SECONDS else 0

    async def _solve(self) -> Found:
        async with self._pool.borrow(self._network.name, _WORKER_PATIENCE_SECONDS) as worker:
            limit = self._settings.time_limit if self._network.due else self._seconds_left
            self._granted = limit if self._network.due else self._granted
            job = await self._take_job()
            self._seconds_left = 0
            settings = replace(self._models.solving(), time_limit=limit)
            logs.info("solve started", network=job.network, worker=worker.pid, time_limit=limit)
            started = time.monotonic()
            result, interrupted = await self._run(worker, job, settings)
        if interrupted and result.plan.gap > settings.gap + 1e-6:
            # It only made way for another network, so it goes on when its turn comes again.
            left = limit - (time.monotonic() - started)
            self._seconds_left = left if left > self._settings.first_plan_seconds else 0
        self._record(result, interrupted)
        return result

    async def _take_job(self) -> Job:
        if self._job is None:
            self._job = await self._home.read(self._network.name, LiveSchedule.job)
            self._network.take_burst()
        return self._job

    async def _run(
        self, worker: WorkerProcess, job: Job, settings: SolveSettings
    ) -> tuple[Found, bool]:
        """Offer the best plan so far at intervals. Stop to take changes in, or for another network.

        The next solve goes on from where this one stops, so stopping costs only the taking in.
        """
        interval = self._settings.first_plan_seconds
        grace = self._settings.worker_grace
        deadline = settings.time_limit + grace
        solve = asyncio.create_task(
            worker.run(jobs.solve, job, settings, seconds=deadline, on_report=self._keep)
        )
        started = time.monotonic()
        next_offer = started + interval
        interrupted = False
        self._first_plan_took = math.inf
        try:
            while not (await asyncio.wait([solve], timeout=_WATCH_SECONDS))[0]:
                if not interrupted and time.monotonic() > started + self._turn():
                    worker.ask_to_stop(grace)
                    interrupted = True
                    next_offer = time.monotonic() + interval / 2
                if self._best and time.monotonic() > next_offer:
                    await self._offer(self._best)
                    # An offer takes processor time from the search, and much on a big network.
                    next_offer = max(time.monotonic() + interval, self._input_first_until)
            return solve.result(), interrupted
        finally:
            solve.cancel()

    def _turn(self) -> float:
        """The seconds that the running solve may have, as things stand."""
        interval = self._settings.first_plan_seconds
        due = self._network.due
        queued = self._pool.longest_wait > interval / 2
        if not (due or queued):
            return math.inf
        if math.isinf(self._first_plan_took):
            return _TURNS_FOR_A_FIRST_PLAN * interval
        if due and due.urgent:
            return min(_URGENT_TURN * self._first_plan_took, interval)
        return interval if queued else max(_TURN * self._first_plan_took, interval)

    def _keep(self, better: Found) -> None:
        # By the solver's own clock, which leaves out a worker's start.
        took = better.plan.solve.seconds if better.plan.solve else 0.0
        self._first_plan_took = min(self._first_plan_took, took)
        self._best = better

    async def _offer(self, recommendation: Found) -> None:
        job = await self._take_job()
        self._best = None
        refusals: list[Exception] = []

        def offer(schedule: LiveSchedule) -> list[Output]:
            started = time.monotonic()
            try:
                return schedule.offer(job, recommendation)
            except Exception as error:  # It has changed nothing, so the partition can go on.
                refusals.append(error)
                return []
            finally:
                now = time.monotonic()
                self._input_first_until = now + _INPUT_SHARE * (now - started)

        await self._home.change(self._network.name, offer)
        if refusals:
            raise refusals[0]

    async def _recover(self, failure: Failure) -> None:
        """Offer what stands in for the solve, or say why nothing does. A defect gets more tries."""
        if failure.is_defect:
            self._count_failure(failure.error)
            self._failures += 1
        else:
            self._metrics.solves.labels("no_plan").inc()
            self._failures = 0
        self._seconds_left = self._settings.time_limit if 0 < self._failures < _TRIES else 0
        job = await self._take_job()
        try:
            if plan := await asyncio.to_thread(failure.stand_in, job.adviser(), self._best):
                self._metrics.fallbacks.inc(plan.fallback)
                await self._offer(plan)
                return
        except _LOST:
            raise
        except Exception as second:
            self._count_failure(second)
        await self._home.change(job.network, lambda it: it.report_no_plan(job, failure.reason))

    def _count_failure(self, error: Exception) -> None:
        log = logs.error if isinstance(error, TailswapError) else logs.defect
        log("solve failed", network=self._network.name, reason=logs.describe(error))
        self._metrics.solves.labels("failed").inc()
        self._metrics.checker_refusals.inc(isinstance(error, CheckFailedError))

    def _record(self, result: Found, interrupted: bool) -> None:
        plan = result.plan
        burst = self._network.in_hand
        outcome = "interrupted" if interrupted else "solved"
        # There is a plan to propose, but none that honours the locks.
        self._metrics.solves.labels("no_plan" if result.unmet_locks else outcome).inc()
        try:
            self._metrics.record_solve(plan, result.statistics)
        except Exception as error:  # No metric may cost a plan.
            logs.defect(
                "solve not measured", network=self._network.name, reason=logs.describe(error)
            )
        logs.info(
            "solved",
            network=self._network.name,
            events=list(burst.events) if burst else [],
            cost=plan.total_cost,
            lower_bound=plan.lower_bound,
            interrupted=interrupted,
            solve=plan.solve and plan.solve.model_dump(),
        )
