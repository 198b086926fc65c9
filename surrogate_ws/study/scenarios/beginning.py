"""What a job needs besides, if it runs every design in every scenario."""

import json
from collections.abc import Collection

import numpy as np

from surrogate_ws.evaluation import Evaluator, State
from surrogate_ws.evaluation.origins import CHECKED, IMPORTED, RECHECKED, REFINED, SAMPLED
from surrogate_ws.evaluation.scenarios import ScenarioGroups, over_scenarios
from surrogate_ws.evaluation.storage.contents import SEARCHED_SCENARIOS
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.study.jobs.resuming import RETRY
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.support import progress
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn

_COMPLETED_BY_COMMAND = {RETRY: (), "sample": (SAMPLED, IMPORTED), "sensitivity on simulator": ()}
_COMPLETED_BEFORE_A_SEARCH = (SAMPLED, IMPORTED, REFINED, RECHECKED, CHECKED)
"""A population search leaves too many designs to complete unasked. Its runs serve when one is asked for again."""


def require_budget(config: StudyConfig, budget: int | None) -> None:
    if budget is not None and budget < (runs := config.variants.runs_per_design):
        raise InputError(
            f"One design takes {runs:,} runs, one in each scenario, but optimizer.budget allows {budget:,}. Raise it."
        )


def search_over_scenarios(workflow: Workflow) -> None:
    """From here on the workflow's evaluations are statistics. The database keeps how, for commands that only read."""
    problem = workflow.problem
    scenarios = workflow.config.variants.set
    workflow.store = over_scenarios(workflow.store, problem, scenarios)[0]
    described = scenarios.describe() | {
        "design_derived": problem.derived.describe() if problem.derived else None
    }
    meta = workflow.store.contents.meta
    workflow.has_new_scenarios = json.dumps(described) != json.dumps(meta.get(SEARCHED_SCENARIOS))
    meta[SEARCHED_SCENARIOS] = described
    workflow.store.commit()


def begin(workflow: Workflow) -> None:
    """Say what a design costs, and complete the stored ones."""
    evaluator = workflow.evaluator
    count = len(workflow.config.variants.set.scenarios)
    each = evaluator.runs_per_design
    budget = evaluator.job.budget
    same = "" if each == count else f", which take {each:,} runs as some give the same results"
    paid = f" The budget of {budget:,} runs pays for {evaluator.design_budget:,} designs." if budget else ""
    settings = workflow.settings
    if not budget and evaluator.job.command in ("run on simulator", "optimize on simulator"):
        most = (settings.population or 0) * (settings.generations or 0) * each
        paid = (
            f" The search may take {most:,} runs." if most else f" No {argument('budget')} limits the search."
        )
    progress.note(f"Each design is run in {count:,} scenario{'s' * (count != 1)}{same}.{paid}")
    goals = [each.name for each in workflow.problem.objectives]
    named = workflow.config.variants.set.statistics.named
    if means := [name for name in goals if named.get(name) == (name, "mean")]:
        progress.note(f"Judged by the mean over the scenarios: {', '.join(means)}.")
    groups = over_scenarios(workflow.store, workflow.problem, workflow.config.variants.set)[1]
    with workflow.timed("sample"):
        _complete_designs(
            evaluator, groups, _COMPLETED_BY_COMMAND.get(evaluator.job.command, _COMPLETED_BEFORE_A_SEARCH)
        )
    if workflow.has_new_scenarios and (left := groups.count_left_out()):
        warn(
            "left_out",
            f"{left:,} stored designs lack runs that the study now needs, so they are left out. "
            "Their runs are kept, and serve if they are asked for again.",
        )


def _complete_designs(evaluator: Evaluator, groups: ScenarioGroups, origins: Collection[str]) -> None:
    """Those that the job itself was stopped in, and then those of some `origins`, the latest first.

    The latest are a search's best, and so matter most if the budget ends.
    """
    store = evaluator.store
    job = evaluator.job
    ids = store.select(State.DROPPED | State.PENDING)[::-1]
    ids = ids[groups.have_good_runs(ids) & store.problem.allows(store.designs(ids))]
    is_own = groups.have_good_runs(ids, job.id)
    others = ids[~is_own & np.isin(store.origins(ids), list(origins))]
    ids = np.append(ids[is_own], others)
    if len(others):
        progress.note(
            f"{len(ids):,} stored designs lack some scenarios. Completing them takes {store.cost(ids).sum():,} runs."
        )
    unasked = ids[store.are(ids, State.DROPPED)]
    evaluator.run(ids)
    store.drop(unasked)
