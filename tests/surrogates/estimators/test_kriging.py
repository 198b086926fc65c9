import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, Matern

from surrogate_ws.surrogates import Kriging
from surrogate_ws.surrogates.estimators.kriging import RestartedKriging
from surrogate_ws.surrogates.gaussian_process import Hyperparameters, TrainingData
from surrogate_ws.surrogates.gaussian_process.priors import IndependentLengths
from surrogate_ws.surrogates.gaussian_process.tuning import tune
from surrogate_ws.surrogates.prediction.compiled import KERNELS, correlations
from tests.surrogates.samples import points, smooth

LENGTHS = np.array([0.4, 0.9, 1.7])
PEERS = dict(zip(KERNELS, [RBF(LENGTHS), Matern(LENGTHS, nu=2.5), Matern(LENGTHS, nu=1.5)], strict=True))


def conditioned(kernel="matern52", noise=1e-3, **options):
    return Kriging(start=Hyperparameters(kernel, LENGTHS, noise), max_iterations=0, **options)


@pytest.mark.parametrize("kernel", KERNELS)
def test_predictions_agree_with_scikit_learn(kernel):
    x, test = points(60), points(30, seed=1)
    y = smooth(x) - smooth(x).mean()
    ours = conditioned(kernel).fit(x, y)
    peer = GaussianProcessRegressor(
        ConstantKernel(ours.variance_) * PEERS[kernel], alpha=1e-3 * ours.variance_, optimizer=None
    ).fit(x, y)
    mean, std = peer.predict(test, return_std=True)
    np.testing.assert_allclose(ours.predict(test), mean, atol=1e-9)
    np.testing.assert_allclose(ours.predict_std(test), std, atol=1e-9)


@given(st.floats(0, 14))
def test_the_vectorised_exponential_is_exact(distance):
    found = correlations(np.array([[distance]]), np.zeros((1, 1)), 0).item()
    assert found == pytest.approx(np.exp(-0.5 * distance**2), rel=1e-13, abs=0)


def test_leave_one_out_equals_refitting():
    x = points(25)
    y = smooth(x) - smooth(x).mean()
    peer = GaussianProcessRegressor(PEERS["matern52"], alpha=1e-3, optimizer=None)
    slow = [peer.fit(np.delete(x, i, 0), np.delete(y, i)).predict(x[[i]]).item() for i in range(len(x))]
    np.testing.assert_allclose(conditioned().fit(x, y).cross_val_predict(x, y), slow, atol=1e-9)


def test_noise_and_an_idle_input_are_found():
    x = points(300)
    model = Kriging().fit(x, np.sin(6 * x[:, 0]) + np.random.default_rng(1).normal(0, 0.1, 300))
    found = model.hyperparameters_
    assert np.sqrt(found.noise * model.variance_) == pytest.approx(0.1, rel=0.15)
    assert found.lengths[1:].min() > 10 * found.lengths[0]


def test_a_jagged_response_is_not_taken_for_noise():
    def jagged(x):
        return np.floor(4 * x[:, 0]) % 2 + x[:, 1] + 0.3 * np.sin(997 * x[:, 2])

    x, test = points(300, 9), points(500, 9, seed=1)
    assert Kriging().fit(x, jagged(x)).score(test, jagged(test)) > 0.6


def test_the_projection_is_close_to_the_exact_model():
    x, test = points(900), points(200, seed=1)
    y = smooth(x) + np.random.default_rng(1).normal(0, 0.03, 900)
    exact, projected = conditioned().fit(x, y), conditioned(exact_rows=600).fit(x, y)
    assert len(projected.arrays_["weights"]) == 200
    np.testing.assert_allclose(projected.predict(test), exact.predict(test), atol=0.02)
    np.testing.assert_allclose(projected.cross_val_predict(x, y), exact.cross_val_predict(x, y), atol=0.05)
    # Fewer centres leave more of the response unknown.
    assert 1 < projected.predict_std(test).mean() / exact.predict_std(test).mean() < 1.5


def test_a_warm_start_needs_few_iterations():
    x, test = points(120), points(200, seed=1)
    start = Kriging().fit(x[:100], smooth(x[:100])).hyperparameters_
    assert Kriging(start=start, max_iterations=2).fit(x, smooth(x)).score(test, smooth(test)) > 0.99999


def test_repeated_rows_without_noise_can_be_factorised():
    x = np.tile(points(20), (2, 1))
    np.testing.assert_allclose(conditioned(noise=0.0).fit(x, smooth(x)).predict(x), smooth(x), atol=1e-5)


def test_an_exact_model_stays_exact_when_the_held_out_rows_join():
    x = points(100)
    judged = conditioned(exact_rows=80).fit(x[:80], smooth(x[:80]))
    assert len(judged.warm_clone().fit(x, smooth(x)).arrays_["weights"]) == 100


def test_a_restart_finds_the_squared_exponential_that_long_matern_lengths_hide():
    def valley(x):
        """Branin's function."""
        first, second = 15 * x[:, 0] - 5, 15 * x[:, 1]
        return (second - 0.129 * first**2 + 1.592 * first - 6) ** 2 + 9.602 * np.cos(first)

    new = points(500, 2, seed=99)
    gains = []
    for seed in range(4):
        x = points(60, 2, seed)
        plain, restarted = (
            kind("auto").fit(x, valley(x)).predict(new) for kind in (Kriging, RestartedKriging)
        )
        gains.append(np.std(plain - valley(new)) / np.std(restarted - valley(new)))
    assert min(gains) > 0.9
    assert max(gains) > 2


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("noise", [0.01, 0.3])
def test_newtons_method_climbs_as_high_as_l_bfgs(kernel, noise, monkeypatch):
    x = points(200, 4)
    y = smooth(x) + np.abs(x[:, 3] - 0.4) + np.random.default_rng(1).normal(0, noise, 200)
    arguments = (TrainingData(x, y), Hyperparameters(kernel, np.ones(4), 1e-2), IndependentLengths(), 60)
    by_newton = tune(*arguments)[0]
    monkeypatch.setattr("surrogate_ws.surrogates.gaussian_process.tuning._ROWS_FOR_NEWTON", 201)
    assert by_newton < tune(*arguments)[0] + 1


def test_ripples_that_the_scouting_rows_miss_are_not_taken_for_noise():
    def ripples(x):
        return np.sin(40 * x[:, 0]) * np.cos(30 * x[:, 1])

    x, test = points(700, 2), points(300, 2, seed=1)
    assert RestartedKriging(tuning_rows=600).fit(x, ripples(x)).score(test, ripples(test)) > 0.8
