"""The model in use, and how a new one takes its place."""

import pytest

from tailswap_daemon.app.local import run_locally
from tailswap_daemon.service import models
from tailswap_ml._model import built_in_model, model_text
from tailswap_ml._records import record_paths, write_record
from tailswap_solver.internal import write_files
from tests.daemon.service.helpers import metric, outputs, settings, until
from tests.support.feeds import Feed
from tests.support.models import by_trouble, made_up

FAIR, GOOD, POOR = by_trouble(0.6), by_trouble(0.8), by_trouble(0.3)


@pytest.fixture(autouse=True)
def quick_watch(monkeypatch):
    monkeypatch.setattr(models, "_WATCH_SECONDS", 0.01)


def uses(local, model, name="model.json"):
    return metric(local, "model_info", model=f"{name}@{model.fingerprint}") == 1


def logged(caplog, message):
    return until(lambda: message in caplog.messages)


@pytest.mark.usefixtures("stand_in_solver")
async def test_a_changed_file_is_taken_up_only_if_it_is_no_worse(tmp_path, caplog):
    path, records = tmp_path / "model.json", tmp_path / "records"
    write_files([(path, model_text(FAIR).encode())])
    write_record(made_up(0), records)
    async with run_locally(settings(model=path, record=records)) as local:
        write_files([(path, model_text(GOOD).encode())])
        await logged(caplog, "model waiting")
        assert uses(local, FAIR)

        write_record(made_up(4), records)
        await until(lambda: uses(local, GOOD))
        assert not uses(local, FAIR)

        write_files([(path, model_text(POOR).encode())])
        await logged(caplog, "model refused")
        path.write_text("{")
        await logged(caplog, "model unusable")
        assert uses(local, GOOD)
        assert local.service.models.solving().model == GOOD


@pytest.mark.usefixtures("stand_in_solver")
async def test_the_built_in_model_is_named_and_other_methods_have_none():
    async with run_locally(settings()) as local:
        assert uses(local, built_in_model(), "built-in")
    async with run_locally(settings(method="crg")) as local:
        assert metric(local, "model_info", model="none") == 1


async def test_plain_crg_plans_until_a_missing_model_comes_and_solves_are_kept(tmp_path, caplog):
    path, records, feed = tmp_path / "model.json", tmp_path / "records", Feed("main")
    async with run_locally(settings(model=path, record=records, threads=1, gap=0.05)) as local:
        assert "model unusable" in caplog.messages
        assert metric(local, "model_info", model="none") == 1
        await local.send(feed.loaded(), feed.grounding())
        await local.settle()
        assert outputs(local, "plan.proposed")[-1]["data"]["plan"]["solve"]["method"] == "crg"
        assert record_paths(records)

        write_files([(path, model_text(built_in_model()).encode())])
        await until(lambda: uses(local, built_in_model()))
        await local.send(feed.delay())
        await local.settle()
        assert metric(local, "solve_seconds_count", method="ml-crg", start="warm") >= 1
