import numpy as np
import pytest
from scipy.optimize import linprog

from surrogate_ws.optimizers.adaptive.candidates.regions import Region
from surrogate_ws.optimizers.adaptive.candidates.slsqp import towards_optimum, with_other_level
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import Constraint, DesignSpace, Objective, Output, Problem, Runs
from tests.optimizers.refinement import refine

UNIT = {"low": 0, "high": 1}


def test_the_corner_of_six_constraints_is_that_of_linprog():
    random = np.random.default_rng(0)
    rows = np.eye(6) + 0.3 * random.random((6, 6))
    limits, gains = rows @ random.uniform(0.3, 0.7, 6), rows.sum(axis=0)
    problem = Problem(
        DesignSpace.parse({f"x{i}": UNIT for i in range(6)}),
        (Objective("y", "max"),),
        tuple(Constraint(f"g{i}", max=limit) for i, limit in enumerate(limits)),
    )

    def evaluate(x):
        return Runs.of(x, {"y": x @ gains, **{f"g{i}": x @ row for i, row in enumerate(rows)}}, "true")

    runs = refine(problem, evaluate, budget=24, seed=0)
    best = -linprog(-gains, rows, limits, bounds=(0, 1)).fun
    assert runs.outputs["y"][problem.feasible(runs)].max() == pytest.approx(best, rel=2e-4)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("undefined_from", [0.0, 0.4, 2.0])
def test_it_keeps_to_the_region_and_the_steps_where_a_goal_is_undefined(undefined_from):
    space = DesignSpace.parse({"a": UNIT, "n": {"low": 0, "high": 4, "step": 1}})
    problem = Problem(space, (Objective("y", "max"),), (Constraint("g", min=0.1, max=0.9),))

    def exact(x):
        return {"g": np.where(x[:, 0] < undefined_from, x[:, 0], np.nan)}

    designs = space.from_unit(np.random.default_rng(0).random((12, 2)))
    models = GoalModels(problem, exact, [Output("g", exact=True)], {}, False)
    models.update(
        Runs.of(designs, {"y": designs.sum(axis=1), "g": designs[:, 0]}, ""), np.random.default_rng(0)
    )
    points = towards_optimum(models, np.array([0.3, 0.5]), Region(np.array([0.2, 0]), np.array([0.6, 1])))
    assert ((points[:, 0] >= 0.2) & (points[:, 0] <= 0.6 + 1e-12) & (points[:, 1] == 0.5)).all()
    if undefined_from > 1:
        assert points[0, 0] == pytest.approx(0.6)


def test_other_levels_are_the_next_steps_and_any_category():
    space = DesignSpace.parse(
        {"a": UNIT, "n": {"low": 0, "high": 9, "step": 1}, "c": {"choices": list("pqr")}}
    )
    models, random = (
        GoalModels(Problem(space, (Objective("y"),)), None, (), {}, False),
        np.random.default_rng(0),
    )
    start = space.to_unit(np.array([[0.5, 4, 0]]))[0]
    found = space.from_unit(np.array([with_other_level(models, start, random) for _ in range(60)]))
    assert set(map(tuple, found)) - {(0.5, 4, 0)} == {(0.5, 3, 0), (0.5, 5, 0), (0.5, 4, 1), (0.5, 4, 2)}
