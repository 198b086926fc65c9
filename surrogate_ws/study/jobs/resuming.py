"""Which job a command belongs to: one that it goes on with, or a new one."""

from collections.abc import Callable

import numpy as np

from surrogate_ws.evaluation import Ids, Job, RunStore, State
from surrogate_ws.evaluation.origins import REFINED, SAMPLED
from surrogate_ws.evaluation.storage.earlier_formats import adopt_campaign
from surrogate_ws.evaluation.storage.jobs import JobState
from surrogate_ws.support import progress
from surrogate_ws.support.errors import warn

PLAN = "plan"
SUGGEST = "suggest"
RETRY = "retry"
SCENARIOS = "scenarios"
"""The commands of jobs that steps tell apart."""


def open_job(
    store: RunStore,
    command: str,
    budget: int | None,
    *,
    signature: str,
    format_1_key: Callable[[], str],
    reopens: bool = False,
) -> Job:
    """The command's unfinished job, or else a new one. With `reopens`, also a finished one of the same study.

    `signature` stands for the study and seed. A resumed job keeps its budget unless it is given another.
    """
    job = _earlier_job(store, command, budget, signature if reopens else None)
    job = job or _format_1_job(store, command, format_1_key, signature, reopens)
    if job is None:
        for other in store.jobs():
            if not other.finished and (made := store.contents.count_runs(other)) and command != RETRY:
                warn(
                    "budget",
                    f"An unfinished `{other.command}` with {made:,} runs is left as it is. Repeat it to go on with it.",
                )
        job = store.new_job(command, budget)
    else:
        store.use_job(job).budget = budget or job.budget
        if not job.finished:
            limit = f" of its budget of {job.budget:,}" if job.budget else ""
            progress.note(
                f"Going on with an unfinished `{command}`, which has made {store.contents.count_runs(job):,}{limit} runs."
            )
        else:
            progress.note(
                f"This `{command}` has finished before. Its {store.contents.count_runs(job):,} runs count toward the budget."
            )
        _drop_outdated(store, job, is_same_study=job.state.signature == signature)
    if job.state.signature != signature:
        job.state = JobState(signature=signature)
    job.finished = False
    return job


def handed_out(store: RunStore, *, anywhere: bool = False) -> Ids:
    """The pending designs that were given to someone to run."""
    return store.select(State.PENDING, job=store.jobs(PLAN, SUGGEST), anywhere=anywhere)


def _earlier_job(store: RunStore, command: str, budget: int | None, signature: str | None) -> Job | None:
    jobs = store.jobs(command)[::-1]
    # A trial on a small budget does not stand for the whole job.
    repeated = [
        job for job in jobs if signature and job.state.signature == signature and (budget or not job.budget)
    ]
    return next((job for job in jobs if not job.finished), repeated[0] if repeated else None)


def _drop_outdated(store: RunStore, job: Job, is_same_study: bool) -> None:
    """Of a resumed job's pending designs, keep its plan, and its proposals if nothing was learnt since."""
    proposed = store.select(State.PENDING, job=job, origin=REFINED, anywhere=True)
    made = store.select(State.MADE, anywhere=True)
    has_news = len(proposed) and (store.job_ids(made[made > proposed[0]]) != job.id).any()
    origins = (
        () if job.command == RETRY else (SAMPLED, REFINED) if is_same_study and not has_news else (SAMPLED,)
    )
    kept = store.select(State.PENDING, job=job, origin=origins)
    store.drop(np.setdiff1d(store.select(State.PENDING, job=job, anywhere=True), kept))


def _format_1_job(
    store: RunStore, command: str, key: Callable[[], str], signature: str, reopens: bool
) -> Job | None:
    """Format 1 remembered commands by a key of their settings, and which rows they began with."""
    campaigns = store.contents.meta.get("campaigns")
    earlier = campaigns.pop(key(), None) if campaigns else None
    if earlier is None or (earlier["finished"] and not reopens):
        if campaigns and any(
            not each["finished"] and each["rows"][1] > each["rows"][0] for each in campaigns.values()
        ):
            warn(
                "budget",
                "An earlier version left a command unfinished here. Only that very command, with the same budget, "
                "goes on with it: this one is a new job.",
            )
        return None
    job = store.new_job(command, finished=earlier["finished"])
    adopt_campaign(store.contents, earlier, job, signature)
    return job
