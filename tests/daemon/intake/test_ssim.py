"""SSIM chapter 7 schedules, and the aircraft that fly them."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_solver import InputError

MONDAY = ("--first-day", "2026-03-02")
WEEK = (*MONDAY, "--last-day", "2026-03-08")


def leg(number, route, *, period="02MAR2629MAR26", days="1234567", **more):
    """A leg record. `route` is like `SZX2220 PVG0020`; `more` sets other fields."""
    start, end = route.split(" ", 1)
    fields = {
        1: f"3 XF {number:>4}{more.get('variation', 1):02}{more.get('sequence', 1):02}",
        14: f"{more.get('service', 'F')}{period}{days}{more.get('rate', ' ')}",
        37: f"{start}{start[3:]}{more.get('offsets', ['+0800'])[0]}",
        55: f"{end}{end[3:]}{more.get('offsets', ['+0800'])[-1]}",
        73: more.get("type", "75F"),
        138: f"XF {more['onward']:>4}{more.get('layover', '')}" if "onward" in more else "",
        193: f"{more.get('date_variation', '  ')}000003",
    }
    record = ""
    for column, text in fields.items():
        record = record.ljust(column - 1) + text
    return record


def data_set(*legs, mode="U"):
    records = ["1AIRLINE STANDARD SCHEDULE DATA SET", "0" * 200, f"2{mode}XF", *legs, "5 XF"]
    return "".join(f"{record:200}\n" for record in records)


@pytest.fixture(scope="session")
def schedule(folder):
    def write(*legs, mode="U", **tables):
        path = folder(**tables)
        (path / "summer.ssim").write_text(data_set(*legs, mode=mode))
        return path if tables else path / "summer.ssim"

    return write


def timetable(loaded):
    return [f"{f.id} {f.departure:%d %H%M} {f.arrival:%d %H%M}" for f in loaded.problem.flights]


def rotations(loaded):
    found = {}
    for flight in loaded.problem.flights:
        found.setdefault(flight.aircraft, []).append(flight.id.removesuffix(f"/{flight.origin}"))
    return found


def test_an_open_period_runs_to_the_end_of_the_range(load, faults, schedule):
    path = schedule(leg(1, "SZX1000 PVG1200", period="02MAR2600XXX00"))
    loaded = load(path, "--first-day", "2031-12-30", "--last-day", "2032-01-01")
    assert [flight.id[4:9] for flight in loaded.problem.flights] == ["30DEC", "31DEC", "01JAN"]
    assert "--first-day and --last-day" in faults(path)[0]


@pytest.mark.parametrize(
    ("route", "more", "expected"),
    [
        ("SZX2200 PVG2400", {}, "02 2200 03 0000"),
        ("SZX2400 PVG0200", {}, "03 0000 03 0200"),
        ("SZX2220 PVG0020", {}, "02 2220 03 0020"),
        ("SZX2220 PVG0020", {"date_variation": "01"}, "02 2220 03 0020"),
        ("SZX2220 PVG0020", {"date_variation": "00"}, "02 2220 03 0020"),
    ],
)
def test_midnight(load, schedule, route, more, expected):
    (flight,) = timetable(load(schedule(leg(1, route, **more)), *MONDAY))
    assert flight.endswith(expected)


@pytest.mark.parametrize(
    ("route", "more", "expected"),
    [
        ("AMS1000 LHR0950", {"offsets": ["+0100", "+0000"]}, "02 0900 02 0950"),
        (
            "NRT0100 ANC1400",
            {"offsets": ["+0900", "-0900"], "date_variation": "0A"},
            "01 1600 01 2300",
        ),
        (
            "ANC2300 NRT0100",
            {"offsets": ["-0900", "+0900"], "date_variation": "02"},
            "03 0800 03 1600",
        ),
        ("DEL1000 SZX1800", {"offsets": ["+0530", "+0800"]}, "02 0430 02 1000"),
    ],
)
def test_local_times_use_the_records_offsets(load, schedule, route, more, expected):
    (flight,) = timetable(load(schedule(leg(1, route, **more), mode="L"), *MONDAY))
    assert flight.endswith(expected)


def test_legs_weekday_variants_and_returns_of_one_number_are_all_kept(load, schedule):
    path = schedule(
        leg(7, "SZX0800 PVG1000", days="1      "),
        leg(7, "PVG1100 SZX1300", days="1      ", sequence=2),
        leg(7, "SZX1400 PEK1700", days="1      ", sequence=3),
        leg(7, "SZX0900 PVG1100", days="  3    ", variation=2),
    )
    assert timetable(load(path, *WEEK)) == [
        "XF7/02MAR/SZX/0800 02 0800 02 1000",
        "XF7/02MAR/PVG 02 1100 02 1300",
        "XF7/02MAR/SZX/1400 02 1400 02 1700",
        "XF7/04MAR/SZX 04 0900 04 1100",
    ]


@pytest.mark.parametrize(
    "second", [{"period": "03MAR2630MAR26", "days": " 2     "}, {"days": "1      "}]
)
def test_a_leg_after_midnight_keeps_its_flights_date(load, schedule, second):
    path = schedule(
        leg(7, "SZX2100 PVG2300", days="1      ", date_variation="00"),
        leg(7, "PVG0100 PEK0300", sequence=2, date_variation="11", **second),
    )
    assert timetable(load(path, *WEEK))[1:] == ["XF7/02MAR/PVG 03 0100 03 0300"]
    assert timetable(load(path, "--first-day", "2026-03-03")) == ["XF7/02MAR/PVG 03 0100 03 0300"]


def test_a_fortnightly_flight_skips_every_other_week(load, schedule):
    loaded = load(schedule(leg(1, "SZX1000 PVG1200", days="1      ", rate="2")))
    assert [flight.departure.day for flight in loaded.problem.flights] == [2, 16]


def test_all_faults_are_reported_by_line(faults, schedule):
    path = schedule(
        leg(1, "SZX1000 PVG    "),
        leg(2, "SZX1000 PVG1200", period="30FEB2629MAR26"),
        leg(3, "SZX2500 PVG1200"),
    )
    assert faults(path, *MONDAY) == [
        "summer.ssim line 4 (XF1): arrival time (columns 58-61) is blank. Fill it in",
        'summer.ssim line 5 (XF2): period start (columns 15-21) "30FEB26" is a date that does not '
        "exist. Correct it",
        'summer.ssim line 6 (XF3): departure time (columns 44-47) "2500" is not a time of day. '
        "Use 00:00 to 24:00",
    ]


@pytest.mark.parametrize("end", ["", "\r\n", "\r", " \n\n"])
def test_records_may_run_together_or_be_trimmed(load, schedule, end):
    path = schedule(leg(1, "SZX1000 PVG1200"))
    clean = load(path, *MONDAY)
    lines = path.read_text().splitlines()
    path.write_bytes("".join((line.rstrip() if end else line) + end for line in lines).encode())
    assert load(path, *MONDAY) == clean


def test_legs_with_no_carrier_record_need_the_time_mode(load, faults, tmp_path):
    (path := tmp_path / "legs.txt").write_text(leg(1, "SZX1000 PVG1200"))
    assert "--times" in faults(path, *MONDAY)[0]
    assert timetable(load(path, *MONDAY, "--times", "local")) == ["XF1/02MAR/SZX 02 0200 02 0400"]


def test_trucks_and_code_shares_are_left_out_aloud(load, schedule):
    loaded = load(
        schedule(
            leg(1, "SZX1000 PVG1200", service="P"),
            leg(2, "SZX1000 CAN1200", type="RFS"),
            leg(3, "SZX1000 PEK1300"),
            "4 XF    30101F              AB050SZXPEKYY  900",
        ),
        *MONDAY,
    )
    assert [(flight.id, flight.ferry) for flight in loaded.problem.flights] == [
        ("XF1/02MAR/SZX", True)
    ]
    assert sum("left out" in text for text in loaded.assumptions) == 2


def crossing(**second):
    """First in, first out would give XF3 to XF1's aircraft; the onward flights say otherwise."""
    return (
        leg(1, "PEK0800 SZX1000", onward=4),
        leg(2, "PVG0900 SZX1100", onward=3, **second),
        leg(3, "SZX1300 PVG1500"),
        leg(4, "SZX1400 PEK1600"),
    )


def test_onward_flights_make_the_rotations(load, schedule):
    loaded = load(schedule(*crossing()), *MONDAY, "--last-day", "2026-03-03")
    assert rotations(loaded) == {
        "75F-1": ["XF1/02MAR", "XF4/02MAR", "XF1/03MAR", "XF4/03MAR"],
        "75F-2": ["XF2/02MAR", "XF3/02MAR", "XF2/03MAR", "XF3/03MAR"],
    }
    assert any("invented" in text for text in loaded.assumptions)


def test_a_layover_skips_a_day(load, schedule):
    loaded = load(schedule(*crossing(layover=1)), *MONDAY, "--last-day", "2026-03-03")
    assert rotations(loaded)["75F-2"] == ["XF2/02MAR", "XF3/03MAR"]


def test_a_table_of_tails_names_whole_rotations_and_can_change_aircraft(load, schedule, folder):
    tails = (
        folder(t="Flight;Date;Reg\nXF 001;02.03.2026;B-1\nXF2;;B-2\nXF3;02MAR26;B-3\n") / "t.csv"
    )
    assert rotations(load(schedule(*crossing()), *MONDAY, "--tails", tails)) == {
        "B-1": ["XF1/02MAR", "XF4/02MAR"],
        "B-2": ["XF2/02MAR"],
        "B-3": ["XF3/02MAR"],
    }


def test_listed_aircraft_take_the_rotations_that_start_where_they_stand(load, faults, schedule):
    tables = {
        "settings": "name,value\nfirst_day,2026-03-02\n",
        "orders": "id,ulds,flights\nO1,4,XF1 XF3\n",
    }
    fleet = "id,type,airport\nB-1,B752,PVG\nB-2,B752,PEK\n"
    loaded = load(schedule(*crossing(), aircraft=fleet, **tables))
    assert rotations(loaded) == {
        "B-2": ["XF1/02MAR", "XF4/02MAR"],
        "B-1": ["XF2/02MAR", "XF3/02MAR"],
    }
    assert loaded.problem.orders[0].flights == ("XF1/02MAR/PEK", "XF3/02MAR/SZX")
    (fault,) = faults(schedule(*crossing(), aircraft=fleet.replace("PVG", "SZX"), **tables))
    assert "(XF2/02MAR/PVG): aircraft is not given, and none is free at PVG" in fault


@settings(max_examples=50)
@given(st.sets(st.integers(1, 7), min_size=1), st.integers(0, 20), st.integers(7, 20))
def test_a_leg_flies_on_exactly_its_days(load, schedule, weekdays, start, length):
    first = date(2028, 2, 20) + timedelta(start)
    days = [first + timedelta(n) for n in range(length)]
    pattern = "".join(str(day) if day in weekdays else " " for day in range(1, 8))
    period = f"{days[0]:%d%b%y}{days[-1]:%d%b%y}".upper()
    flights = load(schedule(leg(1, "SZX1000 PVG1200", period=period, days=pattern))).problem.flights
    assert [f.departure.date() for f in flights] == [d for d in days if d.isoweekday() in weekdays]


@settings(max_examples=120)
@given(
    st.lists(st.tuples(st.integers(400, 1400), st.text("0129 AXZ+-\n²", max_size=3)), max_size=6)
)
def test_a_damaged_schedule_gives_a_problem_or_an_input_error(load, folder, edits):
    text = data_set(*crossing(), mode="L")
    for position, replacement in edits:
        text = text[:position] + replacement + text[position + len(replacement) :]
    try:
        problem = load(folder(flights=text), *WEEK).problem
    except InputError as error:
        assert error.faults
    else:
        assert all(0 < flight.block_minutes < 1440 for flight in problem.flights)


def test_traffic_restrictions_and_passenger_flights_are_told_of(load, schedule):
    record = leg(1, "SZX1000 PVG1200", service="J")
    told = "\n".join(load(schedule(f"{record[:149]}A{record[150:]}"), *MONDAY).assumptions)
    assert "traffic restrictions are not checked, so the plan may break those of XF1 SZX" in told
    assert "passenger flights are planned as freighters" in told
