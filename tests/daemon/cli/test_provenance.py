"""What was assumed goes wherever the problem goes, and a bound stays with its own problem."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from tailswap_daemon.cli import main
from tailswap_daemon.events import make_event
from tailswap_solver import read_plan, read_problem, to_data, write_problem


def run(command):
    assert main(command.split()) == 0


def bound_in_report(problem):
    run(f"report {problem} plan.json -o report.xlsx")
    return dict(openpyxl.load_workbook("report.xlsx")["cost"].values)["lower_bound"]


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("init ex")


@pytest.fixture
def assumed(capsys):
    """Leave a price out of the example, and give the sentence that tells of it."""
    path = Path("ex/settings.csv")
    lines = path.read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if not line.startswith("aircraft_swap")))
    run("convert ex ex.json")
    (sentence,) = read_problem("ex.json").assumptions
    assert "aircraft_swap" in sentence
    assert f"assumed: {sentence}" in capsys.readouterr().err
    return sentence


def test_a_bound_is_shown_for_its_problem_in_any_form_and_for_no_other(capsys):
    for command in ("solve ex -o plan.json", "convert ex a.json", "convert ex a.xlsx"):
        run(command)
    assert [bound_in_report(name) for name in ("ex", "a.json", "a.xlsx")] == [206.4] * 3
    assert "no bound is known" not in capsys.readouterr().err
    Path("ex/disruptions.csv").unlink()
    assert bound_in_report("ex") == 0
    run("check ex plan.json")
    assert capsys.readouterr().err.count("no bound is known") == 2


def test_a_bound_that_names_no_problem_is_not_shown(capsys):
    run("solve ex -o plan.json")
    plan = to_data(read_plan("plan.json"))
    del plan["problem_digest"]
    Path("plan.json").write_text(json.dumps(plan))
    assert bound_in_report("ex") == 0
    assert "no bound is known" in capsys.readouterr().err


def test_an_option_keeps_the_bound_and_the_assumptions_of_the_true_problem(assumed):
    run("solve ex --choose fewest_changes -o plan.json")
    assert bound_in_report("ex") == 206.4
    assert read_plan("plan.json").assumptions == (assumed,)


def test_assumptions_survive_every_conversion(assumed):
    original = read_problem("ex.json")
    original = original.model_copy(update={"assumptions": (assumed, '=1; "{}", 深圳', "# 2")})
    write_problem(original, "a.json")
    for command in ("a.json a.xlsx", "a.xlsx a", "a.xlsx a", "a b.json"):
        run(f"convert {command}")
    assert read_problem("b.json") == original


def test_the_plan_takes_assumptions_into_reports_of_a_problem_that_lacks_them(assumed):
    run("solve ex.json -o plan.json")
    write_problem(read_problem("ex.json").model_copy(update={"assumptions": ()}), "bare.json")
    for kind in ("csv", "xlsx", "html") * 2:
        run(f"report bare.json plan.json -o r.{kind}")
    last = list(csv.DictReader(Path("r.csv").read_text().splitlines()))[-1]
    assert (last["type"], last["cause"]) == ("assumed", assumed)
    assert list(openpyxl.load_workbook("r.xlsx")["assumed"].values)[1:] == [(assumed,)]
    assert f"Assumed: {assumed}" in Path("r.html").read_text()


def test_a_comparison_lists_the_assumptions(assumed):
    run("compare ex --methods crg -o c.txt -o c.csv -o c.html")
    assert all(assumed in Path(f"c.{kind}").read_text() for kind in ("txt", "csv", "html"))


def test_the_live_state_and_its_proposals_keep_assumptions_and_the_bound(assumed, capsys):
    run("convert ex ex.jsonl")
    envelope = {"subject": "main", "source": "/ops", "time": read_problem("ex.json").now}
    events = [("schedule.extended", {"assumptions": ["more", assumed]}), ("solve.requested", {})]
    with Path("ex.jsonl").open("a") as file:
        for kind, data in events:
            print(json.dumps(make_event(kind, data, id=kind, **envelope)), file=file)
    run("replay ex.jsonl --export now.json")
    outputs = map(json.loads, capsys.readouterr().out.splitlines())
    plan = [each["data"]["plan"] for each in outputs if each["type"].endswith("proposed")][-1]
    assert tuple(plan["assumptions"]) == read_problem("now.json").assumptions == (assumed, "more")
    Path("plan.json").write_text(json.dumps(plan))
    assert bound_in_report("now.json") == 206.4
