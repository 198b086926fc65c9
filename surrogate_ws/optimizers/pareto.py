"""Dominance, ranking, hypervolume, and choosing from a front."""

from itertools import pairwise

import moocore
import numpy as np
from numpy.typing import NDArray

from surrogate_ws.problem import Constraint, Floats, Problem, Runs

_REFERENCE_MARGIN = 1.1
_HISTORY_POINTS = 30
_MOST_POINTS_IN_MANY_OBJECTIVES = 150


def non_dominated(costs: Floats) -> NDArray[np.bool_]:
    """Of rows that tie in every objective, only the first counts."""
    if len(costs) == 0 or costs.shape[1] == 1:
        return np.arange(len(costs)) == (costs[:, 0].argmin() if len(costs) else 0)
    return moocore.is_nondominated(costs)


def violations(problem: Problem, runs: Runs) -> Floats:
    """Zero if feasible, infinite if failed, else the sum of each excess as a share of its limit."""
    scales = [each.scale for each in problem.constraints]
    total = (np.maximum(problem.excesses(runs), 0) / scales).sum(axis=1)
    return np.where(np.isfinite(problem.signed_objectives(runs)).all(axis=1), total, np.inf)


def crowding(costs: Floats) -> Floats:
    """The normalised gaps around each row of a front, summed over the objectives; infinite at its ends."""
    total = np.zeros(len(costs))
    for column in costs.T:
        order = np.argsort(column, kind="stable")
        total[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / (np.ptp(column) or 1.0)
        total[order[[0, -1]]] = np.inf
    return total


def best_first(costs: Floats, violation: Floats, count: int) -> NDArray[np.intp]:
    """The best `count` rows: feasible ones front by front, sparse parts first; then the least violating."""
    feasible, infeasible = np.flatnonzero(violation <= 0), np.flatnonzero(violation > 0)
    if costs.shape[1] == 1:
        order, feasible = [feasible[np.argsort(costs[feasible, 0], kind="stable")]], feasible[:0]
    else:
        order = []
    while len(feasible) and sum(map(len, order)) < count:
        on_front = non_dominated(costs[feasible])
        front, feasible = feasible[on_front], feasible[~on_front]
        order.append(front[np.argsort(-crowding(costs[front]), kind="stable")])
    order.append(infeasible[np.argsort(violation[infeasible], kind="stable")])
    return np.concatenate(order)[:count]


def pareto_front(problem: Problem, runs: Runs) -> Runs:
    """The feasible, non-dominated runs, from the best in the first objective."""
    feasible = runs[problem.feasible(runs)]
    front = feasible[non_dominated(problem.signed_objectives(feasible))]
    return front[np.lexsort(problem.signed_objectives(front).T[::-1])]


def least_violating(problem: Problem, runs: Runs, count: int = 5) -> tuple[Runs, list[Constraint]]:
    """The successful runs nearest to feasibility, and the constraints that they break."""
    good = runs[runs.ok]
    nearest = good[np.argsort(violations(problem, good), kind="stable")[:count]]
    broken = np.asarray((problem.excesses(nearest) > 0).any(axis=0))
    return nearest, [each for each, is_broken in zip(problem.constraints, broken, strict=True) if is_broken]


def choose(problem: Problem, front: Runs) -> dict[str, int]:
    """Rows of a front: the best per objective, and the compromises of Segurado et al. (Eqs. 21 to 24)."""
    costs = problem.signed_objectives(front)
    if not len(costs):
        return {}
    scaled = _normalised(costs, costs)
    chosen = {
        f"best {objective.name}": int(np.lexsort((scaled.sum(axis=1), column))[0])
        for objective, column in zip(problem.objectives, costs.T, strict=True)
    }
    if len(problem.objectives) > 1:
        for name, order in (("L1", 1), ("L2", 2), ("Linf", np.inf)):
            chosen[f"{name} compromise"] = compromise(problem, front, order)
    return chosen


def compromise(problem: Problem, front: Runs, order: float = 2) -> int:
    """The row of a front that is nearest to the ideal point in a norm, each objective scaled from 0 to 1."""
    costs = problem.signed_objectives(front)
    return int(np.linalg.norm(_normalised(costs, costs), order, axis=1).argmin())


def hypervolume(costs: Floats, frame: Floats) -> float:
    """Hypervolume where `frame` spans the unit cube, up to a reference point at 1.1."""
    scaled = _normalised(costs[non_dominated(costs)], frame)
    scaled = scaled[(scaled < _REFERENCE_MARGIN).all(axis=1)]
    if not len(scaled) or scaled.shape[1] == 1:
        return float(_REFERENCE_MARGIN - scaled.min(initial=_REFERENCE_MARGIN))
    reference = np.full(scaled.shape[1], _REFERENCE_MARGIN)
    if scaled.shape[1] > 4 and len(scaled) > _MOST_POINTS_IN_MANY_OBJECTIVES:
        return float(moocore.hv_approx(scaled, ref=reference, nsamples=5000))
    return float(moocore.hypervolume(scaled, ref=reference))


def hypervolume_history(problem: Problem, runs: Runs) -> tuple[NDArray[np.int64], Floats]:
    """Run counts, and the hypervolume after each as a share of the last.

    The counts are close at the start, where it rises fastest, and each origin of runs has its own even share.
    """
    spans = [np.flatnonzero(runs.origins == origin) + 1 for origin in set(runs.origins)]
    even = [each[np.linspace(0, len(each) - 1, _HISTORY_POINTS).round().astype(int)] for each in spans]
    early = np.geomspace(1, max(len(runs), 1), _HISTORY_POINTS).round().astype(np.int64)
    counts = np.unique(np.concatenate([early, *even]))
    costs, feasible = problem.signed_objectives(runs), problem.feasible(runs)
    if not feasible.any():
        return counts, np.zeros(len(counts))
    frame = costs[feasible][non_dominated(costs[feasible])]
    frame = frame if len(frame) > 1 else costs[feasible]
    front, volumes = costs[:0], np.zeros(len(counts))
    for place, (start, end) in enumerate(pairwise([0, *counts])):
        front = np.vstack([front, costs[start:end][feasible[start:end]]])
        front = front[non_dominated(front)]
        volumes[place] = hypervolume(front, frame)
    return counts, volumes / volumes[-1]


def _normalised(costs: Floats, frame: Floats) -> Floats:
    span = np.ptp(frame, axis=0)
    return (costs - frame.min(axis=0)) / np.where(span > 0, span, 1.0)
