"""Choosing designs by the models: search for candidates, then pick a batch greedily by expected gain.

No one way of searching suits every problem, so several take turns.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from surrogate_ws.optimizers.adaptive.candidates import climb, offspring, predicted_fronts
from surrogate_ws.optimizers.adaptive.exploring import along_axes, clear_of, stands_still
from surrogate_ws.optimizers.adaptive.gains import Gains, HypervolumeGain, Improvement, bounded_trades
from surrogate_ws.optimizers.adaptive.models import RefinementModels
from surrogate_ws.optimizers.adaptive.polishing import towards_optimum, with_other_level
from surrogate_ws.optimizers.adaptive.regions import Region, around_best, around_leaders
from surrogate_ws.optimizers.pareto import best_first, non_dominated, violations
from surrogate_ws.problem import Floats, Runs
from surrogate_ws.sampling.plans import unseen


class _Turn(NamedTuple):
    """How one round seeks a better front."""

    is_local: bool
    """Whether it keeps to the box in which the best runs lie."""
    hope: float
    """How many deviations better than expected the search for the models' front takes a design to be."""
    margin: float
    """Of the reference point, as a share of the front's extent. A wide one stretches the front; a narrow one fills it."""
    boldness: float
    """The factor on the deviations in the gain. With the whole of them, picks crowd the faces of the box."""


_POPULATION, _POPULATION_PER_PICK = 100, 3
_PARENTS = 10
_RANDOM_CANDIDATES = 30
_FRONT_TURNS = (
    _Turn(is_local=True, hope=0, margin=0.15, boldness=0.5),
    _Turn(is_local=False, hope=0, margin=1.0, boldness=0.5),
    _Turn(is_local=True, hope=0, margin=0.15, boldness=0.5),
    _Turn(is_local=False, hope=2, margin=1.0, boldness=0.5),
)
_SINGLE_TURNS = ("global", "local")
_STILL_TURNS = ("local", "gap", "axis", "local", "global", "axis")
"""Where the picks for one objective go in turn: as a rule, and while the best value stands still."""
_EXPLORERS_PER_MEMBER = 5
_FRONT_CLIMBS, _SINGLE_CLIMBS = 4, 8
_MOST_PICKS_WORTH_CLIMBS = 40
"""A climb polishes only the first few picks along a front."""
_LOCAL_BOLDNESS, _GLOBAL_BOLDNESS, _RESTART_BOLDNESS = 0.3, 1.0, 3.0
_MOST_CLAIMS = 400
"""Of a large plan that is still pending, only so many designs discount the candidates."""
_SPACING_SHARE = 0.2
"""Of a pick's distance from the nearest run. Far from all runs, two picks side by side would teach the same thing."""


def propose(
    models: RefinementModels, runs: Runs, pending: Floats, count: int, random: np.random.Generator
) -> Floats:
    """Up to `count` designs. Each pick, and each pending design before them, claims what it is likely to win."""
    return _Round(models, runs, pending, count, random).choose()


class _Round:
    def __init__(
        self, models: RefinementModels, runs: Runs, pending: Floats, count: int, random: np.random.Generator
    ) -> None:
        self._models, self._problem, self._space = models, models.problem, models.problem.space
        self._runs, self._pending, self._count, self._random = runs, pending, count, random
        self._picked = pending[:0]
        self._tried = self._space.to_unit(runs.designs)
        self._size = max(_POPULATION, _POPULATION_PER_PICK * count)
        self._whole = Region(np.zeros(self._space.dimension), np.ones(self._space.dimension))
        self._good = models.smoothed(models.contenders(runs)) if models.is_noisy else runs[runs.ok]
        self._costs = self._problem.signed_objectives(self._good)
        self._violation = violations(self._problem, self._good)

    def choose(self) -> Floats:
        if len(self._problem.objectives) > 1 and (self._violation == 0).any():
            self._improve_front()
        else:
            self._improve_best()
        return self._picked

    def _improve_front(self) -> None:
        models, random, size = self._models, self._random, self._size
        turn = _FRONT_TURNS[models.rounds % len(_FRONT_TURNS)]
        front = self._costs[self._violation == 0]
        front = front[non_dominated(front)]
        leaders = self._points(
            best_first(bounded_trades(self._costs, np.ptp(front, axis=0)), self._violation, size)
        )
        parents = max(len(front), _PARENTS)
        region = around_leaders(models, leaders[:parents]) if turn.is_local else self._whole
        leaders = leaders.clip(region.low, region.high)
        found = predicted_fronts(models, leaders, region, size, turn.hope, random)
        last = models.at(found[-size:], turn.hope)
        hoped = models.hoped_costs(last)[models.violation(last) == 0]
        starts = np.vstack([found, offspring(models, leaders[:parents], size, region, random)])
        gains = HypervolumeGain(models, front, hoped, turn.margin, random)
        climbs = _FRONT_CLIMBS if self._count <= _MOST_PICKS_WORTH_CLIMBS else 0
        self._pick(
            gains, self._climb(gains, starts, region, turn.boldness, climbs), turn.boldness, self._count
        )

    def _improve_best(self) -> None:
        """Or, with nothing feasible yet, seek a feasible design."""
        problem, feasible = self._problem, self._violation == 0
        rows = best_first(self._costs[:, :1], self._violation, self._size)
        # What the models take for noise, such as fine ripples, is not to be chased.
        smoothed = self._models.smoothed(self._good[rows])
        order = best_first(problem.signed_objectives(smoothed)[:, :1], self._violation[rows], len(rows))
        rows, values = rows[order], problem.values(smoothed, problem.objectives[0].name)[order]
        leaders = self._points(rows)

        def improve(leader: int, region: Region, boldness: float, count: int) -> None:
            if count < 1:
                return
            gains = Improvement(self._models, values[leader] if feasible[rows[leader]] else None)
            parents = leaders[leader : leader + _PARENTS].clip(region.low, region.high)
            near = offspring(self._models, parents, self._size, region, self._random)
            starts = np.vstack([near, region.draw(self._size, self._random)])
            if problem.constraints:
                is_global = region is self._whole
                start = with_other_level(self._models, parents[0], self._random) if is_global else parents[0]
                starts = np.vstack([starts, towards_optimum(self._models, start, region)])
            self._pick(gains, self._climb(gains, starts, region, boldness, _SINGLE_CLIMBS), boldness, count)

        def explore(points: Floats, count: int) -> None:
            if count:
                taken = np.vstack([self._runs.designs, self._pending, self._picked])
                gains = Improvement(self._models, values[0])
                self._pick(gains, clear_of(problem, points, taken), _GLOBAL_BOLDNESS, count)

        turns = self._turns()
        if turns["gap"] or turns["axis"]:
            explorers = _EXPLORERS_PER_MEMBER * self._size
            explore(self._whole.draw(explorers, self._random), turns["gap"])
            explore(along_axes(leaders[0], explorers, self._random), turns["axis"])
        if trusted := around_best(self._models, leaders, self._tried):
            improve(*trusted, _LOCAL_BOLDNESS, turns["local"])
        else:
            improve(0, self._whole, _RESTART_BOLDNESS, turns["local"])
        improve(0, self._whole, _GLOBAL_BOLDNESS, self._count - len(self._picked))

    def _turns(self) -> Counter[str]:
        """How many picks go each way. Noisy runs gain by gathering even when they find nothing better."""
        costs, first = self._costs[self._violation == 0, 0], len(self._runs) + len(self._pending)
        is_still = not self._models.is_noisy and stands_still(
            costs, self._space.dimension, self._count, self._models.rounds
        )
        cycle = _STILL_TURNS if is_still else _SINGLE_TURNS
        return Counter(cycle[(first + pick) % len(cycle)] for pick in range(self._count))

    def _points(self, rows: np.ndarray) -> Floats:
        return self._space.to_unit(self._good.designs[rows]).clip(0, 1)

    def _climb(self, gains: Gains, starts: Floats, region: Region, boldness: float, climbs: int) -> Floats:
        models, random = self._models, self._random
        found = climb(
            models, lambda points: gains.of(models.at(points, boldness)), starts, region, climbs, random
        )
        return np.vstack([found, region.draw(_RANDOM_CANDIDATES, random)])

    def _pick(self, gains: Gains, found: Floats, boldness: float, count: int) -> None:
        """Where no candidate gains anything, the one farthest from all runs and picks is taken."""
        models, space, awaited = self._models, self._space, np.vstack([self._pending, self._picked])
        fresh = unseen(space.from_unit(found), np.vstack([self._runs.designs, awaited]))
        awaited = awaited[-_MOST_CLAIMS:]
        candidates = np.vstack([awaited, fresh[self._problem.allows(fresh)]])
        if len(candidates) == len(awaited):
            return
        batch, points = gains.batch(candidates, boldness), space.to_unit(candidates)
        to_nearest_run = KDTree(self._tried).query(points, p=np.inf)[0]
        closest = np.maximum(models.resolution, _SPACING_SHARE * to_nearest_run)
        gaps = to_nearest_run.copy()  # To the nearest run, pending design or pick.
        axes = np.ascontiguousarray(points.T)

        def claim(row: int) -> None:
            batch.claim(row)
            np.minimum(gaps, np.abs(axes - points[row, :, None]).max(axis=0), out=gaps)

        for row in range(len(awaited)):
            claim(row)
        picked: list[int] = []
        while len(picked) < count and (gaps > closest).any():
            best = batch.best(gaps > closest)
            picked.append(int(gaps.argmax()) if best is None else best)
            claim(picked[-1])
        self._picked = np.vstack([self._picked, candidates[picked]])
