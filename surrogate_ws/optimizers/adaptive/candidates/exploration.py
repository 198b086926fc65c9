"""Looking where no run is, once the best value stands still.

Runs gather in the valleys that are known, and models fitted to them grow too sure that there is no other. Without
exploring, gaps are 10 % wider on average, and four times as wide on Shubert's function.
"""

import numpy as np
from scipy.spatial import KDTree

from surrogate_ws.problem import Floats, Problem

_PATIENCE_RUNS = 8
_PATIENCE_PER_VARIABLE = 2
_PATIENCE_ROUNDS = 2
_LEAST_GAIN = 0.005
"""As a share of the way from the median cost to the best."""
_CLEARANCE = 0.6
"""As a share of the greatest distance at which any of the points lies from the runs."""


def stagnates(costs: Floats, dimension: int, batch: int, rounds: int) -> bool:
    """Whether the latest `costs` gained next to nothing. Runs from before the `rounds` of the models do not count."""
    patience = max(_PATIENCE_RUNS + _PATIENCE_PER_VARIABLE * dimension, _PATIENCE_ROUNDS * batch)
    if min(len(costs) - 1, (rounds - 1) * batch) < patience:
        return False
    return bool(costs[:-patience].min() - costs.min() <= _LEAST_GAIN * (np.median(costs) - costs.min()))


def along_axes(centre: Floats, count: int, random: np.random.Generator) -> Floats:
    """Points that differ from `centre` in one variable. Variables often act apart, so what the others have won is kept."""
    points = np.tile(centre, (count, 1))
    points[np.arange(count), random.integers(len(centre), size=count)] = random.random(count)
    return points


def clear_of(problem: Problem, points: Floats, taken: Floats) -> Floats:
    """Those `points` of the unit cube that are allowed, and lie in the wider gaps between the designs `taken`."""
    space = problem.space
    designs = space.from_unit(points)
    is_allowed = problem.allows(designs)
    distances = KDTree(space.to_unit(taken)).query(space.to_unit(designs))[0]
    return points[is_allowed & (distances >= _CLEARANCE * distances[is_allowed].max(initial=0))]
