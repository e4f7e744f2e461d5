"""One `tailswap serve` on the wall clock: what was sent to it, what it answered, and when."""

import asyncio
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime

import orjson

from benchmarks.busy_feed.feeds import NETWORK
from tailswap_daemon.events import PREFIX, parse_event
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.service.kafka.publisher import Publisher
from tailswap_solver import check, parse_plan, parse_problem
from tests.support.clients import reader
from tests.support.rig import Rig
from tests.support.servers import wait_for


@dataclass(frozen=True)
class Heard:
    seconds: float
    """Since the schedule was sent."""
    type: str
    clock: datetime
    data: dict


class Session:
    def __init__(self, rig, daemon, publisher):
        self.sent = []
        """Each event, after the seconds at which it was sent."""
        self._rig = rig
        self._daemon = daemon
        self._publisher = publisher
        self._started = time.monotonic()
        self._unread = []
        self._heard = []

    @property
    def seconds(self):
        return time.monotonic() - self._started

    async def send(self, event):
        if not self.sent:
            self._started = time.monotonic()
        self.sent.append((self.seconds, event))
        await self._publisher.publish([(NETWORK.encode(), orjson.dumps(event))])

    async def play(self, timetable, until):
        """`timetable` holds pairs of the seconds and a function that makes the event."""
        for seconds, make in sorted(timetable, key=lambda entry: entry[0]):
            await asyncio.sleep(seconds - self.seconds)
            await self.send(make())
        await asyncio.sleep(until - self.seconds)

    async def listen(self, consumer):
        # Plans are parsed only when asked for, which leaves the processor to the daemon.
        async for record in consumer:
            self._unread.append((self.seconds, record.value))

    def heard(self, *types):
        for seconds, raw in self._unread:
            event = orjson.loads(raw)
            clock = datetime.fromisoformat(event["time"])
            self._heard.append(
                Heard(seconds, event["type"].removeprefix(PREFIX), clock, event["data"])
            )
        self._unread.clear()
        return [each for each in self._heard if each.type in types]

    def open_at(self, seconds):
        """The proposal on the controller's screen then, or None."""
        shown = None
        for each in self.heard("plan.proposed", "plan.withdrawn"):
            if each.seconds > seconds:
                break
            if each.type == "plan.proposed":
                shown = each
            elif shown and shown.data["id"] == each.data["id"]:
                shown = None
        return shown

    async def answer(self):
        """To the session's one acceptance."""
        async with asyncio.timeout(120):
            while not (answers := self.heard("plan.committed", "plan.refused")):  # noqa: ASYNC110
                await asyncio.sleep(0.1)
        return answers[0]

    async def problem(self):
        def fetch():
            return wait_for(lambda: self._daemon.problem(NETWORK), "the live problem")

        return parse_problem(await asyncio.to_thread(fetch))

    def rejections(self):
        return [event["data"]["reason"] for event in self._rig.outputs("rejected")]

    def events_in(self, proposal):
        """How many of the events that were sent it reflects."""
        ids = [event["id"] for _, event in self.sent]
        return ids.index(proposal.data["based_on"]["id"]) + 1

    def verdicts(self):
        """Each proposal up to an acceptance, checked against a state rebuilt from the events."""
        schedule = LiveSchedule(NETWORK)
        applied = 0
        for each in self.heard("plan.proposed", "plan.committed"):
            if each.type == "plan.committed":
                return
            reflected = self.events_in(each)
            for _, data in self.sent[applied:reflected]:
                event = parse_event(orjson.dumps(data))
                schedule.apply(event, event.time)
            applied = reflected
            schedule.advance(each.clock)
            yield each, check(schedule.problem(), parse_plan(each.data["plan"]))


@asynccontextmanager
async def serving(kafka, folder, options):
    """A new daemon on new topics, with its solver ready. It has stopped when the block ends."""
    with Rig(kafka, folder, partitions=1, clock="wall", **options) as rig:
        daemon = rig.start().wait_until_ready()
        wait_for(lambda: daemon.metric("workers"), "a worker", 600)
        async with (
            Publisher(rig.settings) as publisher,
            reader(kafka, f"{rig.prefix}.plans") as consumer,
        ):
            session = Session(rig, daemon, publisher)
            listener = asyncio.create_task(session.listen(consumer))
            try:
                yield session
            finally:
                if listener.done():
                    listener.result()
                listener.cancel()
        daemon.terminate()
