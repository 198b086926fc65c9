"""The projected process (section 8.3.4), for more runs than an exact one can hold."""

from collections.abc import Iterator

import numpy as np
from scipy.linalg import blas, lapack

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.gaussian_process.factor import LEAST_NOISE, CholeskyFactor
from surrogate_ws.surrogates.gaussian_process.lapack import invert_upper
from surrogate_ws.surrogates.gaussian_process.process import GaussianProcess, Hyperparameters, TrainingData
from surrogate_ws.surrogates.prediction.compiled import KERNELS, correlations
from surrogate_ws.surrogates.prediction.portable import blocks


class ProjectedProcess(GaussianProcess):
    """It learns from all runs, but places kernels only at the `centres`. It has no trend and no likelihood."""

    def __init__(self, data: TrainingData, hyperparameters: Hyperparameters, centres: Floats) -> None:
        self._tuned = hyperparameters
        kind = KERNELS.index(hyperparameters.kernel)
        super().__init__(
            data, hyperparameters, CholeskyFactor.of(centres / hyperparameters.lengths, kind, LEAST_NOISE)
        )
        self.hyperparameters = hyperparameters

    def leave_one_out_errors(self) -> Floats:
        errors = np.empty(len(self.data.values))
        for rows, whitened in self._whitened_runs():
            leverage = (blas.dtrmm(1.0, self._gram_whitener, whitened, trans_a=True) ** 2).sum(axis=0)
            fitted = self.posterior(self.data.points[rows]).mean
            errors[rows] = (self.data.values[rows] - fitted) / np.maximum(1 - leverage, 1e-9)
        return errors

    def explained(self, whitened: Floats) -> Floats:
        half = blas.dtrmm(1.0, self._gram_whitener, whitened, trans_a=True)
        return whitened - blas.dtrmm(self._total_noise, self._gram_whitener, half, overwrite_b=True)

    def _solve(self) -> tuple[Floats, Floats]:
        targets = self.data.targets
        size = len(self.factor)
        gram = np.zeros((size, size), order="F")
        moments = np.zeros((size, targets.shape[1]))
        for rows, whitened in self._whitened_runs():
            gram = blas.dsyrk(1.0, whitened, beta=1.0, c=gram, overwrite_c=True)
            moments += whitened @ targets[rows]
        # What the centres cannot express counts as noise.
        self._total_noise = self._tuned.noise + max(1 - gram.trace() / len(targets), LEAST_NOISE)
        gram[np.diag_indices(size)] += self._total_noise
        upper = lapack.dpotrf(gram, overwrite_a=True)[0]
        solution = lapack.dpotrs(upper, moments)[0]
        self._gram_whitener = invert_upper(upper)
        unexplained = (targets**2).sum(axis=0) - (moments * solution).sum(axis=0)
        return self.factor.inverse @ solution, np.maximum(
            unexplained / (self._total_noise * len(targets)), 1e-300
        )

    def _whitened_runs(self) -> Iterator[tuple[slice, Floats]]:
        """Block by block, the runs' correlations with the centres, times the inverse of the centres' factor."""
        factor = self.factor
        for rows in blocks(len(self.data.points), len(factor)):
            cross = correlations(self.data.points[rows] / self._tuned.lengths, factor.centres, factor.kind)
            yield rows, blas.dtrmm(1.0, factor.inverse, cross.T, trans_a=True, overwrite_b=True)
