"""What a search leaves behind: the front, the recheck and the summary."""

import platform
from collections import Counter
from dataclasses import dataclass
from importlib.metadata import distributions
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import State
from surrogate_ws.evaluation.replicates import Replicates
from surrogate_ws.evaluation.selection import recommendable
from surrogate_ws.optimizers import Payoff, choose, least_violating, payoff
from surrogate_ws.optimizers.recommending import recommended_front
from surrogate_ws.problem import Problem, Runs
from surrogate_ws.problem.failures import like_failures
from surrogate_ws.study.jobs.resuming import SCENARIOS
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.results.counts import RunCounts
from surrogate_ws.study.results.summary import Summary, describe_outcome
from surrogate_ws.study.steps.noise import describe_noise
from surrogate_ws.support.display import REPR_WIDTH, as_html, as_text
from surrogate_ws.support.errors import warn
from surrogate_ws.support.json import write_json
from surrogate_ws.support.version import VERSION
from surrogate_ws.tables import write_table

_LIBRARIES = ("numpy", "scipy", "numba", "scikit-learn", "smt", "moocore", "pymoo")
"""pymoo is no longer needed, but its key was released."""
_REASONS_SHOWN = 5


@dataclass(frozen=True, repr=False)
class Result:
    """The outcome of `Study.run` or `Study.optimize`. Printed or shown in a notebook, it reads as the command's output does.

    Attributes
    ----------
    folder : Path
        The study's folder.
    front : pandas.DataFrame
        The feasible, non-dominated designs, with numbers from the true simulator; empty if none is feasible.
    summary : Summary
        The content of summary.json: `summary.recheck.trust` and `summary["recheck"]["trust"]` are the same.
    predicted_front : pandas.DataFrame or None
        For a study with no simulator, the best designs by the surrogate's predictions, which no run has checked.
    problem : Problem or None
        The variables, objectives and constraints that were searched.
    """

    folder: Path
    front: pd.DataFrame
    summary: Summary
    predicted_front: pd.DataFrame | None = None
    problem: Problem | None = None

    def __repr__(self) -> str:
        return as_text(describe_outcome(self.summary, self.problem, self.predicted_front), REPR_WIDTH)

    def _repr_html_(self) -> str:
        return as_html(describe_outcome(self.summary, self.problem, self.predicted_front))


def count_runs(workflow: Workflow, runs: Runs | None = None) -> RunCounts:
    store = workflow.store
    config = workflow.config
    evaluator = workflow.evaluator_or_none
    designs = store.runs() if runs is None else runs
    runs = store.true_runs() if config.over_scenarios else designs
    return RunCounts(
        study=workflow.config.name,
        folder=str(workflow.folder.path),
        simulator_runs=len(runs),
        failed_runs=int((~runs.ok).sum()),
        new_runs=evaluator.new_runs if evaluator else 0,
        pending=len(store.select(State.PENDING, anywhere=True)),
        runs_by_origin=dict(Counter(runs.origins)),
        failures=dict(islice(like_failures(runs.failures[~runs.ok]).items(), _REASONS_SHOWN)),
        seed=workflow.seed,
        accuracy=workflow.accuracy,
        designs=len(designs) if config.over_scenarios else None,
        scenarios=len(config.variants.set.scenarios) if config.over_scenarios else None,
    )


def conclude(workflow: Workflow) -> Result:
    """Write front.csv, recheck.csv and summary.json from all true runs in the study's space."""
    problem = workflow.problem
    folder = workflow.folder
    config = workflow.config
    runs = workflow.store.runs()
    for output in problem.derived.outputs if problem.derived and runs.ok.any() else ():
        if not np.isfinite(runs.outputs[output.name]).any():
            warn(
                "suspect_input",
                f"The derived '{output.name}' has no value in any run. Check the names in it.",
            )
    front = recommended_front(problem, runs)
    # An earlier command's results would be read as this one's.
    for path in (folder.scenario_runs, folder.scenario_spread):
        path.unlink(missing_ok=True)
    in_scenarios = None
    if config.scenarios:
        from surrogate_ws.study.scenarios.checking import after_search

        in_scenarios = after_search(workflow, front)
    waited_s = workflow.evaluator.wall_seconds if workflow.evaluator_or_none else 0.0
    table = front.to_frame(problem.space)
    units = {name: variable.unit for name, variable in problem.space.variables.items()}
    units |= {output.name: output.unit for output in config.declared_outputs}
    units |= {
        f"{name}_se": units[name] for name in units if f"{name}_se" in table and f"{name}_se" not in units
    }
    site = config.system.site_series if config.system else None
    summary = Summary(
        **count_runs(workflow, runs),
        front_size=len(front),
        predicted_front_size=None if workflow.predicted_front is None else len(workflow.predicted_front),
        objectives={
            each.name: each.sense if each.target is None else f"target {each.target:g}"
            for each in problem.objectives
        },
        constraints=[str(constraint) for constraint in problem.constraints],
        units={name: unit for name, unit in units.items() if unit},
        search=workflow.search,
        **_recommended(workflow, runs, front),
        site=None if site is None else {name: series.source for name, series in site.items()},
        synthetic_site=None if site is None else [name for name in site if site[name].is_synthetic],
        surrogate=workflow.surrogate.scores().to_dict("records") if workflow.surrogate else None,
        recheck=workflow.recheck.summary() if workflow.recheck else None,
        payoff=None
        if workflow.search.on == "simulator" or not workflow.evaluator_or_none
        else _payoff(workflow, runs),
        noise=describe_noise(workflow, runs, front),
        in_scenarios=in_scenarios,
        timings={
            **workflow.seconds,
            "total": sum(workflow.seconds.values()),
            "simulator": waited_s,
        },
        versions={
            "surrogate-ws": VERSION,
            "python": platform.python_version(),
            **{library: _version(library) for library in _LIBRARIES},
        },
    )
    # An earlier command's predictions would be read as this one's.
    if workflow.predicted_front is None:
        folder.predicted_front.unlink(missing_ok=True)
    if workflow.recheck is None:
        folder.recheck.unlink(missing_ok=True)
    else:
        write_table(workflow.recheck.table, folder.recheck)
    write_table(table, folder.front)
    write_json(folder.summary, summary)
    return Result(folder.path, table, summary, workflow.predicted_front, problem)


def _version(library: str) -> str:
    return next((each.version for each in distributions(name=library)), "not installed")


def _recommended(workflow: Workflow, runs: Runs, front: Runs) -> dict[str, Any]:
    problem = workflow.problem

    def records(designs: Runs) -> list[dict[str, Any]]:
        frame = designs.to_frame(problem.space)
        return frame[workflow.config.essential(frame)].to_dict("records")

    if len(front):
        rows = records(front)
        return {"choices": {label: rows[row] for label, row in choose(problem, front).items()}}
    nearest, binding = least_violating(problem, Replicates.of(recommendable(problem.space, runs)).means)
    return {
        "least_violating": records(nearest),
        "binding_constraints": [str(constraint) for constraint in binding],
    }


def _payoff(workflow: Workflow, runs: Runs) -> Payoff:
    steps_s = sum(seconds for step, seconds in workflow.seconds.items() if step != SCENARIOS)
    each = workflow.evaluator.runs_per_design
    timed = runs.seconds[runs.seconds > 0] / each
    designs = workflow.search.evaluations
    return payoff(
        overhead_s=max(steps_s - workflow.evaluator.wall_seconds, 0.0),
        run_s=float(np.median(timed)) / workflow.state.workers if len(timed) else 0.0,
        evaluations=designs and designs * each if "search" in workflow.seconds else None,
    )
