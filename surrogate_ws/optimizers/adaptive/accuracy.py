"""Sampling for accuracy: how good kriging models of the runs are, and which runs would improve them most.

Each pick gives the greatest fall in expected squared error over the whole allowed region (Cohn 1996). That alone shuns
edges and corners, where a model errs unnoticed, so every third pick probes the point that is least known.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from surrogate_ws.optimizers.adaptive.acquisition.imse import IMSE, OutputUncertainty
from surrogate_ws.optimizers.adaptive.error_map import ErrorMap, prequential_ratio
from surrogate_ws.optimizers.adaptive.features import unit_features
from surrogate_ws.problem import Floats, Problem, Runs
from surrogate_ws.sampling.constrained import allowed_designs
from surrogate_ws.sampling.plans import unseen
from surrogate_ws.surrogates import Kriging
from surrogate_ws.surrogates.gaussian_process import GaussianProcess, Hyperparameters, TrainingData

MOST_RUNS = 5000
_SLACK = 0.01
"""How far under its target the true R2 may lie."""
_ERROR_MARGIN = 2.3
"""The true squared error is seldom more than this times the estimate."""
_FEWEST_CHECKS = 6
_CHECKED_SHARE = 0.2
_CHANGE_TO_COME = 0.125
"""This share of what the latest runs changed in the model counts as error, since a model that still moves is not done.
It takes 6 % off the true error at the stop."""
_CHECKING_GROWTH = 1.08
_TUNING_GROWTH = 1.02
_TUNING_ROWS = 300
_TUNING_ITERATIONS = 30
_REGION_LIMITS = (600, 2000)
_PICKS_PER_PROBE = 3
"""Without probes, one more trial in ten stops short of its target."""
_STRETCH = 1.25
"""Some candidates are moved this much farther from the centre, which puts many on the bounds. Without them, one more
trial in twenty stops short."""


def first_sample_size(problem: Problem) -> int:
    return max(3 * problem.space.dimension + 2, 10)


def fewest_to_judge(problem: Problem) -> int:
    """With fewer runs, a model that has missed a whole feature often predicts the next few runs well."""
    return 4 * problem.space.dimension + 22


def needed_r2(target: float) -> float:
    """The estimate at which to stop: the target, or more where an estimate's own error could exceed the slack."""
    return max(target, 1 - (1 - target + _SLACK) / _ERROR_MARGIN)


@dataclass(frozen=True)
class _Assessment:
    process: GaussianProcess
    weight: float
    """From the map's squared errors to shares of the output's variance."""
    r2: float


class AccuracyModels:
    """A function of the runs alone: what it keeps between updates only saves time."""

    def __init__(self, problem: Problem, seed: int, fewest_runs: int) -> None:
        self._problem = problem
        self._seed = seed
        self._fewest_runs = fewest_runs
        self._tuned: dict[tuple[str, str], tuple[bytes, Hyperparameters]] = {}
        self._assessed: dict[str, _Assessment] = {}
        self.r2: dict[str, float | None] = {}
        """The estimate over the allowed region for each output; None while it has too few runs."""

    def update(self, runs: Runs, names: Sequence[str]) -> None:
        """`runs` are in the order in which they were asked for."""
        space = self._problem.space
        size = int(np.clip(2 * len(runs), *_REGION_LIMITS))
        region = allowed_designs(self._problem, size, self._seed + len(runs))
        outskirts = space.from_unit(0.5 + _STRETCH * (space.to_unit(region[: size // 3]) - 0.5))
        features = unit_features(space, runs.designs)

        def workable(designs: Floats) -> Floats:
            """Nothing can be learnt where runs fail, so accuracy there is not sought."""
            if runs.ok.all() or not len(designs):
                return designs
            works = runs.ok[KDTree(features).query(unit_features(space, designs))[1]]
            return designs[works] if works.any() else designs

        self._region = workable(region)
        self._outskirts = workable(outskirts[self._problem.allows(outskirts)])
        self._taken = runs.designs
        self._assessed = {}
        self.r2 = {}
        for name in names:
            known = runs.ok & np.isfinite(runs.outputs[name])
            points, values = features[known], runs.outputs[name][known]
            self.r2[name] = None
            if len(values) > _FEWEST_CHECKS and np.ptp(values):
                self._assessed[name] = self._assess(name, points, values)
                if len(values) >= self._fewest_runs:
                    self.r2[name] = self._assessed[name].r2
            elif len(values) >= self._fewest_runs:
                del self.r2[name]  # It has not varied, so it has no R2.

    def reaches(self, target: float) -> bool:
        return bool(self.r2) and all(
            each is not None and each >= needed_r2(target) for each in self.r2.values()
        )

    def choose(self, pending: Floats, count: int) -> Floats:
        """Greedily, as if the pending designs and the earlier picks had been run. Poorer outputs weigh more."""
        candidates = np.vstack([self._region, self._outskirts])
        points = unit_features(self._problem.space, np.vstack([candidates, pending]))
        outputs = []
        for each in self._assessed.values():
            errors = ErrorMap.of(each.process, points)
            noise = each.process.hyperparameters.noise
            outputs.append(
                OutputUncertainty(errors.posterior.relative_covariance(), noise, errors.scale * each.weight)
            )
        acquisition = IMSE(outputs, len(self._region))
        for row in range(len(candidates), len(points)):
            acquisition.condition_on(row)
        taken = np.vstack([self._taken, pending])
        row_of = {each.tobytes(): row for row, each in enumerate(candidates)}
        is_open = np.isin(
            np.arange(len(points)), [row_of[each.tobytes()] for each in unseen(candidates, taken)]
        )
        picked: list[int] = []
        while outputs and len(picked) < count and is_open.any():
            is_probe = (len(taken) + len(picked)) % _PICKS_PER_PROBE == 0
            values = acquisition.variances() if is_probe else acquisition.reductions()
            picked.append(int(np.where(is_open, values, -np.inf).argmax()))
            is_open[picked[-1]] = False
            acquisition.condition_on(picked[-1])
        return candidates[picked]

    def _assess(self, name: str, points: Floats, values: Floats) -> _Assessment:
        """The model of all runs gives the map of errors. One that was tuned without the latest runs checks it on them."""
        count = len(values)
        data = TrainingData(points, values)
        region = unit_features(self._problem.space, self._region)
        earlier = _rung(max(count - max(_FEWEST_CHECKS, _CHECKED_SHARE * count), count / 2), _CHECKING_GROWTH)
        checked = GaussianProcess(data, self._tune(name, "checking", points[:earlier], values[:earlier]))
        tuning = _rung(count, _TUNING_GROWTH)
        process = GaussianProcess(data, self._tune(name, "all", points[:tuning], values[:tuning]))
        errors = ErrorMap.of(process, region)
        ratio = prequential_ratio(checked, earlier)
        change = float(
            np.mean((errors.posterior.mean - checked.of_first(earlier).posterior(region).mean) ** 2)
        )
        squared_error = ratio * float(errors.squared_error.mean()) + _CHANGE_TO_COME * change
        variance = max(float(errors.posterior.mean.var()) + squared_error, 1e-300)
        return _Assessment(process, ratio / variance, 1 - squared_error / variance)

    def _tune(self, name: str, purpose: str, points: Floats, values: Floats) -> Hyperparameters:
        key = values.tobytes()
        kept = self._tuned.get((name, purpose))
        if kept is None or kept[0] != key:
            model = Kriging("auto", tuning_rows=_TUNING_ROWS, max_iterations=_TUNING_ITERATIONS)
            kept = self._tuned[name, purpose] = key, model.fit(points, values).hyperparameters_
        return kept[1]


def _rung(rows: float, growth: float) -> int:
    """The size at or below `rows` on a ladder, so that one tuning serves several proposals."""
    return min(int(rows), math.ceil(growth ** math.floor(math.log(rows, growth))))
