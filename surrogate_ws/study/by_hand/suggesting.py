"""The next designs to run, for someone who runs them elsewhere."""

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import Job, State
from surrogate_ws.evaluation.origins import RERUN, SUGGESTED
from surrogate_ws.evaluation.plan_layouts import note_plan
from surrogate_ws.optimizers.adaptive.proposer import Proposer, first_sample_size
from surrogate_ws.problem import Floats, Runs
from surrogate_ws.sampling.settings import OPTIMAL
from surrogate_ws.study.jobs.resuming import SUGGEST, handed_out
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.steps.accuracy import accuracy_proposer, assess, runs_to_learn_from
from surrogate_ws.study.steps.noise import shows_noise
from surrogate_ws.study.steps.planning import (
    count_sampled,
    default_samples,
    new_designs,
    note_layout,
    rest_of_fixed_plan,
)
from surrogate_ws.study.steps.refinement import goal_proposer
from surrogate_ws.support import progress
from surrogate_ws.support.errors import warn

_DESIGNS_PER_RERUN = 4
_FINALISTS_PER_OBJECTIVE = 2
_ENOUGH_REPLICATES = 4


def drop_handed_out(workflow: Workflow) -> None:
    ids = handed_out(workflow.store, anywhere=True)
    workflow.store.drop(ids)
    progress.note(f"Dropped {len(ids):,} pending design{'s' * (len(ids) != 1)}.")


def suggest(workflow: Workflow, count: int) -> pd.DataFrame:
    """Store up to `count` new designs as pending. The sample that `doe.method` asks for comes first."""
    job = workflow.store.new_job(SUGGEST, finished=True)
    is_adaptive = workflow.config.doe.method == "adaptive"
    designs = _for_accuracy(workflow, job, count) if is_adaptive else _of_plan(workflow, count)
    if designs is None:
        return _for_goals(workflow, job, count)
    note_layout(workflow)
    workflow.store.add_pending(designs, SUGGESTED, job)
    return workflow.config.design_frame(designs)


def _of_plan(workflow: Workflow, count: int) -> Floats | None:
    """The next runs of a classical or optimal plan; None once all are run or pending."""
    doe = workflow.config.doe
    store = workflow.store
    if doe.is_fixed:
        rest = rest_of_fixed_plan(workflow, None)[1]
    elif doe.method in OPTIMAL:
        lacking = default_samples(workflow) - len(store.select(State.CURRENT | State.PENDING))
        if lacking < 1 and workflow.problem.objectives:
            return None
        rest = new_designs(workflow, max(lacking, count))
    else:
        return None
    if not len(rest):
        return None
    later = f"{len(rest) - count:,} more are to come" if len(rest) > count else "these complete it"
    progress.note(f"From the {doe.method} plan; {later}.")
    return rest[:count]


def _for_accuracy(workflow: Workflow, job: Job, count: int) -> Floats | None:
    """None once the target is reached and there are objectives to turn to."""
    store = workflow.store
    proposer = accuracy_proposer(workflow)
    runs = runs_to_learn_from(workflow)
    accuracy = assess(workflow, proposer, runs)
    progress.note(accuracy.describe())
    # The runs of a search cluster, and must not be taken for a reason to sample again.
    was_reached = any(each.state.sampled_to_r2 == accuracy.target_r2 for each in store.jobs())
    is_spent = count_sampled(workflow) >= default_samples(workflow)
    if workflow.problem.objectives and (accuracy.reached or was_reached or is_spent):
        job.state.sampled_to_r2 = accuracy.target_r2
        return None
    if accuracy.reached:
        warn(
            "budget",
            "No more runs are needed for doe.target_r2. These designs would improve the models further.",
        )
    return proposer.propose(runs, store.designs(store.select(State.PENDING)), count, method="auto")


def _for_goals(workflow: Workflow, job: Job, count: int) -> pd.DataFrame:
    """Once models choose the designs, their predictions stand beside them."""
    store = workflow.store
    problem = workflow.problem
    config = workflow.config
    runs = store.runs(store.select(State.EVIDENCE))
    pending = store.designs(store.select(State.PENDING))
    rounds = len(store.jobs(SUGGEST)) - 1
    proposer = goal_proposer(workflow, first_sample_size(problem), {"rounds": rounds})
    is_adaptive = proposer.can_learn(runs, pending)
    method = config.doe.method if config.doe.method in ("lhs", "sobol") else "auto"
    again = _to_repeat(workflow, proposer, runs, pending, count) if is_adaptive else pending[:0]
    designs = proposer.propose(runs, pending, count - len(again), method=method)
    note_plan(store.contents, "scattered")
    store.add_pending(designs, SUGGESTED, job)
    store.add_pending(again, RERUN, job)
    designs = np.vstack([designs, again])
    if len(designs) < count:
        warn("budget", f"Only {len(designs):,} designs are neither run nor pending.")
    frame = config.design_frame(designs)
    around = f", and around {len(pending):,} pending designs" if len(pending) else ""
    if is_adaptive:
        predictions = proposer.predictions(designs)
        frame = frame.assign(
            **{f"{name}_predicted": each for name, each in predictions.items() if name not in frame}
        )
        progress.note(
            f"Chosen by models of {int(runs.ok.sum()):,} runs{around}. The _predicted columns are rough predictions."
        )
    else:
        why = (
            "until there are runs enough to learn from"
            if problem.objectives
            else "as the study has no objectives"
        )
        progress.note(f"Spread over the design space{around}, {why}.")
    if len(again):
        which = (
            "The last design repeats one"
            if len(again) == 1
            else f"The last {len(again):,} designs repeat some"
        )
        progress.note(f"{which} of the best, as the runs are noisy.")
    return frame


def _to_repeat(workflow: Workflow, proposer: Proposer, runs: Runs, pending: Floats, count: int) -> Floats:
    """Nobody has said which round is the last, so the finalists are run again as the search goes."""
    taken = np.vstack([runs.designs, pending])
    turns = (len(taken) + count) // _DESIGNS_PER_RERUN - len(taken) // _DESIGNS_PER_RERUN
    if not turns or len(runs) < 2 * proposer.first_sample or not shows_noise(workflow):
        return pending[:0]
    wanted = max(turns, _FINALISTS_PER_OBJECTIVE * len(workflow.problem.objectives))
    best = proposer.finalists(runs, wanted)
    counts = np.array([(taken == each).all(axis=1).sum() for each in best])
    return best[counts < _ENOUGH_REPLICATES][:turns]
