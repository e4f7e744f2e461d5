import subprocess
import sys
from datetime import UTC, datetime, timedelta

import orjson
import pytest

from tailswap_daemon.cli import main
from tailswap_daemon.events import parse_event
from tailswap_daemon.live import LiveSchedule
from tailswap_daemon.service.transport import partition_of
from tailswap_solver import parse_problem, write_problem
from tests.support.feeds import Feed
from tests.support.rig import Rig
from tests.support.servers import free_port


@pytest.fixture
def rig(kafka, tmp_path):
    return Rig(kafka, tmp_path)


def command(rig, *words):
    return ["send", "--kafka", rig.kafka.address, "--topic-prefix", rig.prefix, *map(str, words)]


def send(rig, *words):
    """The events that the broker then holds."""
    assert main(command(rig, *words)) == 0
    return [parse_event(record.value) for record in rig.records("events")]


def pipe(rig, text, *words):
    program = [sys.executable, "-m", "tailswap_daemon", *command(rig, "-", *words)]
    return subprocess.run(program, input=text, capture_output=True, text=True, timeout=120)


def test_a_problem_is_loaded_as_of_its_own_time(rig, tmp_path):
    problem = Feed("any").problem
    write_problem(problem, tmp_path / "problem.json")
    send(rig, tmp_path / "problem.json", "--network", "north")
    (record,) = rig.records("events")
    event = orjson.loads(record.value)
    assert (record.key, record.partition) == (b"north", partition_of(b"north", 6))
    assert (event["type"], event["time"]) == ("tailswap.schedule.loaded", event["data"]["now"])
    assert parse_problem(event["data"]) == problem


@pytest.fixture
def tomorrow(tmp_path):
    day = datetime.now(UTC).date() + timedelta(days=1)
    path = tmp_path / "flights.csv"
    path.write_text(f"id,from,to,std,sta\nXF1,SZX,PVG,{day} 14:00Z,16:00Z\n")
    return path


def test_a_schedule_that_starts_later_loads_on_the_wall_clock(rig, tomorrow, capfd):
    (event,) = send(rig, tomorrow)
    schedule = LiveSchedule("main")
    schedule.apply(event, datetime.now(UTC))
    assert schedule.loaded
    assert event.data.now == event.data.flights[0].departure
    assert "ahead" not in capfd.readouterr().err


def test_events_dated_ahead_keep_their_time_and_get_a_warning(rig, tomorrow, capfd):
    assert main(["convert", str(tomorrow), str(tomorrow.with_suffix(".jsonl"))]) == 0
    (event,) = send(rig, tomorrow.with_suffix(".jsonl"))
    assert event.time == event.data.now
    assert "event 1 is dated over 10 minutes ahead" in capfd.readouterr().err


def test_events_go_as_they_are_and_a_faulty_one_gets_a_warning(rig):
    lines = [orjson.dumps(Feed("south").delay()), b"{broken"]
    done = pipe(rig, b"\n".join(lines).decode())
    assert done.returncode == 0
    assert "event 2 will be rejected: not JSON" in done.stderr
    sent = {record.value: record.key for record in rig.records("events")}
    assert sent == {lines[0]: b"south", lines[1]: None}


def test_a_movement_message_is_wrapped_as_an_event(rig, tmp_path):
    (tmp_path / "telex.txt").write_text("MVT\nXF1042/02.B2001.SZX\nAD1405/1417 EA1610 PVG\n")
    send(rig, tmp_path / "telex.txt")
    (event,) = rig.outputs("events")
    assert (event["type"], event["subject"]) == ("tailswap.message.received", "main")


def test_a_broker_that_is_away_is_an_error_and_not_a_hang(rig):
    line = orjson.dumps(Feed("main").delay()).decode()
    done = pipe(rig, line, "--kafka", f"127.0.0.1:{free_port()}")
    assert done.returncode == 1
    assert "tailswap: Kafka failed while connecting" in done.stderr
