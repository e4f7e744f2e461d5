"""Files are written whole or not at all."""

import resource
from pathlib import Path

import pytest

from tailswap_solver import generate_problem, write_plan, write_problem
from tailswap_solver.internal import write_files
from tests.support.problems import as_scheduled

NIGHT = generate_problem()


@pytest.mark.parametrize(
    ("write", "content"), [(write_problem, NIGHT), (write_plan, as_scheduled(NIGHT))]
)
def test_a_write_that_runs_out_of_room_leaves_the_old_file(tmp_path, write, content):
    path = tmp_path / "file.json"
    path.write_text("old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, limits[1]))
    try:
        with pytest.raises(OSError, match=r"file\.json"):
            write(content, path)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_files_already_in_place_are_put_back_if_a_later_one_fails(tmp_path, monkeypatch):
    rename = Path.replace

    def interrupted(draft, target):
        if target.name == "last":
            raise KeyboardInterrupt
        return rename(draft, target)

    (tmp_path / "first").write_text("old")
    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_files((tmp_path / name, b"new") for name in ("first", "second", "last"))
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"first": "old"}
