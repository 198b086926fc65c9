"""Evaluations over scenarios: a query that groups the stored runs by design, and sums each group up."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from surrogate_ws.evaluation.grouping import NO_RUN, UNSETTLED, Ids, replace_runs
from surrogate_ws.evaluation.selection import in_study
from surrogate_ws.evaluation.states import State, is_in, states_of
from surrogate_ws.evaluation.storage.contents import Contents, Context
from surrogate_ws.evaluation.storage.layout import packed
from surrogate_ws.evaluation.storage.table import Rows, RunTable, Status
from surrogate_ws.evaluation.store import RunStore
from surrogate_ws.problem import DesignSpace, Floats, Problem, Runs
from surrogate_ws.problem.failures import with_prefix
from surrogate_ws.problem.fingerprints import identity
from surrogate_ws.problem.scenarios import ScenarioSet


class ScenarioGroups:
    """A `Grouping`. A design's first run in each scenario make up its first evaluation, and so on for its replicates.

    An evaluation's outputs are statistics. It fails if any of its runs has, and is dropped while it lacks one that
    nobody waits for. Scenarios that give the same results share a column here, and so a run.
    """

    def __init__(self, contents: Contents, space: DesignSpace, scenarios: ScenarioSet) -> None:
        self._contents = contents
        self._runs = contents.table
        self._space = space
        self.scenarios = scenarios
        self.table = RunTable(len(contents.layout.variables), 0)
        self.layout = replace(contents.layout, outputs=[], required=list(scenarios.statistics.named))
        column_of_context = self._match_contexts()
        self.runs_per_design = len(self._first_scenarios)
        self._made = np.empty((0, self.runs_per_design), dtype=np.intp)
        self._waiting = self._made.copy()
        """By evaluation and column, the row of its run in use and that of its pending one, or `NO_RUN`."""
        self._by_design: dict[bytes, list[int]] = {}
        self._group_stored_runs(column_of_context)
        self._sum_up(np.arange(len(self.table)))

    def states(self, ids: Ids | slice = slice(None)) -> NDArray[np.int8]:
        return states_of(self.table, self.layout, ids)

    def pending_runs(self, ids: Ids) -> Iterator[tuple[int | None, Ids, Rows]]:
        waiting = self._waiting[ids]
        for column in np.flatnonzero((waiting != NO_RUN).any(axis=0)).tolist():
            waits = waiting[:, column] != NO_RUN
            yield self._first_scenarios[column], ids[waits], waiting[waits, column]

    def made_runs(self, ids: Ids) -> Rows:
        return self._made[ids]

    def lacking(self, ids: Ids, *, retry_failed: bool) -> NDArray[np.intp]:
        return (self._unanswered(ids, retry_failed) | (self._waiting[ids] != NO_RUN)).sum(axis=1)

    def as_built(self, designs: Floats, scenario: int | None) -> Floats:
        return (
            designs if scenario is None else self.scenarios.scenarios[scenario].as_built(self._space, designs)
        )

    def add_pending(self, stored: Floats, origins: Any, job: int) -> Ids:
        """A design goes on with an evaluation of its own that is neither good nor pending, if it has one."""
        is_taken = is_in(self.states(), State.OK | State.PENDING)
        chosen: dict[int, None] = {}
        new_rows: list[int] = []
        for row, key in enumerate(packed(stored)):
            own = self._by_design.setdefault(key, [])
            free = next((each for each in own if each not in chosen and not is_taken[each]), None)
            if free is None:
                own.append(free := len(self.table) + len(new_rows))
                new_rows.append(row)
            chosen[free] = None
        self._add_evaluations(stored[new_rows])
        ids = np.array(list(chosen), dtype=np.intp)
        self.table.origins[ids] = origins
        self.fill(ids, None, job, retry_failed=True)
        return ids

    def first_evaluations(self, stored: Floats) -> Ids:
        """Of each design. One that has none gets an empty one."""
        keys = packed(stored)
        new = {key: row for row, key in enumerate(keys) if key not in self._by_design}
        ids = self._add_evaluations(stored[list(new.values())])
        self._by_design |= {key: [each] for key, each in zip(new, ids.tolist(), strict=True)}
        return np.array([self._by_design[key][0] for key in keys], dtype=np.intp)

    def fill(self, ids: Ids, origin: str | None, job: int, *, retry_failed: bool) -> None:
        places, columns = np.nonzero(self._unanswered(ids, retry_failed) & (self._waiting[ids] == NO_RUN))
        if len(places):
            lacking = ids[places]
            self._waiting[lacking, columns] = self._runs.append(
                self.table.designs[lacking],
                context=self._contexts[columns],
                origins=origin or self.table.origins[lacking],
                job=job,
            )
            self._sum_up(ids)

    def refresh(self, ids: Ids) -> None:
        made, waiting = self._made[ids], self._waiting[ids]
        states = self._run_states(waiting)
        has_ended = is_in(states, State.MADE)
        replace_runs(self._runs, made[has_ended & (made != NO_RUN)])
        made[has_ended] = waiting[has_ended]
        self._made[ids] = np.where(self._run_states(made) == State.HISTORY, NO_RUN, made)
        self._waiting[ids] = np.where(states == State.PENDING, waiting, NO_RUN)
        self._sum_up(ids)

    def values(self, ids: Ids) -> dict[str, Floats]:
        """Each output and derived quantity by evaluation and scenario; NaN where there is no good run."""
        made = self._made[ids]
        outputs = self._gather("outputs", made, np.nan)
        outputs[self._run_states(made) != State.OK] = np.nan
        names = self._contents.layout.outputs
        values = {name: outputs[:, self._column_of_scenario, place] for place, name in enumerate(names)}
        # A category that the study no longer has stands as its first: such designs are left out anyway.
        designs = np.nan_to_num(self.layout.decode(self._space, self.table.designs[ids]))
        return values | self.scenarios.derived_values(self._space, designs, values)

    def failures(self, ids: Ids) -> NDArray[np.object_]:
        """By evaluation and scenario, why its run failed."""
        return self._gather("failures", self._made[ids], "")[:, self._column_of_scenario]

    def have_good_runs(self, ids: Ids, job: int | None = None) -> NDArray[np.bool_]:
        """Which evaluations have a good run; with a `job`, one that it made."""
        made = self._made[ids]
        is_good = self._run_states(made) == State.OK
        return np.asarray(
            (is_good if job is None else is_good & (self._gather("job", made, 0) == job)).any(axis=1)
        )

    def count_left_out(self) -> int:
        """The designs of the space that have a good run in some context, but no current or pending evaluation."""
        rows = np.flatnonzero(self._runs.current & (self._runs.status == Status.OK))
        stored = self._runs.designs[rows]
        stored = stored[
            in_study(self._space, self.layout.decode(self._space, stored), self._runs.origins[rows])
        ]
        evaluated = self.table.designs[is_in(self.states(), State.CURRENT | State.PENDING)]
        return len(set(packed(stored)).difference(packed(evaluated)))

    def _match_contexts(self) -> NDArray[np.intp]:
        """Give each scenario a column and each column a context. Returns each stored context's column, or -1."""
        contexts = self._contents.contexts
        fingerprint = self._contents.meta.get("fingerprint", {})
        identities = [identity(each, fingerprint) for each in self.scenarios.parts]
        columns = {each: column for column, each in enumerate(dict.fromkeys(identities))}
        self._column_of_scenario = np.array([columns[each] for each in identities])
        self._first_scenarios: list[int] = np.unique(self._column_of_scenario, return_index=True)[1].tolist()
        stored = [
            "" if self.scenarios.has_nominal else None,
            *(identity(each.parts, fingerprint) for each in contexts[1:]),
        ]
        for first in self._first_scenarios:
            if identities[first] not in stored:
                stored.append(identities[first])
                contexts.append(
                    Context(dict(self.scenarios.scenarios[first].values), dict(self.scenarios.parts[first]))
                )
        self._contexts = np.array([stored.index(each) for each in columns])
        return np.array([-1 if each is None else columns.get(each, -1) for each in stored])

    def _group_stored_runs(self, column_of_context: NDArray[np.intp]) -> None:
        """In each column, a design's good runs come first. Its pending runs follow those, as its failures do."""
        states = states_of(self._runs, self._contents.layout)
        columns = column_of_context[self._runs.context]
        rows = np.flatnonzero(is_in(states, State.CURRENT | State.PENDING) & (columns >= 0))
        states = states[rows]
        columns = columns[rows]
        keys = packed(self._runs.designs[rows])
        designs = pd.factorize(np.array(keys, dtype=object))[0]
        cells = designs * self.runs_per_design + columns
        replicates = (
            pd.Series(cells)
            .groupby([cells, np.where(is_in(states, UNSETTLED), 0, states)])
            .cumcount()
            .to_numpy()
        )
        replicates = replicates + (states != State.OK) * np.bincount(cells, states == State.OK)[cells].astype(
            int
        )
        ids = pd.factorize(replicates * len(rows) + designs)[0]
        firsts = np.unique(ids, return_index=True)[1]
        self._add_evaluations(self._runs.designs[rows[firsts]])
        for first in firsts[np.argsort(replicates[firsts], kind="stable")].tolist():
            self._by_design.setdefault(keys[first], []).append(int(ids[first]))
        is_pending = states == State.PENDING
        self._waiting[ids[is_pending], columns[is_pending]] = rows[is_pending]
        self._made[ids[~is_pending], columns[~is_pending]] = rows[~is_pending]

    def _add_evaluations(self, stored: Floats) -> Ids:
        ids = self.table.append(stored, status=Status.DROPPED)
        if (more := len(self.table) - len(self._made)) > 0:
            room = np.full((max(more, len(self._made)), self.runs_per_design), NO_RUN)
            self._made = np.vstack([self._made, room])
            self._waiting = np.vstack([self._waiting, room])
        return ids

    def _sum_up(self, ids: Ids) -> None:
        """An evaluation has the origin of its first run. So with its job, unless another is at it or has failed at it."""
        made, waiting = self._made[ids], self._waiting[ids]
        states = self._run_states(made)
        both = np.hstack([made, waiting])
        first = np.where(both == NO_RUN, len(self._runs), both).min(axis=1)
        first[first == len(self._runs)] = NO_RUN
        latest_open = np.maximum(waiting, np.where(is_in(states, UNSETTLED), made, NO_RUN)).max(axis=1)
        status = np.select(
            [
                (waiting != NO_RUN).any(axis=1),
                (states == State.FAILED).any(axis=1),
                (states == State.OUTAGE).any(axis=1),
                (states == State.OK).all(axis=1),
            ],
            [Status.PENDING, Status.FAILED, Status.OUTAGE, Status.OK],
            Status.DROPPED,
        )
        jobs = self._gather("job", np.where(latest_open == NO_RUN, first, latest_open), 0)
        self.table.change(
            ids,
            origins=self._gather("origins", first, ""),
            job=jobs,
            outputs=np.nan,
            failures="",
            seconds=0,
            status=status,
        )
        if len(ended := ids[(status != Status.PENDING) & (status != Status.DROPPED)]):
            runs = self._statistics(ended)
            self.table.change(
                ended,
                outputs=self.layout.matrix(self.table, runs.outputs, len(ended)),
                failures=runs.failures,
                seconds=runs.seconds,
            )
            self.table.change(ended[~runs.ok & (self.table.status[ended] == Status.OK)], status=Status.FAILED)
        self.table.unsaved.clear()

    def _statistics(self, ids: Ids) -> Runs:
        statistics = self.scenarios.statistics
        outputs = statistics.of(self.values(ids))
        reasons = self.failures(ids)
        failures = np.full(len(ids), "", dtype=object)
        for place in np.flatnonzero((reasons != "").any(axis=1)).tolist():
            scenario = int((reasons[place] != "").argmax())
            failures[place] = with_prefix(
                f"with {self.scenarios.scenarios[scenario]}: ", reasons[place, scenario]
            )
        for name, (quantity, _) in statistics.named.items():
            lacks = np.isnan(outputs[name]) if name in outputs else True
            failures[lacks & (failures == "")] = f"'{quantity}' is not a finite number in every scenario"
        outputs = {name: np.where(failures == "", values, np.nan) for name, values in outputs.items()}
        seconds = self._gather("seconds", self._made[ids], 0).sum(axis=1)
        return Runs(self.table.designs[ids], outputs, failures, self.table.origins[ids], seconds)

    def _unanswered(self, ids: Ids, retry_failed: bool) -> NDArray[np.bool_]:
        return ~is_in(self._run_states(self._made[ids]), State.OK if retry_failed else State.EVIDENCE)

    def _run_states(self, rows: Rows) -> NDArray[np.int8]:
        """0 for `NO_RUN`."""
        states = np.zeros(rows.shape, dtype=np.int8)
        states[rows != NO_RUN] = states_of(self._runs, self._contents.layout, rows[rows != NO_RUN])
        return states

    def _gather(self, name: str, rows: Rows, blank: Any) -> NDArray[Any]:
        column = getattr(self._runs, name)
        found = np.full((*rows.shape, *column.shape[1:]), blank, dtype=column.dtype)
        found[rows != NO_RUN] = column[rows[rows != NO_RUN]]
        return found


def over_scenarios(
    store: RunStore, problem: Problem, scenarios: ScenarioSet
) -> tuple[RunStore, ScenarioGroups]:
    """The same runs as evaluations over these scenarios, and their grouping."""
    if isinstance(store.grouping, ScenarioGroups) and store.grouping.scenarios is scenarios:
        return store, store.grouping
    groups = ScenarioGroups(store.contents, problem.space, scenarios)
    return RunStore(store.contents, problem, groups, store.database), groups
