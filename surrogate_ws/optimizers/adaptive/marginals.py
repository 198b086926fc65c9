"""What is expected of each goal at some designs, design by design."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.gaussian_process.warping import IDENTITY, TIE, Warp

UNLIMITED = (-np.inf, np.inf)


@dataclass(frozen=True)
class Marginal:
    """A normal distribution per design, on the scale of `warp`. No value is expected beyond `attainable`."""

    mean: Floats
    std: Floats
    warp: Warp = IDENTITY
    attainable: tuple[float, float] = UNLIMITED

    def __getitem__(self, rows: slice) -> "Marginal":
        return replace(self, mean=self.mean[rows], std=self.std[rows])

    def value(self, deviations: Floats | float = 0.0) -> Floats:
        """In the goal's unit, so many standard deviations above the median. A column of those gives a row each."""
        return np.clip(self.warp.inverse(self.mean + deviations * self.std), *self.attainable)

    def log_probability_within(self, low: float, high: float) -> Floats:
        if low <= self.attainable[0]:
            low = -np.inf
        if high >= self.attainable[1]:
            high = np.inf
        limits = self.warp.forward(np.array([[low], [high]]))
        lower, upper = (limits - self.mean) / np.maximum(self.std, 1e-100)
        if np.isinf(low) or np.isinf(high):
            return log_ndtr(upper if np.isinf(low) else -lower)
        # From the nearer tail, where a small probability keeps its digits.
        near = log_ndtr(np.minimum(upper, -lower))
        far = log_ndtr(np.minimum(lower, -upper))
        return near + np.log(np.maximum(-np.expm1(far - near), 1e-300))


Marginals = Mapping[str, Marginal]


def attainable_range(values: Floats, is_doubting: bool) -> tuple[float, float]:
    """An extreme value that several runs share is taken for one that cannot be passed, such as a loss of 0.

    Runs can also tie by sharing the variables that matter, so some rounds doubt every such limit but 0. Without this
    range, fronts fall short by 13 % more, and that of pv-wind-ro by twice as much.
    """
    tie = TIE * float(np.median(np.abs(values - np.median(values))) or np.ptp(values))

    def limit(extreme: float, none: float) -> float:
        is_shared = 1 < (np.abs(values - extreme) <= tie).sum() < len(values)
        return extreme if is_shared and (abs(extreme) <= tie or not is_doubting) else none

    return limit(float(values.min()), -np.inf), limit(float(values.max()), np.inf)
