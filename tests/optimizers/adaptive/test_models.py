import numpy as np
import pytest

from surrogate_ws.optimizers.adaptive.features import Features
from surrogate_ws.optimizers.adaptive.retuning import Tuner
from surrogate_ws.optimizers.adaptive.warps import warps_for
from surrogate_ws.problem import DesignSpace, Objective, Problem
from surrogate_ws.surrogates.gaussian_process import GaussianProcess, TrainingData

POINTS = np.random.default_rng(0).random((30, 3))
LOWEST = Problem(DesignSpace.parse({"x": {"low": 0, "high": 1}}), (Objective("y"),))


def fitted(points, values):
    data = TrainingData(points, values, warps_for(LOWEST, "y", values))
    return GaussianProcess(data, Tuner({}, False).hyperparameters("y", data))


def test_the_trend_finds_a_bowl_under_ripples_among_many_variables():
    points, others = np.split(np.random.default_rng(1).random((260, 20)), [60])
    model = fitted(points, ((points - 0.3) ** 2 + 0.01 * np.cos(80 * points)).sum(axis=1))
    assert np.corrcoef(model.posterior(others).mean, ((others - 0.3) ** 2).sum(axis=1))[0, 1] > 0.95


def test_a_scale_is_bent_only_where_that_helps():
    plane = POINTS @ [1, 2, -1]
    assert (fitted(POINTS, plane).warp.power, fitted(POINTS, np.exp(4 * plane)).warp.power) == (1, 0)


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_a_points_features_are_those_of_its_design(scale):
    kinds = {
        "a": {"low": 1, "high": 9, "step": 2, "scale": scale},
        "b": {"choices": list("xyz")},
        "c": {"low": 2, "high": 3},
    }
    space, points = DesignSpace.parse(kinds), np.vstack([POINTS, np.eye(3)])
    features = Features(space)
    np.testing.assert_allclose(
        features.of_points(points), features.of_designs(space.from_unit(points)), atol=1e-12
    )
