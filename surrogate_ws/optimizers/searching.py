"""One entry point for every algorithm."""

from collections.abc import Callable

import numpy as np

from surrogate_ws.optimizers.algorithms import ALGORITHMS
from surrogate_ws.optimizers.objective import BudgetedObjective, Finished, SearchResult
from surrogate_ws.optimizers.pareto import best_first, least_violating, pareto_front
from surrogate_ws.optimizers.settings import OptimizerSettings
from surrogate_ws.problem import Evaluate, Floats, Problem, Runs
from surrogate_ws.sampling import plan_within
from surrogate_ws.support import progress
from surrogate_ws.support.errors import warn

_USUAL_POPULATION = 100
_SMALLEST_POPULATION = 10
_FEWEST_GENERATIONS = 10
_KEPT_PER_THINNING = 0.9


def search(
    problem: Problem,
    evaluate: Evaluate,
    settings: OptimizerSettings,
    *,
    seed: int,
    budget: int | None = None,
    known: Runs | None = None,
    initial: Floats | None = None,
    runs_left: Callable[[], float] | None = None,
) -> SearchResult:
    """`budget` caps the different designs evaluated that are not in `known`. `initial` designs start the search.

    With `runs_left`, which tells what the caller can still afford, `budget` only sets the search's scale.
    """
    space, objectives = problem.space, problem.objectives
    name = settings.algorithm or (
        "ga" if len(objectives) == 1 else "nsga2" if len(objectives) <= 3 else "nsga3"
    )
    if name in ("ga", "pso", "grid") and len(objectives) > 1:
        warn(
            "ignored",
            f"{name} is steered by the first objective, {objectives[0].name}. The front is of all its runs.",
        )
    usual = (
        _USUAL_POPULATION
        if budget is None
        else int(np.clip(budget // _FEWEST_GENERATIONS, _SMALLEST_POPULATION, _USUAL_POPULATION))
    )
    size = settings.population or usual
    start = plan_within(problem, size, method="lhs", seed=seed)
    if initial is not None:
        start = np.vstack([initial[: size // 2], start])[:size]
    with progress.step(f"Searching with {name}", budget) as advance:
        budgeted = BudgetedObjective(problem, evaluate, budget, known, advance, runs_left)
        try:
            if not space.dimension:
                budgeted.score_designs(start)
            reason = ALGORITHMS[name](budgeted, space.to_unit(start), settings, np.random.default_rng(seed))
        except Finished as stop:
            reason = str(stop)
    runs = budgeted.runs
    return SearchResult(runs, lambda: final_set(problem, runs, size), name, reason)


def final_set(problem: Problem, runs: Runs, size: int) -> Runs:
    front = pareto_front(problem, runs)
    if not len(front):
        return least_violating(problem, runs, size)[0]
    while len(front) > size:
        # A little at a time, as crowding changes once neighbours go.
        kept = best_first(
            problem.signed_objectives(front),
            np.zeros(len(front)),
            max(size, int(_KEPT_PER_THINNING * len(front))),
        )
        front = front[np.sort(kept)]
    return front
