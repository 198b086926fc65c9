import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern

from surrogate_ws.surrogates.gaussian_process import GaussianProcess, TrainingData, likelihood, trend
from surrogate_ws.surrogates.gaussian_process.priors import IndependentLengths, PooledLengths
from surrogate_ws.surrogates.gaussian_process.tuning import from_logs
from surrogate_ws.surrogates.gaussian_process.warping import Warp
from surrogate_ws.surrogates.prediction.compiled import KERNELS

POINTS, OTHERS = np.split(np.random.default_rng(0).random((36, 3)), [30])
VALUES = np.sin(5 * POINTS[:, 0]) + POINTS[:, 1] * POINTS[:, 2]
LENGTHS = np.array([0.4, 0.9, 1.3])
PLAIN = np.log([*LENGTHS, 1e-3])
WITH_TREND = np.log([*LENGTHS, 0.5, 0.2, 0.3, 1e-3])
PEERS = dict(zip(KERNELS, [RBF(LENGTHS), Matern(LENGTHS, nu=2.5), Matern(LENGTHS, nu=1.5)], strict=True))


def process(kernel="matern52", logs=WITH_TREND, points=POINTS, values=VALUES):
    return GaussianProcess(TrainingData(points, values), from_logs(kernel, logs, 3))


@pytest.mark.parametrize("kernel", KERNELS)
def test_without_a_trend_it_is_scikit_learns_process(kernel):
    ours = process(kernel, PLAIN)
    variance = (ours.std / VALUES.std()) ** 2
    peer = GaussianProcessRegressor(
        variance * PEERS[kernel], alpha=1e-3 * variance, optimizer=None, normalize_y=True
    )
    mean, covariance = peer.fit(POINTS, VALUES).predict(OTHERS, return_cov=True)
    posterior = ours.posterior(OTHERS)
    np.testing.assert_allclose(posterior.mean, mean, atol=1e-8)
    np.testing.assert_allclose(posterior.std**2, covariance.diagonal(), rtol=1e-6)
    np.testing.assert_allclose(ours.std**2 * posterior.relative_covariance(), covariance, atol=1e-9)
    assert -ours.negative_log_likelihood == pytest.approx(peer.log_marginal_likelihood_value_, rel=1e-9)


def test_with_a_trend_it_is_the_dense_formula():
    def prior(one, other):
        variances = np.repeat([0.5, 0.2, 0.3, 1], [3, 3, 1, 1])
        return PEERS["matern52"](one, other) + trend.terms(one) * variances @ trend.terms(other).T

    gain = prior(OTHERS, POINTS) @ np.linalg.inv(prior(POINTS, POINTS) + 1e-3 * np.eye(30))
    posterior = process().posterior(OTHERS)
    np.testing.assert_allclose(posterior.mean, VALUES.mean() + gain @ (VALUES - VALUES.mean()), atol=1e-9)
    expected = prior(OTHERS, OTHERS) - gain @ prior(POINTS, OTHERS)
    np.testing.assert_allclose(posterior.relative_covariance(), expected, atol=1e-9)


@pytest.mark.parametrize("logs", [PLAIN, WITH_TREND])
@pytest.mark.parametrize("kernel", KERNELS)
def test_gradients_agree_with_differences(kernel, logs):
    model = process(kernel, logs)
    by_logs = approx_fprime(logs, lambda at: process(kernel, at).negative_log_likelihood, 1e-6)
    np.testing.assert_allclose(likelihood.gradient(model), by_logs, atol=1e-3)
    by_point = approx_fprime(OTHERS[0], lambda x: model.posterior(x[None]).mean[0], 1e-7)
    np.testing.assert_allclose(model.mean_gradient(OTHERS[:1])[0], by_point, atol=1e-4)


@pytest.mark.parametrize("prior", [IndependentLengths(), PooledLengths()])
def test_a_priors_gradient_agrees_with_differences(prior):
    numeric = approx_fprime(WITH_TREND, lambda at: prior.cost(at, 3)[0], 1e-7)
    np.testing.assert_allclose(prior.cost(WITH_TREND, 3)[1], numeric, atol=1e-5)


def test_conditioning_narrows_the_rest_as_running_the_points_would():
    posterior = process().posterior(OTHERS)
    posterior.condition_on(0)
    posterior.condition_on(1)
    ran = process(points=np.vstack([POINTS, OTHERS[:2]]), values=np.append(VALUES, [0, 0])).posterior(OTHERS)
    np.testing.assert_allclose(posterior.relative_variance, ran.relative_variance, rtol=1e-6)
    np.testing.assert_allclose(posterior.relative_covariance(), ran.relative_covariance(), atol=1e-10)


@pytest.mark.parametrize("logs", [PLAIN, WITH_TREND])
def test_the_process_of_the_first_runs_is_that_fitted_to_them(logs):
    found = process(logs=logs).of_first(17).posterior(OTHERS)
    expected = process(logs=logs, points=POINTS[:17], values=VALUES[:17]).posterior(OTHERS)
    np.testing.assert_allclose([found.mean, found.std], [expected.mean, expected.std], rtol=1e-8)


@given(st.sampled_from([0.0, 0.5, 1.0, 2.0]), st.sampled_from([-1, 0, 1]), st.floats(0.01, 100))
def test_a_warp_rises_inverts_and_knows_its_slope(power, side, scale):
    warp, values = Warp(2.0, scale, power, side), np.linspace(-30, 30, 12)
    warped = warp.forward(values)
    assert (np.diff(warped) > 0).all()
    np.testing.assert_allclose(warp.inverse(warped), values, rtol=1e-9)
    slopes = (warp.forward(values + 1e-5) - warp.forward(values - 1e-5)) / 2e-5
    assert warp.mean_log_slope(values) == pytest.approx(np.log(slopes).mean(), abs=1e-5)
