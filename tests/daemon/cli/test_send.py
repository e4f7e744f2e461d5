import subprocess
import sys
from contextlib import nullcontext
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import orjson
import pytest

from benchmarks.service.rig import Rig
from benchmarks.service.streams import Feed
from tailswap_daemon.cli import main
from tailswap_daemon.events import parse_event
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.service.transport import partition_of
from tailswap_solver import parse_problem, write_problem
from tests.support.servers import free_port


@pytest.fixture
def rig(kafka, tmp_path):
    return Rig(kafka, tmp_path)


def send(rig, *words, **options):
    command = [sys.executable, "-m", "tailswap_daemon", "send", "--kafka", rig.kafka.address]
    command += ["--topic-prefix", rig.prefix, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=120, **options)


def test_a_problem_is_loaded_as_of_its_own_time(rig, tmp_path):
    problem = Feed("any").problem
    write_problem(problem, tmp_path / "problem.json")
    assert send(rig, tmp_path / "problem.json", "--network", "north").returncode == 0
    (record,) = rig.records("events")
    event = orjson.loads(record.value)
    assert (record.key, record.partition) == (b"north", partition_of(b"north", 6))
    assert (event["type"], event["time"]) == ("tailswap.schedule.loaded", event["data"]["now"])
    assert parse_problem(event["data"]) == problem


@pytest.fixture
def published(monkeypatch):
    """Run `send` with a list in the broker's place."""
    events = []

    async def publish(records):
        events.extend(parse_event(raw) for _, raw in records)
        return len(events)

    def run(path):
        assert main(["send", str(path), "--kafka", f"127.0.0.1:{free_port()}"]) == 0
        return events

    publisher = nullcontext(SimpleNamespace(publish=publish))
    monkeypatch.setattr("tailswap_daemon.cli.send.Publisher", lambda _: publisher)
    return run


@pytest.fixture
def tomorrow(tmp_path):
    day = datetime.now(UTC).date() + timedelta(days=1)
    path = tmp_path / "flights.csv"
    path.write_text(f"id,from,to,std,sta\nXF1,SZX,PVG,{day} 14:00Z,16:00Z\n")
    return path


def test_a_schedule_that_starts_later_loads_on_the_wall_clock(published, tomorrow, capfd):
    (event,) = published(tomorrow)
    schedule = LiveSchedule("main")
    schedule.apply(event, datetime.now(UTC))
    assert schedule.loaded
    assert event.data.now == event.data.flights[0].departure
    assert "ahead" not in capfd.readouterr().err


def test_events_dated_ahead_keep_their_time_and_get_a_warning(published, tomorrow, capfd):
    assert main(["convert", str(tomorrow), str(tomorrow.with_suffix(".jsonl"))]) == 0
    (event,) = published(tomorrow.with_suffix(".jsonl"))
    assert event.time == event.data.now
    assert "event 1 is dated over 10 minutes ahead" in capfd.readouterr().err


def test_events_go_as_they_are_and_a_faulty_one_gets_a_warning(rig):
    lines = [orjson.dumps(Feed("south").delay()), b"{broken"]
    done = send(rig, "-", input=b"\n".join(lines).decode())
    assert done.returncode == 0
    assert "event 2 will be rejected: not JSON" in done.stderr
    sent = {record.value: record.key for record in rig.records("events")}
    assert sent == {lines[0]: b"south", lines[1]: None}


def test_a_movement_message_is_wrapped_as_an_event(rig, tmp_path):
    (tmp_path / "telex.txt").write_text("MVT\nXF1042/02.B2001.SZX\nAD1405/1417 EA1610 PVG\n")
    assert send(rig, tmp_path / "telex.txt").returncode == 0
    (event,) = rig.outputs("events")
    assert (event["type"], event["subject"]) == ("tailswap.message.received", "main")


def test_a_broker_that_is_away_is_an_error_and_not_a_hang(rig):
    line = orjson.dumps(Feed("main").delay()).decode()
    done = send(rig, "-", "--kafka", f"127.0.0.1:{free_port()}", input=line)
    assert done.returncode == 1
    assert "tailswap: Kafka failed while connecting" in done.stderr
