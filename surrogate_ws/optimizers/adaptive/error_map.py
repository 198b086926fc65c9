"""Where a kriging model of one output is wrong, and by how much on average.

Kriging's variance knows only where the runs lie. Scaled by the leave-one-out errors of the nearest runs, it also knows
where the output is hard to fit (Le Gratiet and Cannamela 2015). The map is then checked against the latest runs, each
predicted from earlier ones alone, which is prequential validation (Dawid 1984).
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.gaussian_process import GaussianProcess, Posterior

_NEIGHBOURS = 6
"""With one scale for all points instead, the true error at the stop is half as large again, after 12 % more runs."""
_CHECK_BLOCKS = 12
_LEAST_RATIO = 0.7
"""A few lucky checks must not talk the error down far. Without this floor, the true error at the stop is 17 % larger."""


@dataclass(frozen=True)
class ErrorMap:
    """What a process expects of its own errors at some points."""

    posterior: Posterior
    scale: Floats
    """From the posterior's relative variance to a squared error."""
    squared_error: Floats

    @classmethod
    def of(cls, process: GaussianProcess, points: Floats) -> "ErrorMap":
        posterior = process.posterior(points)
        variance = np.maximum(posterior.relative_variance, 0) + process.hyperparameters.noise
        # Each run's squared leave-one-out error, over the relative variance that the others leave it.
        surprises = process.leave_one_out_errors() * process.weights
        distances = cdist(points / process.hyperparameters.lengths, process.factor.scaled, "sqeuclidean")
        nearest = np.argpartition(distances, min(_NEIGHBOURS, len(surprises)) - 1, axis=1)[:, :_NEIGHBOURS]
        nearness = 1 / np.maximum(np.take_along_axis(distances, nearest, axis=1), 1e-12)
        scale = (nearness * surprises[nearest]).sum(axis=1) / nearness.sum(axis=1)
        return cls(posterior, scale, scale * variance)


def prequential_ratio(process: GaussianProcess, earlier: int) -> float:
    """The squared errors of the runs after the `earlier` ones, over those that the map expected of them.

    The hyperparameters must come from the earlier runs alone, so that the others are truly predicted.
    """
    points, values = process.data.points, process.data.values
    found = expected = 0.0
    for rows in np.array_split(np.arange(earlier, len(values)), min(_CHECK_BLOCKS, len(values) - earlier)):
        before = ErrorMap.of(process.of_first(int(rows[0])), points[rows])
        found += float(((values[rows] - before.posterior.mean) ** 2).sum())
        expected += float(before.squared_error.sum())
    return max(found / max(expected, 1e-300), _LEAST_RATIO)
