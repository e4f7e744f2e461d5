"""A timetable by days of the week gives a flight on each of its days."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tailswap_daemon.intake.tables.timetable.weekdays import NAMES, DayReader

WEEK = ("--times", "utc", "--first-day", "2026-03-02", "--last-day", "2026-03-08")
TIMETABLE = """
    Flight,From,To,Days,STD,STA,start_date,end_date
    XF1,CGN,LEJ,135,21:00,22:00,2026-03-02,2026-03-08
    XF2,LEJ,CGN,246,03:00,04:00,2026-03-02,2026-03-08
"""


def flown(loaded):
    return [(flight.id[:3], flight.departure.day) for flight in loaded.problem.flights]


def test_the_days_that_are_asked_for_or_the_whole_period(load, folder):
    path = folder(flights=TIMETABLE)
    assert flown(load(path, *WEEK[:-1], "2026-03-04")) == [("XF1", 2), ("XF1", 4), ("XF2", 3)]
    assert [day for _, day in flown(load(path, "--times", "utc"))] == [2, 4, 6, 3, 5, 7]


@pytest.mark.parametrize(
    ("days", "cells"),
    [
        (
            "135",
            "135|1.3.5..|1-3-5--|1_3_5__|1 3 5|1,3,5|1/3/5|1-3-5|1030500|135.0|1010100|YNYNYNN",
        ),
        ("135", "X.X.X..|M-W-F--|-M-W-F-|MWF|Mon Wed Fri|Mo, Mi, Fr|lun. mer. ven.|L X V|周一三五"),
        ("135", "Monday, Wednesday and Friday|seg/qua/sex|周一、周三、周五|Mondays & Wed & Fri"),
        ("246", "204060|2.46E+02|101010|TuThSa|Di Do Sa|.2.4.6|mar jue sáb"),
        (
            "12345",
            "1-5|Mon-Fri|Mon to Fri|Mo.-Fr.|X67|weekdays|daily except Sat Sun|周一至周五|1111100",
        ),
        ("167", "Sat-Mon|6-1|1,6-7"),
        ("1234567", "daily|täglich|每天|1234567|MTWTFSS|1111111|diario"),
        ("7", "7|Sun|......7|So|dimanche|周日"),
    ],
)
def test_ways_to_write_days(days, cells):
    for cell in cells.split("|"):
        assert DayReader([cell]).read(cell) == set(map(int, days)), cell


@pytest.mark.parametrize(
    "cell", ["T", "S", "Do", "0,1,2", "8", "112", "1.23E+04", "3x weekly", "on request"]
)
def test_days_that_are_not_sure_are_refused(cell):
    with pytest.raises(ValueError, match="is not days of the week"):
        DayReader([cell]).read(cell)


SPELLINGS = [
    lambda days: "".join(map(str, days)),
    lambda days: "".join(str(day) if day in days else "-" for day in range(1, 8)),
    lambda days: "".join("1" if day in days else "0" for day in range(1, 8)),
    lambda days: ", ".join(NAMES[day - 1][:3] for day in days),
    lambda days: "".join(NAMES[day - 1][:2] for day in days),
]


@settings(max_examples=100)
@given(st.lists(st.sets(st.integers(1, 7), min_size=1), min_size=1), st.sampled_from(SPELLINGS))
def test_a_column_in_one_spelling_gives_back_its_days(column, spell):
    cells = [spell(sorted(days)) for days in column]
    assert list(map(DayReader(cells).read, cells)) == column


@pytest.mark.parametrize(
    "flights",
    [
        "Flight,Route,Mon,Tue,Wed,Thu,Fri,Sat,Sun,STD,STA,Period\n"
        "XF1,CGN-LEJ,X,,X,-,X,,,2100,2200,01MAR26-05MAR26",
        "Flight,From,To,Freq,Orig,Dest,STD,STA\nXF1,01MAR26,05MAR26,1.3.5..,CGN,LEJ,2100,2200",
        "Flight,From,To,Days,STD,STA,Valid from,Valid to\n"
        "XF1,CGN,LEJ,13,2100,2200,01MAR26,00XXX00\nXF1,CGN,LEJ,3,2100,2200,,31DEC26",
        "Flight,Date,From,To,Days,STD,STA\nXF1,,CGN,LEJ,1,2100,2200\nXF1,04MAR26,CGN,LEJ,,2100,2200",
    ],
)
def test_ways_to_lay_out_a_timetable(load, folder, flights):
    assert flown(load(folder(flights=flights), *WEEK)) == [("XF1", 2), ("XF1", 4)]


def test_trucks_follow_a_pattern_too(load, folder):
    trucks = "id,from,to,days,std,sta,mode,capacity\nT1,CGN,LEJ,Sat Sun,1000,1700,truck,4"
    problem = load(folder(flights=TIMETABLE, partner_legs=trucks), *WEEK).problem
    assert [leg.departure.day for leg in problem.partner_legs] == [7, 8]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("start_date", "Date", '--column "Date=valid_from"'),
        ("246", "2x6", 'row 3 (XF2): Days "2x6" is not days'),
        ("246", "", "is empty, and the row has no date"),
        ("04:00", "4 am", "is not a date and time"),
        ("2026-03-02,2026-03-08", "2027-03-02,2027-03-08", "has no flight from 2026-03-02"),
    ],
)
def test_a_fault_in_a_pattern_is_told_once(faults, folder, old, new, message):
    (fault,) = faults(folder(flights=TIMETABLE.replace(old, new)), *WEEK)
    assert message in fault


def test_what_may_be_no_pattern_is_not_expanded(faults, folder):
    count = "Flight,From,To,Frequency,STD,STA\nXF1,CGN,LEJ,3,2100,2200"
    assert "may not be days of the week" in faults(folder(flights=count), *WEEK)[0]
    rows = "XF1,Mon,02MAR26,CGN,LEJ,2100,2200\nXF2,Tue,,LEJ,CGN,0300,0400"
    path = folder(flights=f"Flight,Day,Date,From,To,STD,STA\n{rows}")
    assert "has no date" in faults(path, *WEEK)[0]
    path = folder(flights=count.replace(",3,", ",35,"))
    assert "--first-day and --last-day" in faults(path, "--times", "utc")[0]
