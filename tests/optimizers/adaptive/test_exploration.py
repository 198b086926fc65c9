import numpy as np
import pytest

from surrogate_ws.optimizers.adaptive.candidates.exploration import stagnates
from surrogate_ws.optimizers.adaptive.proposer import Proposer
from surrogate_ws.problem import DesignSpace, Objective, Problem, Runs
from tests.optimizers.refinement import refine

BOX = {"low": -500, "high": 500}


def test_a_deep_valley_far_from_the_others_is_found():
    def schwefel(x):
        return Runs.of(x, {"y": (418.9829 - x * np.sin(np.sqrt(np.abs(x)))).sum(axis=1)}, "true")

    problem = Problem(DesignSpace.parse({"a": BOX, "b": BOX}), (Objective("y"),))
    ends = [refine(problem, schwefel, budget=100, seed=seed).outputs["y"].min() for seed in range(6)]
    # The next best valley ends at 118.
    assert sum(each < 100 for each in ends) >= 5


def test_only_the_models_own_rounds_can_stand_still():
    flat = np.append(0.0, np.ones(99))
    assert stagnates(flat, dimension=2, batch=2, rounds=20)
    assert not stagnates(flat[::-1], dimension=2, batch=2, rounds=20)
    # The best of a stored plan is seldom among its last runs.
    assert not stagnates(flat, dimension=2, batch=2, rounds=1)
    # A gain early in a large round is still a recent one.
    assert not stagnates(np.roll(flat, 70), dimension=2, batch=30, rounds=3)
    assert not stagnates(flat[:0], dimension=2, batch=2, rounds=20)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "variables",
    [
        {"a": BOX, "b": {"choices": list("pqr")}},
        {"a": {"low": 1, "high": 1000, "scale": "log"}, "b": BOX},
        {"a": {"low": 0, "high": 5, "step": 1}, "b": {"low": 0, "high": 5, "step": 1}},
    ],
)
def test_explorers_are_new_designs_of_the_space(variables):
    space = DesignSpace.parse(variables)
    problem = Problem(space, (Objective("y"),))
    designs = Proposer(problem, seed=0, first_sample=30).propose(
        Runs.of(np.empty((0, 2)), {}, ""), np.empty((0, 2)), 30
    )
    designs = designs[np.argsort(designs.sum(axis=1))]
    runs = Runs.of(designs, {"y": designs.sum(axis=1)}, "true")
    more = Proposer(problem, seed=0, first_sample=0, state={"rounds": 20}).propose(runs, designs[:0], 6)
    assert len(np.unique(np.vstack([designs, more]), axis=0)) == 36
    assert space.contains(more).all()
