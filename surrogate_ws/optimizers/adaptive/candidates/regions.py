"""Trust regions: boxes around the best runs, in which the models are surest. They follow from the runs alone.

Without them, the gap in Rosenbrock's curved valley is 1.5 to 2 times as wide. The rules for leaving a valley pay only
together, and only among many valleys: without them, the gap on Shubert's function is about three times as wide.
"""

from dataclasses import dataclass

import numpy as np

from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import Floats

_LEAST_REACH = 0.01
_NEIGHBOURS = 5
_EXHAUSTED_RADII = (2e-3, 1e-2)
"""Around the best run, and in a lesser valley, which is not worth polishing."""
_LEAST_VALLEY = 0.04
_MOST_TRIED = 60
_WAYPOINTS = np.linspace(0, 1, 9)[:-1, None, None]


@dataclass(frozen=True)
class Region:
    """A box in the unit cube."""

    low: Floats
    high: Floats

    @classmethod
    def whole(cls, dimension: int) -> "Region":
        return cls(np.zeros(dimension), np.ones(dimension))

    @classmethod
    def around(cls, centre: Floats, reach: Floats) -> "Region":
        return cls((centre - reach).clip(0, 1), (centre + reach).clip(0, 1))

    def draw(self, count: int, random: np.random.Generator) -> Floats:
        return self.low + (self.high - self.low) * random.random((count, len(self.low)))


def region_of_front(models: GoalModels, leaders: Floats) -> Region:
    """For a front: narrow in the variables on which its runs agree, and wide in those that lead along it."""
    reach = np.maximum(leaders.std(axis=0), np.maximum(models.features.steps, _LEAST_REACH))
    return Region.around(leaders.mean(axis=0), reach)


def trust_region(models: GoalModels, leaders: Floats, tried: Floats) -> tuple[int, Region] | None:
    """A row of `leaders`, which are the best runs in order, and a box around it. None if all valleys are exhausted.

    The box reaches as far as the run's nearest neighbours among the points `tried`. So it shrinks while runs fail to do
    better, and opens when the best one moves on.
    """
    leaders = leaders[:_MOST_TRIED]
    is_open = np.ones(len(leaders), dtype=bool)
    most = np.ones(len(leaders))
    for row, centre in enumerate(leaders):
        if not is_open[row]:
            continue
        distances = np.sort(np.sqrt(((tried - centre) ** 2).mean(axis=1)))
        radius = distances[min(_NEIGHBOURS, len(tried) - 1)]
        if radius > max(_EXHAUSTED_RADII[row > 0], 2 * models.resolution):
            return row, Region.around(centre, np.maximum(min(radius, most[row]), models.features.steps))
        apart = np.abs(leaders - centre).max(axis=1)
        is_open &= _lies_behind_a_ridge(models, leaders, centre) & (apart > _LEAST_VALLEY)
        most = np.minimum(most, apart / 2)
    return None


def _lies_behind_a_ridge(models: GoalModels, points: Floats, centre: Floats) -> np.ndarray:
    """Whether the models rise on the straight way from each point to `centre`: the hill-valley test."""
    ways = (points + _WAYPOINTS * (centre - points)).reshape(-1, len(centre))
    costs = models.lower_confidence_bounds(models.at(ways, 0))[:, 0].reshape(len(_WAYPOINTS), len(points))
    return costs[1:].max(axis=0) > costs[0]
