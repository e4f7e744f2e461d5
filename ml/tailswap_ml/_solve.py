"""Solving with a model's guidance."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

import tailswap_solver
from tailswap_ml._model import Model, built_in_model, read_model
from tailswap_ml._records import keep, write_record
from tailswap_solver import InputError, Plan, Problem, Progress, Result
from tailswap_solver.internal import METHODS, compile_kernels, quote

# A plan further than this from its bound says too little of the optimum to learn from.
WIDEST_GAP = 0.25


class LearningWarning(UserWarning):
    """A model could not be used, or a solve could not be recorded. The plan is unharmed."""


def solve(
    problem: Problem,
    *,
    method: str = "ml-crg",
    model: str | PathLike[str] | Model | None = None,
    record: str | PathLike[str] | None = None,
    **options: Any,
) -> Result:
    """Solve by "ml-crg" or any method of `tailswap_solver.solve`, which also names the `options`.

    `model` is a file from `tailswap train`, in place of the built-in model. If it cannot be used,
    a `LearningWarning` says why and the method is "crg". `record` is a folder in which to keep
    solves by "ml-crg" and "crg", for `tailswap train` to learn from.
    """
    if method not in ("ml-crg", *METHODS):
        known = ", ".join(("ml-crg", *METHODS))
        raise InputError(f"method: {quote(method)} is not known. Use one of {known}")
    usable = _usable(model) if method == "ml-crg" else None
    method = "crg" if method == "ml-crg" else method
    if method != "crg" or (usable is None and record is None):
        return tailswap_solver.solve(problem, method=method, **options)

    from tailswap_ml._guide import LearnedGuide  # It loads the solver's compiled code.

    guide = LearnedGuide(usable or Model(), recording=record is not None)
    if usable and options.get("on_progress"):
        options["on_progress"] = _signing(options["on_progress"])
    result = tailswap_solver.solve(problem, guide=guide, **options)
    if record is not None and guide.examples and result.plan.gap <= WIDEST_GAP:
        try:
            write_record(keep(problem, guide.examples), Path(record))
        except OSError as error:
            message = f"{record}: the solve is not recorded: {error.strerror}. Check the folder"
            warnings.warn(message, LearningWarning, stacklevel=2)
    return replace(result, plan=_signed(result.plan)) if usable else result


def load_solver() -> None:
    """Do now the importing and compiling that the first solve would otherwise do."""
    import_module("tailswap_ml._guide")
    compile_kernels()


def _usable(model: str | PathLike[str] | Model | None) -> Model | None:
    if isinstance(model, Model):
        return model
    try:
        return built_in_model() if model is None else read_model(model)
    except InputError as error:
        reason = str(error).splitlines()[0]
        warnings.warn(f"{reason}. Solving by plain CRG", LearningWarning, stacklevel=3)
        return None


def _signed(plan: Plan) -> Plan:
    info = plan.solve and plan.solve.model_copy(update={"method": "ml-crg"})
    return plan.model_copy(update={"solve": info})


def _signing(listener: Callable[[Progress], None]) -> Callable[[Progress], None]:
    return lambda progress: listener(
        replace(progress, plan=progress.plan and _signed(progress.plan))
    )
