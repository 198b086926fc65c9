"""Storing runs that were made elsewhere: settling pending designs, and telling replicates from repeats."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.grouping import Ids
from surrogate_ws.evaluation.matching import MEASURING_ERROR, match_designs, rounding_errors
from surrogate_ws.evaluation.origins import IMPORTED, RERUN
from surrogate_ws.evaluation.plan_layouts import note_plan
from surrogate_ws.evaluation.selection import near_a_design, near_space
from surrogate_ws.evaluation.states import State
from surrogate_ws.evaluation.storage.layout import packed
from surrogate_ws.evaluation.storage.table import Standing
from surrogate_ws.evaluation.store import RunStore
from surrogate_ws.problem import DesignSpace, Floats, Runs

Flags = NDArray[np.bool_]

_FINE_ROUNDING = 0.005
"""As a share of the range: a design that is settled by coarser values is worth a word."""
_SAME_VALUE = 1e-12
"""A spreadsheet keeps 15 digits."""


@dataclass
class ImportOutcome:
    """The places of the table's rows, by what became of them."""

    stored: int = 0
    known: list[int] = field(default_factory=list)
    replicates: list[int] = field(default_factory=list)
    """Of another row of the table."""
    differing: list[int] = field(default_factory=list)
    """From a stored run of the same design, and kept beside it."""
    corrections: list[int] = field(default_factory=list)
    measured: list[int] = field(default_factory=list)
    """They settle a pending design, but differ from it by more than rounding."""
    not_run_yet: list[int] = field(default_factory=list)
    on_a_bound: list[int] = field(default_factory=list)
    off_step: list[int] = field(default_factory=list)
    not_recommendable: list[int] = field(default_factory=list)
    outside: list[int] = field(default_factory=list)


def import_runs(
    store: RunStore, runs: Runs, *, blank: Flags, handed_out: Ids, correct: bool
) -> ImportOutcome:
    """`blank` rows hold no result at all. With `correct`, the table's runs replace others of their designs.

    `handed_out` are the pending runs that were given to someone to run.
    """
    space = store.problem.space
    outcome = ImportOutcome()
    rounding = rounding_errors(space, runs.designs)
    given = runs.designs
    runs = replace(runs, designs=_within_rounding_of_bounds(space, given, rounding))
    twins, has_stored_design = _compare_with_stored(store, runs, correct, outcome)
    is_new = twins < 0

    pending = store.select(State.PENDING)
    settles = np.full(len(runs), -1, dtype=np.intp)
    # Only a new design can be a measurement, and only of one that was handed out. Otherwise just rounding may differ.
    for wanted, rows, share in (
        (is_new & ~has_stored_design, handed_out, MEASURING_ERROR),
        (is_new, pending, 0.0),
        (_may_be_replicates(store, twins) & runs.ok, pending, 0.0),
    ):
        places = np.flatnonzero(wanted & (settles < 0))
        open_rows = np.setdiff1d(rows, settles)
        matches = match_designs(space, runs.designs[places], store.designs(open_rows), rounding, share)
        settles[places[matches >= 0]] = open_rows[matches[matches >= 0]]
    is_new |= settles >= 0
    outcome.known = [place for place in outcome.known if not is_new[place]]
    waits = blank & (settles >= 0)
    outcome.not_run_yet = np.flatnonzero(waits).tolist()
    # Replicates that a plan asked for are no news.
    outcome.replicates = [place for place in outcome.replicates if settles[place] < 0]
    outcome.differing = [place for place in outcome.differing if settles[place] < 0]

    places = np.flatnonzero(is_new & ~waits)
    rows = settles[places]
    settling = settles[places] >= 0
    gaps = np.abs(store.designs(rows[settling]) - runs.designs[places[settling]])
    spans = np.array([np.ptp(variable.bounds) for variable in space.variables.values()])
    moved = (gaps > np.minimum(rounding, _FINE_ROUNDING * spans)).any(axis=1)
    outcome.measured = places[settling][moved].tolist()
    if not settling.all():
        note_plan(store.contents, None)
    job = store.new_job("import", finished=True)
    rows[~settling] = store.add_pending(runs.designs[places[~settling]], IMPORTED, job)
    # A finalist stays one, though it was run elsewhere.
    is_rerun = (store.origins(rows) == RERUN) & (store.designs(rows) == runs.designs[places]).all(axis=1)
    store.claim(rows, job)
    store.finish_as_measured(
        rows, replace(runs[places], origins=np.where(is_rerun, RERUN, IMPORTED).astype(object))
    )
    outcome.stored = len(places)
    outcome.on_a_bound = places[(given != runs.designs)[places].any(axis=1)].tolist()

    designs = runs.designs[places]
    near = near_space(space, designs)
    admitted = near_a_design(space, designs)
    outcome.off_step = places[admitted & ~DesignSpace(space.variables).contains(designs)].tolist()
    outcome.not_recommendable = places[near & ~admitted].tolist()
    outcome.outside = places[~near].tolist()
    return outcome


def _within_rounding_of_bounds(space: DesignSpace, designs: Floats, rounding: Floats) -> Floats:
    """A bound or fixed value such as 2/3 is written 0.667, which must not put its runs outside the study."""
    low, high = np.array([variable.bounds for variable in space.variables.values()]).T
    clipped = np.clip(designs, low, high)
    return np.where(np.abs(clipped - designs) <= rounding, clipped, designs)


def _compare_with_stored(
    store: RunStore, runs: Runs, correct: bool, outcome: ImportOutcome
) -> tuple[Ids, Flags]:
    """For each row, the stored run that equals it, or -1; and whether its design has any stored run."""
    rows = store.select(State.CURRENT, anywhere=True)
    stored = store.runs(rows)
    stored_ok = stored.ok
    given_ok = runs.ok
    names = [name for name in runs.outputs if name in stored.outputs]
    stored_values, given_values = (
        np.column_stack([np.zeros(len(each)), *(each.outputs[name] for name in names)])
        for each in (stored, runs)
    )
    stored_by_design = _by_design(stored.designs)
    given_by_design = _by_design(runs.designs)
    twins = np.full(len(runs), -1)
    has_stored_design = np.zeros(len(runs), dtype=bool)

    def is_same(place: int, earlier: int) -> bool:
        if not given_ok[place] or not stored_ok[earlier]:
            return bool(given_ok[place] == stored_ok[earlier])
        given = given_values[place]
        kept = stored_values[earlier]
        return not (np.abs(given - kept) > _SAME_VALUE * np.abs(kept)).any()

    for key, places in given_by_design.items():
        unmatched = list(stored_by_design.get(key, ()))
        has_stored_design[places] = bool(unmatched)
        for place in places if unmatched else ():
            twin = next((earlier for earlier in unmatched if is_same(place, earlier)), None)
            if twin is not None:
                unmatched.remove(twin)
                twins[place] = rows[twin]
        others = [earlier for earlier in unmatched if stored_ok[earlier]]
        successes = [place for place in places if twins[place] < 0 and given_ok[place]]
        if correct and others:
            store.withdraw(rows[others], Standing.REPLACED)
            outcome.corrections += places
        elif others:
            outcome.differing += [place for place in places if twins[place] < 0]
        elif given_ok[places].sum() > 1:
            outcome.replicates += successes
        if not (correct and others):
            outcome.known += [place for place in places if twins[place] >= 0]
    return twins, has_stored_design


def _may_be_replicates(store: RunStore, twins: Ids) -> Flags:
    """The rows that equal a stored run, though the table has new rows and repeats little else of that run's import.

    Such a row is a planned replicate that happened to give the same values, not part of a sheet imported again.
    """
    flags = np.zeros(len(twins), dtype=bool)
    known = np.flatnonzero(twins >= 0)
    if len(known) == len(twins):
        return flags
    made = store.select(State.MADE, anywhere=True)
    for job in np.unique(store.job_ids(twins[known])):
        places = known[store.job_ids(twins[known]) == job]
        repeated, imported = (
            len(np.unique(store.designs(ids), axis=0))
            for ids in (twins[places], made[store.job_ids(made) == job])
        )
        flags[places] = 2 * repeated < imported
    return flags


def _by_design(designs: Floats) -> dict[bytes, list[int]]:
    mantissas, exponents = np.frexp(designs + 0.0)
    groups = defaultdict(list)
    for place, key in enumerate(packed(np.ldexp(mantissas.round(11), exponents))):
        groups[key].append(place)
    return groups
