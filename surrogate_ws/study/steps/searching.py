"""Population searches: on the simulator, or on a surrogate with a recheck of what it finds."""

import math
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import State
from surrogate_ws.evaluation.origins import RECHECKED, SEARCHED
from surrogate_ws.evaluation.storage.jobs import SearchEnd, SimulatorSearch, SurrogateSearch
from surrogate_ws.optimizers import recheck, search
from surrogate_ws.optimizers.objective import PREDICTION
from surrogate_ws.problem import Evaluate, Floats, Runs
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.results.summary import SearchSummary
from surrogate_ws.study.steps.modelling import fit, predictor
from surrogate_ws.support.errors import warn
from surrogate_ws.tables import write_table

_FEWEST_RECHECKED = 20
_RECHECKED_SHARE = 0.25
"""Of the stored runs: with a slow simulator, a whole population would cost more than a small sample did."""


def search_simulator(workflow: Workflow) -> None:
    """A resumed search replays its steps, in which stored runs are free, and goes on with the rest of the budget."""
    evaluator = workflow.evaluator
    store = workflow.store
    state = workflow.state
    if state.simulator_search is None:
        state.simulator_search = SimulatorSearch(
            first_budget=None if evaluator.job.budget is None else int(evaluator.designs_left)
        )
    kept = state.simulator_search
    if kept.end and kept.end.budget == evaluator.job.budget:
        workflow.search = SearchSummary(**kept.end.summary)
        return
    workflow.expect(math.inf)
    _search(
        workflow,
        "simulator",
        workflow.true_evaluator(SEARCHED),
        budget=kept.first_budget,
        runs_left=lambda: evaluator.designs_left,
        known=store.runs(store.select(State.EVIDENCE)),
    )
    kept.end = SearchEnd(budget=evaluator.job.budget, summary=dict(workflow.search))


def search_surrogate(workflow: Workflow, *, is_refined_after: bool = False) -> None:
    """Search the surrogate, then run what it found on the simulator. The job keeps those predictions."""
    problem = workflow.problem
    state = workflow.state
    if state.surrogate_search is None:
        found = _search(workflow, "surrogate", predictor(workflow, fit(workflow, is_draft=is_refined_after)))
        affordable = max(_FEWEST_RECHECKED, int(_RECHECKED_SHARE * len(workflow.store.runs())))
        count = int(min(len(found), affordable, workflow.evaluator.designs_left))
        along_front = np.lexsort(problem.signed_objectives(found).T[::-1])
        found = found[along_front[np.linspace(0, len(found) - 1, count).round().astype(int)]]
        outputs = {name: values.tolist() for name, values in found.outputs.items()}
        state.surrogate_search = SurrogateSearch(
            summary=dict(workflow.search), designs=found.designs.tolist(), outputs=outputs
        )
    kept = state.surrogate_search
    workflow.search = SearchSummary(**kept.summary)
    if kept.designs:
        predicted = Runs.of(
            np.array(kept.designs),
            {name: np.array(values) for name, values in kept.outputs.items()},
            PREDICTION,
        )
        workflow.expect(workflow.evaluator.design_budget or len(predicted))
        with workflow.timed("recheck"):
            workflow.recheck = recheck(problem, predicted, workflow.true_evaluator(RECHECKED))


def predict_front(workflow: Workflow) -> None:
    """With no simulator to recheck on: write the surrogate's front to a file of its own, labelled as predicted."""
    problem = workflow.problem
    surrogate = fit(workflow)
    found = _search(workflow, "surrogate", predictor(workflow, surrogate))
    found = found[problem.feasible(found)]
    designs = workflow.config.design_frame(found.designs)
    table = designs
    if len(found):
        labels = {
            f"{output.name}{end}": f"{output.name}_predicted{end}"
            for output in surrogate.outputs
            for end in ("", "_lower", "_upper")
        }
        table = pd.concat([designs, surrogate.predict(designs).rename(columns=labels)], axis=1)
        if outside := int(table["extrapolated"].sum()):
            warn(
                "unreliable",
                f"{outside:,} of the {len(table):,} predicted designs lie outside the data. They are marked extrapolated.",
            )
    write_table(table, workflow.folder.predicted_front)
    workflow.predicted_front = table


def _search(workflow: Workflow, on: str, evaluate: Evaluate, **limits: Any) -> Runs:
    with workflow.timed("search"):
        result = search(
            workflow.problem,
            evaluate,
            workflow.settings,
            seed=workflow.seed,
            initial=_initial_designs(workflow),
            **limits,
        )
    workflow.search = SearchSummary(
        on=on, algorithm=result.algorithm, evaluations=len(result.runs), stop_reason=result.stop_reason
    )
    return result.best


def _initial_designs(workflow: Workflow) -> Floats | None:
    columns = workflow.config.system.initial_designs() if workflow.config.system else None
    if columns is None:
        return None
    space = workflow.problem.space
    frame = pd.DataFrame(columns)
    for name, variable in space.variables.items():
        if variable.labels is not None:
            frame = frame[frame[name].isin(variable.labels)]
    return space.snap(space.from_frame(frame)) if len(frame) else None
