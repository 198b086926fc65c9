"""What to run next, as a function of the runs so far and the designs that are pending."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

from surrogate_ws.optimizers.adaptive import accuracy
from surrogate_ws.optimizers.adaptive.batch import Round
from surrogate_ws.optimizers.adaptive.models import Exact, GoalModels
from surrogate_ws.optimizers.adaptive.multi_objective import improve_front
from surrogate_ws.optimizers.adaptive.noise import choose_finalists
from surrogate_ws.optimizers.adaptive.single_objective import improve_best
from surrogate_ws.optimizers.pareto import non_dominated, violations
from surrogate_ws.problem import DesignSpace, Floats, Objective, Output, Problem, Runs, Variable
from surrogate_ws.sampling import plan_within
from surrogate_ws.sampling.plans import unseen

_RUNS_PER_VARIABLE_AND_OBJECTIVE = 10
_DEFAULT_BUDGET_LIMITS = (40, 300)
_RUNS_PER_PICK = 55
_FEWEST_ROUNDS = 10
_BATCH_LIMITS = (2, 200)
_FIRST_SAMPLE_SHARES = (0.1, 0.5)
_FEWEST_TO_FIT = 4
_ENOUGH_TO_START = 12
"""Among many variables, a run that the models choose soon teaches more than one of a plan. It takes 9 % off the gap."""


def default_budget(problem: Problem) -> int:
    usual = _RUNS_PER_VARIABLE_AND_OBJECTIVE * problem.space.dimension * len(problem.objectives)
    return int(np.clip(usual, *_DEFAULT_BUDGET_LIMITS))


def default_batch(budget: int, known: int = 0) -> int:
    """The more runs there are, `known` ones and those to come, the less one of them changes the models."""
    return int(np.clip(min((known + budget) // _RUNS_PER_PICK, budget // _FEWEST_ROUNDS), *_BATCH_LIMITS))


def first_sample_size(problem: Problem, budget: int | None = None) -> int:
    """The designs to spread over the space before any is chosen by the models."""
    fewest = max(min(2 * problem.space.dimension + 2, _ENOUGH_TO_START), _FEWEST_TO_FIT)
    if budget is None:
        return fewest
    least, most = (int(share * budget) for share in _FIRST_SAMPLE_SHARES)
    return min(max(fewest, least), max(most, _FEWEST_TO_FIT))


def latest_gain(problem: Problem, runs: Runs) -> int:
    """The last of the runs that is on their front or, with nothing feasible, the least violating; -1 if none."""
    violation = violations(problem, runs)
    feasible = np.flatnonzero(violation == 0)
    if len(feasible):
        return int(feasible[non_dominated(problem.signed_objectives(runs)[feasible])].max())
    return int(violation.argmin()) if runs.ok.any() else -1


class Proposer:
    """A space-filling plan until there are runs to learn from, then Bayesian optimization.

    `exact` computes the outputs that `declared` marks so. `state` warm-starts the models and counts the rounds;
    it may be lost at little cost. With `is_noisy`, runs are judged by the models and not by their own draws.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        seed: int,
        first_sample: int,
        exact: Exact | None = None,
        declared: Sequence[Output] = (),
        state: Mapping[str, Any] | None = None,
        is_noisy: bool = False,
    ) -> None:
        self._problem = problem
        self._seed = seed
        self.first_sample = first_sample
        self._has_aim = bool(problem.objectives)
        self._models = GoalModels(problem, exact, declared, state or {}, is_noisy)

    @property
    def state(self) -> dict[str, Any]:
        return self._models.state

    def can_learn(self, runs: Runs, pending: Floats) -> bool:
        """Whether the models choose the next designs. They do not wait for the first sample's stragglers."""
        is_sampled = len(runs) + len(pending) >= self.first_sample and 2 * len(runs) >= self.first_sample
        return bool(
            self._has_aim and self._problem.space.dimension and is_sampled and runs.ok.sum() >= _FEWEST_TO_FIT
        )

    def propose(self, runs: Runs, pending: Floats, count: int, *, method: str = "lhs") -> Floats:
        """Up to `count` designs that are neither run nor pending; fewer only if the space holds no more."""
        taken = np.vstack([runs.designs, pending])
        designs = taken[:0]
        if self.can_learn(runs, pending):
            with one_thread():
                designs = self._choose(runs, pending, count)
        if len(designs) < count:
            taken = np.vstack([taken, designs])
            more = plan_within(
                self._problem, count - len(designs), method=method, seed=self._seed, existing=taken
            )
            designs = np.vstack([designs, more])
        return designs

    def finalists(self, runs: Runs, count: int, among: Floats | None = None) -> Floats:
        """Up to `count` designs of noisy runs that are most worth running again, from `among` or from all that succeeded."""
        problem = self._problem
        good = self._models.contenders(runs).designs
        designs = unseen(good, good[:0]) if among is None else among
        designs = designs[problem.space.contains(designs) & problem.allows(designs)]
        if not len(designs) or not problem.space.dimension:
            return designs
        random = np.random.default_rng([self._seed, len(runs)])
        with one_thread():
            self._models.update(runs, random)
            return choose_finalists(self._models, designs, count, random)

    def predictions(self, designs: Floats) -> dict[str, Floats]:
        """After a proposal by the models: each goal's posterior median.

        There is no interval, since designs are chosen where the models err on the optimistic side.
        """
        marginals = self._models.of(designs, 0)
        return {name: marginals[name].value() for name in self._problem.goal_names}

    def _choose(self, runs: Runs, pending: Floats, count: int) -> Floats:
        random = np.random.default_rng([self._seed, len(runs) + len(pending)])
        self._models.update(runs, random)
        batch = Round(self._models, runs, pending, count, random)
        if len(self._problem.objectives) > 1 and (batch.violation == 0).any():
            improve_front(batch)
        else:
            improve_best(batch)
        return batch.chosen


class AccuracyProposer(Proposer):
    """The same, but its models seek accuracy over the whole space in the `outputs` of the runs, not the best designs."""

    def __init__(self, problem: Problem, *, seed: int, outputs: Callable[[Runs], Sequence[str]]) -> None:
        super().__init__(problem, seed=seed, first_sample=accuracy.first_sample_size(problem))
        self._has_aim = True
        self._outputs = outputs
        self._accuracy = accuracy.AccuracyModels(problem, seed, accuracy.fewest_to_judge(problem))
        self._assessed: Runs | None = None

    def assess(self, runs: Runs) -> accuracy.AccuracyModels:
        if runs is not self._assessed and runs.ok.any() and self._problem.space.dimension:
            with one_thread():
                self._accuracy.update(runs, self._outputs(runs))
        self._assessed = runs
        return self._accuracy

    def _choose(self, runs: Runs, pending: Floats, count: int) -> Floats:
        return self.assess(runs).choose(pending, count)


def one_thread() -> AbstractContextManager[object]:
    """So that rounding, and with it every choice, is the same on any number of cores."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding the libraries takes as long as a small proposal."""
    return ThreadpoolController()


def warm_up() -> None:
    """Load the compiled code of a proposal ahead of need, as workers would otherwise wait for it."""
    problem = Problem(DesignSpace({"x": Variable(low=0, high=1)}), (Objective("x"), Objective("y")))
    designs = np.linspace(0, 1, _FEWEST_TO_FIT)[:, None]
    runs = Runs.of(designs, {"y": (designs[:, 0] - 0.4) ** 2}, "")
    Proposer(problem, seed=0, first_sample=0).propose(runs, designs[:0], 1)
