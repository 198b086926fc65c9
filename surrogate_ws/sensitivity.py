"""Sobol indices and main-effect curves, with every variable uniform over its range, levels or choices."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from surrogate_ws.problem import DesignSpace, Floats
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn

Predict = Callable[[Floats], Mapping[str, Floats]]

FEWEST_SAMPLES = 8
_MOST_ENTRIES = 200_000_000
_RESAMPLES = 400
_CONFIDENCE = 0.95
_ROUNDING_NOISE = 1e-12
_LEAST_R2 = 0.8
_INDEX_COLUMNS = (
    "first_order",
    "total",
    "first_order_lower",
    "first_order_upper",
    "total_lower",
    "total_upper",
)


def sobol_indices(space: DesignSpace, predict: Predict, *, samples: int, seed: int = 0) -> pd.DataFrame:
    """A row per output and free variable, with 95 % intervals, from `samples * (variables + 2)` designs.

    A non-finite prediction is a failed run. Indices that cannot be estimated are NaN.
    """
    dimension = _dimension(space)
    most = _MOST_ENTRIES // ((dimension + 2) * len(space.names))
    if not FEWEST_SAMPLES <= samples <= most:
        raise InputError(
            f"Sobol indices need from {FEWEST_SAMPLES} to {most:,} samples here, not {samples:,}."
        )
    a, b = np.hsplit(_sobol_points(samples, 2 * dimension, seed), 2)
    crossed = [np.where(np.arange(dimension) == axis, b, a) for axis in range(dimension)]
    tables = []
    for name, values in predict(space.from_unit(np.vstack([a, b, *crossed]))).items():
        indices = _indices(name, np.reshape(values, (dimension + 2, samples)), seed)
        columns = dict(zip(_INDEX_COLUMNS, indices, strict=True))
        tables.append(pd.DataFrame({"output": name, "variable": list(space.free), **columns}))
    return _joined(tables, ["output", "variable", *_INDEX_COLUMNS])


def main_effects(
    space: DesignSpace, predict: Predict, *, seed: int = 0, points: int = 17, samples: int = 64
) -> pd.DataFrame:
    """Each output's `mean` over the other variables, with one held at `value` (`position`: 0 to 1)."""
    background = space.from_unit(_sobol_points(samples, _dimension(space), seed))
    tables = []
    for name, variable in space.free.items():
        count = variable.levels if variable.labels is not None else None
        grid = np.unique(variable.from_unit(np.linspace(0, 1, count or points)))
        designs = np.tile(background, (len(grid), 1))
        designs[:, space.names.index(name)] = np.repeat(grid, samples)
        position = variable.to_unit(grid)
        curve = {"value": variable.decode(grid), "position": (position - position[0]) / np.ptp(position)}
        for output, values in predict(designs).items():
            table = np.reshape(values, (len(grid), samples))
            # Every point of a curve averages the same designs, or failures would bend it.
            whole = table[:, np.isfinite(table).all(axis=0)]
            mean = whole.mean(axis=1) if whole.size else np.nan
            tables.append(pd.DataFrame({"output": output, "variable": name, **curve, "mean": mean}))
    return _joined(tables, ["output", "variable", "value", "position", "mean"])


def poor_fit_warning(scores: pd.DataFrame) -> str | None:
    """What to tell the user if a surrogate, by its `scores()`, is too poor for sensitivity analysis."""
    poor = scores[scores["r2"] < _LEAST_R2]
    if poor.empty:
        return None
    listed = ", ".join(f"{name} (R² {r2:.2f})" for name, r2 in zip(poor["output"], poor["r2"], strict=True))
    return (
        f"The surrogate is too poor for reliable sensitivity indices of {listed}: R² is below {_LEAST_R2}. "
        f"Add samples, or run sensitivity with {argument('on', 'simulator')}."
    )


def warn_if_poor(scores: pd.DataFrame) -> None:
    if message := poor_fit_warning(scores):
        warn("unreliable", message)


def _dimension(space: DesignSpace) -> int:
    if not space.dimension:
        raise InputError("Every variable is fixed, so there is no sensitivity to measure. Give one a range.")
    return space.dimension


def _joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _sobol_points(count: int, dimension: int, seed: int) -> Floats:
    """A longer sequence starts with the shorter one, so stored runs serve a larger sample."""
    from scipy.stats import qmc

    return qmc.Sobol(dimension, rng=seed).random_base2(math.ceil(math.log2(count)))[:count]


def _indices(name: str, values: Floats, seed: int) -> Floats:
    """The rows of `_INDEX_COLUMNS`, from values on the matrices A, B and each A with a column of B."""
    from scipy.stats import bootstrap

    unknown = np.full((len(_INDEX_COLUMNS), len(values) - 2), np.nan)
    whole = values[:, np.isfinite(values).all(axis=0)]
    kept, asked = whole.shape[1], values.shape[1]
    if kept < FEWEST_SAMPLES:
        warn(
            "left_out", f"'{name}' has no indices: only {kept} of {asked:,} samples are free of failed runs."
        )
        return unknown
    if kept < asked:
        warn(
            "unreliable",
            f"{asked - kept:,} of {asked:,} samples of '{name}' hold a failed run and are left out. "
            "Its indices are biased if failures gather in one part of the space.",
        )
    if np.ptp(whole[:2]) <= _ROUNDING_NOISE * np.abs(whole[:2]).max():
        warn("left_out", f"'{name}' is constant over the sample, so it has no indices.")
        return unknown
    a, b, *crossed = whole - whole[:2].mean()
    change = np.array(crossed) - a
    # Saltelli et al. (2010), table 2 (b) and (f). scipy's sobol_indices has the same estimators, but it
    # cannot drop failed samples and its intervals take no seed.
    terms = np.vstack([(a + b) / 2, (a**2 + b**2) / 2, b * change, change**2 / 2])

    def estimate(rows: Floats) -> Floats:
        means = terms @ np.bincount(rows.astype(np.intp), minlength=kept) / kept
        return means[2:] / max(means[1] - means[0] ** 2, _ROUNDING_NOISE * terms[1].mean())

    rows = np.arange(kept, dtype=float)
    interval = bootstrap(
        (rows,),
        estimate,
        n_resamples=_RESAMPLES,
        batch=20,
        confidence_level=_CONFIDENCE,
        method="percentile",
        rng=seed,
    ).confidence_interval
    (first, total), lower, upper = (each.reshape(2, -1) for each in (estimate(rows), *interval))
    return np.array([first, total, lower[0], upper[0], lower[1], upper[1]])
