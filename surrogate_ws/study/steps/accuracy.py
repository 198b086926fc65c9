"""Sampling until the models are good enough."""

import numpy as np

from surrogate_ws.evaluation import Ids, State
from surrogate_ws.evaluation.origins import IMPORTED, SAMPLED
from surrogate_ws.optimizers.adaptive.accuracy import MOST_RUNS, fewest_to_judge
from surrogate_ws.optimizers.adaptive.proposer import AccuracyProposer
from surrogate_ws.problem import Runs
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.results.counts import Accuracy
from surrogate_ws.study.steps.modelling import fitted_outputs
from surrogate_ws.study.steps.planning import note_layout
from surrogate_ws.study.steps.rounds import pending_designs, run_proposals
from surrogate_ws.support.errors import InputError, warn

_ROUND_SHARE = 0.07
"""Of the runs so far."""


def accuracy_proposer(workflow: Workflow) -> AccuracyProposer:
    return AccuracyProposer(
        workflow.problem, seed=workflow.seed, outputs=lambda runs: fitted_outputs(workflow, runs)
    )


def runs_to_learn_from(workflow: Workflow) -> Runs:
    """The latest runs check the models, so those of searches, which cluster, come first."""
    store = workflow.store
    ids = store.select(State.EVIDENCE)
    is_spread = np.isin(store.origins(ids), (SAMPLED, IMPORTED))
    return store.runs(ids[np.argsort(is_spread, kind="stable")][-MOST_RUNS:])


def assess(workflow: Workflow, proposer: AccuracyProposer, runs: Runs) -> Accuracy:
    models = proposer.assess(runs)
    target = workflow.config.doe.target_r2
    return Accuracy(target_r2=target, estimated_r2=dict(models.r2), reached=models.reaches(target))


def sample_to_target(workflow: Workflow, waiting: Ids, most_runs: int) -> None:
    """Run the `waiting` designs and more, `most_runs` in all, until each fitted output reaches `doe.target_r2`."""
    if most_runs > MOST_RUNS:
        raise InputError(
            f'Adaptive sampling takes at most {MOST_RUNS:,} runs. Ask for fewer, or use doe.method = "auto".'
        )
    store = workflow.store
    evaluator = workflow.evaluator
    proposer = accuracy_proposer(workflow)
    left = most_runs - len(waiting)

    def round_size() -> int:
        return workflow.settings.batch or max(2, int(_ROUND_SHARE * len(store.select(State.EVIDENCE))))

    def propose(count: int) -> Ids:
        nonlocal left
        runs = runs_to_learn_from(workflow)
        pending = pending_designs(workflow)
        most = min(left, evaluator.designs_left)
        if most < 1 or assess(workflow, proposer, runs).reached:
            return waiting[:0]
        count = max(count, proposer.first_sample - len(runs) - len(pending))
        designs = proposer.propose(runs, pending, int(min(count, most)), method="auto")
        left -= len(designs)
        note_layout(workflow)
        return store.add_pending(designs, SAMPLED, evaluator.job)

    with workflow.timed("sample"):
        if len(waiting) and assess(workflow, proposer, runs_to_learn_from(workflow)).reached:
            store.drop(waiting)
        else:
            run_proposals(
                workflow,
                "Sampling",
                int(min(most_runs, evaluator.designs_left)),
                waiting,
                round_size,
                propose,
            )
        runs = runs_to_learn_from(workflow)
        workflow.accuracy = found = assess(workflow, proposer, runs)
    is_exhausted = len(runs) >= (workflow.problem.space.size or np.inf)
    if not found.reached and runs.ok.any() and not is_exhausted:
        fewest = fewest_to_judge(workflow.problem)
        why = f"It takes {fewest} good runs to judge it. " if None in found.estimated_r2.values() else ""
        limit = "doe.samples" if evaluator.designs_left else "optimizer.budget"
        warn(
            "budget",
            f"Sampling ended before every output was sure to reach an R2 of {found.target_r2:g}. {why}Raise {limit}.",
        )
