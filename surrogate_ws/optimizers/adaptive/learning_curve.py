"""How the error falls as runs are added, and how many runs a target may take."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from surrogate_ws.optimizers.adaptive.accuracy import AccuracyModels
from surrogate_ws.optimizers.adaptive.features import unit_features
from surrogate_ws.problem import Floats, Problem, Runs
from surrogate_ws.surrogates import Kriging

MOST_RUNS = 400
"""Longer curves would take longer than the report should."""
_SIZES = 5
_TESTING_RUNS = 1000
_FEWEST_RUNS = 16
_SLOWEST_FALL = 0.25
"""An exponent below this is taken for a floor: noise, a jump, or too few runs to see a trend."""
LEAST_UNEXPLAINED = 1e-8

_Points = Iterator[tuple[str, int, float]]
"""An output, a number of runs, and the R2 that they give."""


def learning_curves(problem: Problem, runs: Runs, names: Sequence[str]) -> dict[str, tuple[Floats, Floats]]:
    """For each output, numbers of runs and the estimate of 1 - R2 that kriging reaches with the first so many."""
    most = min(len(runs), MOST_RUNS)
    fewest = max(_FEWEST_RUNS, 2 * problem.space.dimension + 8, most // 6)
    found = dict[str, list[tuple[int, float]]]()
    sizes = np.unique(np.geomspace(fewest, most, _SIZES).round().astype(int)) if most > fewest else ()
    estimate = _by_later_runs if len(runs) >= 2 * MOST_RUNS else _by_error_map
    with threadpool_limits(1):
        for name, size, r2 in estimate(problem, runs, names, sizes):
            found.setdefault(name, []).append((size, max(1 - r2, LEAST_UNEXPLAINED)))
    return {
        name: (np.array(each)[:, 0], np.array(each)[:, 1]) for name, each in found.items() if len(each) > 2
    }


def _by_error_map(problem: Problem, runs: Runs, names: Sequence[str], sizes: Iterable[int]) -> _Points:
    models = AccuracyModels(problem, 0, fewest_runs=0)
    for size in sizes:
        models.update(runs[:size], names)
        yield from ((name, size, r2) for name, r2 in models.r2.items() if r2 is not None)


def _by_later_runs(problem: Problem, runs: Runs, names: Sequence[str], sizes: Iterable[int]) -> _Points:
    """With runs to spare, a plain test is both surer and quicker."""
    runs = runs[: MOST_RUNS + _TESTING_RUNS]
    points = unit_features(problem.space, runs.designs)
    order = np.arange(len(runs))
    for name in names:
        values = runs.outputs[name]
        model = Kriging()
        is_known = runs.ok & np.isfinite(values)
        later = is_known & (order >= MOST_RUNS)
        for size in sizes:
            first = is_known & (order < size)
            if (
                min(first.sum(), later.sum()) >= _FEWEST_RUNS
                and np.ptp(values[first])
                and np.ptp(values[later])
            ):
                yield name, size, model.fit(points[first], values[first]).score(points[later], values[later])
                model.start = model.hyperparameters_


def runs_needed(sizes: Floats, unexplained: Floats, target_r2: float) -> float:
    """Where a power law through the curve's last point meets the target; infinite if the error hardly falls."""
    if unexplained[-1] <= 1 - target_r2:
        return float(sizes[-1])
    exponent = -np.polyfit(np.log(sizes), np.log(unexplained), 1, w=np.sqrt(sizes))[0]
    if exponent < _SLOWEST_FALL:
        return np.inf
    return float(sizes[-1] * (unexplained[-1] / (1 - target_r2)) ** (1 / exponent))
