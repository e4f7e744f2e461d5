"""A controller who accepts each proposal, after a minute unless it cannot wait that long, and
releases locks that cannot be met."""

from collections import Counter
from datetime import datetime
from typing import Any

from tailswap_daemon.simulation.fleet import Report
from tailswap_daemon.simulation.scenario import MINUTE, Scenario

ACTOR = "simulated controller"


class Controller:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._open: str | None = None
        self._decide_at: datetime | None = None
        self._decided_at: datetime | None = None
        self._recheck = False
        self._to_release: list[str] = []
        self.awaited: str | None = None
        """The proposal whose acceptance has not been answered yet."""
        self.heard = Counter[str]()

    def observe(self, kind: str, data: dict[str, Any], now: datetime) -> None:
        self.heard[kind] += 1
        if kind == "plan.proposed":
            deadlines = [datetime.fromisoformat(action["decide_by"]) for action in data["actions"]]
            self._open = data["id"] if deadlines else None
            # Once a minute at most, so that time passes whatever the daemon answers.
            hurry = deadlines if self._decided_at != now else []
            self._decide_at = min([now + MINUTE, *hurry])
        elif kind == "alert.raised" and data["kind"] == "no_plan" and self._scenario.accept:
            self._to_release = list(data.get("flights", ()))
        elif kind in ("plan.committed", "plan.refused", "plan.withdrawn"):
            if data["id"] == self._open:
                self._open = None
            if data["id"] == self.awaited and kind != "plan.withdrawn":
                self.awaited = None
                self._recheck = self._scenario.recheck and kind == "plan.committed"

    def decide(self, now: datetime) -> Report | None:
        if self._recheck:
            self._recheck = False
            return "solve.requested", {}
        if self._to_release:
            return "lock.released", {"flight": self._to_release.pop(), "actor": ACTOR}
        if self._scenario.accept and self._open and self._decide_at and self._decide_at <= now:
            self.awaited = self._open
            self._open = None
            self._decided_at = now
            return "plan.accepted", {"plan": self.awaited, "actor": ACTOR}
        return None
