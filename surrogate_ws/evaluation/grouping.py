"""How runs make up evaluations.

An evaluation is what a step asks for and learns from: one design, with a run in each of the study's scenarios. Without
scenarios it is a single run. Only runs are stored, and a grouping derives the evaluations from them.
"""

from collections.abc import Iterator
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.states import State, is_in, states_of
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.layout import Layout, packed
from surrogate_ws.evaluation.storage.table import Rows, RunTable, Standing
from surrogate_ws.problem import Floats

Ids = NDArray[np.intp]
"""Of evaluations. They hold for as long as their grouping does."""

NO_RUN = -1
UNSETTLED = State.FAILED | State.OUTAGE | State.INCOMPLETE


class Grouping(Protocol):
    table: RunTable
    """A row per evaluation."""
    layout: Layout
    runs_per_design: int

    def states(self, ids: Ids | slice = ...) -> NDArray[np.int8]:
        """0 for a row that is none of this grouping's."""

    def pending_runs(self, ids: Ids) -> Iterator[tuple[int | None, Ids, Rows]]:
        """Scenario by scenario: its number, the evaluations that wait for a run in it, and those runs."""

    def made_runs(self, ids: Ids) -> Rows:
        """A row per evaluation, with its runs so far and `NO_RUN` for the others."""

    def lacking(self, ids: Ids, *, retry_failed: bool) -> NDArray[np.intp]:
        """How many runs each evaluation would take to complete."""

    def as_built(self, designs: Floats, scenario: int | None) -> Floats:
        """The designs with the deviations that a scenario gives them."""

    def add_pending(self, stored: Floats, origins: Any, job: int) -> Ids:
        """For designs as `Layout.encode` gives them."""

    def fill(self, ids: Ids, origin: str | None, job: int, *, retry_failed: bool) -> None:
        """Add a pending run for each that the evaluations lack and do not wait for yet."""

    def refresh(self, ids: Ids) -> None:
        """Take note of changes to the evaluations' runs. A run that has ended replaces what it was a retry of."""


class SingleRuns:
    """Each run at the study's own values is an evaluation, and its row is its id."""

    runs_per_design = 1

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self.table = contents.table
        self.layout = contents.layout
        rows = np.flatnonzero(is_in(self.states(), UNSETTLED))
        self._unsettled = dict(zip(packed(self.table.designs[rows]), rows.tolist(), strict=True))
        """By design, the run that its next one replaces."""

    def states(self, ids: Ids | slice = slice(None)) -> NDArray[np.int8]:
        states = states_of(self.table, self.layout, ids)
        is_varied = np.array([bool(each.parts) for each in self._contents.contexts])
        if is_varied.any():
            states[is_varied[self.table.context[ids]]] = 0
        return states

    def pending_runs(self, ids: Ids) -> Iterator[tuple[int | None, Ids, Rows]]:
        if len(pending := ids[is_in(self.states(ids), State.PENDING)]):
            yield None, pending, pending

    def made_runs(self, ids: Ids) -> Rows:
        return np.where(is_in(self.states(ids), State.MADE), ids, NO_RUN)[:, None]

    def lacking(self, ids: Ids, *, retry_failed: bool) -> NDArray[np.intp]:
        return is_in(self.states(ids), State.PENDING).astype(np.intp)

    def as_built(self, designs: Floats, scenario: int | None) -> Floats:
        return designs

    def add_pending(self, stored: Floats, origins: Any, job: int) -> Ids:
        return self.table.append(stored, origins=origins, job=job)

    def fill(self, ids: Ids, origin: str | None, job: int, *, retry_failed: bool) -> None:
        """There is never one to add: the retry of a single run is a new evaluation."""

    def refresh(self, ids: Ids) -> None:
        ids = ids[is_in(self.states(ids), State.CURRENT)]
        is_ok = self.states(ids) == State.OK
        if not self._unsettled and is_ok.all():
            return
        for key, row, ok in zip(packed(self.table.designs[ids]), ids.tolist(), is_ok.tolist(), strict=True):
            earlier = self._unsettled.get(key, row)
            # An incomplete run still has values, which a failure must not cost.
            if earlier != row and (ok or self.table.failures[earlier]):
                replace_runs(self.table, np.array([self._unsettled.pop(key)]))
            if not ok:
                self._unsettled.setdefault(key, row)


def replace_runs(table: RunTable, rows: Rows) -> None:
    """Those that were withdrawn stay so."""
    table.change(rows[table.standing[rows] == Standing.IN_USE], standing=Standing.REPLACED)
