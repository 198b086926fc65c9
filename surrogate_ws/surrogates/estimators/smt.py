"""SMT's KRG, KPLS and RMTB: trained by SMT, then kept in the workbench's own array forms."""

import warnings
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import InputError, RunError
from surrogate_ws.surrogates.estimators.base import Estimator, box
from surrogate_ws.surrogates.estimators.basis import Basis
from surrogate_ws.surrogates.estimators.kriging import Kriging
from surrogate_ws.surrogates.gaussian_process import Hyperparameters
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.compiled import KERNELS
from surrogate_ws.surrogates.prediction.portable import SPLINE_DEGREE

_MOST_KRIGING_ROWS = 1000
_RMTB_CONTROL_POINTS = {1: 15, 2: 15, 3: 8, 4: 6}
_NUGGET = 1e-10
_MOST_ROUNDING = 2e-8
"""Of the output's standard deviation: what the order of a prediction's sum may change."""


@dataclass(eq=False)
class SmtKriging(Estimator):
    """SMT's KRG with its squared-exponential kernel, or its KPLS, for at most 1,000 rows.

    Parameters
    ----------
    components : int, optional
        The number of partial-least-squares components. Giving it chooses KPLS.
    seed : int, default 0
        Seeds the random choices.

    References
    ----------
    Bouhlel et al. (2019). A Python surrogate modeling framework with derivatives. Advances in Engineering
    Software 135.
    """

    components: int | None = None
    seed: int = 0

    form = "kernel"

    def cross_val_predict(self, points: Floats, values: Floats) -> Floats:
        """Leave-one-out at SMT's hyperparameters, since training anew takes minutes.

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
        return self._conditioned(self.arrays_["lengths"], points, values).cross_val_predict(points, values)

    def _conditioned(self, lengths: Floats, points: Floats, values: Floats) -> Kriging:
        start = Hyperparameters("squared_exponential", lengths, self._nugget)
        return Kriging(start=start, max_iterations=0).fit(points, values)

    def _fit(self, points: Floats, values: Floats) -> Arrays:
        if len(values) > _MOST_KRIGING_ROWS:
            raise InputError(
                f"SMT's kriging would take hours on {len(values):,} rows; the limit is "
                f"{_MOST_KRIGING_ROWS:,}. Choose the model 'kriging'."
            )
        from smt.surrogate_models import KPLS, KRG

        # SMT's default nugget is so small that predictions change with the order of a sum.
        options = {"print_global": False, "seed": self.seed, "corr": "squar_exp", "nugget": _NUGGET}
        if self.components is None:
            model = _train(KRG(**options), points, values)
            theta = model.optimal_theta
        else:
            model = _train(KPLS(n_comp=min(self.components, points.shape[1]), **options), points, values)
            theta = model.coeff_pls**2 @ model.optimal_theta
        self.smt_, self._nugget = model, _NUGGET
        lengths = 1 / np.sqrt(2 * np.maximum(theta, 1e-30))
        arrays = {
            "origin": model.X_offset,
            "lengths": lengths * model.X_scale,
            "centres": np.ascontiguousarray((model.X_norma / lengths).T),
            "kernel": np.array(KERNELS.index("squared_exponential")),
            "weights": (model.optimal_par["gamma"] * model.y_std).ravel(),
            "offset": np.array((model.y_mean + model.y_std * model.optimal_par["beta"]).item()),
        }
        # On rough or noisy values the weights grow huge and cancel, and no two runtimes would predict alike.
        while np.finfo(float).eps * np.linalg.norm(arrays["weights"]) > _MOST_ROUNDING * values.std() > 0:
            self._nugget *= 10
            arrays = self._conditioned(arrays["lengths"], points, values).arrays_
        return arrays


@dataclass(eq=False)
class SmtTensorSpline(Estimator):
    """SMT's RMTB: a cubic tensor-product B-spline of least energy, for at most four inputs."""

    form = "terms"

    def _fit(self, points: Floats, values: Floats) -> Arrays:
        inputs = points.shape[1]
        if inputs not in _RMTB_CONTROL_POINTS:
            raise InputError(
                f"RMTB's size grows exponentially with the inputs: it takes at most "
                f"{max(_RMTB_CONTROL_POINTS)}, not {inputs}. Choose the model 'additive' or 'spline'."
            )
        from smt.surrogate_models import RMTB

        count, order = _RMTB_CONTROL_POINTS[inputs], SPLINE_DEGREE + 1
        origin, span = box(points)
        model = RMTB(
            xlimits=np.tile([0.0, 1.0], (inputs, 1)),
            order=order,
            num_ctrl_pts=count,
            approx_order=2,
            nonlinear_maxiter=0,
            solver="lu",
            print_global=False,
        )
        self.smt_ = _train(model, (points - origin) / span, (values - values.mean()) / (values.std() or 1.0))
        basis = Basis(points)
        columns = [basis.spline(axis, count - order, even=True) for axis in range(inputs)]
        weights = model.sol_coeff.ravel() * values.std()
        return {
            **basis.arrays(list(product(*columns))),
            "weights": weights,
            "offset": np.array(values.mean()),
        }


def _train(model: Any, points: Floats, values: Floats) -> Any:
    model.set_training_values(points, values)
    try:
        with warnings.catch_warnings(action="ignore"):
            model.train()
    except (ValueError, KeyError, np.linalg.LinAlgError) as error:
        raise RunError(
            f"SMT's {model.name} could not fit these rows ({error}). Choose another model."
        ) from None
    return model
