"""The line that tells how a job stands while it runs."""

import time

from surrogate_ws.evaluation import Evaluator
from surrogate_ws.study.results.status import best_so_far
from surrogate_ws.support import progress

_SHORTEST_REFRESH_S = 1.0
_REFRESH_TIME_SHARE = 0.01


class StandingLine:
    """Called as runs finish, it shows the best so far and the time left, at a small cost in time."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._due = time.monotonic() + _SHORTEST_REFRESH_S

    def __call__(self) -> None:
        display = progress.current_display()
        store = self._evaluator.store
        started = time.monotonic()
        if display is None or started < self._due or not len(runs := store.runs()):
            return
        front_size, best = best_so_far(store.problem, runs)
        values = ", ".join(f"{name} {design[name]:.4g}" for name, design in best.items())
        parts = [f"best {values}" if best else "nothing feasible yet"] if store.problem.objectives else []
        if front_size > 1:
            parts.append(f"{front_size:,} on the front")
        if (left := store.contents.time_left_s(self._evaluator.job)) is not None:
            parts.append(f"about {progress.duration(max(left, 1.0))} left")
        display.standing("; ".join(parts))
        now = time.monotonic()
        self._due = now + max(_SHORTEST_REFRESH_S, (now - started) / _REFRESH_TIME_SHARE)
