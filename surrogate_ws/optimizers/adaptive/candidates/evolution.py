"""Searching the models for designs worth running, by differential evolution (Storn and Price 1997).

Some children instead step down the models' slopes, which is what makes headway among many variables.
"""

import numpy as np

from surrogate_ws.optimizers.adaptive.acquisition.base import Acquisition
from surrogate_ws.optimizers.adaptive.candidates.regions import Region
from surrogate_ws.optimizers.adaptive.dominance import alpha_costs
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.optimizers.pareto import best_first
from surrogate_ws.problem import Floats

PARENTS = 10
"""The fewest of the best runs that breed the first candidates."""
_FRONT_GENERATIONS = 12
_SURVIVORS = 24
_CHILDREN = 120
_CROSSOVER_RATES = (0.2, 1.0)
_DIFFERENTIAL_WEIGHTS = (0.2, 0.9)
_MUTATIONS_PER_CHILD = 1.5
_LOG10_MUTATION_SIZES = (-2.5, -0.3)
_JUMPING_SHARE = 0.2
"""Without jumps, a front whose parts lie apart (OSY's) falls short by 1.8 times as much."""
_OVERSHOOT = 0.25
_DOWNHILL_SHARE = 0.3
"""Without these steps, smooth fronts (DTLZ2's, ZDT1's) fall short by 9 to 25 % more."""
_LOG10_DOWNHILL_STEPS = (-2.7, -0.2)


def offspring(
    models: GoalModels, parents: Floats, count: int, region: Region, random: np.random.Generator
) -> Floats:
    base, plus, minus = parents[random.integers(len(parents), size=(3, count))]
    shape = base.shape
    each = (count, 1)
    width = region.high - region.low
    crossed = random.random(shape) < random.uniform(*_CROSSOVER_RATES, each)
    mutated = random.random(shape) < _MUTATIONS_PER_CHILD / shape[1]
    steps = crossed * random.uniform(*_DIFFERENTIAL_WEIGHTS, each) * (plus - minus)
    sizes = np.maximum(width * 10 ** random.uniform(*_LOG10_MUTATION_SIZES, each), models.features.steps / 2)
    steps += mutated * sizes * random.normal(size=shape)
    if guided := int(_DOWNHILL_SHARE * count):
        weights = random.dirichlet(np.ones(len(models.problem.objectives)), guided)
        sizes = width.max() * 10 ** random.uniform(*_LOG10_DOWNHILL_STEPS, (guided, 1))
        steps[:guided] = sizes * models.descent_directions(base[:guided], weights)
    children = base + steps
    # One variable jumps, often to a bound: parts of a front may lie apart, with nothing good between them.
    rows = np.arange(count - int(_JUMPING_SHARE * count), count)
    axes = random.integers(shape[1], size=len(rows))
    children[rows] = base[rows]
    children[rows, axes] = region.low[axes] + width[axes] * random.uniform(
        -_OVERSHOOT, 1 + _OVERSHOOT, len(rows)
    )
    return children.clip(region.low, region.high)


def predicted_front(
    models: GoalModels,
    leaders: Floats,
    region: Region,
    size: int,
    kappa: float,
    random: np.random.Generator,
) -> Floats:
    """A population of `size`, bred from the best runs, on the front of the bounds `kappa` deviations below the medians."""

    def score(points: Floats) -> tuple[Floats, Floats]:
        marginals = models.at(points, kappa)
        return np.nan_to_num(models.lower_confidence_bounds(marginals)), models.violation(marginals)

    points = np.vstack([leaders, region.draw(size, random)])
    costs, violation = score(points)
    for generation in range(_FRONT_GENERATIONS + 1):
        if generation:
            children = offspring(models, points, size, region, random)
            child_costs, child_violation = score(children)
            costs = np.vstack([costs, child_costs])
            violation = np.concatenate([violation, child_violation])
            points = np.vstack([points, children])
        kept = best_first(alpha_costs(costs, np.ptp(costs[:size], axis=0)), violation, size)
        points, costs, violation = points[kept], costs[kept], violation[kept]
    return points


def maximise(
    acquisition: Acquisition, starts: Floats, region: Region, generations: int, random: np.random.Generator
) -> Floats:
    """The `starts`, and each generation's best points on the way up the acquisition function."""
    points = starts
    values = acquisition.at(starts) if generations else np.empty(0)
    found = [starts]
    for _ in range(generations):
        kept = np.argsort(-values, kind="stable")[:_SURVIVORS]
        children = offspring(acquisition.models, points[kept], _CHILDREN, region, random)
        child_values = acquisition.at(children)
        found.append(children[np.argsort(-child_values, kind="stable")[:_SURVIVORS]])
        points = np.vstack([points[kept], children])
        values = np.concatenate([values[kept], child_values])
    return np.vstack(found)
