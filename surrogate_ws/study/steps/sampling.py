"""Filling the sample, and running failed designs again."""

import math

import numpy as np

from surrogate_ws.evaluation import Ids, Job, State
from surrogate_ws.evaluation.origins import SAMPLED
from surrogate_ws.problem import Floats
from surrogate_ws.sampling.plans import unseen
from surrogate_ws.study.jobs.resuming import PLAN, handed_out
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.steps.accuracy import sample_to_target
from surrogate_ws.study.steps.planning import (
    count_sampled,
    default_samples,
    new_designs,
    note_layout,
    planned_earlier,
    require_runs_for_model,
    rest_of_fixed_plan,
)
from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.surrogates.training.fit import FEWEST_ROWS

_ENOUGH_TO_SEARCH = 30


def sample(workflow: Workflow, count: int | None) -> None:
    """Bring the sampled and imported designs to `count`. What the budget leaves of the plan stays pending."""
    job = workflow.evaluator.job
    missing = _missing(workflow, count)
    if workflow.config.doe.method == "adaptive":
        sample_to_target(workflow, _claim_earlier(workflow, job, missing), missing)
        return
    ids = _claim(workflow, job, missing, count)
    _warn_of_budget(workflow, len(ids), "designs of the sample")
    workflow.expect(len(ids))
    _run(workflow, ids)


def sample_first(workflow: Workflow, budget_share: float, *, run: bool = True) -> None:
    """The sample at the start of a longer job, within a share of its budget. Without `run`, it is left pending."""
    store = workflow.store
    job = workflow.evaluator.job
    missing = wanted = _missing(workflow, None)
    budget = workflow.evaluator.design_budget
    if workflow.state.is_sampled:
        missing = min(missing, len(store.select(State.PENDING | State.OUTAGE, job=job, origin=SAMPLED)))
    elif budget is not None:
        missing = min(
            missing,
            int(budget_share * budget)
            - len(store.select(State.MADE, job=job, origin=SAMPLED, anywhere=True)),
        )
        if missing < wanted:
            _require_enough_designs(workflow, missing, budget_share)
        if workflow.config.doe.is_fixed and missing < wanted:
            warn(
                "budget",
                f"optimizer.budget leaves room for {max(missing, 0):,} of the {wanted:,} runs that the plan lacks.",
            )
    if workflow.config.doe.method == "adaptive":
        sample_to_target(workflow, _claim_earlier(workflow, job, missing), missing)
        workflow.state.is_sampled = True
        return
    ids = _claim(workflow, job, missing, None)
    workflow.state.is_sampled = True
    workflow.expect(len(ids) if budget is None else budget)
    if run:
        _run(workflow, ids)


def sample_if_few(workflow: Workflow, budget_share: float) -> None:
    enough = min(default_samples(workflow), _ENOUGH_TO_SEARCH)
    is_adaptive = workflow.config.doe.method == "adaptive"
    if workflow.state.is_sampled or is_adaptive or workflow.store.runs().ok.sum() < enough:
        sample_first(workflow, budget_share)


def hand_out(workflow: Workflow, count: int | None) -> Floats:
    """The designs that the sample lacks, stored as pending until they are imported."""
    if workflow.config.doe.method == "adaptive":
        raise InputError(
            "Adaptive sampling learns from each round, so it has no plan to write. "
            'Use `suggest` for the next round, or doe.method = "auto".'
        )
    missing = _missing(workflow, count)
    if missing < 1:
        held = (
            "every run of this plan"
            if workflow.config.doe.is_fixed
            else f"{count_sampled(workflow):,} sampled runs"
        )
        more = 'Add more with doe.method = "d-optimal".' if workflow.config.doe.is_fixed else "Ask for more."
        raise InputError(f"{workflow.folder.path} holds {held} already. {more}")
    job = workflow.store.new_job(PLAN, finished=True)
    return workflow.store.designs(_in_run_order(workflow, _claim(workflow, job, missing, count)))


def retry(workflow: Workflow) -> None:
    store = workflow.store
    job = workflow.evaluator.job
    failed = store.retryable()
    failed = failed[(store.job_ids(failed) != job.id) & workflow.problem.allows(store.designs(failed))]
    ids = store.add_pending(store.designs(failed), store.origins(failed), job)
    _warn_of_budget(workflow, len(ids), "failed designs")
    workflow.expect(len(ids))
    with workflow.timed("sample"):
        workflow.evaluator.run(ids)
    store.drop(ids)


def _require_enough_designs(workflow: Workflow, more: int, budget_share: float) -> None:
    """Where a design takes several runs, a budget that looks ample may pay for too few designs to fit."""
    each = workflow.evaluator.runs_per_design
    if each > 1 and (count := len(workflow.store.runs()) + max(more, 0)) < FEWEST_ROWS:
        raise InputError(
            f"At {each:,} runs a design, optimizer.budget leaves a sample of {count:,} designs, but a fit needs "
            f"{FEWEST_ROWS}. Raise it to {math.ceil(FEWEST_ROWS / budget_share) * each:,}."
        )


def _missing(workflow: Workflow, count: int | None) -> int:
    if workflow.config.doe.is_fixed:
        return sum(map(len, rest_of_fixed_plan(workflow, count)))
    count = count or default_samples(workflow)
    require_runs_for_model(workflow, count)
    return max(count - count_sampled(workflow), 0)


def _claim(workflow: Workflow, job: Job, count: int, plan_size: int | None) -> Ids:
    """Up to `count` pending designs for the job."""
    count = max(count, 0)
    if workflow.config.doe.is_fixed:
        waiting, designs = rest_of_fixed_plan(workflow, plan_size)
        ids = _take_over(workflow, job, waiting[:count])
        return np.append(ids, _add_to_plan(workflow, designs[: count - len(ids)], job))
    ids = _claim_earlier(workflow, job, count)
    if len(ids) < count:
        ids = np.append(ids, _add_to_plan(workflow, new_designs(workflow, count - len(ids)), job))
    return ids


def _add_to_plan(workflow: Workflow, designs: Floats, job: Job) -> Ids:
    if len(designs):
        note_layout(workflow)
    return workflow.store.add_pending(designs, SAMPLED, job)


def _claim_earlier(workflow: Workflow, job: Job, count: int) -> Ids:
    """The designs that were planned earlier, then those lost to an outage."""
    store = workflow.store
    count = max(count, 0)
    waiting = planned_earlier(workflow, SAMPLED)
    allowed = workflow.problem.allows(store.designs(waiting))
    store.drop(np.setdiff1d(waiting[~allowed], handed_out(store)))
    waiting = waiting[allowed]
    surplus = waiting[count:]
    store.drop(surplus[store.job_ids(surplus) == job.id])
    ids = _take_over(workflow, job, waiting[:count])
    lost = store.designs(store.select(State.OUTAGE, origin=SAMPLED))
    lost = lost[workflow.problem.allows(lost)]
    if len(lost):
        ids = np.append(
            ids, store.add_pending(unseen(lost, store.designs(waiting))[: count - len(ids)], SAMPLED, job)
        )
    return ids


def _take_over(workflow: Workflow, job: Job, ids: Ids) -> Ids:
    if job.command != PLAN and (taken := len(np.intersect1d(ids, handed_out(workflow.store)))):
        warn("assumed", f"{taken:,} designs that were planned to be run elsewhere are run here.")
    workflow.store.claim(ids, job, SAMPLED)
    return ids


def _in_run_order(workflow: Workflow, ids: Ids) -> Ids:
    """In a grid's own order, a drift would look like a variable's effect, and a region that fails like an outage."""
    doe = workflow.config.doe
    size = workflow.problem.space.size
    is_grid = doe.method == "factorial" or (
        size is not None and size <= len(workflow.store.select(State.MADE | State.PENDING, anywhere=True))
    )
    return np.random.default_rng(workflow.seed).permutation(ids) if is_grid and not doe.is_fixed else ids


def _run(workflow: Workflow, ids: Ids) -> None:
    with workflow.timed("sample"):
        workflow.evaluator.run(ids if workflow.config.system else _in_run_order(workflow, ids))


def _warn_of_budget(workflow: Workflow, wanted: int, what: str) -> None:
    left = workflow.evaluator.designs_left
    if wanted > left:
        warn(
            "budget",
            f"optimizer.budget allows {left:,.0f} of the {wanted:,} {what}. Raise it, or repeat the command for more.",
        )
