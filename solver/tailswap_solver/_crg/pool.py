"""Every column and row generated so far, whether or not it is in the LP now."""

import numpy as np

from tailswap_solver._crg import paths as path_tools
from tailswap_solver._crg.network import Array, Network, ranges
from tailswap_solver._crg.paths import Paths, concatenate
from tailswap_solver._crg.rows import ROW, RowIndex, Rows, chain_rows, place_count


class Pool:
    def __init__(self, network: Network) -> None:
        self.covers = int(np.count_nonzero(~network.legs["fixed"]))
        self.owner_rows = slice(
            self.covers, self.covers + len(network.aircraft) + len(network.orders)
        )
        self.offset = self.owner_rows.stop + len(network.end_positions)
        """The model's number for the first generated row."""
        self.paths = path_tools.no_paths()
        self.usable = np.zeros(0, bool)
        """By path: whether the branching decisions in force allow it."""
        self.serials = np.zeros(0, np.int64)
        """By path, rising: a name that outlasts the forgetting of other paths."""
        self.rows = Rows(np.zeros(0, ROW), np.zeros(0, np.int32))
        self._issued = 0
        self._places = place_count(network)
        self._known_rows: dict[bytes, int] = {}

    def add_paths(self, paths: Paths) -> Array:
        numbers = np.arange(len(paths.heads)) + len(self.paths.heads)
        if len(numbers):
            self.paths = path_tools.join([self.paths, paths])
            self.usable = np.concatenate([self.usable, np.ones(len(numbers), bool)])
            self.serials = np.concatenate([self.serials, self._issued + np.arange(len(numbers))])
            self._issued += len(numbers)
        return numbers

    def keep_paths(self, which: Array) -> None:
        self.paths = path_tools.take(self.paths, which)
        self.usable = self.usable[which]
        self.serials = self.serials[which]

    def find(self, serials: Array) -> tuple[Array, Array]:
        """The numbers of those of the paths that are still here and usable, and which those are."""
        numbers = np.searchsorted(self.serials, serials)
        present = np.append(np.where(self.usable, self.serials, -1), -1)[numbers] == serials
        return numbers[present], present

    def add_rows(self, rows: Rows) -> Array:
        """The rows' numbers. One that is already known keeps its own."""
        known = self._known_rows
        keys = _keys(rows)
        before = len(known)
        numbers = np.array([known.setdefault(key, len(known)) for key in keys], np.int64)
        if len(known) > before:
            distinct, positions = np.unique(numbers, return_index=True)
            heads = rows.heads[positions[distinct >= before]]
            orders = rows.orders[ranges(heads["first"], heads["members"])]
            heads["first"] = len(self.rows.orders) + np.cumsum(heads["members"]) - heads["members"]
            self.rows = Rows(
                concatenate([self.rows.heads, heads]), np.concatenate([self.rows.orders, orders])
            )
        return numbers

    def index(self, which: Array) -> RowIndex:
        return RowIndex(self.rows, *chain_rows(self.rows.heads, which, self._places), self.offset)

    def padded(self, duals: Array) -> Array:
        """Duals from before the newest rows, which get none."""
        result = np.zeros(self.offset + len(self.rows.heads))
        result[: len(duals)] = duals
        return result


def _keys(rows: Rows) -> list[bytes]:
    """Equal for equal rows, wherever their members are stored."""
    heads = rows.heads.copy()
    members = rows.orders.tobytes()
    size = ROW.itemsize
    firsts = (4 * heads["first"]).tolist()
    counts = (4 * heads["members"]).tolist()
    heads["first"] = 0
    fields = heads.tobytes()
    return [
        fields[size * number : size * number + size] + members[first : first + count]
        for number, (first, count) in enumerate(zip(firsts, counts, strict=True))
    ]
