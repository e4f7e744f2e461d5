import os
from pathlib import Path

import pytest

from tailswap_daemon.service.workers import jobs
from tests.daemon.service import stand_ins


@pytest.fixture
def stand_in_solver(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[3]), prepend=os.pathsep)
    monkeypatch.setattr(jobs, "solve", stand_ins.solve)
    monkeypatch.setattr(jobs, "warm_up", stand_ins.nothing)
