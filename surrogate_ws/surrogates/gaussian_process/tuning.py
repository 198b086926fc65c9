"""Finding the most probable hyperparameters of a process over the unit cube."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import lsq_linear, minimize

from surrogate_ws.problem import Floats
from surrogate_ws.support.progress import check_cancelled
from surrogate_ws.surrogates.gaussian_process import likelihood
from surrogate_ws.surrogates.gaussian_process.priors import IndependentLengths, Prior
from surrogate_ws.surrogates.gaussian_process.process import GaussianProcess, Hyperparameters, TrainingData

_LENGTH_BOUNDS = (0.01, 1000.0)
_TREND_BOUNDS = (1e-5, 1e4)
_LEAST_STARTING_NOISE = 1e-7
_SPARE_EVALUATIONS = 4
_STOPPING = {"ftol": 1e-5, "gtol": 3e-4, "maxls": 6}
_ROWS_FOR_NEWTON = 200
_LONGEST_LOG_LENGTH_STEP = 1.0
_LONGEST_LOG_NOISE_STEP = 3.0
_SHORTEST_STEP_SHARE = 0.05
_IDLE_GAIN = 0.25
"""In log likelihood: the data cannot tell hyperparameters apart that differ by less."""


class Tuned(NamedTuple):
    cost: float
    """The negative log posterior, but for a constant. It compares results on the same data."""
    hyperparameters: Hyperparameters


def tune(data: TrainingData, start: Hyperparameters, prior: Prior, iterations: int) -> Tuned:
    """The maximum a posteriori hyperparameters near `start`, with its kernel."""
    objective = _Objective(data, start, prior)
    if (
        len(data.values) >= _ROWS_FOR_NEWTON
        and isinstance(prior, IndependentLengths)
        and not len(start.trend)
    ):
        cost, logs = _newton(objective, prior.precisions(len(objective.start), objective.inputs), iterations)
    else:
        cost, logs = _l_bfgs(objective, iterations)
    return Tuned(cost, from_logs(start.kernel, logs, objective.inputs))


def best_of(tried: Iterable[Tuned]) -> Hyperparameters:
    return min(tried, key=lambda each: each.cost).hyperparameters


def to_logs(hyperparameters: Hyperparameters) -> Floats:
    return np.log(np.concatenate([hyperparameters.lengths, hyperparameters.trend, [hyperparameters.noise]]))


def from_logs(kernel: str, logs: Floats, inputs: int) -> Hyperparameters:
    sizes = np.exp(logs)
    return Hyperparameters(kernel, sizes[:inputs], float(sizes[-1]), sizes[inputs:-1])


class _Objective:
    """The negative log posterior, as a function of the hyperparameters' logarithms."""

    def __init__(self, data: TrainingData, start: Hyperparameters, prior: Prior) -> None:
        self._data = data
        self._kernel = start.kernel
        self._prior = prior
        self.rows, self.inputs = data.points.shape
        self.bounds = np.log(
            [*[_LENGTH_BOUNDS] * self.inputs, *[_TREND_BOUNDS] * len(start.trend), prior.noise_bounds]
        )
        # The gradient vanishes with the noise, so a start with almost none could never find any.
        sizes = np.concatenate([start.lengths, start.trend, [max(start.noise, _LEAST_STARTING_NOISE)]])
        self.start = np.log(sizes.clip(*np.exp(self.bounds).T)).clip(*self.bounds.T)

    def at(self, logs: Floats) -> tuple[float, GaussianProcess, Floats]:
        """The cost, the process, and the prior's part of the gradient."""
        check_cancelled()
        process = GaussianProcess(self._data, from_logs(self._kernel, logs, self.inputs))
        prior_cost, pull = self._prior.cost(logs, self.inputs)
        return process.negative_log_likelihood + prior_cost, process, pull


def _l_bfgs(objective: _Objective, iterations: int) -> tuple[float, Floats]:
    def cost(logs: Floats) -> tuple[float, Floats]:
        value, process, pull = objective.at(logs)
        # Per row: the first step is as long as the gradient, and a long one lands on the all-noise plateau.
        return value / objective.rows, (likelihood.gradient(process) + pull) / objective.rows

    options = {"maxiter": iterations, "maxfun": iterations + _SPARE_EVALUATIONS, **_STOPPING}
    found = minimize(
        cost, objective.start, jac=True, method="L-BFGS-B", bounds=objective.bounds, options=options
    )
    return found.fun * objective.rows, found.x


def _newton(objective: _Objective, prior_precisions: Floats, iterations: int) -> tuple[float, Floats]:
    """Within a trust region. With many rows the curvature is reliable, and this needs a third of the steps."""
    longest = np.append(np.full(objective.inputs, _LONGEST_LOG_LENGTH_STEP), _LONGEST_LOG_NOISE_STEP)
    logs = objective.start
    share = 1.0
    cost, process, pull = objective.at(logs)
    for _ in range(iterations):
        curvature = likelihood.average_information(process) + np.diag(prior_precisions)
        gradient = likelihood.gradient(process) + pull
        room = objective.bounds.T - logs
        while True:
            step = _best_step(gradient, curvature, *np.clip(room, -share * longest, share * longest))
            new_cost, process, pull = objective.at(logs + step)
            if new_cost < cost:
                break
            share = np.abs(step / longest).max() / 3
            if share < _SHORTEST_STEP_SHARE:
                return cost, logs
        gain = cost - new_cost
        promised = -float((gradient + 0.5 * curvature @ step) @ step)
        logs = logs + step
        cost = new_cost
        # Noise that is far too small gains little by a step, however much the next ones would.
        if max(gain, promised) < _IDLE_GAIN and step[-1] < 0.99 * _LONGEST_LOG_NOISE_STEP:
            break
        share = min(2 * share, 1.0) if gain > 0.3 * promised else np.abs(step / longest).max() / 2
    return cost, logs


def _best_step(gradient: Floats, curvature: Floats, least: Floats, most: Floats) -> Floats:
    """The minimum of the quadratic model within bounds."""
    scales = np.sqrt(np.maximum(curvature.diagonal(), 1e-30))
    spectrum, vectors = np.linalg.eigh(curvature / np.outer(scales, scales))
    roots = np.sqrt(np.maximum(spectrum, 1e-8))
    target = -(gradient / scales) @ vectors / roots
    return lsq_linear((vectors * roots).T, target, (least * scales, most * scales), method="bvls").x / scales
