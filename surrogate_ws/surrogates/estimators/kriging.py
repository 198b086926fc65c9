"""Kriging: Gaussian-process regression with a length scale per input and estimated noise."""

from dataclasses import dataclass, replace
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import unknown_name
from surrogate_ws.surrogates.estimators.base import Estimator, box
from surrogate_ws.surrogates.gaussian_process import GaussianProcess, Hyperparameters, TrainingData
from surrogate_ws.surrogates.gaussian_process.factor import CholeskyFactor
from surrogate_ws.surrogates.gaussian_process.priors import IndependentLengths
from surrogate_ws.surrogates.gaussian_process.projected import ProjectedProcess
from surrogate_ws.surrogates.gaussian_process.tuning import Tuned, best_of, tune
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.compiled import KERNELS
from surrogate_ws.surrogates.prediction.portable import blocks

_SCOUTING_ROWS = 250
_STARTS = ((0.5, 1e-2), (0.15, 1e-1))
"""Length scales as shares of the diagonal of the data's box, and noise."""
_FINE_START = (0.03, 1e-1)
"""For a response that the other starts take mostly for noise, as ripples finer than the scouting rows' spacing."""
_FEWEST_VARIED_ROWS = 10
_ROWS_PER_CENTRE = 3
_EXACT_HEADROOM = 1.3


@dataclass(eq=False)
class Kriging(Estimator):
    """Kriging (Gaussian-process regression) around the sample mean. Inputs and outputs need no scaling.

    Parameters
    ----------
    kernel : {"matern52", "matern32", "squared_exponential", "auto"}, default "matern52"
        The correlation function; "auto" takes the likeliest.
    start : Hyperparameters, optional
        An earlier model's `hyperparameters_`, for a warm start.
    max_iterations : int, default 60
        Steps of the likelihood's maximisation. With 0, the model only conditions on the rows.
    tuning_rows : int, default 1000
        Hyperparameters are tuned on at most this many rows.
    exact_rows : int, default 6000
        Up to this many rows the model is exact; beyond, all rows are projected on a third as many.
    seed : int, default 0
        Seeds the random choices.

    Attributes
    ----------
    hyperparameters_ : Hyperparameters
        The fitted kernel, length scales and noise.
    variance_ : float
        The process variance.

    References
    ----------
    Rasmussen and Williams (2006). Gaussian Processes for Machine Learning, chapters 2, 5 and 8.

    Examples
    --------
    >>> import numpy as np
    >>> from surrogate_ws.surrogates import Kriging
    >>> X = np.linspace(0, 3, 20)[:, None]
    >>> mean, std = Kriging().fit(X, np.sin(X[:, 0])).predict([[1.0]], return_std=True)
    >>> mean.round(2), std.round(2)
    (array([0.84]), array([0.]))
    """

    kernel: str = "matern52"
    start: Hyperparameters | None = None
    max_iterations: int = 60
    tuning_rows: int = 1000
    exact_rows: int = 6000
    seed: int = 0

    form = "kernel"
    _restarts = False

    @overload
    def predict(self, X: ArrayLike, return_std: Literal[False] = False) -> Floats: ...

    @overload
    def predict(self, X: ArrayLike, return_std: Literal[True]) -> tuple[Floats, Floats]: ...

    def predict(self, X: ArrayLike, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """Predict the output.

        Parameters
        ----------
        X : array-like of shape (rows, inputs)
            Finite numbers, in any units.
        return_std : bool, default False
            Also give the result of `predict_std`.

        Returns
        -------
        mean : ndarray of shape (rows,)
            A prediction per row.
        std : ndarray of shape (rows,)
            Only with `return_std`.
        """
        mean = super().predict(X)
        return (mean, self.predict_std(X)) if return_std else mean

    def predict_std(self, X: ArrayLike) -> Floats:
        """The standard deviation of the noise-free response.

        Parameters
        ----------
        X : array-like of shape (rows, inputs)
            Finite numbers, in any units.

        Returns
        -------
        ndarray of shape (rows,)
            In the output's unit.
        """
        points = self._points(X) - self.arrays_["origin"]
        std = np.empty(len(points))
        for rows in blocks(len(points), len(self._process.factor)):
            std[rows] = self._process.posterior(points[rows]).std
        return std

    def cross_val_predict(self, points: Floats, values: Floats) -> Floats:
        """Leave-one-out in closed form (Dubrule 1983), at the fitted hyperparameters and mean.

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
        return values - self._process.leave_one_out_errors()

    def warm_clone(self) -> "Kriging":
        # A model that was validated as exact stays so when the held-out fifth of the rows joins it.
        exact_rows = max(self.exact_rows, int(_EXACT_HEADROOM * len(self._process.factor)))
        return replace(self, start=self.hyperparameters_, max_iterations=0, exact_rows=exact_rows)

    def _fit(self, points: Floats, values: Floats) -> Arrays:
        if self.kernel not in (*KERNELS, "auto"):
            raise unknown_name("kernel", self.kernel, (*KERNELS, "auto"))
        origin, span = box(points)
        order = np.random.default_rng(self.seed).permutation(len(points))
        shifted = points - origin
        if self.start and self.max_iterations == 0:
            found = self.start
        else:
            start = self.start and replace(self.start, lengths=self.start.lengths / span)
            found = self._tune(shifted[order] / span, values[order], start)
            found = replace(found, lengths=found.lengths * span)
        data = TrainingData(shifted, values)
        if len(points) <= self.exact_rows:
            process = GaussianProcess(data, found)
        else:
            process = ProjectedProcess(data, found, shifted[order[: self.exact_rows // _ROWS_PER_CENTRE]])
        self._process = process
        self.hyperparameters_ = process.hyperparameters
        self.variance_ = process.std**2
        return {
            "origin": origin,
            "lengths": found.lengths,
            "kernel": np.array(process.factor.kind),
            "centres": process.factor.centres,
            "offset": np.array(process.offset),
            "weights": process.weights,
        }

    def _tune(self, points: Floats, values: Floats, start: Hyperparameters | None) -> Hyperparameters:
        """In the unit cube, from rows in random order. The first few scout the starts, and the best goes on."""
        kernels = KERNELS if self.kernel == "auto" else (self.kernel,)
        diagonal = np.full(points.shape[1], np.sqrt(points.shape[1]))
        starts = [Hyperparameters(kernels[-1], share * diagonal, noise) for share, noise in _STARTS]
        if self.max_iterations == 0 or not np.ptp(values):
            return start or starts[0]

        def climb(first: Hyperparameters, rows: int = self.tuning_rows) -> Tuned:
            return tune(
                TrainingData(points[:rows], values[:rows]), first, IndependentLengths(), self.max_iterations
            )

        if start is not None:
            return climb(start).hyperparameters
        # A mostly constant output shows nothing in a few rows.
        varied = np.count_nonzero(values[:_SCOUTING_ROWS] != np.median(values)) >= _FEWEST_VARIED_ROWS
        rows = min(_SCOUTING_ROWS, self.tuning_rows) if varied else self.tuning_rows
        tried = [climb(each, rows) for each in starts]
        best = best_of(tried)
        tried += [climb(replace(best, kernel=kernel), rows) for kernel in kernels[:-1]]
        if self._restarts and self.kernel == "auto":
            # On smooth data a Matern kernel's lengths grow too long for this kernel to start from.
            tried.append(climb(replace(starts[0], kernel="squared_exponential"), rows))
        best = best_of(tried)
        if min(len(values), self.tuning_rows) <= rows:
            return best
        tried = [climb(best)]
        if not self._restarts:
            return best_of(tried)
        # Kinks can hide from the scouting rows, and a rough kernel loses most in a projection.
        doubtful = ("squared_exponential", *["matern32"] * (len(values) > self.exact_rows))
        if len(values) <= self.tuning_rows:
            # What the scouting rows took for noise may be detail that only all rows show.
            tried.append(climb(starts[0]))
        elif self.kernel == "auto" and best.kernel in doubtful:
            tried.append(climb(replace(starts[0], kernel="matern52")))
        if min(each.hyperparameters.noise for each in tried) > 1:
            tried.append(climb(Hyperparameters(kernels[-1], _FINE_START[0] * diagonal, _FINE_START[1])))
        return best_of(tried)


def exact_factor(model: Kriging, rows: int) -> CholeskyFactor | None:
    """The model's factor, if the model is exact and would stay so with that many rows."""
    is_exact = not isinstance(model._process, ProjectedProcess)
    return model._process.factor if is_exact and rows <= _EXACT_HEADROOM * model.exact_rows else None


class RestartedKriging(Kriging):
    """Kriging with up to three more starts, for a model that is fitted once and kept."""

    _restarts = True
