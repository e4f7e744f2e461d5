"""Dates, times and zones in tables."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st


@pytest.fixture(scope="session")
def flights(folder):
    def write(header, *rows, route="SZX;PVG", **tables):
        lines = [f"XF{number};T;{route};{row}" for number, row in enumerate(rows, 1)]
        return folder(flights="\n".join([f"id;aircraft;from;to;{header}", *lines]), **tables)

    return write


def times(loaded):
    flight = loaded.problem.flights[0]
    return f"{flight.departure:%m-%d %H:%M}", f"{flight.arrival:%m-%d %H:%M}"


@pytest.mark.parametrize(
    "cell",
    [
        "2026-03-14 14:20",
        "2026-03-14T22:20:00.000+08:00",
        "2026-03-14 19:50+0530",
        "2026/3/14 14:20 UTC",
        "20260314T1420Z",
        "14/03/2026 14:20",
        "3/14/2026 2:20 PM",
        "3/14/26 14:20",
        "14.03.2026 14:20:00",
        "14 Mar 2026 14h20",
        "14-Mar-26 14:20",
        "14MAR26 1420",
        "Sat, March 14, 2026 14:20",
        "2026年3月14日 22:20 LT",
        "46095.597222",
        "46095,5972222222",
    ],
)
def test_ways_to_write_one_instant(load, flights, cell):
    loaded = load(flights("std;sta", f"{cell};2026-03-14T16:00Z"), "--times", "utc")
    assert loaded.problem.flights[0].departure == datetime(2026, 3, 14, 14, 20, tzinfo=UTC)


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("date;std;sta", "14MAR26;22:20;00:20", ("03-14 22:20", "03-15 00:20")),
        ("date;std;sta", "14MAR26;2220;20", ("03-14 22:20", "03-15 00:20")),
        ("date;std;sta", "14MAR26;22:20;2400", ("03-14 22:20", "03-15 00:00")),
        ("date;std;sta", "14MAR26;24:00;01:30", ("03-15 00:00", "03-15 01:30")),
        ("std;sta", "2026-03-14 22:20;2026-03-14 24:00", ("03-14 22:20", "03-15 00:00")),
        ("date;std;sta", "14MAR26;22:20;00:20+1", ("03-14 22:20", "03-15 00:20")),
        ("std;sta", "14MAR26 22:20;14MAR26 00:20 (+1)", ("03-14 22:20", "03-15 00:20")),
        ("std;sta", "14MAR26 22:20;15MAR26 08:20 UTC+8", ("03-14 22:20", "03-15 00:20")),
        ("date;std;sta;day change", "14MAR26;02:00;03:00;+1", ("03-14 02:00", "03-15 03:00")),
        ("date;std;sta;+1", "14MAR26;02:00;03:00;", ("03-14 02:00", "03-14 03:00")),
        ("date;std;sta", "46095;0.25;0.375", ("03-14 06:00", "03-14 09:00")),
        (
            "Dep date;Dep time;Arr date;Arr time",
            "14MAR26;02:00;15MAR26;03:00",
            ("03-14 02:00", "03-15 03:00"),
        ),
        ("date;STD (local);STA LT", "14MAR26;07:00;09:00", ("03-13 23:00", "03-14 01:00")),
    ],
)
def test_times_of_day_get_their_dates(load, flights, header, row, expected):
    assert times(load(flights(header, row), "--times", "utc")) == expected


def test_landing_earlier_on_the_clock_to_the_west_is_the_same_day(load, flights):
    loaded = load(
        flights("date;std;sta", "14MAR26;10:00;09:50", route="AMS;LHR"), "--times", "local"
    )
    assert times(loaded) == ("03-14 09:00", "03-14 09:50")


def test_crossing_the_date_line_can_land_the_day_before(load, flights):
    loaded = load(
        flights("date;std;sta", "14MAR26;01:00;15:00", route="NRT;ANC"), "--times", "local"
    )
    assert times(loaded) == ("03-13 16:00", "03-13 23:00")


@pytest.mark.parametrize(
    ("header", "row", "message"),
    [
        ("date;std;sta", "14MAR26;22:20;", "sta is empty"),
        ("std;sta", "2026-03-14 22:20;2026-03-15", "has no time of day"),
        ("std;sta", "22:20;23:20", "has no date"),
        ("date;std;sta", "14MAR26;10:00;09:50", "is before the departure"),
        ("date;std;sta;dc", "14MAR26;22:20;00:20;0", "is not after the departure"),
        ("date;std;sta", "30FEB26;22:20;23:20", "does not exist"),
        ("date;std;sta", "14MAR26;22:20;24:10", "is not a time of day"),
        ("date;std;sta", "14MAR26;22:20;0.20", "a time or a fraction of a day"),
        ("date;std;sta", "14MAR26;9;2026-03-14 11:00", "is not a date and time"),
        ("std;sta", "2026-03-14 22:20:30;2026-03-14 23:20", "has seconds"),
        ("std;sta;dc", "2026-03-14 22:20;2026-03-16 00:20;1", "does not agree"),
        ("std;sta", "2026-03-14 22:20;2026-03-15T01:00+8", "a day change or an offset"),
        ("std;sta", "2026-03-14 22:20 -1;2026-03-15 01:00", "a day change or an offset"),
        ("date;std;sta", "14MAR26;22:20+8;23:20", "a day change or an offset"),
        ("date;std;sta", "26-03-14;22:20;23:20", "--date-order ymd for 2026-03-14"),
    ],
)
def test_a_time_that_is_not_sure_is_an_error(faults, flights, header, row, message):
    (fault,) = faults(flights(header, row), "--times", "utc")
    assert "row 2 (XF1)" in fault
    assert message in fault


def test_times_with_no_offset_need_a_zone_and_say_so_once(load, faults, flights):
    rows = ["2026-03-14 10:00;2026-03-14 12:00"] * 3
    (fault,) = faults(flights("std;sta", *rows))
    assert "Give --times utc or --times local" in fault
    assert fault.endswith("(5 more like it)")
    path = flights("std;sta", *rows, settings="name,value\ntimes,Europe/Paris\n")
    assert times(load(path))[0] == "03-14 09:00"
    assert times(load(path, "--times", "local"))[0] == "03-14 02:00"


def test_day_and_month_order_comes_from_the_option_or_from_other_rows(load, faults, flights):
    header, unsure = "date;std z;sta z", "03/04/2026;10:00;12:00"
    (fault,) = faults(flights(header, unsure))
    assert "--date-order dmy for 2026-04-03 or --date-order mdy for 2026-03-04" in fault
    assert times(load(flights(header, unsure), "--date-order", "mdy"))[0] == "03-04 10:00"
    assert times(load(flights(header, unsure, "13/04/2026;10:00;12:00")))[0] == "04-03 10:00"
    mixed = flights(header, "13/04/2026;10:00;12:00", "04/13/2026;10:00;12:00")
    assert "mixes orders" in faults(mixed)[0]


def test_utc_and_local_columns_side_by_side_need_to_know_whose_the_date_is(load, faults, flights):
    path = flights("date;std utc;sta utc;std lt;sta lt", "14MAR26;2300;0100;0700;0900")
    assert "--times utc or --times local" in faults(path)[0]
    assert times(load(path, "--times", "local"))[0] == "03-13 23:00"
    assert "not both UTC" in faults(flights("date utc;std lt;sta lt", "14MAR26;0700;0900"))[0]


def test_the_hour_when_clocks_change(load, faults, flights):
    header = "date;std local;sta local"
    twice = flights(header, "25OCT26;02:30;05:00", route="FRA;AMS")
    assert "happens twice" in faults(twice)[0]
    assert "--clock-change" in faults(twice)[0]
    assert times(load(twice, "--clock-change", "earlier"))[0] == "10-25 00:30"
    assert times(load(twice, "--clock-change", "later"))[0] == "10-25 01:30"
    never = flights(header, "29MAR26;01:00;02:30", route="FRA;AMS")
    assert "is skipped as the clocks go forward" in faults(never)[0]


def test_each_local_time_is_in_the_zone_of_its_own_airport(load, faults, flights):
    def path(disruption):
        return flights(
            "std;sta",
            "2026-03-14 10:00;2026-03-14 14:00",
            route="SZX;FRA",
            orders="id,ulds,ready,due,flights\nO1,1,2026-03-14 08:00,2026-03-14 16:00,XF1",
            disruptions=f"type,airport,aircraft,start,end\n{disruption},2026-03-14 22:00,02:00",
        )

    problem = load(path("airport_closed,FRA,"), "--times", "local").problem
    assert (problem.orders[0].ready_at.hour, problem.orders[0].due_at.hour) == (0, 15)
    assert problem.disruptions[0].end == datetime(2026, 3, 15, 1, tzinfo=UTC)
    assert "belongs to no one airport" in faults(path("AOG,,T"), "--times", "local")[0]


@pytest.mark.parametrize(
    ("cells", "zone", "expected", "told"),
    [
        ("2026-03-02,00:30", "utc", "03-03 00:30", True),
        ("2026-03-02,00:30", "local", "03-02 16:30", True),
        (",00:30", "utc", "03-03 00:30", True),
        ("2026-03-02,23:50", "utc", "03-02 23:50", False),
        ("2026-03-02,17:25", "utc", "03-02 17:25", False),
        ("2026-03-02,23:50+1", "utc", "03-03 23:50", False),
        ("2026-03-02,2026-03-02 00:30", "utc", "03-02 00:30", False),
    ],
)
def test_a_delay_to_a_time_of_day_goes_by_its_flight(load, flights, cells, zone, expected, told):
    delays = f"type,flight,date,earliest_departure\ndelay,XF1,{cells}"
    path = flights("date;std;sta", "2026-03-02;23:25;02:00", disruptions=delays)
    loaded = load(path, "--times", zone)
    assert f"{loaded.problem.disruptions[0].earliest_departure:%m-%d %H:%M}" == expected
    assert any("earliest_departure" in line for line in loaded.assumptions) == told


@pytest.mark.parametrize(
    ("cells", "due"),
    [
        ("2026-03-02,,07:00", "03-03 07:00"),
        ("2026-03-03,,07:00", "03-04 07:00"),
        ("2026-03-02,06:00,07:00", "03-03 07:00"),
        ("2026-03-02,,07:00+2", "03-04 07:00"),
    ],
)
def test_an_order_is_due_after_its_first_flight_leaves(load, folder, cells, due):
    deadline = cells.split(",")[-1]
    legs = (f"XF1,T{day},SZX,PVG,2026-03-0{day},23:25,02:00" for day in (2, 3))
    path = folder(
        flights="\n".join(["Flight,Reg,From,To,Date,STD,STA", *legs]),
        orders=f"AWB,From,To,ULDs,Flights,Date,Ready,Due,Deadline\nA,SZX,PVG,3,XF1,{cells},{deadline}",
    )
    loaded = load(path, "--times", "utc")
    (order,) = loaded.problem.orders
    assert f"{order.due_at:%m-%d %H:%M}" == f"{order.deadline:%m-%d %H:%M}" == due
    told = "orders.csv: due_at is +1 day from the date for A" in loaded.assumptions
    assert told == ("+" not in cells)


def test_a_time_that_goes_by_an_unknown_flight_is_no_second_fault(faults, flights):
    orders = "AWB,ULDs,Flights,Due\nA,3,XF9,07:00"
    delays = "type,flight,earliest_departure\ndelay,XF9,00:30"
    path = flights("date;std;sta", "2026-03-02;23:25;02:00", orders=orders, disruptions=delays)
    assert ['"XF9" is not in' in fault for fault in faults(path, "--times", "utc")] == [True] * 2


ZONES = {"SZX": "Asia/Shanghai", "ANC": "America/Anchorage", "DEL": "Asia/Kolkata"}


@settings(max_examples=60)
@given(st.permutations(sorted(ZONES)), st.integers(0, 200 * 1440), st.integers(1, 1200))
def test_local_times_of_day_give_back_the_instants(load, flights, airports, minute, block):
    departure = datetime(2026, 3, 20, tzinfo=UTC) + timedelta(minutes=minute)
    leaves = departure.astimezone(ZoneInfo(ZONES[airports[0]]))
    lands = (departure + timedelta(minutes=block)).astimezone(ZoneInfo(ZONES[airports[1]]))
    path = flights("date;std;sta", f"{leaves:%F;%H%M};{lands:%H%M}", route=";".join(airports[:2]))
    (flight,) = load(path, "--times", "local").problem.flights
    assert (flight.departure, flight.block_minutes) == (departure, block)
