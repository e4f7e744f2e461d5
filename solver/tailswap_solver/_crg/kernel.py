"""How the hot loops are compiled, and the heap that both searches use."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit

from tailswap_solver._crg.network import Array, record

F = TypeVar("F", bound=Callable[..., Any])

Row = Any
"""One record of a record array. Compiled code reads its fields as attributes."""

wide = cast(Callable[[Any], int], np.int64)
"""Gives a compiled variable one integer type on every branch."""

HEAP_ENTRY = record(key="f8", label="i8")


def kernel(function: F) -> F:
    """A compiled entry point. It releases the GIL, so a second thread gains a whole core."""
    return cast(F, njit(cache=True, nogil=True)(function))


def inner(function: F) -> F:
    """A compiled helper that may not allocate, which spares it counting references to arrays."""
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(F, njit(forceinline=True, **options)(function))


@inner
def heap_push(heap: Array, size: int, key: float, label: int) -> None:
    while size and heap[(size - 1) >> 1].key > key:
        heap[size] = heap[(size - 1) >> 1]
        size = (size - 1) >> 1
    heap[size].key = key
    heap[size].label = label


@inner
def heap_pop(heap: Array, size: int) -> int:
    """Removes the least of `size` entries."""
    label: int = heap[0].label
    size -= 1
    hole = 0
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        if child + 1 < size and heap[child + 1].key < heap[child].key:
            child += 1
        if heap[child].key >= heap[size].key:
            break
        heap[hole] = heap[child]
        hole = child
    heap[hole] = heap[size]
    return label
