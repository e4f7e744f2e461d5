import json

import pytest

from tailswap_daemon.cli import main
from tailswap_daemon.planning import Planner
from tailswap_solver import check, parse_plan, read_problem
from tests.support.operations import event, grounding, night

LOAD = event(0, "schedule.loaded", night())
GROUNDING = event(70, "disruption.reported", grounding("T2", 0, 2000))


@pytest.fixture
def replay(tmp_path, capfd):
    def run(events, *options, status=0):
        lines = (each if isinstance(each, str) else json.dumps(each) for each in events)
        (tmp_path / "events.jsonl").write_text("\n".join(lines))
        assert main(["replay", str(tmp_path / "events.jsonl"), *map(str, options)]) == status
        out, err = capfd.readouterr()
        return [json.loads(line) for line in out.splitlines()], err

    return run


def types(outputs):
    return [output["type"].removeprefix("tailswap.") for output in outputs]


def test_a_bad_line_is_rejected_and_the_last_proposal_fits_the_export(replay, tmp_path):
    outputs, _ = replay(
        [LOAD, "{broken", GROUNDING], "--export", tmp_path / "now.json", "--time-limit", 20
    )
    assert types(outputs) == ["event.rejected", "plan.proposed"]
    assert outputs[0]["data"]["input"] == "{broken"
    assert (outputs[1]["subject"], outputs[1]["time"]) == ("main", GROUNDING["time"])
    assert len({output["id"] for output in outputs}) == 2
    verdict = check(read_problem(tmp_path / "now.json"), parse_plan(outputs[1]["data"]["plan"]))
    assert (verdict.ok, verdict.cost.total) == (True, 80)


def test_a_decision_refers_to_a_proposal_from_an_earlier_batch(replay):
    early, late = (event(time, "plan.accepted", {"plan": "latest"}) for time in (70, 71))
    outputs, _ = replay([LOAD, GROUNDING, early, late])
    assert types(outputs) == ["plan.refused", "plan.proposed", "plan.committed"]


def test_the_policy_is_set_by_flags(replay):
    outputs, _ = replay([LOAD, GROUNDING], "--auto-accept")
    assert types(outputs) == ["plan.proposed", "plan.committed"]


def test_events_still_waiting_at_the_end_are_mentioned(replay, tmp_path):
    outputs, err = replay([GROUNDING], "--export", tmp_path / "now.json")
    assert outputs == []
    assert "still wait" in err
    assert "is not written" in err


def test_the_network_to_export_can_be_named(replay, tmp_path):
    other = event(0, "schedule.loaded", night(orders=[]), subject="other")
    replay([LOAD, other], "--export", tmp_path / "now.json", "--network", "other")
    assert read_problem(tmp_path / "now.json").orders == ()
    _, err = replay([other], "--export", tmp_path / "now.json", "--network", "otter", status=2)
    assert 'Did you mean "other"' in err


def test_the_do_nothing_plan_goes_out_if_the_solver_fails(replay, monkeypatch):
    monkeypatch.setattr(Planner, "propose", lambda *_, **__: 1 / 0)
    (output,), err = replay([LOAD, GROUNDING])
    assert output["data"]["plan"]["solve"]["method"] == "do-nothing"
    assert "ZeroDivisionError" in err


def test_a_missing_file_is_bad_input(tmp_path):
    assert main(["replay", str(tmp_path / "none.jsonl")]) == 2


@pytest.mark.parametrize(("name", "reason"), [("events.jsonl", "is the input"), (".", "a folder")])
def test_an_unusable_export_is_refused_before_replaying(replay, tmp_path, name, reason):
    outputs, err = replay([LOAD, GROUNDING], "--export", tmp_path / name, status=2)
    assert outputs == []
    assert reason in err
    assert (tmp_path / "events.jsonl").read_text().startswith(json.dumps(LOAD))
