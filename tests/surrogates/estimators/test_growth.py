import numpy as np
import pytest
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, Matern

from surrogate_ws.surrogates.estimators import growth
from surrogate_ws.surrogates.estimators.growth import Growth
from surrogate_ws.surrogates.estimators.kriging import Kriging
from surrogate_ws.surrogates.gaussian_process import Hyperparameters
from surrogate_ws.surrogates.prediction.compiled import predict_kernel
from tests.surrogates.samples import points, smooth

KERNELS = {"squared_exponential": RBF, "matern32": lambda length: Matern(length, nu=1.5)}


@pytest.fixture(autouse=True)
def few_rows_are_split(monkeypatch):
    monkeypatch.setattr(growth, "_FEWEST_ROWS_TO_SPLIT", 600)
    monkeypatch.setattr(growth, "_FEWEST_ROWS_TO_JUDGE", 500)


def grown(x, y, kernel, length, noise, steps, threads=1):
    start = Hyperparameters(kernel, np.full(x.shape[1], length), noise)
    model = Kriging(start=start, max_iterations=0).fit(x[: steps[0]], y[: steps[0]])
    before, growing = model.predict(x[-5:]), Growth(model, threads)
    arrays = [growing.arrays(x[:rows], y[:rows]) for rows in steps[1:]][-1]
    np.testing.assert_array_equal(model.predict(x[-5:]), before)
    return arrays, isinstance(growing._factor, growth._SplitFactor)


def scikit_learn(x, y, kernel, length, noise, test):
    peer = GaussianProcessRegressor(KERNELS[kernel](length), alpha=noise, optimizer=None)
    return peer.fit(x, y - y.mean()).predict(test) + y.mean()


@pytest.mark.parametrize(
    ("kernel", "length", "noise", "steps", "is_split"),
    [
        ("matern32", 1.0, 1e-6, (50, 70, 90), False),
        ("matern32", 20.0, 1e-10, (500, 1000, 1200), True),
        ("matern32", 0.01, 1e-3, (500, 1200), True),
        ("squared_exponential", 1.0, 1e-10, (500, 1200), False),
    ],
)
def test_more_rows_give_the_model_of_all_rows(kernel, length, noise, steps, is_split):
    x, test = points(steps[-1], 6 if is_split else 4), points(100, 6 if is_split else 4, seed=1)
    arrays, was_split = grown(x, smooth(x), kernel, length, noise, steps)
    expected = scikit_learn(x, smooth(x), kernel, length, noise, test)
    assert was_split == is_split
    assert np.std(predict_kernel(arrays, test) - expected) < 0.01 * np.std(smooth(test) - expected)


def test_single_precision_suits_any_unit_and_any_number_of_threads():
    x = points(1400, 6)
    plain = grown(x, smooth(x), "matern32", 2.0, 1e-8, (500, 1400))[0]["weights"]
    huge = grown(x, 2.0**200 * smooth(x), "matern32", 2.0, 1e-8, (500, 1400), threads=3)[0]["weights"]
    np.testing.assert_array_equal(huge, 2.0**200 * plain)


def test_single_precision_bears_runs_that_crowd_together():
    x, test = points(1200, 6), points(100, 6, seed=1)
    x[600:] = x[300] + 1e-5 * x[600:]
    arrays, was_split = grown(x, smooth(x), "matern32", 5.0, 1e-10, (500, 1200))
    expected = scikit_learn(x[:600], smooth(x[:600]), "matern32", 5.0, 1e-10, test)
    assert was_split
    assert np.std(predict_kernel(arrays, test) - smooth(test)) < 1.1 * np.std(expected - smooth(test))
