"""Checks on an estimator's X and y. The messages hold the phrases that scikit-learn's conventions ask for."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import InputError


class _NotNumbers(InputError, TypeError):
    """scikit-learn expects a TypeError for cells of the wrong type."""


def as_points(X: ArrayLike) -> Floats:
    points = _finite_numbers(X, "X")
    if points.ndim != 2:
        raise InputError(
            f"X (shape {points.shape}) must be a table. Reshape your data to a row per point and a column per input."
        )
    if not points.shape[1]:
        raise InputError(f"X has 0 feature(s) (shape={points.shape}) while a minimum of 1 is required.")
    return points


def column_names(X: ArrayLike) -> NDArray[np.object_] | None:
    """Those of a data frame, if they are all text."""
    names = list(getattr(X, "columns", ()))
    return np.array(names, dtype=object) if names and all(isinstance(name, str) for name in names) else None


def require_same_names(fitted: NDArray[np.object_] | None, given: NDArray[np.object_] | None) -> None:
    if fitted is None or given is None or list(fitted) == list(given):
        return
    message = "The feature names should match those that were passed during fit.\n"
    for title, names in (
        ("Feature names unseen at fit time", set(given) - set(fitted)),
        ("Feature names seen at fit time, yet now missing", set(fitted) - set(given)),
    ):
        message += f"{title}:\n" + "".join(f"- {name}\n" for name in sorted(names)) if names else ""
    if set(fitted) == set(given):
        message += "Feature names must be in the same order as they were in fit.\n"
    raise InputError(f"{message}Pass the columns {', '.join(fitted)}, in that order.")


def as_values(y: ArrayLike | None, rows: int) -> Floats:
    if y is None:
        raise InputError("The model requires y to be passed, but the target y is None.")
    values = _finite_numbers(y, "y")
    if values.shape not in ((rows,), (rows, 1)):
        raise InputError(f"y (shape {values.shape}) must hold one finite number for each row of X.")
    if values.ndim == 2:
        from sklearn.exceptions import DataConversionWarning

        message = "A column-vector y was passed when a 1d array was expected. It is read as one."
        warnings.warn(message, DataConversionWarning, stacklevel=3)
    return values.ravel()


def require_positive(**options: float | None) -> None:
    for name, value in options.items():
        if value is not None and not value > 0:
            raise InputError(f"{name} must be above 0, not {value}.")


def _finite_numbers(given: ArrayLike, name: str) -> Floats:
    if hasattr(given, "toarray") and hasattr(given, "nnz"):
        raise InputError(f"{name} is sparse, which is not supported. Pass {name}.toarray().")
    try:
        cells = np.asarray(given)
        if np.iscomplexobj(cells):
            raise ValueError("Complex data not supported")
        numbers = np.ascontiguousarray(cells, dtype=float)
    except (TypeError, ValueError) as error:
        raise _NotNumbers(f"{name} must hold real numbers: {error}.") from None
    if not np.isfinite(numbers).all():
        raise InputError(f"{name} must hold finite numbers, but has NaN or infinity.")
    return numbers
