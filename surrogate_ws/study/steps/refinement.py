"""Adaptive refinement: store proposals as pending, run them, and propose again."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from surrogate_ws.evaluation import Ids, State
from surrogate_ws.evaluation.origins import REFINED
from surrogate_ws.evaluation.storage.jobs import RefinementEnd, RefinementStop
from surrogate_ws.optimizers.adaptive.proposer import (
    Proposer,
    default_batch,
    default_budget,
    first_sample_size,
    latest_gain,
)
from surrogate_ws.problem import Runs
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.steps.noise import shows_noise
from surrogate_ws.study.steps.rounds import pending_designs, refills_workers, run_proposals

_STOP_REASONS: dict[RefinementStop, str] = {
    "budget": "the budget is spent",
    "space": "every design has been evaluated",
    "stall": "the front did not improve in {stall} rounds",
}


def refine(workflow: Workflow, runs: int | None) -> None:
    """Refine until the job has `runs` such runs; None spends the budget, or a default one."""
    job = workflow.evaluator.job
    if runs is None and job.budget is None:
        runs = default_budget(workflow.problem)
    if runs == 0:
        return
    ended = job.state.refinement_end
    if ended is None or ended.budget != job.budget:
        with workflow.timed("refine"):
            reason = _Refinement(workflow, math.inf if runs is None else runs).run()
        ended = job.state.refinement_end = RefinementEnd(budget=job.budget, reason=reason)
    workflow.refinement_stop = ended.reason
    in_words = _STOP_REASONS[ended.reason].format(stall=workflow.settings.stall)
    workflow.search = replace(
        workflow.search, on=workflow.search.on or "adaptive", refinement_stop_reason=in_words
    )


def goal_proposer(workflow: Workflow, first_sample: int, state: Mapping[str, Any] | None) -> Proposer:
    config = workflow.config
    return Proposer(
        workflow.problem,
        seed=workflow.seed,
        first_sample=first_sample,
        exact=config.exact,
        declared=config.declared_outputs,
        state=state,
        is_noisy=config.is_noisy or shows_noise(workflow),
    )


class _Refinement:
    def __init__(self, workflow: Workflow, most_runs: float) -> None:
        store = workflow.store
        evaluator = workflow.evaluator
        self._workflow = workflow
        self._most_runs = most_runs
        self._reason: RefinementStop = "budget"
        self._waiting = store.select(State.PENDING, job=evaluator.job)
        done = self._own(State.MADE)
        sampled_first = int((store.origins(self._waiting) != REFINED).sum())
        budget = int(min(most_runs, len(done) + max(evaluator.designs_left - sampled_first, 0)))
        self._left_at_start = budget - len(done) + sampled_first
        known = len(np.setdiff1d(store.select(State.EVIDENCE), done)) + sampled_first
        self._batch = workflow.settings.batch or default_batch(budget, known)
        self._first_sample = first_sample_size(workflow.problem, budget)
        self._proposer = goal_proposer(workflow, self._first_sample, workflow.state.models)

    def run(self) -> RefinementStop:
        run_proposals(
            self._workflow, "Refining", self._left_at_start, self._waiting, lambda: self._batch, self._next
        )
        return self._reason

    def _next(self, count: int) -> Ids:
        store = self._workflow.store
        evaluator = self._workflow.evaluator
        own = self._own(State.MADE | State.PENDING)
        left = min(evaluator.designs_left, self._most_runs - len(own))
        self._reason = "budget"
        if left < 1:
            return own[:0]
        ids = store.select(State.EVIDENCE)
        runs = store.runs(ids)
        stall = self._workflow.settings.stall
        if stall and self._rounds_without_gain(ids, runs, own) >= stall:
            self._reason = "stall"
            return own[:0]
        pending = pending_designs(self._workflow)
        count = max(count, self._first_sample - len(runs) - len(pending))
        designs = self._proposer.propose(runs, pending, int(min(count, left)))
        if not len(designs):
            self._reason = "space"
        evaluator.job.state.models = self._proposer.state
        return store.add_pending(designs, REFINED, evaluator.job)

    def _rounds_without_gain(self, ids: Ids, runs: Runs, own: Ids) -> float:
        """The job's part of the first sample cannot be said to stall."""
        workers = self._workflow.evaluator.runner.workers if refills_workers(self._workflow) else 1
        gain = latest_gain(self._workflow.problem, runs)
        since = np.isin(ids[gain + 1 :], own).sum() - (own < self._first_sample).sum() if gain >= 0 else 0
        return float(since / max(self._batch, workers))

    def _own(self, states: State) -> Ids:
        """The designs that the job has proposed."""
        return self._workflow.store.select(
            states, job=self._workflow.evaluator.job, origin=REFINED, anywhere=True
        )
