"""What it means when a solve raises. The daemon, `replay` and `compare` all ask here."""

from dataclasses import dataclass

from tailswap_daemon.planning.recommendation import Adviser, Found
from tailswap_solver import NoPlanError, TailswapError, UnsupportedError


@dataclass(frozen=True)
class Failure:
    error: Exception

    @property
    def is_defect(self) -> bool:
        """If not, the solver has answered: the locks cannot be met, or the method declines."""
        return not isinstance(self.error, NoPlanError | UnsupportedError)

    def stand_in(self, adviser: Adviser, best: Found | None = None) -> Found | None:
        """After a defect, the solve's best plan or the do-nothing plan goes out in its place."""
        return (best or adviser.fallback()) if self.is_defect else None

    @property
    def reason(self) -> Exception:
        """What the controller is told if no plan stands in."""
        return TailswapError(f"the solver failed: {self.error}") if self.is_defect else self.error
