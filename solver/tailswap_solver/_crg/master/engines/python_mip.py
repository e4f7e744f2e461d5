"""The LP in python-mip's own `Model`: slower, and in need of nothing but python-mip."""

import itertools
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.master.engines.interface import Optimum, SimplexError
from tailswap_solver._crg.model.rows import Entries
from tailswap_solver._mip import mip

CBC_LOCK = threading.Lock()
"""CBC keeps state in globals, so only one model is solved at a time."""

_ZERO = 1e-9


def quiet_model() -> Any:
    model = mip.Model(solver_name=mip.CBC)
    model.verbose = 0
    model.threads = 1
    return model


class MipEngine:
    def __init__(self) -> None:
        self._model = quiet_model()
        self._model.lp_reopt_method = mip.LP_Method.PRIMAL
        # python-mip takes no row without a term, and CBC no model without a column.
        self._zero = self._model.add_var(ub=0)
        # A model's first LP prints whatever it is told, by every method but this.
        self._model.lp_method = mip.LP_Method.BARRIERNOCROSS
        self._model.add_constr(self._zero >= 0)
        with CBC_LOCK:
            self._model.optimize(relax=True)
        self._columns: list[Any] = []
        self._rows: list[Any] = []

    def add_rows(self, lower: Array, upper: Array, entries: Entries) -> None:
        limits = zip(lower.tolist(), upper.tolist(), strict=True)
        for (low, high), (columns, values) in zip(limits, _lines(entries), strict=True):
            total = mip.LinExpr([self._zero, *(self._columns[n] for n in columns)], [1, *values])
            self._rows.append(self._model.add_constr(total == low if low == high else total >= low))

    def add_columns(self, costs: Array, entries: Entries) -> None:
        for cost, (rows, values) in zip(costs.tolist(), _lines(entries), strict=True):
            column = mip.Column([self._rows[number] for number in rows], values)
            self._columns.append(self._model.add_var(obj=cost, column=column))

    def delete_rows(self, which: Array) -> None:
        self._model.remove([self._rows.pop(number) for number in sorted(which, reverse=True)])

    def delete_columns(self, which: Array) -> None:
        self._model.remove([self._columns.pop(number) for number in sorted(which, reverse=True)])

    def solve(self, costs: Array, upper: Array, play: Array, poll: Callable[[], None]) -> Optimum:
        for column, cost in zip(self._columns, costs.tolist(), strict=True):
            column.obj = cost
        self._optimise(-play, upper + play, poll)
        self._optimise(np.zeros(len(costs)), upper, poll)
        values = np.array([column.x for column in self._columns], float)
        # python-mip shows no basis. What is not at a limit is in it, which is all that is asked.
        return Optimum(
            float(self._model.objective_value),
            values,
            reduced_costs=np.array([column.rc for column in self._columns], float),
            basic=values > _ZERO,
            duals=np.array([row.pi for row in self._rows], float),
            slack=np.array([abs(row.slack) > _ZERO for row in self._rows], bool),
        )

    def _optimise(self, lower: Array, upper: Array, poll: Callable[[], None]) -> None:
        poll()
        for column, low, high in zip(self._columns, lower.tolist(), upper.tolist(), strict=True):
            column.lb = low
            column.ub = high
        with CBC_LOCK:
            status = self._model.optimize(relax=True)
        if status != mip.OptimizationStatus.OPTIMAL:
            raise SimplexError(f"CBC ended with status {status.name}")


def _lines(entries: Entries) -> Iterator[tuple[list[int], list[float]]]:
    for start, end in itertools.pairwise(entries.starts.tolist()):
        kept = entries.values[start:end] != 0  # CBC would print a remark on a zero
        yield entries.rows[start:end][kept].tolist(), entries.values[start:end][kept].tolist()
