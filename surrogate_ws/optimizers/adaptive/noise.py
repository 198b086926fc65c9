"""Noisy runs: which designs are worth running again, and whether runs that nobody repeated look noisy."""

import numpy as np
from scipy.spatial.distance import pdist

from surrogate_ws.optimizers.adaptive import retuning
from surrogate_ws.optimizers.adaptive.acquisition.ehvi import LogEHVI
from surrogate_ws.optimizers.adaptive.dominance import proper_front
from surrogate_ws.optimizers.adaptive.features import unit_features
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.optimizers.adaptive.warps import warps_for
from surrogate_ws.optimizers.pareto import best_first
from surrogate_ws.problem import Floats, Problem, Runs
from surrogate_ws.surrogates.gaussian_process import GaussianProcess, TrainingData
from surrogate_ws.surrogates.gaussian_process.priors import PooledLengths

_RERUN_SHARES = (0.2, 0.25)
_MOST_RERUNS = (40, 120)
"""Of a budget: for one objective, and for more."""
RERUNS_EACH = 2
_LEAST_CHANCE_FEASIBLE = 0.8
_TRUE_FEASIBILITY_POWER = 5
"""To report a design that only seems feasible is worse than to lose one that only seems not to be."""
_LEAST_SHARE_AT_ENDS = 0.5
_FINALISTS_MARGIN = 0.25

_FEWEST_TO_JUDGE = 15
_NOISE_FREE = PooledLengths(noise_bounds=(1e-10, 1e-8))
_NOISY_START = ("matern52", 0.4, 1e-1)
_ROUGH_START = ("matern32", 0.15, 1e-9)
_LEAST_EVIDENCE = 4.0
"""The log likelihood that noise must gain over a rough response without any."""
_LEAST_NOISE_SHARE = 0.02
_CLOSEST_PAIRS = 7
_PAIR_DIFFERENCES = (0.25, 4.0)
"""How much the closest runs may differ, in deviations of the noise."""


def rerun_count(problem: Problem, budget: int) -> int:
    """How many of a budget's runs go to the finalists."""
    has_front = len(problem.objectives) > 1
    return min(int(_RERUN_SHARES[has_front] * budget), _MOST_RERUNS[has_front])


def finalist_count(problem: Problem, reruns: int) -> int:
    """With one objective, half of the reruns are left for the winner."""
    return max(reruns // (RERUNS_EACH * (1 if len(problem.objectives) > 1 else 2)), 1)


def choose_finalists(models: GoalModels, designs: Floats, count: int, random: np.random.Generator) -> Floats:
    """The best by the models, in which all runs have a say, rather than by their own draws.

    They keep clear of the constraints, so that the mean of a few runs is likely to be feasible too.
    """
    costs = models.lower_confidence_bounds(models.of(designs, 0))
    log_chance = models.log_probability_feasible(models.of_means(designs, 1 + RERUNS_EACH))
    if costs.shape[1] > 1:
        return designs[_along_front(models, designs, costs, log_chance, count, random)]
    return designs[best_first(costs, np.maximum(np.log(_LEAST_CHANCE_FEASIBLE) - log_chance, 0), count)]


def _along_front(
    models: GoalModels,
    designs: Floats,
    costs: Floats,
    log_chance: Floats,
    count: int,
    random: np.random.Generator,
) -> list[int]:
    """The rows at the front's ends, which are always recommended. Then those that are likely to add most hypervolume.

    The chance of being feasible is a weight: a fixed least one would drop whole stretches where a constraint is very noisy.
    """
    marginals = models.of(designs)
    log_weights = log_chance + _TRUE_FEASIBILITY_POWER * models.log_probability_feasible(marginals)
    is_open = np.ones(len(designs), dtype=bool)
    acquisition = LogEHVI(models, costs[:0], costs, _FINALISTS_MARGIN, random)
    batch = acquisition.weighted_batch(marginals, log_weights)
    rows: list[int] = []
    safe = np.flatnonzero(log_weights >= log_weights.max() + np.log(_LEAST_SHARE_AT_ENDS))
    safe = safe[proper_front(costs[safe])]
    ends = np.unique(safe[costs[safe].argmin(axis=0)]).tolist()
    while len(rows) < count and (row := ends.pop(0) if ends else batch.best(is_open)) is not None:
        batch.condition_on(row)
        is_open[row] = False
        rows.append(row)
    return rows


def apparent_noise(problem: Problem, runs: Runs, name: str) -> float | None:
    """The standard deviation of the noise in a goal, from successful runs; None if it does not look noisy.

    Ripples between the runs pass for noise in a model, so the runs that lie closest together must differ as much too.
    If they differ far more, no runs lie close enough to tell, and luck decides little among them.
    """
    latest = runs[-retuning.MOST_ROWS :]
    points = unit_features(problem.space, latest.designs)
    values = latest.output(name)
    if len(values) < _FEWEST_TO_JUDGE or not np.ptp(values) > 0 or not problem.space.dimension:
        return None
    data = TrainingData(points, values, warps_for(problem, name, values))
    noisy = retuning.tune_afresh(data, _NOISY_START, PooledLengths())
    process = GaussianProcess(data, noisy.hyperparameters)
    warped = process.warp.forward(values)
    closest = np.argsort(pdist(points), kind="stable")[:_CLOSEST_PAIRS]
    difference = np.median(pdist(warped[:, None])[closest])
    if (
        process.noise_std < _LEAST_NOISE_SHARE * warped.std()
        or not _PAIR_DIFFERENCES[0] <= difference / process.noise_std <= _PAIR_DIFFERENCES[1]
        or retuning.tune_afresh(data, _ROUGH_START, _NOISE_FREE).cost < noisy.cost + _LEAST_EVIDENCE
    ):
        return None
    return float(np.ptp(process.warp.inverse(np.median(warped) + np.array([-0.5, 0.5]) * process.noise_std)))
