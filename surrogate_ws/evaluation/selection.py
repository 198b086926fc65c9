"""Which stored runs belong to a study, and which of them may be recommended."""

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.origins import IMPORTED
from surrogate_ws.problem import DesignSpace, Floats, Runs

_PAST_A_BOUND = 0.05
"""As a share of the range: how far outside an imported run may lie and still teach the models."""
_OFF_A_STEP = 0.1
"""As a share of the step: how far from a level an imported run may lie and still count as that design."""
_OFF_THE_SUM = 0.0201
"""A mixture's shares, written with two decimals, may miss 1 by 0.02."""


def near_space(space: DesignSpace, designs: Floats) -> NDArray[np.bool_]:
    """Which designs lie within the bounds or just past them, on a step or not."""
    near = np.ones(len(designs), dtype=bool)
    for variable, values in zip(space.variables.values(), designs.T, strict=True):
        low, high = variable.bounds
        if variable.scale == "log":
            margin = (high / low) ** _PAST_A_BOUND
            near &= (low / margin <= values) & (values <= high * margin)
        else:
            margin = _PAST_A_BOUND * ((high - low) or abs(high))
            near &= (low - margin <= values) & (values <= high + margin)
    return near


def near_a_design(space: DesignSpace, designs: Floats) -> NDArray[np.bool_]:
    """Which designs keep to the bounds, and to the steps and a mixture's sum but for a measuring error."""
    steps = np.array([variable.step or 0.0 for variable in space.variables.values()])
    snapped = DesignSpace(space.variables).snap(np.nan_to_num(designs))
    near = (np.abs(snapped - designs) <= _OFF_A_STEP * steps + 1e-12 * np.abs(snapped)).all(axis=1)
    if blend := space.blend:
        near &= np.abs(designs[:, blend.columns].sum(axis=1) - blend.total) <= _OFF_THE_SUM
    return np.asarray(near)


def in_study(space: DesignSpace, designs: Floats, origins: NDArray[np.object_]) -> NDArray[np.bool_]:
    """Which runs a study counts and learns from. Only imported ones, whose values are measured, get any slack."""
    inside = space.contains(designs)
    measured = np.flatnonzero(~inside)
    measured = measured[origins[measured] == IMPORTED]
    inside[measured] = near_space(space, designs[measured])
    return inside


def recommendable(space: DesignSpace, runs: Runs) -> Runs:
    """The runs that a front is drawn from."""
    return runs[near_a_design(space, runs.designs)] if IMPORTED in runs.origins else runs
