"""A Gaussian process conditioned on runs, and its posterior at other points."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.linalg import blas
from scipy.spatial.distance import cdist

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.gaussian_process import trend
from surrogate_ws.surrogates.gaussian_process.factor import CholeskyFactor
from surrogate_ws.surrogates.gaussian_process.warping import IDENTITY, Warp
from surrogate_ws.surrogates.prediction.compiled import KERNELS, correlation_slopes, correlations


@dataclass(frozen=True)
class Hyperparameters:
    """Length scales in the units of the inputs. The noise's and the trend's variances are shares of the kernel's."""

    kernel: str
    lengths: Floats
    noise: float
    trend: Floats = field(default_factory=lambda: np.empty(0))
    """A variance for each part of the quadratic trend; empty for a process around the mean of its values."""


class TrainingData:
    """Points with their values, standardised on the scale of each warp that the process may choose."""

    def __init__(self, points: Floats, values: Floats, warps: Sequence[Warp] = (IDENTITY,)) -> None:
        self.points = points
        self.values = values
        self.warps = warps
        warped = np.column_stack([each.forward(values) for each in warps])
        self.means = warped.mean(axis=0)
        self.stds = np.where(np.ptp(warped, axis=0) > 0, warped.std(axis=0), 1.0)
        self.targets = np.asfortranarray((warped - self.means) / self.stds)
        log_slopes = np.array([each.mean_log_slope(values) for each in warps]) - np.log(self.stds)
        self.warp_costs = len(values) * (log_slopes[0] - log_slopes)
        """What each warp adds to the negative log likelihood: its Jacobian, relative to the first one's."""

    @cached_property
    def trend_terms(self) -> Floats:
        return trend.terms(self.points)


class GaussianProcess:
    """Exact regression (algorithm 2.1) at given hyperparameters, with the kernel's variance at its likeliest.

    It models the values on the scale of `warp`, the likeliest of the data's warps. The noise is raised if the
    covariance matrix cannot be factorised otherwise. Pass `factor` only if that matrix is factorised already.
    """

    def __init__(
        self, data: TrainingData, hyperparameters: Hyperparameters, factor: CholeskyFactor | None = None
    ) -> None:
        self.data = data
        self.trend_stds = np.empty(0)
        """The prior standard deviation of each term's coefficient."""
        self.trend_basis = np.empty((len(data.points), 0))
        """The trend's terms at the runs, times `trend_stds`."""
        if len(hyperparameters.trend):
            self.trend_stds = np.sqrt(np.append(hyperparameters.trend, 1.0))[
                trend.part_of_terms(data.points.shape[1])
            ]
            self.trend_basis = data.trend_terms * self.trend_stds
        kind = KERNELS.index(hyperparameters.kernel)
        self.factor = factor or CholeskyFactor.of(
            data.points / hyperparameters.lengths, kind, hyperparameters.noise, self.trend_basis
        )
        self.hyperparameters = replace(hyperparameters, noise=self.factor.noise)
        weights, variances = self._solve()
        costs = 0.5 * len(data.values) * np.log(variances) + data.warp_costs
        likeliest = int(costs.argmin())
        self.warp = data.warps[likeliest]
        self.offset = float(data.means[likeliest])
        self.weights: Floats = data.stds[likeliest] * weights[:, likeliest]
        """The mean is `offset` plus these times the covariances with the factor's points."""
        self.std = float(data.stds[likeliest] * np.sqrt(variances[likeliest]))
        """The kernel's standard deviation. Covariances elsewhere in this class are shares of its square."""
        self.whitened_weights: Floats = weights[:, likeliest] / np.sqrt(variances[likeliest])
        self._fit_cost = float(costs[likeliest])

    @property
    def noise_std(self) -> float:
        return float(self.std * np.sqrt(self.hyperparameters.noise))

    @property
    def negative_log_likelihood(self) -> float:
        """Of the standardised values on the first warp's scale (equation 5.8)."""
        constant = 0.5 * len(self.data.values) * (np.log(2 * np.pi) + 1)
        return float(self._fit_cost + constant + np.log(self.factor.pivots()).sum())

    def posterior(self, points: Floats) -> "Posterior":
        """The distribution of the noise-free response at `points`, which have a row each."""
        return Posterior(self, points)

    def mean_gradient(self, points: Floats) -> Floats:
        """The gradient of the posterior mean, with a row per point."""
        lengths = self.hyperparameters.lengths
        runs = self.factor.scaled
        scaled = points / lengths
        pulls = correlation_slopes(cdist(scaled, runs, "sqeuclidean"), self.factor.kind) * self.weights
        gradient = (pulls @ runs - pulls.sum(axis=1)[:, None] * scaled) / lengths
        if len(self.trend_stds):
            gradient += trend.gradient(points, self.trend_coefficients * self.trend_stds)
        return gradient

    def leave_one_out_errors(self) -> Floats:
        """Each value less its prediction from the other runs, in closed form (Dubrule 1983)."""
        return self.weights / self.factor.inverse_diagonal()

    def of_first(self, runs: int) -> "GaussianProcess":
        """The process of the first so many runs, at the same hyperparameters. It shares this one's factor."""
        data = TrainingData(self.data.points[:runs], self.data.values[:runs], [self.warp])
        return GaussianProcess(data, self.hyperparameters, self.factor.leading(runs))

    @cached_property
    def trend_coefficients(self) -> Floats:
        """Of the columns of `trend_basis`."""
        return self.weights @ self.trend_basis if len(self.trend_stds) else np.empty(0)

    def explained(self, whitened: Floats) -> Floats:
        """The matrix E for which `whitened.T @ E` is the covariance that the runs take from the prior's."""
        return whitened

    def _solve(self) -> tuple[Floats, Floats]:
        """For each warp, a column of weights and the likeliest variance of the kernel."""
        weights = self.factor.solve(self.data.targets)
        return weights, np.maximum((self.data.targets * weights).mean(axis=0), 1e-300)


class Posterior:
    """A joint normal distribution at some points, on the scale of the process's warp.

    Only `mean` is computed at once; the rest costs the square of the runs for each point.
    """

    def __init__(self, process: GaussianProcess, points: Floats) -> None:
        self._process = process
        self.warp = process.warp
        self._scaled = points / process.hyperparameters.lengths
        self._trend_basis = (
            trend.terms(points) * process.trend_stds if len(process.trend_stds) else points[:, :0]
        )
        self._correlations = correlations(self._scaled, process.factor.centres, process.factor.kind)
        self.mean: Floats = (
            process.offset
            + self._correlations @ process.weights
            + self._trend_basis @ process.trend_coefficients
        )
        self._updates = np.empty((0, len(points)))
        """A row for each point that was conditioned on. Its outer product comes off the covariance."""

    @property
    def std(self) -> Floats:
        return self._process.std * np.sqrt(np.maximum(self.relative_variance, 1e-14))

    @cached_property
    def relative_variance(self) -> Floats:
        """As a share of the kernel's variance. Rounding may take it just below 0."""
        explained = np.einsum("ij,ij->j", self._whitened, self._explained)
        return 1 + np.einsum("ij,ij->i", self._trend_basis, self._trend_basis) - explained

    def relative_covariance(self, rows: slice = slice(None)) -> Floats:
        """Of some of the points with all of them, as shares of the kernel's variance."""
        covariance = correlations(self._scaled[rows], self._centres, self._process.factor.kind)
        covariance -= self._whitened[:, rows].T @ self._explained
        if self._trend_basis.size:
            covariance += self._trend_basis[rows] @ self._trend_basis.T
        if self._updates.size:
            covariance -= self._updates[:, rows].T @ self._updates
        return covariance

    def condition_on(self, row: int) -> None:
        """Take one of the points as run, with its mean for the result. That narrows the others and moves no mean."""
        covariance = self.relative_covariance(slice(row, row + 1))[0]
        update = covariance / np.sqrt(max(covariance[row], 0) + self._process.hyperparameters.noise)
        self._updates = np.vstack([self._updates, update])
        self.relative_variance = self.relative_variance - update**2

    @cached_property
    def _centres(self) -> Floats:
        return np.ascontiguousarray(self._scaled.T)

    @cached_property
    def _whitened(self) -> Floats:
        """The prior covariances with the runs, times the inverse of their factor: a column per point."""
        process = self._process
        cross = self._correlations.T
        if self._trend_basis.size:
            cross = blas.dgemm(
                1.0, process.trend_basis.T, self._trend_basis.T, 1.0, cross, trans_a=True, overwrite_c=True
            )
        return blas.dtrmm(1.0, process.factor.inverse, cross, trans_a=True, overwrite_b=True)

    @cached_property
    def _explained(self) -> Floats:
        return self._process.explained(self._whitened)
