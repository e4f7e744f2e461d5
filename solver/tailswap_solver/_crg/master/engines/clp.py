"""The LP in Clp, the simplex engine inside the CBC library that python-mip loads.

python-mip moves one number a call, which costs more than the solves. This moves whole arrays.
"""

import re
import weakref
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from cffi import FFI

from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.master.engines.interface import UNBOUNDED, Optimum, SimplexError
from tailswap_solver._crg.model.rows import Entries
from tailswap_solver._mip import cbc

_FUNCTIONS = """
    void *Clp_newModel(void);
    void Clp_deleteModel(void *);
    void Clp_setLogLevel(void *, int);
    void Clp_scaling(void *, int);
    void Clp_setPerturbation(void *, int);
    void Clp_setMaximumSeconds(void *, double);
    void Clp_addRows(void *, int, double *, double *, int *, int *, double *);
    void Clp_addColumns(void *, int, double *, double *, double *, int *, int *, double *);
    void Clp_deleteRows(void *, int, int *);
    void Clp_deleteColumns(void *, int, int *);
    void Clp_chgColumnLower(void *, double *);
    void Clp_chgColumnUpper(void *, double *);
    void Clp_chgObjCoefficients(void *, double *);
    int Clp_primal(void *, int);
    int Clp_dual(void *, int);
    int Clp_status(void *);
    int Clp_numberRows(void *);
    double Clp_objectiveValue(void *);
    double *Clp_primalColumnSolution(void *);
    double *Clp_dualColumnSolution(void *);
    double *Clp_dualRowSolution(void *);
    unsigned char *Clp_statusArray(void *);
    void Clp_copyinStatus(void *, unsigned char *);
    void Clp_setColSolution(void *, double *);
"""
_ffi = FFI()
_ffi.cdef(_FUNCTIONS)

_OPTIMAL = 0
_STOPPED = 3
_BASIC = 1
_AUTOMATIC_SCALING = 3
_PERTURB_IF_STUCK = 100
_SLICE_SECONDS = 0.8
_ATTEMPTS = 3


@cache
def clp_library() -> Any:
    """None if this build of CBC does not export all of Clp's functions."""
    library = _ffi.dlopen(cbc.libfile)
    complete = all(hasattr(library, name) for name in re.findall(r"Clp_\w+", _FUNCTIONS))
    return library if complete else None


class ClpEngine:
    def __init__(self, library: Any) -> None:
        self._clp = library
        self._model = library.Clp_newModel()
        weakref.finalize(self, library.Clp_deleteModel, self._model).atexit = False
        library.Clp_setLogLevel(self._model, 0)
        library.Clp_scaling(self._model, _AUTOMATIC_SCALING)

    def add_rows(self, lower: Array, upper: Array, entries: Entries) -> None:
        limits = _reals(lower), _reals(upper)
        self._clp.Clp_addRows(self._model, len(lower), *limits, *_sparse(entries))

    def add_columns(self, costs: Array, entries: Entries) -> None:
        limits = _reals(np.zeros(len(costs))), _reals(np.full(len(costs), UNBOUNDED))
        self._clp.Clp_addColumns(self._model, len(costs), *limits, _reals(costs), *_sparse(entries))

    def delete_rows(self, which: Array) -> None:
        self._clp.Clp_deleteRows(self._model, len(which), _whole(which))

    def delete_columns(self, which: Array) -> None:
        self._clp.Clp_deleteColumns(self._model, len(which), _whole(which))

    def solve(self, costs: Array, upper: Array, play: Array, poll: Callable[[], None]) -> Optimum:
        clp = self._clp
        columns = len(costs)
        rows = clp.Clp_numberRows(self._model)
        clp.Clp_chgObjCoefficients(self._model, _reals(costs))
        self._optimise(-play, upper + play, poll)
        statuses = self._statuses(columns + rows)
        values = _read(clp.Clp_primalColumnSolution(self._model), columns)
        self._optimise(np.zeros(columns), upper, poll)
        optimum = self._optimum(columns, rows)
        # A column whose limits meet forgets at which it was, and the next solve would pivot again.
        clp.Clp_copyinStatus(self._model, _ffi.from_buffer("unsigned char[]", statuses))
        clp.Clp_setColSolution(self._model, _reals(values))
        return optimum

    def _optimise(self, lower: Array, upper: Array, poll: Callable[[], None]) -> None:
        clp = self._clp
        clp.Clp_chgColumnLower(self._model, _reals(lower))
        clp.Clp_chgColumnUpper(self._model, _reals(upper))
        failures = 0
        while failures < _ATTEMPTS:
            poll()
            clp.Clp_setMaximumSeconds(self._model, _SLICE_SECONDS)
            clp.Clp_setPerturbation(self._model, _PERTURB_IF_STUCK)
            (clp.Clp_dual if failures % 2 else clp.Clp_primal)(self._model, 0)
            status = clp.Clp_status(self._model)
            if status == _OPTIMAL:
                return
            failures += status != _STOPPED
        raise SimplexError(f"Clp ended with status {status}")

    def _statuses(self, size: int) -> Array:
        statuses = _ffi.buffer(self._clp.Clp_statusArray(self._model), size)
        return np.frombuffer(statuses, np.uint8).copy()

    def _optimum(self, columns: int, rows: int) -> Optimum:
        clp = self._clp
        basic = self._statuses(columns + rows) & 7 == _BASIC
        return Optimum(
            float(clp.Clp_objectiveValue(self._model)),
            values=_read(clp.Clp_primalColumnSolution(self._model), columns),
            reduced_costs=_read(clp.Clp_dualColumnSolution(self._model), columns),
            basic=basic[:columns],
            duals=_read(clp.Clp_dualRowSolution(self._model), rows),
            slack=basic[columns:],
        )


def _reals(array: Array) -> Any:
    return _ffi.from_buffer("double[]", np.ascontiguousarray(array, np.float64))


def _whole(array: Array) -> Any:
    return _ffi.from_buffer("int[]", np.ascontiguousarray(array, np.int32))


def _sparse(entries: Entries) -> tuple[Any, Any, Any]:
    return _whole(entries.starts), _whole(entries.rows), _reals(entries.values)


def _read(pointer: Any, size: int) -> Array:
    return np.frombuffer(_ffi.buffer(pointer, 8 * size), np.float64).copy() if size else np.zeros(0)
