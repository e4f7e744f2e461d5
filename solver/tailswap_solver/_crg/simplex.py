"""The LP, held in Clp: the simplex engine of the CBC library that python-mip loads.

python-mip moves one number a call, which would cost more than the solves. This moves whole arrays,
and keeps the basis while rows and columns come and go.
"""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from cffi import FFI
from mip.cbc import libfile

from tailswap_solver._crg.network import Array
from tailswap_solver._crg.rows import Entries

UNBOUNDED = 1e30

_ffi = FFI()
_ffi.cdef("""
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
    void Clp_chgColumnUpper(void *, double *);
    void Clp_chgObjCoefficients(void *, double *);
    int Clp_primal(void *, int);
    int Clp_dual(void *, int);
    int Clp_status(void *);
    int Clp_numberRows(void *);
    int Clp_numberColumns(void *);
    double Clp_objectiveValue(void *);
    double *Clp_primalColumnSolution(void *);
    double *Clp_dualColumnSolution(void *);
    double *Clp_dualRowSolution(void *);
    unsigned char *Clp_statusArray(void *);
""")
_clp: Any = _ffi.dlopen(libfile)

_OPTIMAL = 0
_STOPPED = 3
_BASIC = 1
_AUTOMATIC_SCALING = 3
_PERTURB_IF_STUCK = 100
_SLICE_SECONDS = 0.8
_ATTEMPTS = 3


class SimplexError(Exception):
    """Clp could not solve an LP that has a solution."""


class Simplex:
    def __init__(self) -> None:
        self._model = _clp.Clp_newModel()
        weakref.finalize(self, _clp.Clp_deleteModel, self._model).atexit = False
        _clp.Clp_setLogLevel(self._model, 0)
        _clp.Clp_scaling(self._model, _AUTOMATIC_SCALING)

    def add_rows(self, lower: Array, upper: Array, entries: Entries) -> None:
        _clp.Clp_addRows(self._model, len(lower), _reals(lower), _reals(upper), *_sparse(entries))

    def add_columns(self, costs: Array, entries: Entries) -> None:
        bounds = _reals(np.zeros(len(costs))), _reals(np.full(len(costs), UNBOUNDED))
        _clp.Clp_addColumns(self._model, len(costs), *bounds, _reals(costs), *_sparse(entries))

    def delete_rows(self, which: Array) -> None:
        _clp.Clp_deleteRows(self._model, len(which), _whole(which))

    def delete_columns(self, which: Array) -> None:
        _clp.Clp_deleteColumns(self._model, len(which), _whole(which))

    def set_columns(self, costs: Array, upper: Array) -> None:
        _clp.Clp_chgObjCoefficients(self._model, _reals(costs))
        _clp.Clp_chgColumnUpper(self._model, _reals(upper))

    def solve(self, poll: Callable[[], None]) -> float:
        """Solves from the last basis, in slices between which `poll` may raise."""
        failures = 0
        dual = False
        while failures < _ATTEMPTS:
            poll()
            _clp.Clp_setMaximumSeconds(self._model, _SLICE_SECONDS)
            _clp.Clp_setPerturbation(self._model, _PERTURB_IF_STUCK)
            (_clp.Clp_dual if dual else _clp.Clp_primal)(self._model, 0)
            status = _clp.Clp_status(self._model)
            if status == _OPTIMAL:
                return float(_clp.Clp_objectiveValue(self._model))
            if status != _STOPPED:
                failures = failures + 1
                dual = not dual
        raise SimplexError(f"Clp ended with status {status}")

    def values(self) -> Array:
        return _read(_clp.Clp_primalColumnSolution(self._model), self._columns())

    def reduced_costs(self) -> Array:
        return _read(_clp.Clp_dualColumnSolution(self._model), self._columns())

    def duals(self) -> Array:
        return _read(_clp.Clp_dualRowSolution(self._model), _clp.Clp_numberRows(self._model))

    def basis(self) -> tuple[Array, Array]:
        """Which columns, and which rows' slacks, are basic."""
        columns = self._columns()
        size = columns + _clp.Clp_numberRows(self._model)
        status = np.frombuffer(_ffi.buffer(_clp.Clp_statusArray(self._model), size), np.uint8)
        basic = status & 7 == _BASIC
        return basic[:columns], basic[columns:]

    def _columns(self) -> int:
        return int(_clp.Clp_numberColumns(self._model))


def _reals(array: Array) -> Any:
    return _ffi.from_buffer("double[]", np.ascontiguousarray(array, np.float64))


def _whole(array: Array) -> Any:
    return _ffi.from_buffer("int[]", np.ascontiguousarray(array, np.int32))


def _sparse(entries: Entries) -> tuple[Any, Any, Any]:
    return _whole(entries.starts), _whole(entries.rows), _reals(entries.values)


def _read(pointer: Any, size: int) -> Array:
    return np.frombuffer(_ffi.buffer(pointer, 8 * size), np.float64).copy() if size else np.zeros(0)
