"""Importing results, and saying what became of each row that was not stored plainly."""

from collections import defaultdict

import numpy as np

from surrogate_ws.evaluation.importing import import_runs
from surrogate_ws.problem.failures import failure_kind
from surrogate_ws.study.by_hand.results_table import ResultsTable
from surrogate_ws.study.jobs.resuming import handed_out
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import WarningKind


def import_results(workflow: Workflow, table: ResultsTable, *, replace: bool) -> int:
    """Returns the number of runs stored."""
    outcome = import_runs(
        workflow.store, table.runs, blank=table.blank, handed_out=handed_out(workflow.store), correct=replace
    )
    workflow.store.commit()
    failed = defaultdict(list)
    for place in np.setdiff1d(
        np.flatnonzero(~table.runs.ok), [*outcome.known, *outcome.not_run_yet]
    ).tolist():
        failed[failure_kind(table.runs.failures[place])].append(place)
    for places in failed.values():
        table.tell(places, "failed_runs", f"stored as failed ({table.runs.failures[places[0]]}).")
    off_sum = ", or not summing to 1" if workflow.problem.space.blend else ""
    messages: tuple[tuple[list[int], WarningKind, str], ...] = (
        (outcome.known, "left_out", "already stored, so not stored again."),
        (outcome.not_run_yet, "left_out", "no result yet, so still pending."),
        (outcome.replicates, "assumed", "kept as replicates of one design. Fits and fronts use their mean."),
        (
            outcome.differing,
            "assumed",
            "the design already has a run with other values. Both are kept, as replicates. "
            f"If this is a correction, import it again with {argument('replace', True)}.",
        ),
        (
            outcome.corrections,
            "assumed",
            "stored in place of the design's other runs, which are kept as history.",
        ),
        (
            outcome.measured,
            "assumed",
            "near a pending design, which is now settled. The values are stored as given.",
        ),
        (outcome.on_a_bound, "assumed", "past a bound only by rounding, so stored as on the bound."),
        (outcome.off_step, "assumed", "slightly off a step. Stored and used with the values as given."),
        (
            outcome.not_recommendable,
            "assumed",
            f"outside the study's bounds or steps{off_sum}. Stored as given and used by the models, but never recommended.",
        ),
        (
            outcome.outside,
            "left_out",
            "far outside the study's bounds. Stored, but unused until the bounds are widened.",
        ),
    )
    for places, kind, message in messages:
        table.tell(places, kind, message)
    return outcome.stored
