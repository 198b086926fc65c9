"""Solving the models by their slopes, with SLSQP.

Evolution only creeps into the corner where several constraints meet: alone, it leaves 45 times the gap on G7.
"""

import numpy as np
from scipy.optimize import minimize

from surrogate_ws.optimizers.adaptive.candidates.regions import Region
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import Floats

_STOPPING = {"maxiter": 15, "ftol": 1e-5}
_DIFFERENCE_STEP = 1e-5
_WAYPOINTS = np.array([[1.0], [0.9], [0.7], [0.4]])
"""The models' optimum may be truly infeasible. With no candidates short of it, the gap on G7 is 2.4 times as wide."""
_LARGEST = 1e100


def towards_optimum(models: GoalModels, start: Floats, region: Region) -> Floats:
    """Points on the way from `start` to the models' best feasible one in `region`. Only continuous variables move."""
    free = np.flatnonzero(models.features.steps == 0)
    if not len(free):
        return start[None]
    low = region.low[free]
    width = (region.high - region.low)[free]
    axes = np.eye(len(free))
    known: dict[bytes, tuple[Floats, Floats]] = {}

    def points_at(shares: Floats) -> Floats:
        points = np.tile(start, (len(shares), 1))
        points[:, free] = low + width * shares
        return points

    def linearised(shares: Floats) -> tuple[Floats, Floats]:
        """The goals and their slopes, by the variables' shares of the region's width."""
        if (key := shares.tobytes()) not in known:
            inside = np.nan_to_num(shares).clip(0, 1)
            steps = np.where(inside > 0.5, -_DIFFERENCE_STEP, _DIFFERENCE_STEP)
            goals = _goals(models, points_at(np.vstack([inside, inside + steps * axes])))
            known[key] = goals[:, 0], (goals[:, 1:] - goals[:, :1]) / steps
        return known[key]

    first = (start[free] - low) / width
    levels, slopes = linearised(first)
    scales = np.linalg.norm(slopes, axis=1) + 1e-9 * np.abs(levels) + 1 / _LARGEST
    found = minimize(
        lambda shares: (linearised(shares)[0][0] - levels[0]) / scales[0],
        first,
        jac=lambda shares: linearised(shares)[1][0] / scales[0],
        method="SLSQP",
        # The bounds stand among the constraints, as SLSQP warns when rounding takes it past a bound of its own.
        constraints={
            "type": "ineq",
            "fun": lambda shares: np.hstack([-linearised(shares)[0][1:] / scales[1:], shares, 1 - shares]),
            "jac": lambda shares: np.vstack([-linearised(shares)[1][1:] / scales[1:, None], axes, -axes]),
        },
        options=_STOPPING,
    )
    return points_at(first + _WAYPOINTS * (np.nan_to_num(found.x).clip(0, 1) - first))


def with_other_level(models: GoalModels, point: Floats, random: np.random.Generator) -> Floats:
    """`point` with one stepped variable a step away, or one category drawn anew.

    Once the best run's levels are solved, no other level can beat them unless it is solved too.
    """
    steps = models.features.steps
    moved = point.copy()
    if steps.any():
        axis = random.choice(np.flatnonzero(steps))
        is_category = models.features.widths[axis] > 1
        moved[axis] = random.random() if is_category else point[axis] + random.choice([-1, 1]) * steps[axis]
    return moved.clip(0, 1)


def _goals(models: GoalModels, points: Floats) -> Floats:
    """A row for the first objective's cost, then one for each constraint's excess. What is undefined counts as huge."""
    marginals = models.at(points, 0)
    objective = models.problem.objectives[0]
    excesses = [each.excess(marginals[each.name].value()) for each in models.problem.constraints]
    goals = np.array([objective.cost(marginals[objective.name].value()), *excesses])
    return np.fmin(goals, _LARGEST).clip(-_LARGEST)
