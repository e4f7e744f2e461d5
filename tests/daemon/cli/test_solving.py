"""What a solver's C code prints never reaches a command's standard output."""

import ctypes
import json

import pytest

import tailswap_solver
from tailswap_daemon.cli import main
from tailswap_solver import generate_problem, write_problem
from tests.support.operations import event, grounding, night

LIBC = ctypes.CDLL(None)


@pytest.fixture
def noisy_solves(tmp_path, monkeypatch):
    """CBC prints only now and then, so every solve here prints as it does: into C's buffer."""
    solve = tailswap_solver.solve
    solves = []

    def noisily(*arguments, **options):
        solves.append(LIBC.puts(b"noise from C"))
        return solve(*arguments, **options)

    monkeypatch.setattr(tailswap_solver, "solve", noisily)
    monkeypatch.chdir(tmp_path)
    write_problem(generate_problem(flights=36, aircraft=18, orders=40), "p.json")
    events = (
        event(0, "schedule.loaded", night()),
        event(70, "disruption.reported", grounding("T2", 0, 2000)),
    )
    (tmp_path / "e.jsonl").write_text("\n".join(map(json.dumps, events)))
    return solves


@pytest.mark.parametrize(
    ("words", "printed"),
    [
        ("solve p.json", '"flights"'),
        ("solve p.json --options", '"flights"'),
        ("replay e.jsonl", "tailswap.plan.proposed"),
        ("compare p.json --methods crg", "Result and effort"),
        ("simulate p.json --hours 6 --trouble 5", "Audit passed"),
        ("train p.json --scenarios 15", ""),
    ],
)
def test_only_the_commands_own_output_is_printed(noisy_solves, capfd, words, printed):
    assert main([*words.split(), "--time-limit", "0.5"]) == 0
    LIBC.fflush(None)
    out = capfd.readouterr().out
    assert noisy_solves
    assert "noise" not in out
    assert printed in out
