"""Running a few designs through a study's scenarios, after a search that may not have used them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import Evaluator, Snapshot
from surrogate_ws.evaluation.origins import CHECKED
from surrogate_ws.evaluation.scenarios import over_scenarios
from surrogate_ws.optimizers import choose
from surrogate_ws.optimizers.recommending import recommended_front
from surrogate_ws.problem import Floats, Problem, Runs
from surrogate_ws.problem.failures import like_failures
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.jobs.resuming import SCENARIOS
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.results.scenario_result import ScenarioResult
from surrogate_ws.study.results.summary import InScenarios
from surrogate_ws.study.scenarios.spread import Spread
from surrogate_ws.support import progress
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.display import choice_reasons
from surrogate_ws.support.errors import InputError, RunError, warn
from surrogate_ws.support.json import write_json
from surrogate_ws.tables import write_table

_MOST_RUNS = 2_000_000
_MOST_SHOWN = 8
_COMPROMISES = 3
_RESERVED_SHARE = 0.2
_RESERVED_SHARE_FOR_A_SYSTEM = 0.01
"""A system brings its scenarios unasked, so they may take less from the search."""


class _PastBudget(InputError):
    pass


@dataclass(frozen=True)
class ChosenDesigns:
    designs: Floats
    labels: list[str]
    shown: list[int]
    """The rows that the report shows in full."""

    @classmethod
    def of_front(cls, problem: Problem, front: Runs, *, whole: bool) -> "ChosenDesigns":
        reasons: dict[int, list[str]] = {}
        for reason, row in choose(problem, front).items():
            reasons.setdefault(row, []).append(reason)
        names = {row: choice_reasons(each) for row, each in reasons.items()}
        rows = list(range(len(front))) if whole else list(names)
        labels = [names.get(row, f"front row {row + 1}") for row in rows]
        return cls(front.designs[rows], labels, [rows.index(row) for row in names])

    @classmethod
    def of_table(cls, designs: Floats) -> "ChosenDesigns":
        shown = np.linspace(0, len(designs) - 1, min(len(designs), _MOST_SHOWN)).round().astype(int)
        return cls(designs, [f"row {row + 1}" for row in range(len(designs))], shown.tolist())


def stored_front(config: StudyConfig, folder: StudyFolder, *, whole: bool) -> ChosenDesigns:
    """In the scenarios that it was searched in, so that a front can be checked in others."""
    problem = config.problem
    if not problem.objectives or not folder.database.is_file():
        lack = f"{folder.path} holds no runs" if problem.objectives else "The study has no objectives"
        raise InputError(
            f"{lack}, so there is no front to choose from. Optimize first, or give a table of designs."
        )
    snapshot = Snapshot.read(folder.database, plain=not config.over_scenarios)
    if snapshot.was_searched_over_scenarios != config.over_scenarios:
        how, apply_to = ("without", "chosen") if config.over_scenarios else ("over", "all")
        raise InputError(
            f"{folder.path} was last searched {how} scenarios. To check that front, set scenarios.apply_to = "
            f'"{apply_to}", or give {folder.front.name} as the table of designs.'
        )
    front = recommended_front(problem, snapshot.store_for(problem).runs())
    if not len(front):
        raise InputError(f"{folder.path} holds no feasible design to choose. Give a table of designs.")
    return ChosenDesigns.of_front(problem, front, whole=whole)


def reserve_runs(workflow: Workflow) -> None:
    """Let the search leave room to check its recommended designs, if that takes only a small share of the budget."""
    section = workflow.config.scenarios
    budget = workflow.evaluator.design_budget
    goals = len(workflow.problem.objectives)
    if section and budget and section.settings.apply_to == "chosen":
        with suppress(InputError):
            most = (goals + _COMPROMISES * (goals > 1)) * len(section.scenarios)
            share = _RESERVED_SHARE_FOR_A_SYSTEM if workflow.config.system else _RESERVED_SHARE
            workflow.evaluator.reserved_designs = most if most <= share * budget else 0


def after_search(workflow: Workflow, front: Runs) -> InScenarios | None:
    """How the recommended designs fare. The search's result stands, whatever goes wrong here."""
    assert workflow.config.scenarios
    apply_to = workflow.config.scenarios.settings.apply_to
    if apply_to == "none" or not len(front) or workflow.evaluator_or_none is None:
        return None
    chosen = ChosenDesigns.of_front(workflow.problem, front, whole=apply_to == "front")
    try:
        if not workflow.evaluator.runs_left and len(workflow.store.contents.contexts) == 1:
            raise _PastBudget
        with workflow.timed(SCENARIOS):
            result = check(workflow, chosen, retry_failed=False)
    except _PastBudget:
        progress.note(
            "The budget leaves no room to run the chosen designs through the scenarios. `scenarios` does that."
        )
        return None
    except (InputError, RunError) as error:
        warn("left_out", f"The designs were not run through the scenarios. {error}")
        return None
    verdicts = [result.verdicts[row] for row in chosen.shown]
    spread = result.spread[result.spread["design"].isin([each["design"] for each in verdicts])]
    return InScenarios(new_runs=result.new_runs, designs=verdicts, spread=spread.to_dict("records"))


def check(workflow: Workflow, chosen: ChosenDesigns, *, retry_failed: bool) -> ScenarioResult:
    """Make the runs that the designs lack, and write scenarios.csv and scenarios.json."""
    config = workflow.config
    evaluator = workflow.evaluator
    designs = chosen.designs
    assert config.scenarios
    variants = config.variants
    count = len(variants.set.scenarios)
    if len(designs) * count > _MOST_RUNS:
        raise InputError(
            f"{len(designs):,} designs in {count:,} scenarios are over {_MOST_RUNS:,} runs. Give fewer."
        )
    store, groups = over_scenarios(workflow.store, config.problem, variants.set)
    ids = groups.first_evaluations(store.encoded(designs))
    distinct = pd.unique(ids)
    cost = int(store.cost(distinct, retry_failed=retry_failed).sum())
    what = f"{len(designs):,} design{'s' * (len(designs) != 1)} in {count:,} scenario{'s' * (count != 1)}"
    if cost > evaluator.runs_left:
        raise _PastBudget(
            f"{what} take {cost:,} more runs, but optimizer.budget leaves {evaluator.runs_left:,.0f}. Raise it."
        )
    if cost:
        progress.note(f"{what}: {cost:,} runs are to be made.")
    store.claim(distinct, evaluator.job, CHECKED, retry_failed=retry_failed)
    with Evaluator(
        store,
        config.simulator,
        evaluator.execution,
        evaluator.job,
        variants.variations,
        stops_on_failures=False,
    ) as checker:
        checker.run(distinct, title="Running the scenarios")
    is_estimate = config.scenarios.settings.combine != "one-at-a-time"
    drawn = config.scenarios.drawn_keys if is_estimate else []
    spread = Spread(groups, ids, designs, chosen.labels, config.run_problem, drawn)
    return _written(workflow, spread, chosen, checker.new_runs, bool(drawn))


def _written(
    workflow: Workflow, spread: Spread, chosen: ChosenDesigns, new_runs: int, is_fitted: bool
) -> ScenarioResult:
    folder = workflow.folder
    problem = workflow.config.run_problem
    if failures := like_failures(spread.failures[~spread.ok]):
        warn(
            "failed_runs",
            f"{sum(failures.values()):,} of {spread.ok.size:,} runs in the scenarios failed, and count as infeasible. "
            f"`scenarios` with {argument('retry_failed', True)} runs them again. Most often: {next(iter(failures))}",
        )
    runs = spread.run_frame()
    verdicts = spread.verdicts()
    statistics = spread.statistics()
    shown = [chosen.labels[row] for row in chosen.shown]
    variables = problem.space.to_frame(chosen.designs).to_dict("records")
    details: Mapping[str, Any] = {
        "scenarios": list(map(str, spread.scenarios)),
        "own": next((place for place, each in enumerate(spread.scenarios) if not each.values), None),
        "quantities": spread.quantities,
        "units": {each.name: each.unit for each in workflow.config.run_outputs if each.unit},
        "limits": [[each.name, each.min, each.max] for each in problem.constraints],
        "designs": [verdict | {"variables": each} for verdict, each in zip(verdicts, variables, strict=True)],
        "statistics": statistics,
        "effects": [each for each in spread.effects if each["design"] in shown],
        "effects_are_fitted": is_fitted,
        "shown": {
            chosen.labels[row]: {
                "feasible": spread.feasible[row].tolist(),
                "values": {name: spread.values[name][row].tolist() for name in spread.quantities},
            }
            for row in chosen.shown
        },
    }
    write_table(runs, folder.scenario_runs)
    write_json(folder.scenario_spread, details)
    return ScenarioResult(
        folder=folder.path,
        designs=spread.design_frame(),
        spread=pd.DataFrame(statistics),
        effects=pd.DataFrame(spread.effects),
        runs=runs,
        verdicts=verdicts,
        new_runs=new_runs,
    )
