"""After a search of noisy runs, running its finalists again. The job keeps them, so that it can resume."""

from collections import Counter

import numpy as np

from surrogate_ws.evaluation import Ids, State
from surrogate_ws.evaluation.origins import RERUN
from surrogate_ws.evaluation.replicates import Replicates
from surrogate_ws.evaluation.storage.jobs import Reruns
from surrogate_ws.optimizers.adaptive.noise import RERUNS_EACH, finalist_count, rerun_count
from surrogate_ws.optimizers.adaptive.proposer import default_budget
from surrogate_ws.problem import Floats
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.steps.noise import shows_noise
from surrogate_ws.study.steps.refinement import goal_proposer
from surrogate_ws.support import progress

_FEWEST_TO_SHOW_NO_NOISE = 4
_MOST_RERUNS_PER_CHOICE = 10


def reserve(workflow: Workflow) -> int:
    """Keep the search from the part of the budget that the reruns need, and return it."""
    if not shows_noise(workflow):
        return 0
    evaluator = workflow.evaluator
    made = len(_made_reruns(workflow))
    count = max(
        rerun_count(workflow.problem, evaluator.design_budget or default_budget(workflow.problem)) - made, 0
    )
    evaluator.reserved_designs += count
    return count


def rerun_finalists(workflow: Workflow, reserved: int) -> None:
    """A front's finalists share the runs. With one objective, they get two each, and the best then gets the rest."""
    evaluator = workflow.evaluator
    evaluator.reserved_designs -= reserved
    if reserved and evaluator.design_budget and workflow.refinement_stop == "space":
        # Among a few choices, telling the best apart is all that is left to do.
        reserved = max(reserved, _MOST_RERUNS_PER_CHOICE * (workflow.problem.space.size or 0))
    left = int(min(reserved, evaluator.designs_left))
    if not left:
        return
    planned = workflow.state.reruns
    with workflow.timed("rerun"), progress.step("Running the finalists again", left) as advance:
        if planned is None or planned.budget != evaluator.job.budget:
            chosen = _best(workflow, None, finalist_count(workflow.problem, left))
            shared = left if len(workflow.problem.objectives) > 1 else min(left, RERUNS_EACH * len(chosen))
            planned = workflow.state.reruns = Reruns(
                budget=evaluator.job.budget,
                made_before=len(_made_reruns(workflow)),
                finalists=chosen.tolist(),
                turns=(np.arange(shared) % len(chosen)).tolist() if len(chosen) else [],
            )
        workflow.expect(left)
        for most in (max(_FEWEST_TO_SHOW_NO_NOISE, evaluator.runner.workers), left):
            if not _repeats_exactly(workflow):
                left -= _run_lacking(workflow, planned, min(most, left), advance)
        if left and planned.turns and not _repeats_exactly(workflow):
            winner = _best(workflow, np.array(planned.finalists), 1)[0].tolist()
            planned.turns += [planned.finalists.index(winner)] * left
            _run_lacking(workflow, planned, left, advance)


def _best(workflow: Workflow, among: Floats | None, count: int) -> Floats:
    store = workflow.store
    proposer = goal_proposer(workflow, first_sample=0, state=workflow.state.models)
    return proposer.finalists(store.runs(store.select(State.EVIDENCE)), count, among)


def _run_lacking(workflow: Workflow, planned: Reruns, most: int, advance: progress.Advance) -> int:
    """Make the runs of the `turns` that the job has not made yet; returns how many."""
    store = workflow.store
    job = workflow.evaluator.job
    made = Counter(map(tuple, store.designs(_made_reruns(workflow)[planned.made_before :]).tolist()))
    wanted = Counter(tuple(planned.finalists[turn]) for turn in planned.turns)
    lacking = list((wanted - made).elements())[:most]
    if lacking:
        workflow.evaluator.run(store.add_pending(np.array(lacking), RERUN, job), advance=advance)
    return len(lacking)


def _made_reruns(workflow: Workflow) -> Ids:
    return workflow.store.select(State.MADE, job=workflow.evaluator.job, origin=RERUN, anywhere=True)


def _repeats_exactly(workflow: Workflow) -> bool:
    """Then more reruns would tell nothing."""
    runs = workflow.store.runs()
    own = runs[runs.origins == RERUN]
    return own.ok.sum() >= _FEWEST_TO_SHOW_NO_NOISE and not Replicates.of(own).noise
