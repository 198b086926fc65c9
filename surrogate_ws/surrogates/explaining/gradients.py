"""The slopes of a prediction, by finite differences of second order."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import warn
from surrogate_ws.surrogates.model import Blend, InputEncoding
from surrogate_ws.surrogates.prediction.compiled import PREDICTORS
from surrogate_ws.surrogates.prediction.portable import encode, predict_mean

# Both are shares of an input's range.
_STEP = 1e-4  # Shorter steps would magnify the rounding in kriging's large weights.
_STEP_OVER_TREES = 0.1


def gradients(name: str, model: Blend, inputs: Sequence[InputEncoding], designs: Floats) -> dict[str, Floats]:
    """A column for each numeric input that varied in training."""
    if any(member.form == "trees" for member in model.members):
        warn(
            "unreliable",
            f"The model of '{name}' holds trees, which change in steps. Their share of a gradient is the mean slope "
            f"over {200 * _STEP_OVER_TREES:g} % of the input's range; kriging gives smooth ones.",
        )
    unlimited = replace(model, low=-np.inf, high=np.inf)
    mean = predict_mean(unlimited, encode(inputs, designs), PREDICTORS)
    columns = {}
    for axis, entry in enumerate(inputs):
        if entry.labels or entry.low == entry.high:
            continue
        slopes = np.zeros(len(designs))
        for member in model.members:
            step = _STEP_OVER_TREES if member.form == "trees" else _STEP
            slopes += _slopes(replace(unlimited, members=[member]), inputs, designs, axis, step)
        columns[f"d({name})/d({entry.name})"] = np.where(
            (mean < model.low) | (mean > model.high), 0.0, slopes
        )
    return columns


def _slopes(
    model: Blend, inputs: Sequence[InputEncoding], designs: Floats, axis: int, share: float
) -> Floats:
    """The slope of a parabola through three points, which stay inside the range if the design is.

    Splines and trees are flat beyond the range, so a central difference at its end would halve the slope.
    """
    entry, values = inputs[axis], designs[:, axis]
    if entry.log:
        step = np.maximum(values, entry.low) * min(share * np.log(entry.high / entry.low), 0.25)
    else:
        step = np.full(len(values), share * (entry.high - entry.low))
    is_inside = (entry.low <= values) & (values <= entry.high)
    middle = np.where(is_inside, np.clip(values, entry.low + step, entry.high - step), values)

    def at(offset: int) -> Floats:
        moved = designs.copy()
        moved[:, axis] = middle + offset * step
        return predict_mean(model, encode(inputs, moved), PREDICTORS)

    below, centre, above = map(at, (-1, 0, 1))
    return (above - below) / (2 * step) + (above - 2 * centre + below) * (values - middle) / step**2
