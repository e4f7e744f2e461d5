"""What the master asks of an LP engine."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from tailswap_solver._crg.compiled.arrays import Array
from tailswap_solver._crg.model.rows import Entries

UNBOUNDED = 1e30


class SimplexError(Exception):
    """The engine could not solve an LP that has a solution."""


class Optimum(NamedTuple):
    value: float
    values: Array
    reduced_costs: Array
    basic: Array
    duals: Array
    slack: Array
    """By row: whether its slack is basic."""


class Engine(Protocol):
    """Minimises over columns that are at least 0, and keeps its basis from solve to solve."""

    def add_rows(self, lower: Array, upper: Array, entries: Entries) -> None:
        """Each is an equation or has no upper limit."""

    def add_columns(self, costs: Array, entries: Entries) -> None: ...

    def delete_rows(self, which: Array) -> None: ...

    def delete_columns(self, which: Array) -> None: ...

    def solve(self, costs: Array, upper: Array, play: Array, poll: Callable[[], None]) -> Optimum:
        """With these costs and upper limits on the columns. `poll` may raise to end it.

        Each column may pass its limits by its `play` while the basis is chosen, but not in the
        solution. So the play only decides between duals that are all optimal.
        """
