"""What the runs so far say of any design: a distribution for each objective and constraint."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.optimizers.adaptive import retuning
from surrogate_ws.optimizers.adaptive.features import Features
from surrogate_ws.optimizers.adaptive.marginals import UNLIMITED, Marginal, Marginals, attainable_range
from surrogate_ws.optimizers.adaptive.warps import warps_for
from surrogate_ws.optimizers.pareto import best_first, violations
from surrogate_ws.problem import Floats, Output, Problem, Runs
from surrogate_ws.surrogates.gaussian_process import GaussianProcess, Posterior, TrainingData
from surrogate_ws.surrogates.gaussian_process.warping import IDENTITY, Warp

Exact = Callable[[Floats], dict[str, Floats]]

_MOST_ROWS = 500
_BEST_SHARE = 0.5
_LATEST_SHARE = 0.4
_MOST_CONTENDERS = 3000
_LEAST_PROBABILITY_OF_SUCCESS = 0.6
_ROUNDS_PER_DOUBT = 3
_RESOLUTION = 1e-4
_NOISY_RESOLUTION = 5e-3
_SUCCESS = "\0success"
"""The name of the model of whether a run succeeds, which no goal can have."""


@dataclass(frozen=True)
class JointGoals:
    """The goals' posteriors at a fixed set of designs."""

    known: Marginals
    """Of the goals that are computed exactly."""
    posteriors: Mapping[str, Posterior]
    attainable: Mapping[str, tuple[float, float]]
    std_scale: float

    def marginals(self) -> Marginals:
        marginals = dict(self.known)
        for name, each in self.posteriors.items():
            std = self.std_scale * each.std if self.std_scale else np.zeros(len(each.mean))
            marginals[name] = Marginal(each.mean, std, each.warp, self.attainable.get(name, UNLIMITED))
        return marginals

    def condition_on(self, row: int) -> None:
        for name, posterior in self.posteriors.items():
            if name != _SUCCESS:
                posterior.condition_on(row)


class GoalModels:
    """A Gaussian process for each goal, of the runs nearest the front. Each is warm-started from the round before.

    Where a method takes a `std_scale`, the standard deviations are multiplied by it. With 0, none is computed.
    """

    def __init__(
        self,
        problem: Problem,
        exact: Exact | None,
        declared: Sequence[Output],
        state: Mapping[str, Any],
        is_noisy: bool,
    ) -> None:
        self.problem = problem
        self.is_noisy = is_noisy
        self.features = Features(problem.space)
        computed = {output.name for output in declared if output.exact and exact}
        self._exact = exact if computed & set(problem.goal_names) else None
        self._fitted = [name for name in problem.goal_names if name not in computed]
        judged = [each.name for each in problem.objectives] + [each.name for each in problem.constraints]
        self._variables = [name for name in problem.space.names if name in judged]
        self._processes: dict[str, GaussianProcess] = {}
        self._attainable: dict[str, tuple[float, float]] = {}
        self._tuner = retuning.Tuner(state, is_noisy)
        self.resolution = _NOISY_RESOLUTION if is_noisy else _RESOLUTION
        """How near in the unit cube two designs may lie. Measurements cannot tell close ones apart, nor a person set them."""
        self.rounds: int = state.get("rounds", 0)

    @property
    def state(self) -> dict[str, Any]:
        """JSON data from which another instance warm-starts as this one would."""
        return {"rounds": self.rounds, **self._tuner.state}

    def update(self, runs: Runs, random: np.random.Generator) -> None:
        training = self._relevant(runs[runs.ok], random)
        points = self.features.of_designs(training.designs)
        is_doubting = self.is_noisy or self.rounds % _ROUNDS_PER_DOUBT == 0
        self._tuner.begin_round(len(runs))
        for name in self._fitted:
            values = training.outputs[name]
            self._fit(name, points, values, warps_for(self.problem, name, values), random)
            self._attainable[name] = attainable_range(values, is_doubting)
        if not runs.ok.all():
            recent = runs[-_MOST_ROWS:]
            points = self.features.of_designs(recent.designs)
            self._fit(_SUCCESS, points, recent.ok.astype(float), [IDENTITY], random)
        self.rounds += 1

    def joint(self, designs: Floats, std_scale: float = 1.0) -> JointGoals:
        return self._joint(self.features.of_designs(designs), designs, std_scale)

    def of(self, designs: Floats, std_scale: float = 1.0) -> Marginals:
        return self.joint(designs, std_scale).marginals()

    def at(self, points: Floats, std_scale: float = 1.0) -> Marginals:
        """As `of`, for points of the unit cube."""
        designs = self.problem.space.from_unit(points) if self._variables or self._exact else points[:0]
        return self._joint(self.features.of_points(points), designs, std_scale).marginals()

    def of_means(self, designs: Floats, runs: int) -> Marginals:
        """As `of`, for the mean of so many noisy runs of each design, which is known not to fail."""
        marginals = {name: each for name, each in self.of(designs).items() if name != _SUCCESS}
        for name in self._fitted:
            std = np.hypot(marginals[name].std, self._processes[name].noise_std / np.sqrt(runs))
            marginals[name] = replace(marginals[name], std=std)
        return marginals

    def contenders(self, runs: Runs) -> Runs:
        """The successful runs, or of very many only the best, as it takes memory to judge each by the models."""
        good = runs[runs.ok]
        return good if len(good) <= _MOST_CONTENDERS else good[self._best_rows(good, _MOST_CONTENDERS)]

    def smoothed(self, runs: Runs) -> Runs:
        """Successful runs, with each goal's posterior median in place of what was measured."""
        marginals = self.of(runs.designs, 0)
        medians = {name: marginals[name].value() for name in self._fitted}
        return replace(runs, outputs={**runs.outputs, **medians})

    def lower_confidence_bounds(self, marginals: Marginals) -> Floats:
        """Each objective's cost, one standard deviation better than its median: a column per objective."""
        columns = []
        for each in self.problem.objectives:
            lower, upper = marginals[each.name].value(np.array([[-1.0], [1.0]]))
            if each.target is None:
                columns.append(each.cost(lower if each.sense == "min" else upper))
            else:
                columns.append(each.cost(np.clip(each.target, lower, upper)))
        return np.column_stack(columns)

    def violation(self, marginals: Marginals) -> Floats:
        """Of the constraints, at their medians. A run that is likely to fail violates too."""
        total = np.zeros(len(next(iter(marginals.values())).mean))
        for each in self.problem.constraints:
            total += np.maximum(each.excess(marginals[each.name].value()), 0) / each.scale
        if _SUCCESS in marginals:
            total += np.maximum(_LEAST_PROBABILITY_OF_SUCCESS - marginals[_SUCCESS].mean, 0)
        is_defined = np.isfinite(sum((marginals[each.name].mean for each in self.problem.objectives), total))
        return np.where(is_defined, total, np.inf)

    def log_probability_feasible(self, marginals: Marginals) -> Floats:
        """That a run succeeds and meets every constraint (Schonlau et al. 1998)."""
        total = np.zeros(len(next(iter(marginals.values())).mean))
        for each in self.problem.constraints:
            low = -np.inf if each.min is None else each.min - 1e-12 * (1 + abs(each.min))
            high = np.inf if each.max is None else each.max + 1e-12 * (1 + abs(each.max))
            total += marginals[each.name].log_probability_within(low, high)
        if _SUCCESS in marginals:
            total += 2 * np.log(np.clip(marginals[_SUCCESS].mean, 1e-6, 1))
        return total

    def descent_directions(self, points: Floats, weights: Floats) -> Floats:
        """Per point, a unit vector that lowers a weighted mix of the fitted objectives. Categories stay."""
        features = self.features.of_points(points)
        widths = self.features.widths
        total = np.zeros(points.shape)
        for each, weight in zip(self.problem.objectives, weights.T, strict=True):
            if process := self._processes.get(each.name):
                slopes = process.mean_gradient(features)[:, widths.cumsum() - 1] * (widths == 1)
                sign = each.sign if each.target is None else np.sign(process.posterior(features).mean)
                total -= (sign * weight / (np.linalg.norm(slopes, axis=1) + 1e-300))[:, None] * slopes
        return total / (np.linalg.norm(total, axis=1, keepdims=True) + 1e-300)

    def _joint(self, features: Floats, designs: Floats, std_scale: float) -> JointGoals:
        known = {name: designs[:, self.problem.space.names.index(name)] for name in self._variables}
        known |= self._exact(designs) if self._exact else {}
        return JointGoals(
            {name: Marginal(values, np.zeros(len(values))) for name, values in known.items()},
            {name: process.posterior(features) for name, process in self._processes.items()},
            self._attainable,
            std_scale,
        )

    def _fit(
        self, name: str, points: Floats, values: Floats, warps: list[Warp], random: np.random.Generator
    ) -> None:
        data = tuned_on = TrainingData(points, values, warps)
        if len(values) > retuning.MOST_ROWS:
            rows = random.permutation(len(values))[: retuning.MOST_ROWS]
            tuned_on = TrainingData(points[rows], values[rows], warps)
        self._processes[name] = GaussianProcess(data, self._tuner.hyperparameters(name, tuned_on))

    def _best_rows(self, runs: Runs, count: int) -> NDArray[np.intp]:
        return best_first(self.problem.signed_objectives(runs), violations(self.problem, runs), count)

    def _relevant(self, runs: Runs, random: np.random.Generator) -> Runs:
        """The best runs, the latest ones (which hold the near misses), and a few from anywhere."""
        if len(runs) <= _MOST_ROWS:
            return runs
        best = self._best_rows(runs, int(_BEST_SHARE * _MOST_ROWS))
        latest = np.arange(len(runs) - int(_LATEST_SHARE * _MOST_ROWS), len(runs))
        others = random.permutation(len(runs))[:_MOST_ROWS]
        rows = dict.fromkeys([*best.tolist(), *latest.tolist(), *others.tolist()])
        return runs[np.array(list(rows)[:_MOST_ROWS])]
