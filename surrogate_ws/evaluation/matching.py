"""Recognising a planned design in values that were rounded or measured."""

import math

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.problem import DesignSpace, Floats

MEASURING_ERROR = 0.02
"""As a share of a variable's range."""
_COARSEST_ROUNDING = 0.05
_NEAREST_TRIED = 8
_FINEST_DECIMALS = 12


def rounding_errors(space: DesignSpace, designs: Floats) -> Floats:
    """Per variable, half a unit in the last decimal place that its column uses."""
    errors = np.zeros(len(space.names))
    for axis, (variable, values) in enumerate(zip(space.variables.values(), designs.T, strict=True)):
        places = next(
            (each for each in range(_FINEST_DECIMALS) if (values.round(each) == values).all()), None
        )
        low, high = variable.bounds
        error = 0.0 if places is None else 0.501 * 10.0**-places
        errors[axis] = min(error, _COARSEST_ROUNDING * ((high - low) or abs(high))) + 1e-12 * max(
            abs(low), abs(high)
        )
    return errors


def match_designs(
    space: DesignSpace, given: Floats, planned: Floats, rounding: Floats, error_share: float = MEASURING_ERROR
) -> NDArray[np.intp]:
    """For each given design, the row of the planned one that it stands for, or -1. The closest pairs go first."""
    from scipy.spatial import KDTree

    matches = np.full(len(given), -1, dtype=np.intp)
    if not len(given) or not len(planned):
        return matches
    tree = KDTree(_in_tolerances(space, planned, rounding, error_share))
    distances, nearest = tree.query(
        _in_tolerances(space, given, rounding, error_share),
        _NEAREST_TRIED,
        p=np.inf,
        distance_upper_bound=1.0,
    )
    rows, ranks = np.nonzero(np.isfinite(distances))
    order = np.argsort(distances[rows, ranks], kind="stable")
    settled = set()
    for row, plan_row in zip(rows[order].tolist(), nearest[rows, ranks][order].tolist(), strict=True):
        if matches[row] < 0 and plan_row not in settled:
            matches[row] = plan_row
            settled.add(plan_row)
    # Many replicates of one design may have crowded each other out of the nearest few.
    crowded = np.flatnonzero((matches < 0) & np.isfinite(distances[:, -1]))
    if len(crowded):
        others = np.setdiff1d(np.arange(len(planned)), matches)
        later = match_designs(space, given[crowded], planned[others], rounding, error_share)
        matches[crowded[later >= 0]] = others[later[later >= 0]]
    return matches


def _in_tolerances(space: DesignSpace, designs: Floats, rounding: Floats, error_share: float) -> Floats:
    """Coordinates in which designs that match lie less than 1 apart."""
    columns = []
    for variable, values, rounded in zip(space.variables.values(), designs.T, rounding, strict=True):
        low, high = variable.bounds
        if variable.labels is not None:
            columns.append(2 * values)
        elif variable.scale == "log" and variable.step is None:
            span = math.log(high / low)
            tolerance = max(error_share * span, min(rounded / low, _COARSEST_ROUNDING * span))
            columns.append(np.log(np.maximum(values, 1e-300)) / tolerance)
        else:
            tolerance = max(error_share * ((high - low) or abs(high)), rounded, 1e-100)
            columns.append(values / min(tolerance, (variable.step or math.inf) / 2))
    return np.column_stack(columns)
