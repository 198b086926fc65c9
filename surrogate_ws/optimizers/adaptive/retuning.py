"""When refinement tunes its processes' hyperparameters again, and from which starts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from surrogate_ws.surrogates.gaussian_process import Hyperparameters, TrainingData, trend
from surrogate_ws.surrogates.gaussian_process.priors import USUAL_TREND_VARIANCE, PooledLengths, Prior
from surrogate_ws.surrogates.gaussian_process.tuning import Tuned, best_of, from_logs, to_logs, tune
from surrogate_ws.surrogates.prediction.compiled import KERNELS

MOST_ROWS = 200
STARTS = (
    ("matern52", 0.4, 1e-3),
    ("squared_exponential", 0.4, 1e-5),
    ("matern32", 0.15, 1e-1),
    ("squared_exponential", 0.15, 1e-1),
    ("matern32", 0.8, 1e-4),
)
"""A kernel, a length as a share of the unit cube's diagonal, and a noise."""
_FIRST_STARTS = 3
"""From one start, the first model may take ripples for noise, and the search misses Shubert's deepest valley."""
_COLD_ITERATIONS = 25
_WARM_ITERATIONS = 6
_RETUNING_GROWTH = 0.04
_RESTART_GROWTH = 0.2
"""By what share the runs must have grown, counting at most `_LARGEST_GROWN` of them. Without restarts, gaps are 29 % wider
and fronts fall short by 10 % more."""
_LARGEST_GROWN = 2500
_NOISY = PooledLengths(noise_bounds=(1e-5, 1e3))


class Tuner:
    """Keeps each goal's hyperparameters. As the runs grow it tunes them on, and less often also tries a fresh start."""

    def __init__(self, state: Mapping[str, Any], is_noisy: bool) -> None:
        self._prior = _NOISY if is_noisy else PooledLengths()
        self._logs: dict[str, list[Any]] = dict(state.get("tunings", {}))
        """For each goal, its kernel's place in `KERNELS` and the logarithms of the rest."""
        self._tuned_at, self._restarted_at, self._restarts = state.get("schedule", (0, 0, 0))
        self._is_due = False
        self._is_restart_due = False

    @property
    def state(self) -> dict[str, Any]:
        return {"tunings": dict(self._logs), "schedule": [self._tuned_at, self._restarted_at, self._restarts]}

    def begin_round(self, runs: int) -> None:
        self._is_restart_due = _has_grown(runs, self._restarted_at, _RESTART_GROWTH)
        self._is_due = self._is_restart_due or _has_grown(runs, self._tuned_at, _RETUNING_GROWTH)
        if self._is_restart_due:
            self._restarted_at = runs
            self._restarts += 1
        if self._is_due:
            self._tuned_at = runs

    def hyperparameters(self, name: str, data: TrainingData) -> Hyperparameters:
        tried = []
        if name not in self._logs:
            tried = [tune_afresh(data, start, self._prior) for start in STARTS[:_FIRST_STARTS]]
        elif self._is_due:
            tried = [tune(data, self._kept(name, data), self._prior, _WARM_ITERATIONS)]
            if self._is_restart_due:
                tried.append(tune_afresh(data, STARTS[self._restarts % len(STARTS)], self._prior))
        if tried:
            best = best_of(tried)
            self._logs[name] = [KERNELS.index(best.kernel), to_logs(best).tolist()]
        return self._kept(name, data)

    def _kept(self, name: str, data: TrainingData) -> Hyperparameters:
        kind, logs = self._logs[name]
        return from_logs(KERNELS[kind], np.array(logs), data.points.shape[1])


def tune_afresh(data: TrainingData, start: tuple[str, float, float], prior: Prior) -> Tuned:
    """From a start in the form of `STARTS`."""
    kernel, length, noise = start
    inputs = data.points.shape[1]
    lengths = np.full(inputs, length * np.sqrt(inputs))
    first = Hyperparameters(kernel, lengths, noise, np.full(trend.PARTS, USUAL_TREND_VARIANCE))
    return tune(data, first, prior, _COLD_ITERATIONS)


def _has_grown(runs: int, earlier: int, share: float) -> bool:
    return abs(runs - earlier) >= share * min(earlier, _LARGEST_GROWN)
