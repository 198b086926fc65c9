"""The steps of each command that makes runs, in order."""

from dataclasses import replace

import pandas as pd

from surrogate_ws.optimizers import OptimizerSettings
from surrogate_ws.problem import Floats
from surrogate_ws.study.commands.access import Folder, FolderAccess
from surrogate_ws.study.commands.conclusion import Result, conclude, count_runs
from surrogate_ws.study.jobs.resuming import RETRY, SCENARIOS
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.results.counts import RunCounts
from surrogate_ws.study.results.scenario_result import ScenarioResult
from surrogate_ws.study.steps import modelling, refinement, reruns, sampling, searching
from surrogate_ws.study.steps.rounds import refills_workers
from surrogate_ws.study.steps.sensitivity import analyse
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn

_SAMPLE_SHARE_BEFORE_SEARCH = 0.5
_SAMPLE_SHARE_BEFORE_RECHECK = 0.8


def sample(access: FolderAccess, out: Folder, count: int | None, retry_failed: bool) -> RunCounts:
    settings = access.config.optimizer
    retried = 0
    if retry_failed:
        with access.with_job(out, RETRY, settings) as workflow:
            sampling.retry(workflow)
            counts = count_runs(workflow)
        retried = counts.new_runs
        if count is None or retried == settings.budget:
            return counts
        settings = settings.model_copy(update={"budget": settings.budget and settings.budget - retried})
    with access.with_job(out, "sample", settings, format_1_command=("sample", count)) as workflow:
        sampling.sample(workflow, count)
        counts = count_runs(workflow)
    return replace(counts, new_runs=counts.new_runs + retried)


def optimize(
    access: FolderAccess, out: Folder, settings: OptimizerSettings, is_algorithm_asked: bool
) -> Result:
    if not access.config.has_simulator:
        return _predict_front(access, out, settings)
    on = _route(settings, "adaptive", is_algorithm_asked)
    with access.with_job(
        out, f"optimize on {on}", settings, format_1_command=("optimize", settings)
    ) as workflow:
        _leave_room_for_scenarios(workflow)
        reserved = reruns.reserve(workflow)
        if on == "simulator":
            searching.search_simulator(workflow)
        elif on == "surrogate":
            sampling.sample_if_few(workflow, _SAMPLE_SHARE_BEFORE_RECHECK)
            searching.search_surrogate(workflow)
        else:
            refinement.refine(workflow, None)
        reruns.rerun_finalists(workflow, reserved)
        if on == "adaptive":
            modelling.refit(workflow)
        workflow.conclude_runs()
        return conclude(workflow)


def run(access: FolderAccess, out: Folder, settings: OptimizerSettings, is_algorithm_asked: bool) -> Result:
    if not access.config.has_simulator:
        return _predict_front(access, out, settings)
    on = _route(settings, "surrogate", is_algorithm_asked)
    is_fit_once = on == "surrogate" and settings.refine == 0
    share = _SAMPLE_SHARE_BEFORE_RECHECK if is_fit_once else _SAMPLE_SHARE_BEFORE_SEARCH
    with access.with_job(
        out, f"run on {on}", settings, format_1_command=("run", settings), reopens=True
    ) as workflow:
        _leave_room_for_scenarios(workflow)
        reserved = reruns.reserve(workflow)
        # Where workers are refilled, refinement runs the sample too, so that none waits for its last run.
        sampling.sample_first(workflow, share, run=not (on == "adaptive" and refills_workers(workflow)))
        if on == "simulator":
            if workflow.state.simulator_search is None:
                modelling.fit(workflow)
            searching.search_simulator(workflow)
        else:
            if on == "surrogate":
                searching.search_surrogate(workflow, is_refined_after=not is_fit_once)
            if not is_fit_once:
                refinement.refine(workflow, settings.refine or None)
        reruns.rerun_finalists(workflow, reserved)
        if on != "simulator" and not is_fit_once:
            modelling.fit(workflow)
        workflow.surrogate = workflow.surrogate or modelling.stored_surrogate(workflow)
        workflow.conclude_runs()
        return conclude(workflow)


def sensitivity(access: FolderAccess, out: Folder, on: str, samples: int | None) -> pd.DataFrame:
    if access.config.problem.space.blend:
        raise InputError(
            "Sobol indices need variables that change independently, and those of doe.mixture cannot. "
            "Fit a polynomial and read its coefficients instead."
        )
    if on == "surrogate" and not access.config.has_simulator:
        opened = access.without_runs(out)
    else:
        command = ("sensitivity", on, samples)
        opened = access.with_job(
            out, f"sensitivity on {on}", access.config.optimizer, format_1_command=command
        )
    with opened as workflow:
        return analyse(workflow, on, samples)


def scenarios(
    access: FolderAccess, out: Folder, designs: Floats | None, front: bool, retry_failed: bool
) -> ScenarioResult:
    from surrogate_ws.study.scenarios.checking import ChosenDesigns, check, stored_front

    config = access.config
    folder = access.config.folder(out)
    config.work_in(folder)
    _ = config.variants  # A study without scenarios, or with a bad one, is refused before a job is stored.
    chosen = stored_front(config, folder, whole=front) if designs is None else ChosenDesigns.of_table(designs)
    with access.with_job(out, SCENARIOS, config.optimizer) as workflow:
        workflow.evaluator.job.budget = config.optimizer.budget
        return check(workflow, chosen, retry_failed=retry_failed)


def _leave_room_for_scenarios(workflow: Workflow) -> None:
    if workflow.config.scenarios:
        from surrogate_ws.study.scenarios.checking import reserve_runs

        reserve_runs(workflow)


def _route(settings: OptimizerSettings, default: str, is_algorithm_asked: bool) -> str:
    on = settings.on or default
    if on == "adaptive" and is_algorithm_asked:
        warn(
            "ignored",
            f"Adaptive refinement has its own search, so the algorithm {settings.algorithm} is not used. "
            f"To use it, add {argument('on', 'simulator')} or {argument('on', 'surrogate')}.",
        )
    return on


def _predict_front(access: FolderAccess, out: Folder, settings: OptimizerSettings) -> Result:
    if settings.on not in (None, "surrogate"):
        raise InputError(
            f"The study has no simulator, so {argument('on', settings.on)} has nothing to run. "
            'Add [simulator], such as python = "model.py:simulate", or choose runs with `suggest` and `import` them.'
        )
    if not access.config.folder(out).database.is_file():
        raise InputError(
            "The study has no simulator, and its folder no runs. "
            'Add [simulator], such as python = "model.py:simulate", or `import` a table of runs.'
        )
    with access.without_runs(out, settings) as workflow:
        searching.predict_front(workflow)
        return conclude(workflow)
