"""The warps that a goal's process may choose from.

A few huge values would otherwise decide the fit, and hide what happens near the best runs or near a limit. Without
warps, the gap on Rosenbrock's function and the shortfall of the welded beam's front are over twice as large.
"""

import numpy as np

from surrogate_ws.problem import Floats, Problem
from surrogate_ws.surrogates.gaussian_process.warping import TIE, Warp

_SHAPES = ((0.5, 0.1), (0.5, 0.01), (0.0, 3.0), (0.0, 1.0), (0.0, 0.2))
"""Powers, each with a scale as a share of the runs' median distance from the anchor."""
_OBJECTIVE_SHAPES = ((2.0, 1.0),)
"""A square blunts an optimum that lies at the tip of a cone. It takes a third off the gap on Ackley's function."""


def warps_for(problem: Problem, name: str, values: Floats) -> list[Warp]:
    """Those that spread out the values of a goal that decide: near the best, the target or the limit."""
    for each in problem.objectives:
        if each.name == name and each.target is not None:
            return _warps_around(values, each.target, 0)
        if each.name == name:
            return _warps_around(values, float(values[each.cost(values).argmin()]), int(each.sign))
    limits = next((each.min, each.max) for each in problem.constraints if each.name == name)
    return _warps_around(values, float(np.mean([each for each in limits if each is not None])), 0)


def _warps_around(values: Floats, anchor: float, side: int) -> list[Warp]:
    """The straight line first, then those that bend away from `anchor`."""
    distances = np.abs(values - anchor)
    apart = distances[distances > TIE * distances.max()]
    if not len(apart):
        return [Warp(anchor, abs(anchor) or 1.0)]
    usual = float(np.median(apart))
    shapes = (*_SHAPES, *_OBJECTIVE_SHAPES) if side else _SHAPES
    return [Warp(anchor, usual), *(Warp(anchor, share * usual, power, side) for power, share in shapes)]
