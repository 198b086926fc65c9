"""scikit-learn's estimator conventions, without the seconds that importing it takes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import InputError, unknown_name
from surrogate_ws.surrogates.estimators.checks import as_points, as_values, column_names, require_same_names
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.compiled import PREDICTORS

_ENOUGH_CROSS_ROWS = 1000
_FOLDS = 5


@dataclass(eq=False)
class Estimator(ABC):
    """A regressor of one output. Fitting leaves `arrays_`, which is all that prediction needs.

    A model that was fitted to a data frame keeps `feature_names_in_`, and refuses a frame with other columns or another order.
    """

    form: ClassVar[str]
    """How to read `arrays_`: "kernel", "terms" or "trees"."""

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Fit the model.

        Parameters
        ----------
        X : array-like of shape (rows, inputs)
            Finite numbers, in any units.
        y : array-like of shape (rows,)
            The output's true values.

        Returns
        -------
        self
            The fitted model.
        """
        points = as_points(X)
        values = as_values(y, len(points))
        if len(points) < 2:
            raise InputError(f"Fitting needs at least 2 rows, but X has {len(points)} sample(s).")
        self.n_features_in_ = points.shape[1]
        vars(self).pop("feature_names_in_", None)
        if (names := column_names(X)) is not None:
            self.feature_names_in_ = names
        self.arrays_ = self._fit(points, values)
        return self

    def predict(self, X: ArrayLike) -> Floats:
        """Predict the output.

        Parameters
        ----------
        X : array-like of shape (rows, inputs)
            Finite numbers, in any units.

        Returns
        -------
        ndarray of shape (rows,)
            A prediction per row.
        """
        points = self._points(X)
        return PREDICTORS[self.form](self.arrays_, points)

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """The coefficient of determination, R2.

        Parameters
        ----------
        X : array-like of shape (rows, inputs)
            Finite numbers, in any units.
        y : array-like of shape (rows,)
            The output's true values.

        Returns
        -------
        float
            1 for a perfect fit, 0 for one no better than the mean.
        """
        return r_squared(np.asarray(y, dtype=float).ravel(), self.predict(X))

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """The constructor's arguments.

        Parameters
        ----------
        deep : bool, default True
            Has no effect, since no argument is an estimator.

        Returns
        -------
        dict
            Each argument's value by name.
        """
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def set_params(self, **params: Any) -> Self:
        """Change the constructor's arguments, for the next `fit`.

        Parameters
        ----------
        **params
            New values by name.

        Returns
        -------
        self
            This model.
        """
        for name, value in params.items():
            if name not in self.get_params():
                raise unknown_name("parameter", name, self.get_params())
            setattr(self, name, value)
        return self

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import RegressorTags, Tags, TargetTags

        return Tags("regressor", TargetTags(required=True), regressor_tags=RegressorTags())

    def cross_val_predict(self, points: Floats, values: Floats) -> Floats:
        """Five-fold cross-validation after `fit`. It stops once 1,000 rows have been tried.

        Parameters
        ----------
        points : ndarray of shape (rows, inputs)
            The rows that `fit` was given.
        values : ndarray of shape (rows,)
            Their outputs.

        Returns
        -------
        ndarray of shape (rows,)
            Each row's prediction by a model that lacks it; NaN for a row that was not tried.
        """
        predicted = np.full(len(values), np.nan)
        folds = np.random.default_rng(0).permutation(len(values)) % _FOLDS
        for fold in range(min(_FOLDS, 1 + _FOLDS * _ENOUGH_CROSS_ROWS // len(values))):
            out = folds == fold
            if out.any():
                predicted[out] = self.warm_clone().fit(points[~out], values[~out]).predict(points[out])
        return predicted

    def warm_clone(self) -> "Estimator":
        """An unfitted model for similar rows, which keeps what this one has tuned.

        Returns
        -------
        Estimator
            An unfitted model of the same class.
        """
        return replace(self)

    def cross_predict(self, points: Floats, values: Floats) -> Floats:
        """Another name for `cross_val_predict`.

        Parameters
        ----------
        points : ndarray of shape (rows, inputs)
            The rows that `fit` was given.
        values : ndarray of shape (rows,)
            Their outputs.

        Returns
        -------
        ndarray of shape (rows,)
            Each row's prediction by a model that lacks it; NaN for a row that was not tried.
        """
        return self.cross_val_predict(points, values)

    def successor(self) -> "Estimator":
        """Another name for `warm_clone`.

        Returns
        -------
        Estimator
            An unfitted model of the same class.
        """
        return self.warm_clone()

    def _points(self, X: ArrayLike) -> Floats:
        if not hasattr(self, "arrays_"):
            from sklearn.exceptions import NotFittedError

            raise NotFittedError(f"Call fit before using this {type(self).__name__}.")
        require_same_names(getattr(self, "feature_names_in_", None), column_names(X))
        points = as_points(X)
        if points.shape[1] != self.n_features_in_:
            raise InputError(
                f"X has {points.shape[1]} features, but {type(self).__name__} is expecting "
                f"{self.n_features_in_} features as input."
            )
        return points

    @abstractmethod
    def _fit(self, points: Floats, values: Floats) -> Arrays: ...


def box(points: Floats) -> tuple[Floats, Floats]:
    """The least value and the span of each column; a constant one has span 1."""
    span = np.ptp(points, axis=0)
    return points.min(axis=0), np.where(span > 0, span, 1.0)


def r_squared(true: Floats, predicted: Floats) -> float:
    """For a constant output: 1 if it is matched, otherwise 0."""
    if np.ptp(true) == 0:
        return float(np.allclose(true, predicted, rtol=1e-9, atol=0))
    return float(1 - np.mean((true - predicted) ** 2) / np.var(true))
