import json

import moocore
import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from surrogate_ws.optimizers.adaptive.candidates.regions import trust_region
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.optimizers.adaptive.noise import apparent_noise
from surrogate_ws.optimizers.adaptive.proposer import Proposer
from surrogate_ws.problem import Constraint, DesignSpace, Objective, Problem, Runs
from tests.optimizers.refinement import refine


def cube(dimension, *objectives, constraints=()):
    space = DesignSpace.parse({f"x{i}": {"low": 0, "high": 1} for i in range(dimension)})
    return Problem(space, objectives or (Objective("y"),), constraints)


def one(function):
    return lambda x: Runs.of(x, {"y": function(x)}, "true")


def octant(x):
    """DTLZ2, with its optimum moved. The front is an eighth of the unit sphere."""
    (a, b), radius = np.pi / 2 * x[:, :2].T, 1 + ((x[:, 2:] - 0.3) ** 2).sum(axis=1)
    parts = {"f": np.cos(a) * np.cos(b), "g": np.cos(a) * np.sin(b), "h": np.sin(a)}
    return Runs.of(x, {name: radius * each for name, each in parts.items()}, "true")


OCTANT = cube(5, *map(Objective, "fgh"))


def test_a_concave_front_is_filled_and_not_its_faces():
    costs = OCTANT.signed_objectives(refine(OCTANT, octant, budget=70, seed=0, batch=4))
    assert moocore.hypervolume(costs, ref=1.1) / (1.1**3 - np.pi / 6) > 0.72


def test_a_rugged_bowl_of_twenty_variables_is_descended():
    def rugged(x):
        return (100 * (x - 0.3) ** 2 + 1 - np.cos(20 * np.pi * (x - 0.3))).sum(axis=1)

    # Optuna's TPE gets to about 70 on such a bowl. One seed in several lingers, so another may make up for it.
    found = (
        refine(cube(20), one(rugged), budget=100, seed=seed, batch=4).outputs["y"].min() for seed in range(3)
    )
    assert any(each < 30 for each in found)


def test_a_target_is_met_and_traded_against_another_objective():
    problem = cube(3, Objective("y", target=5.0))
    runs = refine(problem, one(lambda x: np.exp(x @ [1, 2, 0.5])), budget=24, seed=0)
    assert np.abs(runs.outputs["y"] - 5).min() < 0.01
    both = cube(2, Objective("y", target=2.0), Objective("x0"))
    runs = refine(both, one(lambda x: 4 * x[:, 0] + x[:, 1]), budget=26, seed=0)
    # The front runs from (1, 0) to (0, 0.25); going past the target gains nothing.
    assert moocore.hypervolume(both.signed_objectives(runs), ref=[1, 0.25]) > 0.8 * 0.125


def test_an_exhausted_valley_is_left_for_the_next():
    def valleys(x):
        return -np.exp(-60 * (x[:, 0] - 0.2) ** 2) - 0.8 * np.exp(-60 * (x[:, 0] - 0.8) ** 2)

    def centre(points):
        runs, models = one(valleys)(points[:, None]), GoalModels(cube(1), None, (), {}, False)
        models.update(runs, np.random.default_rng(0))
        leaders = runs.designs[np.argsort(runs.outputs["y"])]
        return leaders[trust_region(models, leaders, runs.designs)[0], 0]

    spread = np.linspace(0, 1, 14)
    assert centre(spread) == pytest.approx(0.2, abs=0.05)
    assert centre(np.append(spread, 0.2 + np.arange(-3, 4) * 2e-4)) == pytest.approx(0.8, abs=0.05)


def test_a_stored_state_gives_the_same_designs_on_any_number_of_threads():
    runs, first = octant(np.random.default_rng(0).random((30, 5))), Proposer(OCTANT, seed=0, first_sample=12)
    runs = Runs.join([runs, octant(first.propose(runs, runs.designs[:0], 3))])
    second = Proposer(OCTANT, seed=0, first_sample=12, state=json.loads(json.dumps(first.state)))
    with threadpool_limits(2):
        expected = first.propose(runs, runs.designs[:0], 3)
    np.testing.assert_array_equal(second.propose(runs, runs.designs[:0], 3), expected)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("objectives", [1, 2])
@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.zeros(len(x)),
        lambda x: 1e12 + (x[:, 0] > 0.5),
        lambda x: 10.0 ** (60 * x[:, 0] - 30),
        lambda x: 1e-20 * x[:, 0],
        lambda x: np.where(x[:, 1] > 0.6, np.nan, -x[:, 0]),
    ],
)
def test_awkward_outputs_still_get_new_designs(function, objectives):
    problem = cube(
        2, *(Objective("y"), Objective("x1", "max"))[:objectives], constraints=(Constraint("y", -1, 2e12),)
    )
    runs = refine(problem, one(function), budget=18, seed=0, batch=4)
    assert len(np.unique(runs.designs, axis=0)) == 18
    assert problem.space.contains(runs.designs).all()


def test_noise_is_told_from_kinks_and_steps():
    random = np.random.default_rng(0)
    points = random.random((60, 2))
    bowl = ((points - 0.4) ** 2).sum(axis=1)

    def found(values):
        return apparent_noise(cube(2), Runs.of(points, {"y": values}, ""), "y")

    assert found(bowl + 0.05 * random.normal(size=60)) == pytest.approx(0.05, rel=0.4)
    assert [
        found(each) for each in (bowl, np.abs(points - 0.4).max(axis=1), bowl + (points[:, 0] > 0.5))
    ] == [None] * 3


def test_a_front_with_nothing_feasible_is_sought_on_after_its_nearest_miss_is_exhausted():
    problem = cube(1, Objective("y"), Objective("x0"), constraints=(Constraint("y", max=-1),))
    runs = one(lambda x: (x[:, 0] - 0.5) ** 2)(
        np.append(np.linspace(0, 1, 8), 0.5 + np.arange(8) * 2e-4)[:, None]
    )
    assert len(Proposer(problem, seed=0, first_sample=4).propose(runs, runs.designs[:0], 2)) == 2


@pytest.mark.parametrize("seed", range(10))
def test_finalists_span_the_front_when_noise_swamps_a_constraint(seed):
    random = np.random.default_rng(seed)
    problem = cube(1, Objective("f"), Objective("h"), constraints=(Constraint("g", max=0),))
    x = random.random(75)
    f, h, g = np.array([x, 1 - x, -0.2 - 0.5 * x]) + [[0.02], [0.02], [1.0]] * random.normal(size=(3, 75))
    runs = Runs.of(x[:, None], {"f": f, "h": h, "g": g}, "true")
    chosen = Proposer(problem, seed=0, first_sample=0, is_noisy=True).finalists(runs, 12)[:, 0]
    assert len(np.unique(chosen)) == 12
    assert np.ptp(chosen) > 0.6


def test_finalists_of_a_front_keep_to_the_feasible_side():
    random = np.random.default_rng(0)
    problem = cube(1, Objective("f"), Objective("h"), constraints=(Constraint("g", max=0),))
    x = random.random(75)
    f, h, g = np.array([x, 1 - x, x - 0.6]) + 0.05 * random.normal(size=(3, 75))
    runs = Runs.of(x[:, None], {"f": f, "h": h, "g": g}, "true")
    assert 0.5 < Proposer(problem, seed=0, first_sample=0, is_noisy=True).finalists(runs, 12).max() < 0.6


def test_the_ends_of_a_front_are_among_its_finalists():
    x = np.linspace(0, 1, 41)
    f, h = np.array([x**2, (1 - x) ** 2]) + 0.002 * np.random.default_rng(0).normal(size=(2, 41))
    proposer = Proposer(cube(1, Objective("f"), Objective("h")), seed=0, first_sample=0, is_noisy=True)
    low, middle, high = np.sort(proposer.finalists(Runs.of(x[:, None], {"f": f, "h": h}, "true"), 3)[:, 0])
    assert (low, middle, high) == pytest.approx((0, 0.5, 1), abs=0.08)
