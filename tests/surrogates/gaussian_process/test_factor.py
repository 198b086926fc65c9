import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.gaussian_process.kernels import Matern

from surrogate_ws.surrogates.gaussian_process import factor
from surrogate_ws.surrogates.gaussian_process.factor import CholeskyFactor
from tests.surrogates.samples import points, smooth


@pytest.fixture(autouse=True, scope="module")
def narrow_panels():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(factor, "_PANEL_WIDTH", 7)
        patch.setattr(factor, "_MOST_IN_ONE_PANEL", 10)
        yield


@given(st.integers(1, 30), st.integers(0, 30))
def test_panels_agree_with_the_dense_matrix(first, more):
    x = points(first + more)
    inverse = np.linalg.inv(Matern(1.0, nu=2.5)(x) + 1e-3 * np.eye(len(x)))
    found = CholeskyFactor.of(x[:first], 1, 1e-3).extended(x[first:])
    threaded = CholeskyFactor.of(x[:first], 1, 1e-3).extended(x[first:], threads=3)
    np.testing.assert_array_equal(threaded.inverse, found.inverse)
    np.testing.assert_allclose(found.solve(smooth(x)), inverse @ smooth(x), rtol=1e-7, atol=1e-7)
    np.testing.assert_allclose(found.inverse_diagonal(), inverse.diagonal(), rtol=1e-8)
    np.testing.assert_allclose(found.inverse @ found.inverse.T, inverse, atol=1e-6)
    values = np.column_stack([smooth(x), x[:, 0]])[:first]
    np.testing.assert_allclose(
        found.leading(first).solve(values), CholeskyFactor.of(x[:first], 1, 1e-3).solve(values), atol=1e-6
    )


def test_noise_is_raised_when_a_later_panel_repeats_points():
    x = np.tile(points(12), (3, 1))
    found = CholeskyFactor.of(x[:12], 1, 0.0).extended(x[12:])
    assert 0 < found.noise < 1e-8
    np.testing.assert_allclose(Matern(1.0, nu=2.5)(x) @ found.solve(smooth(x)), smooth(x), atol=1e-5)
