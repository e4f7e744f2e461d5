from base64 import b64decode

import orjson
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tailswap_daemon.events import MAX_EVENT_BYTES, Event, Rejection, parse_event
from tailswap_daemon.events.inputs import INPUTS
from tailswap_solver import generate_problem, to_data
from tests.support.operations import delay, event, grounding, night
from tests.support.problems import NOW, at, flight, leg, order

REPORT = event(5, "disruption.reported", delay("F1", 90))


def parse(document):
    return parse_event(orjson.dumps(document))


def without(key):
    return {name: value for name, value in REPORT.items() if name != key}


def test_an_event_may_have_any_offset_and_other_extensions():
    parsed = parse(REPORT | {"time": "2026-03-02T20:05:00+08:00", "traceparent": "00-ab"})
    assert (parsed.type, parsed.time.isoformat()) == (
        "disruption.reported",
        "2026-03-02T12:05:00+00:00",
    )


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        *((without(key), f"{key}: is missing") for key in REPORT),
        (REPORT | {"specversion": "0.3"}, "specversion"),
        (REPORT | {"time": "2026-03-02T12:05:00"}, "has no offset"),
        (REPORT | {"type": "disruption.reported"}, 'Did you mean "tailswap.disruption.reported"'),
        (REPORT | {"type": "tailswap.plan.proposed"}, "is not an input event"),
        (
            event(
                5,
                "disruption.reported",
                delay("F1", 9) | {"earliest_departure": "2026-03-02T13:00:30"},
            ),
            "no offset",
        ),
        (event(5, "disruption.reported", grounding("T1", 9, 5)), '"aog": end:'),
        (event(5, "flight.upserted", flight("F1", "AAA", "HUB", 9, block=-5)), '"F1": arrival:'),
        (event(5, "order.upserted", order("O", "AAA", "HUB", -1)), '"O": ulds: -1'),
        (event(5, "order.upserted", order("O", "AAA", "HUB", 1, dedline=at(9))), 'mean "deadline"'),
        (event(5, "settings.changed", {"rules": {"transfer_minutes": None}}), "transfer_minutes"),
        (event(5, "lock.set", {"flight": "F1"}), "fixes nothing"),
        (event(5, "schedule.loaded", night() | {"aircraft": []}), '"T1" is not in aircraft'),
        (REPORT | {"deep": orjson.loads("[" * 16 + "]" * 16)}, "16 levels"),
        ([REPORT], "not a JSON object"),
    ],
)
def test_a_fault_is_named(document, reason):
    assert reason in parse(document).reason


@pytest.mark.parametrize(
    ("type", "data", "expected"),
    [
        ("disruption.reported", grounding("T1", 0.5, 9.5), {"start": 0, "end": 10}),
        ("disruption.reported", delay("F1", 9.1), {"earliest_departure": 10}),
        ("flight.arrived", {"flight": "F1", "at": at(9.1)}, {"at": 10}),
        (
            "flight.upserted",
            flight("F", "A", "B", 0.5, latest_departure=at(9.9)),
            {"departure": 1, "latest_departure": 9},
        ),
        (
            "order.upserted",
            order("O", "A", "B", 1, (), 0.5, 9.5, deadline=at(20.5)),
            {"ready_at": 1, "due_at": 9, "deadline": 20},
        ),
        (
            "partner_leg.upserted",
            leg("P", "A", "B", 0.5, mode="truck", capacity=1),
            {"departure": 0, "arrival": 61},
        ),
    ],
)
def test_seconds_are_rounded_to_the_safe_side(type, data, expected):
    record = to_data(parse(event(0, type, data)).data)
    assert {field: record[field] for field in expected} == {f: at(n) for f, n in expected.items()}


def test_a_rejection_gives_the_input_as_it_came():
    bad = event(5, "flight.arrived", {"at": at(0.5)})
    assert parse(bad).to_data()["input"] == bad
    assert parse_event(b'{"id": NaN').to_data()["input"] == '{"id": NaN'
    assert b64decode(parse_event(b"\xff\x00").to_data()["input_base64"]) == b"\xff\x00"


@pytest.mark.parametrize("raw", [b" " * (MAX_EVENT_BYTES + 1), b"\1" * MAX_EVENT_BYTES], ids=len)
def test_a_rejection_always_fits_its_topic(raw):
    output = parse_event(raw).output("1", NOW)
    assert output.data["truncated"]
    assert len(output.to_bytes()) < MAX_EVENT_BYTES


def test_a_schedule_of_3000_flights_is_within_the_limits():
    large = generate_problem(flights=3000, aircraft=650, orders=6000)
    assert parse(event(0, "schedule.loaded", to_data(large))).data == large


def test_a_table_that_is_wrong_throughout_is_refused_from_its_first_rows():
    reason = parse(event(0, "schedule.extended", {"orders": [{}] * 100_000})).reason
    assert reason.endswith("and 550 more")


values = st.recursive(
    st.none() | st.booleans() | st.integers(-(2**63), 2**63) | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["id", "type", "at", "flight", "plan", "flights"]), inner)
    ),
    max_leaves=8,
)


@given(st.sampled_from(list(INPUTS)), values, st.binary(max_size=30))
def test_nothing_makes_the_parser_raise(type, data, junk):
    for parsed in (parse(event(0, type, data)), parse_event(junk)):
        assert isinstance(parsed, Event | Rejection)
        if isinstance(parsed, Rejection):
            assert orjson.loads(parsed.output("1", NOW).to_bytes())["data"]["reason"]


@pytest.mark.parametrize("number", [b"NaN", b"-Infinity", b"1e999"])
def test_a_number_that_is_not_finite_is_rejected_by_its_field(number):
    change = event(5, "settings.changed", {"costs": {"aircraft_swap": "?"}})
    raw = orjson.dumps(change).replace(b'"?"', number)
    rejection = parse_event(raw)
    assert rejection.reason.startswith("not JSON")
    assert "aircraft_swap" in rejection.reason
    assert (rejection.output("1", NOW).subject, rejection.id) == (change["subject"], change["id"])
    assert rejection.to_data()["input"] == raw.decode()


@pytest.mark.parametrize("value", [b"NaN", b'"\\ud800"'])
def test_what_is_not_json_is_rejected_even_where_it_is_not_read(value):
    raw = orjson.dumps(REPORT | {"extension": "?"}).replace(b'"?"', value)
    assert b"not JSON" in parse_event(raw).output("1", NOW).to_bytes()


def test_a_problem_with_no_envelope_is_told_what_it_needs():
    assert "data of a schedule.loaded" in parse(night()).reason
