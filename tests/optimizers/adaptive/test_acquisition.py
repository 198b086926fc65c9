import moocore
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from surrogate_ws.optimizers.adaptive.acquisition.ehvi import LogEHVI
from surrogate_ws.optimizers.adaptive.acquisition.log_ei import LogEI
from surrogate_ws.optimizers.adaptive.dominance import proper_front
from surrogate_ws.optimizers.adaptive.marginals import Marginal, attainable_range
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import DesignSpace, Objective, Problem


def models(*objectives):
    return GoalModels(
        Problem(DesignSpace.parse({"x": {"low": 0, "high": 1}}), objectives), None, (), {}, False
    )


@pytest.mark.parametrize("objective", [Objective("y"), Objective("y", "max"), Objective("y", target=1.2)])
@pytest.mark.parametrize(("mean", "std"), [(1.1, 0.3), (3.0, 0.4), (-1.0, 0.5), (1.0, 900.0)])
def test_the_improvement_is_its_integral(objective, mean, std):
    def gain(value):
        return max(objective.cost(np.array(1.0)) - objective.cost(np.array(value)), 0) * norm.pdf(
            value, mean, std
        )

    limits = {None: (1, mean + 12 * std) if objective.sense == "max" else (mean - 12 * std, 1), 1.2: (1, 1.4)}
    expected = quad(gain, *limits[objective.target], epsabs=0, epsrel=1e-6)[0]
    found = LogEI(models(objective), 1.0)({"y": Marginal(np.array([mean]), np.array([std]))})
    assert found[0] == pytest.approx(np.log(expected), abs=1e-3)


def test_hopeless_designs_are_still_told_apart():
    found = LogEI(models(Objective("y")), 0.0)({"y": Marginal(np.geomspace(30, 1e7, 9), np.ones(9))})
    assert (np.diff(found) < 0).all()
    chances = Marginal(np.array([40.0, 50.0]), np.ones(2)).log_probability_within(-1, 1)
    np.testing.assert_allclose(chances, norm.logcdf([-39, -49]))


@pytest.mark.parametrize("count", [2, 3, 6])
def test_the_gain_of_a_certain_design_is_in_step_with_its_exact_hypervolume(count):
    random = np.random.default_rng(count)
    directions = np.abs(random.normal(size=(46, count)))
    front, new = np.split(directions / np.linalg.norm(directions, axis=1, keepdims=True), [40])
    front, new = np.vstack([front, np.eye(count)]), new * np.linspace(0.3, 0.7, 6)[:, None]
    gains = LogEHVI(models(*(Objective(f"f{i}") for i in range(count))), front, front[:0], 0.1, random)
    found = np.exp(gains({f"f{i}": Marginal(new[:, i], np.zeros(6)) for i in range(count)}))
    exact = [
        moocore.hypervolume(np.vstack([front, each]), ref=1.1) - moocore.hypervolume(front, ref=1.1)
        for each in new
    ]
    np.testing.assert_allclose(found / found.sum(), exact / np.sum(exact), rtol=0.2)


def test_a_hair_thin_gain_does_not_stretch_the_front():
    assert proper_front(np.array([[0, 9], [1e-9, 1], [0.5, 0.5], [1, 0]])).tolist() == [1, 2, 3]


def test_a_shared_extreme_is_not_expected_to_be_passed_but_only_zero_is_never_doubted():
    values = np.array([0, 1e-17, 2, 3, 5, 5])
    assert [attainable_range(values, is_doubting) for is_doubting in (False, True)] == [(0, 5), (0, np.inf)]
    assert attainable_range(values[1:-1], False) == (-np.inf, np.inf)
