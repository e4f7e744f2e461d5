"""Record arrays, and the few things done to them everywhere."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Row = Any
"""One record of a record array. Compiled code reads its fields as attributes."""

NONE = -1
NEVER = 10**9


class Groups(NamedTuple):
    """Records sorted by `owner`, and where each owner's begin."""

    items: Array
    starts: Array


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def table(kind: np.dtype[Any], size: int, /, **columns: Any) -> Array:
    """A record array from its columns. Those left out are zero."""
    result = np.zeros(size, kind)
    for name, values in columns.items():
        result[name] = values
    return result


def concatenate(arrays: Sequence[Array]) -> Array:
    """Joins record arrays as bytes: numpy's own way compares their fields at every call."""
    return np.concatenate([array.view(np.uint8) for array in arrays]).view(arrays[0].dtype)


def grouped(items: Array, owners: int) -> Groups:
    items = items[np.argsort(items["owner"], kind="stable")]
    return Groups(items, np.searchsorted(items["owner"], np.arange(owners + 1)))


def renumbering(kept: Array, size: int) -> Array:
    """Old index to new, NONE for what is dropped. Indexing it with NONE gives NONE."""
    result = np.full(size + 1, NONE, np.int32)
    result[kept] = np.arange(len(kept))
    return result


def ranges(starts: Array, counts: Array) -> Array:
    """The indices of several runs, one after another."""
    result: Array = (starts + counts - counts.cumsum()).repeat(counts) + np.arange(counts.sum())
    return result
