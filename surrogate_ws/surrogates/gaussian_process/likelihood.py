"""Derivatives of the negative log likelihood, by the logarithms of the lengths, the trend's variances and the noise."""

import numpy as np
from scipy.linalg import blas

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.gaussian_process import trend
from surrogate_ws.surrogates.gaussian_process.lapack import in_place
from surrogate_ws.surrogates.gaussian_process.process import GaussianProcess
from surrogate_ws.surrogates.prediction.compiled import length_gradient, length_products


def gradient(process: GaussianProcess) -> Floats:
    """Equation 5.9."""
    factor = process.factor
    weights = process.whitened_weights
    inverse = factor.square()
    in_place("potri", inverse)
    by_length = length_gradient(factor.scaled, factor.centres, factor.kind, inverse.T, weights)
    by_part: np.ndarray = np.empty(0)
    if (basis := process.trend_basis).size:
        by_term = (blas.dsymm(1.0, inverse, basis) * basis).sum(axis=0) - (weights @ basis) ** 2
        by_part = np.bincount(trend.part_of_terms(len(by_length)), 0.5 * by_term)[: trend.PARTS]
    by_noise = 0.5 * factor.noise * (inverse.trace() - weights @ weights)
    return np.concatenate([by_length, by_part, [by_noise]])


def average_information(process: GaussianProcess) -> Floats:
    """Near the Hessian, never indefinite, and cheap (Gilmour et al. 1995). For a process without a trend."""
    factor = process.factor
    weights = process.whitened_weights
    products = np.zeros((len(factor.centres) + 1, len(weights)))
    length_products(factor.scaled, factor.centres, factor.kind, weights, products)
    products[-1] = factor.noise * weights
    whitened = factor.whiten(products.T)
    along = products @ weights
    return 0.5 * (whitened.T @ whitened - np.outer(along, along) / len(weights))
