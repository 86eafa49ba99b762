"""Goals of speed and memory. A suite that has some defines `goals(bench) -> list[Goal]`."""

from collections.abc import Iterable
from dataclasses import dataclass

from .table import Table


@dataclass(frozen=True)
class Goal:
    what: str
    measured: float | None  # None if a peer is missing or has failed
    at_least: float | None = None
    at_most: float | None = None

    def bound(self) -> str:
        return f"at most {self.at_most:g}" if self.at_least is None else f"at least {self.at_least:g}"

    def verdict(self) -> str:
        if self.measured is None:
            return "not measured"
        low = self.at_least is not None and self.measured < self.at_least
        high = self.at_most is not None and self.measured > self.at_most
        return "missed" if low or high else "met"


def ratio(above: float | None, below: float | None) -> float | None:
    return above / below if above is not None and below else None


def goal_table(goals: Iterable[Goal]) -> Table:
    return Table("Goals", ["what", "measured", "goal", "result"],
                 [[goal.what, goal.measured, goal.bound(), goal.verdict()] for goal in goals])
