"""A binary heap of labels, in an array that the caller owns."""

from tailswap_solver._crg.compiled.arrays import Array, record
from tailswap_solver._crg.compiled.jit import inner

HEAP_ENTRY = record(key="f8", label="i8")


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
