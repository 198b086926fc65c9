"""Running proposals: in whole rounds, or worker by worker as each comes free."""

import time
from collections.abc import Callable

from surrogate_ws.evaluation import Ids, State
from surrogate_ws.optimizers.adaptive.proposer import warm_up
from surrogate_ws.problem import Floats
from surrogate_ws.study.jobs.resuming import PLAN, SUGGEST
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.support import progress
from surrogate_ws.support.errors import warn


def refills_workers(workflow: Workflow) -> bool:
    """Whether each worker gets a new design as it comes free. Otherwise whole rounds make results repeatable."""
    config = workflow.config
    is_per_design = config.system is None and config.simulator.batch_size == 1
    has_workers = workflow.evaluator.runner.is_cluster or workflow.evaluator.runner.workers > 1
    return is_per_design and has_workers and workflow.settings.batch is None


def pending_designs(workflow: Workflow) -> Floats:
    """The designs that proposals keep clear of: the job's own, and those that were handed out."""
    store = workflow.store
    return store.designs(
        store.select(State.PENDING, job=[workflow.evaluator.job, *store.jobs(PLAN, SUGGEST)])
    )


def run_proposals(
    workflow: Workflow,
    title: str,
    most_runs: int,
    waiting: Ids,
    round_size: Callable[[], int],
    propose: Callable[[int], Ids],
) -> None:
    """Run the `waiting` designs, then those that `propose` stores as pending, until it gives none."""
    evaluator = workflow.evaluator
    proposal_s = 0.0

    def refill(idle: int) -> Ids:
        """Where runs are quicker than proposals, also propose for the workers that will come free meanwhile."""
        nonlocal proposal_s
        workers = evaluator.runner.workers
        run_s = workflow.store.contents.mean_seconds(evaluator.job)
        ahead = workers * proposal_s / (run_s * evaluator.runs_per_design) if run_s else 0
        started = time.perf_counter()
        ids = propose(idle + int(min(ahead, max(round_size(), workers))))
        proposal_s = time.perf_counter() - started
        return ids

    workflow.expect(most_runs)
    with progress.step(title, most_runs) as advance:
        if refills_workers(workflow):
            evaluator.run(waiting, refill, advance=advance, meanwhile=warm_up)
            return
        batch = workflow.settings.batch
        workers = evaluator.runner.workers
        if (
            batch
            and (idle := workers - batch * evaluator.runs_per_design) > 0
            and workflow.config.system is None
        ):
            warn("environment", f"With optimizer.batch = {batch}, {idle} of the {workers} workers stay idle.")
        evaluator.run(waiting, advance=advance)
        while len(ids := propose(round_size())):
            evaluator.run(ids, advance=advance)
