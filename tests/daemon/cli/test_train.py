import pytest

from tailswap_daemon.cli import main
from tailswap_ml._model import read_model
from tailswap_ml._records import write_record
from tailswap_solver import generate_problem, read_plan, write_problem
from tests.support.models import made_up


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_problem(generate_problem(flights=36, aircraft=18, orders=40), "schedule.json")


def test_a_schedule_becomes_a_model_with_its_card_and_solve_uses_it(tmp_path, capsys):
    assert main(["train", "schedule.json", "--scenarios", "15", "--time-limit", "0.1"]) == 0
    assert "[15/15] 36 flights" in capsys.readouterr().err
    model, card = read_model("model.json"), (tmp_path / "model.card.md").read_text()
    assert f"# Model card: {model.fingerprint}" in card
    assert "\n".join(model.aircraft.drawn()) in card
    for words in ("imbalance ratio", "stratified 80/20", "by scenario", "of crg's time"):
        assert words in card
    assert main(["solve", "schedule.json", "--model", "model.json", "-o", "plan.json"]) == 0
    assert read_plan("plan.json").solve.method == "ml-crg"


def test_records_are_learned_from_and_a_damaged_one_is_skipped(tmp_path, capsys):
    for number in range(10):
        write_record(made_up(number, f"T{number % 2}"), tmp_path / "records")
    (tmp_path / "records/solve-1-1.json.gz").write_text("cut short")
    assert main(["train", "--records", "records", "-o", "new.json", "--card", "card.md"]) == 0
    assert "Skipped records/solve-1-1.json.gz" in capsys.readouterr().err
    assert read_model("new.json").aircraft.nodes[0].feature == "own_trouble"
    assert "| by network | 2 |" in (tmp_path / "card.md").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("schedule.json -o schedule.json", "is the input"),
        ("schedule.json --card model.json", "is named for two outputs"),
        ("-o nowhere/model.json", "folder that does not exist"),
        ("--records nowhere", "nowhere: cannot be read"),
        ("--records .", "holds no recorded solve"),
        ("schedule.json --scenarios 1 --rounds 1", "Raise --rounds"),
    ],
)
def test_what_cannot_work_is_refused_and_writes_nothing(words, message, tmp_path, capsys):
    assert main(["train", *words.split()]) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["schedule.json"]
