"""Telling an outage from designs that fail."""

import math
from dataclasses import dataclass

from surrogate_ws.problem.failures import failure_kind

_SHORTEST_STREAK = 5
_SHORTEST_STREAK_AFTER_AN_OUTAGE = 2
_FALSE_ALARM_CHANCE = 0.01
"""Over a whole campaign in which designs fail at random."""
FAILURES_BEFORE_GIVING_UP = 12


@dataclass
class Streak:
    """Like failures of runs that were started one after another."""

    kind: str
    first: int
    ids: list[int]

    @property
    def last(self) -> int:
        return self.first + len(self.ids) - 1


class StreakWatch:
    """Raises `alarm` at a streak that the earlier rate of failures cannot explain.

    Runs count in the order that they started. Failures are often quicker than successes, so with many workers
    they would bunch in the order that they end.
    """

    def __init__(self, successes: int, failures: int, outage_kind: str | None) -> None:
        self.successes = successes
        self._failures = failures
        self._outage_kind = outage_kind
        self._by_first: dict[int, Streak] = {}
        self._by_last: dict[int, Streak] = {}
        self._latest_success = -1
        self._shortest = _SHORTEST_STREAK
        self.alarm: Streak | None = None

    def succeeded(self, latest_start: int, count: int) -> None:
        self.successes += count
        self._outage_kind = None
        self._latest_success = max(self._latest_success, latest_start)
        if self.alarm and self._latest_success > self.alarm.last:
            self.alarm = None

    def failed(self, start: int, evaluation: int, reason: str) -> None:
        self._failures += 1
        kind = failure_kind(reason)
        streak = self._by_last.get(start - 1)
        after = self._by_first.get(start + 1)
        if streak is None or streak.kind != kind:
            streak = self._by_first[start] = Streak(kind, start, [])
        self._by_last.pop(streak.last, None)
        streak.ids.append(evaluation)
        if after is not None and after.kind == kind:
            streak.ids += self._by_first.pop(after.first).ids
        self._by_last[streak.last] = streak
        if self.successes and streak.last > self._latest_success and self._is_unlikely(streak):
            self.alarm = streak

    def excuse(self) -> None:
        """The simulator works, so the designs were at fault. The next alarm takes a streak twice as long."""
        self.alarm = None
        self._shortest *= 2

    def _is_unlikely(self, streak: Streak) -> bool:
        length = len(streak.ids)
        if streak.kind == self._outage_kind:
            return length >= _SHORTEST_STREAK_AFTER_AN_OUTAGE
        failures = self._failures - length
        runs = self.successes + failures
        # Laplace's rule of succession, applied once for each failure of the streak.
        log_chance = math.lgamma(failures + 1 + length) - math.lgamma(failures + 1)
        log_chance -= math.lgamma(runs + 2 + length) - math.lgamma(runs + 2)
        is_first_trouble = not failures and length >= FAILURES_BEFORE_GIVING_UP
        return length >= self._shortest and (
            is_first_trouble or log_chance < math.log(_FALSE_ALARM_CHANCE / runs)
        )
