"""The model in use. A changed file takes its place only if it is no worse on held-out solves."""

import asyncio
from dataclasses import replace
from pathlib import Path

from tailswap_daemon.planning import SolveSettings
from tailswap_daemon.service.telemetry import logs
from tailswap_daemon.service.telemetry.metrics import Metrics
from tailswap_daemon.settings import Settings
from tailswap_ml.internal import BUILT_IN, Model, costs, read_model, read_records, record_paths
from tailswap_solver import InputError

_WATCH_SECONDS = 2.0
_MOST_SOLVES = 50


class Models:
    """Workers are handed the model itself, so the file can change under no solve."""

    def __init__(self, settings: Settings, metrics: Metrics) -> None:
        self._settings = settings.solving()
        self._metrics = metrics
        self._path = settings.model or BUILT_IN
        self._in_use: Model | None = None
        self._offered: Model | None = None
        """A file's model that waits for solves to be judged on."""
        self._stamp: object = object()
        self._judged_on: list[Path] | None = None
        if settings.method == "ml-crg":
            self._read()
            if self._offered:
                self._take_up(self._offered)

    def solving(self) -> SolveSettings:
        if self._settings.method == "ml-crg" and self._in_use is None:
            return replace(self._settings, method="crg")
        return replace(self._settings, model=self._in_use)

    async def watch(self) -> None:
        while self._settings.method == "ml-crg":
            await asyncio.sleep(_WATCH_SECONDS)
            try:
                await asyncio.to_thread(self._look)
            except Exception:  # Plans matter more than models.
                self._offered = None
                logs.defect("model not judged", file=str(self._path))

    def _look(self) -> None:
        self._read()
        if self._offered and self._offered != self._in_use:
            self._judge(self._offered)

    def _read(self) -> None:
        stamp = _stamp_of(self._path)
        if stamp != self._stamp:
            self._stamp = stamp
            self._offered = None
            self._judged_on = None
            try:
                self._offered = read_model(self._path)
            except InputError as error:
                instead = self._name(self._in_use) if self._in_use else "plain CRG"
                logs.warning("model unusable", reason=str(error), using=instead)

    def _judge(self, offered: Model) -> None:
        folder = self._settings.record
        paths = record_paths(folder, held_out=True) if folder and folder.is_dir() else []
        if paths == self._judged_on:
            return
        first_look = self._judged_on is None
        self._judged_on = paths
        solves = list(read_records(paths[:_MOST_SOLVES], _note_damage))
        found = costs([offered, self._in_use or Model()], solves)
        if found is None:
            if self._in_use is None:
                self._take_up(offered)
            elif first_look:
                reason = "no held-out solve can judge it yet. Set `record`, or restart to use it"
                logs.warning("model waiting", model=self._name(offered), reason=reason)
            return
        figures = {"cost": found[0], "cost_before": found[1], "solves": len(solves)}
        if found[0] <= found[1]:
            self._take_up(offered, **figures)
        else:
            self._offered = None
            logs.warning("model refused", model=self._name(offered), **figures)

    def _take_up(self, model: Model, **figures: float) -> None:
        self._in_use = model
        self._offered = None
        self._metrics.use_model(self._name(model))
        logs.info("model in use", model=self._name(model), **figures)

    def _name(self, model: Model) -> str:
        return f"{'built-in' if self._path == BUILT_IN else self._path.name}@{model.fingerprint}"


def _stamp_of(path: Path) -> object:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


def _note_damage(error: InputError) -> None:
    logs.warning("record skipped", reason=str(error))
