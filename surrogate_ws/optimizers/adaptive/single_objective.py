"""A round for one objective, or for any problem while no run is feasible: LogEI, by turns near the best run and anywhere."""

from collections import Counter

import numpy as np

from surrogate_ws.optimizers.adaptive.acquisition.log_ei import LogEI
from surrogate_ws.optimizers.adaptive.batch import Round
from surrogate_ws.optimizers.adaptive.candidates import exploration, slsqp
from surrogate_ws.optimizers.adaptive.candidates.evolution import PARENTS, maximise, offspring
from surrogate_ws.optimizers.adaptive.candidates.regions import Region, trust_region
from surrogate_ws.optimizers.pareto import best_first
from surrogate_ws.problem import Floats

_TURNS = ("global", "local")
_STAGNANT_TURNS = ("local", "gap", "axis", "local", "global", "axis")
"""Where the designs go in turn: as a rule, and while the best value stagnates."""
_EXPLORERS_PER_MEMBER = 5
_GENERATIONS = 8
_LOCAL_STD_SCALE = 0.3
_RESTART_STD_SCALE = 3.0
"""Deviations count less in a trust region, which is for polishing, and more once all valleys are exhausted."""


def improve_best(batch: Round) -> None:
    models = batch.models
    random = batch.random
    whole = Region.whole(models.problem.space.dimension)
    rows, values = _ranked(batch)
    leaders = batch.points(rows)

    def improve(leader: int, region: Region, std_scale: float, count: int) -> None:
        if count < 1:
            return
        acquisition = LogEI(models, values[leader] if batch.violation[rows[leader]] == 0 else None, std_scale)
        parents = leaders[leader : leader + PARENTS].clip(region.low, region.high)
        starts = [
            offspring(models, parents, batch.population, region, random),
            region.draw(batch.population, random),
        ]
        if models.problem.constraints:
            start = slsqp.with_other_level(models, parents[0], random) if region is whole else parents[0]
            starts.append(slsqp.towards_optimum(models, start, region))
        batch.choose(
            acquisition, maximise(acquisition, np.vstack(starts), region, _GENERATIONS, random), count
        )

    def explore(points: Floats, count: int) -> None:
        if count:
            batch.choose(
                LogEI(models, values[0]), exploration.clear_of(models.problem, points, batch.taken), count
            )

    turns = _turns(batch)
    if turns["gap"] or turns["axis"]:
        explorers = _EXPLORERS_PER_MEMBER * batch.population
        explore(whole.draw(explorers, random), turns["gap"])
        explore(exploration.along_axes(leaders[0], explorers, random), turns["axis"])
    if trusted := trust_region(models, leaders, batch.run_points):
        improve(*trusted, _LOCAL_STD_SCALE, turns["local"])
    else:
        improve(0, whole, _RESTART_STD_SCALE, turns["local"])
    improve(0, whole, 1.0, batch.count - len(batch.chosen))


def _ranked(batch: Round) -> tuple[np.ndarray, Floats]:
    """The best runs in order, and their values. What the models take for noise, such as fine ripples, does not count."""
    problem = batch.models.problem
    rows = best_first(batch.costs[:, :1], batch.violation, batch.population)
    smoothed = batch.models.smoothed(batch.good[rows])
    order = best_first(problem.signed_objectives(smoothed)[:, :1], batch.violation[rows], len(rows))
    return rows[order], problem.values(smoothed, problem.objectives[0].name)[order]


def _turns(batch: Round) -> Counter[str]:
    """How many designs go each way. Noisy runs gain by gathering even when they find nothing better."""
    models = batch.models
    costs = batch.costs[batch.violation == 0, 0]
    is_stagnant = not models.is_noisy and exploration.stagnates(
        costs, models.problem.space.dimension, batch.count, models.rounds
    )
    cycle = _STAGNANT_TURNS if is_stagnant else _TURNS
    first = len(batch.runs) + len(batch.pending)
    return Counter(cycle[(first + place) % len(cycle)] for place in range(batch.count))
