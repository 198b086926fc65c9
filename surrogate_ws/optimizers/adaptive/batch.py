"""One round of refinement: what it knows, and the designs that it has chosen so far."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from surrogate_ws.optimizers.adaptive.acquisition.base import Acquisition
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.optimizers.pareto import violations
from surrogate_ws.problem import Floats, Runs
from surrogate_ws.sampling.plans import unseen

_POPULATION = 100
_POPULATION_PER_DESIGN = 3
_MOST_PENDING = 400
"""Of a large plan that is still pending, only so many designs are conditioned on."""


class Round:
    """It is to choose `count` designs. Noisy runs are judged by the models, and others by their results."""

    def __init__(
        self, models: GoalModels, runs: Runs, pending: Floats, count: int, random: np.random.Generator
    ) -> None:
        problem = models.problem
        self.models = models
        self.runs = runs
        self.pending = pending
        self.count = count
        self.random = random
        self.chosen = pending[:0]
        self.population = max(_POPULATION, _POPULATION_PER_DESIGN * count)
        """The size of a generation of candidates."""
        self.run_points = problem.space.to_unit(runs.designs)
        self.good = models.smoothed(models.contenders(runs)) if models.is_noisy else runs[runs.ok]
        self.costs = problem.signed_objectives(self.good)
        self.violation = violations(problem, self.good)

    @property
    def taken(self) -> Floats:
        """The designs that are run, pending or chosen."""
        return np.vstack([self.runs.designs, self.pending, self.chosen])

    def points(self, rows: NDArray[np.intp]) -> Floats:
        """Rows of `good` in the unit cube."""
        return self.models.problem.space.to_unit(self.good.designs[rows]).clip(0, 1)

    def choose(self, acquisition: Acquisition, candidates: Floats, count: int) -> None:
        """Add up to `count` of the `candidates`, which are points of the unit cube, greedily.

        Each is judged given the pending designs and the earlier choices. Where none gains anything, the one farthest
        from all of those and from the runs is taken.
        """
        problem = self.models.problem
        awaited = np.vstack([self.pending, self.chosen])[-_MOST_PENDING:]
        fresh = unseen(problem.space.from_unit(candidates), self.taken)
        designs = np.vstack([awaited, fresh[problem.allows(fresh)]])
        if len(designs) == len(awaited):
            return
        batch = acquisition.batch(designs)
        points = problem.space.to_unit(designs)
        gaps = KDTree(self.run_points).query(points, p=np.inf)[0]
        axes = np.ascontiguousarray(points.T)

        def take(row: int) -> None:
            batch.condition_on(row)
            np.minimum(gaps, np.abs(axes - points[row, :, None]).max(axis=0), out=gaps)

        for row in range(len(awaited)):
            take(row)
        rows: list[int] = []
        while len(rows) < count and (gaps > self.models.resolution).any():
            best = batch.best(gaps > self.models.resolution)
            rows.append(int(gaps.argmax()) if best is None else best)
            take(rows[-1])
        self.chosen = np.vstack([self.chosen, designs[rows]])
