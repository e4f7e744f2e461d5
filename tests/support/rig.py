"""Real daemons on a real broker, watched from outside: by HTTP, by their logs and with kcat."""

import asyncio
import io
import json
import signal
import subprocess
import sys
import urllib.error
import urllib.request
import uuid
from pathlib import Path
from typing import NamedTuple
from zlib import crc32

import orjson
from prometheus_client.parser import text_string_to_metric_families

from tailswap_daemon.service.errors import TransportError
from tailswap_daemon.service.kafka.publisher import Publisher
from tailswap_daemon.settings import Settings
from tests.support.servers import free_port, program, wait_for


class Record(NamedTuple):
    partition: int
    offset: int
    key: bytes | None
    value: bytes | None


class Daemon:
    """`tailswap serve` as a process. Started again, it has the same port and log."""

    def __init__(self, options, log):
        self.port, self.log = free_port(), log
        self._command = [sys.executable, "-m", "tailswap_daemon", "serve"]
        self._command += ["--http", f"127.0.0.1:{self.port}"]
        for name, value in options.items():
            self._command += [f"--{name.replace('_', '-')}", str(value)]
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self._command, stdin=subprocess.DEVNULL, stderr=log)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def terminate(self):
        """Its exit status after SIGTERM."""
        self.process.send_signal(signal.SIGTERM)
        return self.process.wait(60)

    def get(self, path):
        """The status and the text, or (0, "") while it is not listening."""
        assert self.process.poll() is None, f"the daemon died:\n{self.log.read_text()[-3000:]}"
        try:
            with urllib.request.urlopen(f"http://127.0.0.1:{self.port}{path}", timeout=60) as reply:
                return reply.status, reply.read().decode()
        except urllib.error.HTTPError as error:
            return error.code, error.read().decode()
        except OSError:
            return 0, ""

    def command(self, network, type, data, actor):
        """As a desk sends it. Returns the event's id."""
        request = urllib.request.Request(
            f"http://127.0.0.1:{self.port}/networks/{network}/commands",
            orjson.dumps({"type": type, "data": data, "actor": actor}),
            {"Content-Type": "application/json"},
        )
        with urllib.request.urlopen(request, timeout=60) as reply:
            return json.load(reply)["id"]

    def wait_until_ready(self):
        wait_for(lambda: self.get("/readyz")[0] == 200, f"/readyz; see {self.log}")
        return self

    def metric(self, name, **labels):
        """The sum of the samples that have these labels."""
        return sum(
            sample.value
            for family in text_string_to_metric_families(self.get("/metrics")[1])
            for sample in family.samples
            if sample.name in (f"tailswap_{name}", f"process_{name}")
            and labels.items() <= sample.labels.items()
        )

    def resident_mib(self):
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) // 1024

    def problem(self, network):
        status, text = self.get(f"/networks/{network}/problem")
        return json.loads(text) if status == 200 else None

    def logged(self, message):
        lines = self.log.read_text().split("\n")[:-1]
        entries = (json.loads(line) for line in lines if line.startswith("{") and message in line)
        return [entry for entry in entries if entry["message"] == message]


class Rig:
    """One set of topics, and the daemons on it. Use it with `with`."""

    def __init__(self, kafka, folder, partitions=3, **options):
        self.kafka, self.folder, self.partitions = kafka, Path(folder), partitions
        self.prefix = f"rig-{uuid.uuid4().hex[:8]}"
        self.daemons = []
        shared = {"kafka": kafka.address, "topic_prefix": self.prefix, "partitions": partitions}
        quick = {"clock": "events", "session_timeout": 3, "time_limit": 5, "workers": 1}
        self._options = shared | quick | options
        self.settings = Settings(**self._options)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for daemon in self.daemons:
            daemon.kill()

    def start(self, **options):
        log = self.folder / f"{self.prefix}-{len(self.daemons)}.log"
        self.daemons.append(Daemon(self._options | options, log))
        return self.daemons[-1]

    def send(self, *events):
        self.send_records([(event["subject"].encode(), orjson.dumps(event)) for event in events])

    def send_records(self, records):
        """As a producer should: after a failure it sends the same events again."""

        async def send():
            async with Publisher(self.settings) as publisher:
                try:
                    await publisher.publish(records)
                except TransportError:
                    return False
                return True

        wait_for(lambda: asyncio.run(send()), "the broker to take the events")

    def kcat(self, topic, *options, input=None):
        command = [program("kcat"), "-b", self.kafka.address, "-t", f"{self.prefix}.{topic}"]
        done = subprocess.run([*command, *options], input=input, capture_output=True, timeout=300)
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout

    def records(self, topic):
        """Every committed record, in each partition's order."""
        options = ["-X", "isolation.level=read_committed", "-X", "fetch.wait.max.ms=10"]
        stream = io.BytesIO(self.kcat(topic, "-Ceq", *options, "-f", r"%p %o %K %S\n%k%s"))
        found = []
        while line := stream.readline():
            partition, offset, *sizes = map(int, line.split())
            key, value = (stream.read(size) if size >= 0 else None for size in sizes)
            found.append(Record(partition, offset, key, value))
        return sorted(found, key=lambda record: record[:2])

    def outputs(self, topic="plans", type=None):
        events = [orjson.loads(record.value) for record in self.records(topic)]
        return [event for event in events if type is None or event["type"] == f"tailswap.{type}"]

    def wait_for_proposal(self, event):
        """The last proposal that reflects this input."""

        def found():
            proposals = [each["data"] for each in self.outputs(type="plan.proposed")]
            return [each for each in proposals if each["based_on"]["id"] == event["id"]]

        return wait_for(found, f"a proposal for {event['id']}; see {self.folder}", 240)[-1]

    def state(self):
        """What a restore must find: the last value of every key of every partition."""
        last = {(record.partition, record.key): record.value for record in self.records("state")}
        return {place: value for place, value in last.items() if value is not None}

    def wait_until_consumed(self):
        """Offsets would not do: a cursor may still hold those of an earlier topic of this name."""

        def consumed():
            cursors = (value for (_, key), value in self.state().items() if key == b"cursor")
            places = {
                int(n): it for each in cursors for n, it in orjson.loads(each)["places"].items()
            }
            lasts = {record.partition: record for record in self.records("events")}
            marks = {n: place["last"] and place["last"][::2] for n, place in places.items()}
            return all(
                marks.get(n) == [it.offset, crc32(it.value or b"")] for n, it in lasts.items()
            )

        wait_for(consumed, f"the input to be consumed; see {self.folder}", 300)
