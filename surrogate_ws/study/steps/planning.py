"""The designs that `doe.method` wants next, given what the folder holds."""

import numpy as np

from surrogate_ws.evaluation import Ids, State
from surrogate_ws.evaluation.matching import MEASURING_ERROR, match_designs, rounding_errors
from surrogate_ws.evaluation.origins import IMPORTED, SAMPLED, SUGGESTED
from surrogate_ws.evaluation.plan_layouts import note_plan
from surrogate_ws.problem import Floats
from surrogate_ws.sampling import plan_within
from surrogate_ws.sampling.classical import SizeError, classical_plan
from surrogate_ws.sampling.optimal import default_runs, optimal_plan
from surrogate_ws.sampling.plans import unseen
from surrogate_ws.sampling.settings import CLASSICAL, OPTIMAL
from surrogate_ws.sampling.terms import Terms
from surrogate_ws.study.jobs.resuming import RETRY
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.support.errors import InputError

_COUNTED = State.EVIDENCE | State.INCOMPLETE
"""A run that was lost to an outage is still to be made."""
_SAMPLES_PER_VARIABLE = 10
_FEWEST_DEFAULT_SAMPLES = 30
_MOST_ADAPTIVE_PER_VARIABLE = 100
_MOST_ADAPTIVE_BY_DEFAULT = 1000
_MOST_RECOGNISED = 2000
"""The largest plan that is drawn again to see whether imported runs came from it."""


def default_samples(workflow: Workflow) -> int:
    """For adaptive sampling, the most."""
    space = workflow.problem.space
    doe = workflow.config.doe
    if doe.is_fixed:
        return len(_whole_plan(workflow, None))
    if doe.method in OPTIMAL:
        return doe.samples or default_runs(workflow.problem, doe.model)
    usual = _SAMPLES_PER_VARIABLE * space.dimension
    if doe.method == "adaptive":
        usual = min(_MOST_ADAPTIVE_PER_VARIABLE * space.dimension, _MOST_ADAPTIVE_BY_DEFAULT)
    wanted = doe.samples or max(_FEWEST_DEFAULT_SAMPLES, usual)
    return min(wanted, space.size or wanted)


def count_sampled(workflow: Workflow) -> int:
    store = workflow.store
    ids = store.select(_COUNTED, origin=(SAMPLED, IMPORTED))
    # Only imports bring replicates to a space-filling plan, and they fill no space.
    counts_repeats = workflow.config.doe.method in OPTIMAL or IMPORTED not in store.origins(ids)
    return len(ids) if counts_repeats else len(np.unique(store.designs(ids), axis=0))


def planned_earlier(workflow: Workflow, *origins: str) -> Ids:
    """The pending designs of these origins, but for those of a retry."""
    store = workflow.store
    pending = store.select(State.PENDING, origin=origins)
    return pending[~np.isin(store.job_ids(pending), [job.id for job in store.jobs(RETRY)])]


def note_layout(workflow: Workflow) -> None:
    """Remember what kind of plan is being added to the folder, so that a fit need not guess it."""
    method = workflow.config.doe.method
    is_designed = method in (*CLASSICAL, *OPTIMAL)
    note_plan(
        workflow.store.contents,
        "designed" if is_designed else "factorial" if method == "factorial" else "scattered",
    )


def rest_of_fixed_plan(workflow: Workflow, count: int | None) -> tuple[Ids, Floats]:
    """What a classical plan lacks, in its random order: the evaluations that are pending, and the designs that are not."""
    store = workflow.store
    space = workflow.problem.space
    rest = np.random.default_rng(workflow.seed).permutation(_whole_plan(workflow, count))
    made = store.select(_COUNTED)
    is_imported = store.origins(made) == IMPORTED
    exact = rounding_errors(space, np.full((1, len(space.names)), np.pi))
    measured = store.designs(made[is_imported])
    for designs, rounding, share in (
        (store.designs(made[~is_imported]), exact, 0.0),
        (measured, rounding_errors(space, measured), MEASURING_ERROR),
    ):
        rest = rest[match_designs(space, rest, designs, rounding, share) < 0]
    pending = planned_earlier(workflow, SAMPLED, SUGGESTED)
    matches = match_designs(space, rest, store.designs(pending), exact, 0.0)
    return pending[matches[matches >= 0]], rest[matches < 0]


def new_designs(workflow: Workflow, count: int) -> Floats:
    """More designs for a plan that can be extended."""
    store = workflow.store
    space = workflow.problem.space
    method = workflow.config.doe.method
    ids = store.select(State.CURRENT | State.PENDING)
    existing = store.designs(ids)
    if method in OPTIMAL:
        return _optimal_designs(workflow, ids, count)
    imported = existing[store.origins(ids) == IMPORTED]
    if len(imported) and count + len(existing) <= _MOST_RECOGNISED:
        # Results often come back rounded from this very plan, which is then finished rather than extended.
        existing = unseen(existing, existing[:0])
        whole = plan_within(workflow.problem, count + len(existing), method=method, seed=workflow.seed)
        done = match_designs(space, existing, whole, rounding_errors(space, imported))
        if method == "factorial" or (done >= 0).all():
            return np.delete(whole, done[done >= 0], axis=0)[:count]
    return plan_within(workflow.problem, count, method=method, seed=workflow.seed, existing=existing)


def require_runs_for_model(workflow: Workflow, count: int) -> None:
    """Refuse an optimal plan that cannot estimate its model, even with the runs of searches."""
    doe = workflow.config.doe
    store = workflow.store
    if doe.method in OPTIMAL:
        terms = len(Terms(workflow.problem.space, doe.model))
        others = len(store.select(State.CURRENT)) - count_sampled(workflow)
        if count + others < terms:
            simpler = 'doe.method = "auto"' if doe.model == "linear" else 'doe.model = "linear"'
            raise InputError(
                f"The {doe.model} model has {terms} terms, so a {doe.method} plan needs at least {terms} runs, "
                f"not {count}. Ask for more, or use {simpler}."
            )


def _whole_plan(workflow: Workflow, count: int | None) -> Floats:
    config = workflow.config
    try:
        return classical_plan(
            config.problem, config.doe, count or config.doe.samples, is_noisy=config.is_noisy
        )
    except SizeError:
        if count or config.system is None:
            raise
        # A built-in study always gives a number of samples, which is meant for its own method.
        return classical_plan(config.problem, config.doe, None, is_noisy=config.is_noisy)


def _optimal_designs(workflow: Workflow, ids: Ids, count: int) -> Floats:
    store = workflow.store
    config = workflow.config
    is_failed = store.are(ids, State.FAILED | State.OUTAGE)
    designs = optimal_plan(
        config.problem,
        count,
        method=config.doe.method,
        model=config.doe.model,
        existing=store.designs(ids[~is_failed]),
        failed=store.designs(ids[is_failed]),
        seed=workflow.seed,
        is_noisy=config.is_noisy,
    )
    return np.random.default_rng(workflow.seed).permutation(designs)
