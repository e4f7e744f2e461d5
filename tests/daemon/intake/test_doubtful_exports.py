"""Exports that can be misread: each is read rightly, or refused with a remedy that works."""

import re
import shlex

import pytest

from tailswap_solver import InputError

IN_UTC = ("--times", "utc")
MONDAY = (*IN_UTC, "--first-day", "2026-03-02")
LEG = "Flight,Date,From,To"
ROW = "XF1,2026-03-02,CGN,LEJ"


def times(loaded):
    return [f"{f.id} {f.departure:%d %H:%M} {f.arrival:%H:%M}" for f in loaded.problem.flights]


def mappings_in(fault):
    return shlex.split(" ".join(re.findall(r'--column (?:"[^"]*"|\S+)', fault)))


@pytest.fixture
def guesses(load, folder):
    def read(text, *flags):
        with pytest.raises(InputError) as caught:
            load(folder(flights=text), *flags)
        return dict(re.findall(r'"(.*)" = "(\w+)"  # a guess', str(caught.value)))

    return read


def test_plain_times_in_an_on_time_file_may_be_actual(load, faults, folder):
    path = folder(flights=f"{LEG},dep_time,arr_time,arr_delay\n{ROW},2135,2235,35")
    (fault,) = faults(path, *IN_UTC)
    assert '"dep_time" may hold actual times' in fault
    assert times(load(path, *IN_UTC, *mappings_in(fault))) == ["XF1 02 21:35 22:35"]


@pytest.mark.parametrize(
    "headings",
    [
        "Dep time,Arr time,Original dep,Original arr",
        "Partenza,Arrivo,Partenza teorica,Arrivo teorico",
        "Dep time,Arr time,Scheduled,Remark",
    ],
)
def test_plain_times_beside_what_may_be_the_schedule(faults, folder, headings):
    (fault,) = faults(folder(flights=f"{LEG},{headings}\n{ROW},21:30,22:30,21:00,22:00"), *IN_UTC)
    assert re.search("may be the schedule|may hold actual times", fault)


def test_other_figures_at_both_ends_are_no_schedule(load, folder):
    headings = "Dep time,Arr time,Dep stand,Arr stand,Dep pier,Arr pier"
    path = folder(flights=f"{LEG},{headings}\n{ROW},21:00,22:00,101,204,1,2")
    assert times(load(path, *IN_UTC)) == ["XF1 02 21:00 22:00"]


def test_airports_with_numbers_are_no_dates(load, folder):
    path = folder(flights=f"{LEG},STD,STA\nXF1,2026-03-02,13303,13244,21:00,22:00")
    assert load(path, *IN_UTC).problem.flights[0].origin == "13303"


@pytest.mark.parametrize("duration", ["00:00:00", "soon"])
def test_a_duration_that_says_nothing_does_not_excuse_a_midnight(faults, folder, duration):
    path = folder(flights=f"{LEG},STD,STA,Duration\n{ROW},07:55,00:00,{duration}")
    assert "a block time of 16 h 05 min" in faults(path, *IN_UTC)[0]


@pytest.mark.parametrize(
    ("flown", "dropped"), [("Landed 22:03", "CNL"), ("REALIZADO", "CANCELADO"), ("", "Отменён")]
)
def test_a_status_can_be_read_as_cancellations(load, faults, folder, flown, dropped):
    rows = f"{ROW},21:00,22:00,{flown}\nXF2,2026-03-03,LEJ,CGN,03:00,04:00,{dropped}"
    path = folder(flights=f"{LEG},STD,STA,Status\n{rows}")
    (fault,) = faults(path, *IN_UTC)
    problem = load(path, *IN_UTC, *mappings_in(fault)).problem
    assert [each.flight for each in problem.disruptions] == ["XF2"]


def test_a_delay_is_no_cancellation(faults, folder):
    path = folder(flights=f"{LEG},STD,STA,Status\n{ROW},21:00,22:00,Delayed")
    assert not mappings_in(faults(path, *IN_UTC)[0])
    assert "not true or false" in faults(path, *IN_UTC, "--column", "Status=cancelled")[0]


def test_a_pattern_is_not_flown_past_an_unknown_period(faults, guesses, folder):
    text = "Flight,From,To,STD,STA,Days,Geldig van,Geldig tot\n"
    text += "XF1,CGN,LEJ,21:00,22:00,1.3.5..,2026-01-01,2026-02-28"
    assert "a limit on the days" in faults(folder(flights=text), *MONDAY)[0]
    period = {"Geldig van": "valid_from", "Geldig tot": "valid_to"}
    assert guesses(text, *MONDAY) == period
    assert guesses(text.replace("Days", "Günler"), *MONDAY) == period | {"Günler": "days"}


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("CGN,LEJ,21:00,22:00", ["origin", "destination", "departure", "arrival"]),
        ("CGN,CGN,21:00,21:05", []),
        ("CGN,LEJ,22:00,21:00", ["origin", "destination"]),
        ("CGN,LEJ,00700,x", ["origin", "destination"]),
    ],
)
def test_a_guess_is_borne_out_by_the_cells(guesses, cells, expected):
    assert list(guesses(f"Flight,Q,R,V,Z\nXF1,{cells}", *IN_UTC).values()) == expected


def test_a_missing_airport_column_is_the_only_fault(faults, folder):
    path = folder(flights=f"Flight,Date,Nereden,To,STD,STA,Reg\n{ROW},21:00,22:00,D-AXFA")
    (fault,) = faults(path, "--times", "local")
    assert "there is no origin column" in fault


def test_twin_headings_are_told_apart_by_number(load, faults, folder):
    path = folder(flights=f"{LEG},Departure,Departure,STA\n{ROW},21:20,21:00,22:00")
    (fault,) = faults(path, *IN_UTC)
    assert times(load(path, *IN_UTC, *mappings_in(fault)[2:])) == ["XF1 02 21:00 22:00"]


def test_phpvms_5_counts_sunday_as_0(load, folder):
    path = folder(
        flights="""
        code,flightnum,depicao,arricao,aircraft,deptime,arrtime,flighttime,daysofweek,enabled
        XFR,1,EDDK,EDDP,D-AXFA,21:00,22:30,1.30,60,1
        XFR,2,EDDP,EDDK,D-AXFA,03:00,04:00,1.00,123456,1
        XFR,3,EDDP,EDDK,D-AXFA,05:00,06:00,1.00,0123456,0
        """
    )
    assert times(load(path, *IN_UTC, "--first-day", "2026-03-01")) == ["XFR1 01 21:00 22:30"]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("STD,STA", "21.00,22.20"),
        ("STD,STA", "2026-03-02 21.00.00,2026-03-02 22.20"),
        ("Off block,On block", "21:00:12,22:19:40"),
        ("起飞时间,到达时间", "1772485212,1772489980"),
    ],
)
def test_dots_and_seconds(load, folder, headings, cells):
    path = folder(flights=f"{LEG},{headings}\n{ROW},{cells}")
    assert times(load(path, *IN_UTC)) == ["XF1 02 21:00 22:20"]


@pytest.mark.parametrize("cells", ["21.25,22.50", "21.17,22.33", "21.10,22.75"])
def test_hours_with_decimals_are_no_times(faults, folder, cells):
    assert (
        "not a date and time" in faults(folder(flights=f"{LEG},STD,STA\n{ROW},{cells}"), *IN_UTC)[0]
    )


def test_a_type_of_service_is_no_fleet(load, folder):
    path = folder(flights=f"{LEG},STD,STA,Type\n{ROW},21:00,22:00,scheduled")
    assert [fleet.type for fleet in load(path, *IN_UTC).problem.fleets] == ["freighter"]


def test_a_heading_can_say_that_the_week_starts_on_sunday(load, folder):
    path = folder(flights="Flight,From,To,STD,STA,Days (SMTWTFS)\nXF1,CGN,LEJ,21:00,22:00,0100000")
    assert times(load(path, *MONDAY, "--column", "Days (SMTWTFS)=days")) == ["XF1 02 21:00 22:00"]


@pytest.mark.parametrize(
    "cell", ["B752 (D-AXFA)", "D-AXFA (B752)", "B752 / D-AXFA", "D-AXFA - B752", "B752\u00a0D-AXFA"]
)
def test_a_type_beside_a_registration_is_read_as_both(load, folder, cell):
    flights = f"""{LEG},STD,STA,Aircraft
        {ROW},21:00,22:00,{cell}
        XF2,2026-03-02,CGN,BRU,21:00,22:00,DH8D
        XF3,2026-03-02,CGN,CDG,21:00,22:00,DH8D ()"""
    grounding = """type,aircraft,start,end
        aircraft_unavailable,D-AXFA,2026-03-02 20:00,2026-03-02 23:00"""
    problem = load(folder(flights=flights, disruptions=grounding), *IN_UTC).problem
    types = {each.id: each.type for each in problem.aircraft}
    assert types == {"D-AXFA": "B752", "DH8D-1": "DH8D", "DH8D-2": "DH8D"}
    assert problem.flights[0].aircraft == "D-AXFA"


@pytest.mark.parametrize(
    ("heading", "own", "shared"),
    [("Tail", "D-AXFA", "DAXFA"), ("Codeshare", "", "yes"), ("Operated by", "", "XF1")],
)
def test_a_codeshare_is_one_flight_under_either_number(load, folder, heading, own, shared):
    flights = f"""{LEG},STD,STA,{heading}
        ZZ7001,2026-03-02,CGN,LEJ,21:00,22:00,{shared}
        {ROW},21:00,22:00,{own}"""
    loaded = load(folder(flights=flights, orders="id,ulds,flights\nO1,2,zz7001"), *IN_UTC)
    assert times(loaded) == ["XF1 02 21:00 22:00"]
    assert loaded.problem.orders[0].flights == ("XF1",)
    assert any("ZZ7001 as XF1" in each for each in loaded.assumptions)


def test_flights_at_the_same_times_need_a_sign_that_they_are_two(load, faults, folder):
    def two(number, *tails):
        first, second = (f"2026-03-02,CGN,LEJ,21:00,22:00,{tail}" for tail in tails)
        return folder(flights=f"{LEG},STD,STA,Tail\nXF1,{first}\n{number},{second}")

    (fault,) = faults(two("ZZ7001", "D-AXFA", ""), *IN_UTC)
    assert "row 3 (ZZ7001)" in fault
    assert "If this is its codeshare, delete the row" in fault
    assert len(times(load(two("ZZ7001", "D-AXFA", "G-ZZAB"), *IN_UTC))) == 2
    assert len(times(load(two("XF3", "", ""), *IN_UTC))) == 2


def test_a_flight_in_place_of_a_cancelled_one_is_no_codeshare(load, folder):
    leg = "2026-03-02,CGN,LEJ,21:00,22:00"
    flights = f"{LEG},STD,STA,cancelled\nXF1,{leg},yes\nZZ7001,{leg},no"
    assert len(times(load(folder(flights=flights), *IN_UTC))) == 2


@pytest.mark.parametrize("cell", ["LEJ.", "\uff2c\uff25\uff2a"])
def test_an_airport_that_is_typed_another_way_is_no_new_one(load, folder, cell):
    flights = f"{LEG},STD,STA\n{ROW},21:00,22:00\nXF2,2026-03-03,{cell},CGN,03:00,04:00"
    problem = load(folder(flights=flights), *IN_UTC).problem
    assert {each.code for each in problem.airports} == {"CGN", "LEJ"}
