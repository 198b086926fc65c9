"""The one interface to a study's runs: add pending ones, claim, finish, drop or withdraw them, and query them all."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.grouping import NO_RUN, UNSETTLED, Grouping, Ids, SingleRuns
from surrogate_ws.evaluation.selection import in_study
from surrogate_ws.evaluation.states import State, is_in
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.database import Database
from surrogate_ws.evaluation.storage.details import RunDetails
from surrogate_ws.evaluation.storage.jobs import Job
from surrogate_ws.evaluation.storage.layout import packed
from surrogate_ws.evaluation.storage.table import Rows, Standing, Status
from surrogate_ws.problem import Columns, Floats, Problem, Runs


class PendingRuns(NamedTuple):
    """A run of each of some evaluations, all in one scenario."""

    scenario: int | None
    """Its place among the study's scenarios; None at the study's own values."""
    ids: Ids
    rows: Rows


class RunStore:
    """The evaluations of `problem` among a database's runs. By default each run is one; see `grouping`.

    Changes reach the file at `commit`. Without a `database`, the store lives in memory alone.
    """

    def __init__(
        self,
        contents: Contents,
        problem: Problem,
        grouping: Grouping | None = None,
        database: Database | None = None,
    ) -> None:
        self.problem = problem
        self.contents = contents
        self.grouping = grouping or SingleRuns(contents)
        self.database = database
        self._runs = contents.table
        self._evaluations = self.grouping.table
        self._evidence: dict[bytes, int] | None = None
        """By design; built when `find` first needs it."""

    def select(
        self,
        states: State,
        *,
        job: Job | Collection[Job] | None = None,
        origin: str | Collection[str] | None = None,
        anywhere: bool = False,
    ) -> Ids:
        """The evaluations in any of the `states`, and of any of the jobs and origins given, in the order asked for.

        Those outside the study's design space are left out, unless `anywhere`.
        """
        ids = np.flatnonzero(is_in(self.grouping.states(), states))
        if job is not None:
            jobs = [job] if isinstance(job, Job) else job
            ids = ids[np.isin(self._evaluations.job[ids], [each.id for each in jobs])]
        if origin is not None:
            ids = ids[np.isin(self.origins(ids), [origin] if isinstance(origin, str) else list(origin))]
        return ids if anywhere else ids[in_study(self.problem.space, self.designs(ids), self.origins(ids))]

    def find(self, designs: Floats) -> Ids:
        """For each design, an evaluation that tells of it, a good one if it has any; -1 if there is none."""
        if self._evidence is None:
            self._evidence = {}
            self._index(self.select(State.EVIDENCE, anywhere=True))
        return np.array([self._evidence.get(key, -1) for key in self.keys(designs)], dtype=np.intp)

    def retryable(self) -> Ids:
        """An evaluation for each of the study's designs that has failed and never succeeded."""
        ids = self.select(UNSETTLED)
        succeeded = set(packed(self._evaluations.designs[self.select(State.OK, anywhere=True)]))
        by_design = dict(zip(packed(self._evaluations.designs[ids]), ids.tolist(), strict=True))
        return np.array([each for key, each in by_design.items() if key not in succeeded], dtype=np.intp)

    def runs(self, ids: Ids | None = None) -> Runs:
        """Evaluations with their outputs and derived quantities; by default, the study's current ones."""
        ids = self.select(State.CURRENT) if ids is None else ids
        return self.problem.with_derived(
            self.grouping.layout.runs(self.problem.space, self._evaluations, ids)
        )

    def true_runs(self) -> Runs:
        """The runs in use behind the study's evaluations, complete or not."""
        rows = self.grouping.made_runs(self.select(State.CURRENT | State.PENDING | State.DROPPED))
        return self.contents.layout.runs(self.problem.space, self._runs, np.sort(rows[rows != NO_RUN]))

    def designs(self, ids: Ids) -> Floats:
        return self.contents.layout.decode(self.problem.space, self._evaluations.designs[ids])

    def keys(self, designs: Floats) -> list[bytes]:
        """Equal for equal designs."""
        return packed(self.encoded(designs))

    def encoded(self, designs: Floats) -> Floats:
        return self.contents.layout.encode(self.problem.space, designs)

    def origins(self, ids: Ids) -> NDArray[np.object_]:
        return self._evaluations.origins[ids]

    def failures(self, ids: Ids) -> NDArray[np.object_]:
        return self._evaluations.failures[ids]

    def job_ids(self, ids: Ids) -> NDArray[np.int32]:
        return self._evaluations.job[ids]

    def are(self, ids: Ids, states: State) -> NDArray[np.bool_]:
        return is_in(self.grouping.states(ids), states)

    def cost(self, ids: Ids, *, retry_failed: bool = False) -> NDArray[np.intp]:
        """How many runs each evaluation would take to complete."""
        return self.grouping.lacking(ids, retry_failed=retry_failed)

    def add_pending(self, designs: Floats, origin: str | NDArray[np.object_], job: Job) -> Ids:
        """Ask for an evaluation of each design. That of a design which has failed is a retry."""
        return self.grouping.add_pending(self.encoded(designs), origin, job.id)

    def claim(self, ids: Ids, job: Job, origin: str | None = None, *, retry_failed: bool = False) -> None:
        """Make the runs that the evaluations lack the job's pending ones. Another job's also take the `origin`."""
        self.grouping.fill(ids, origin, job.id, retry_failed=retry_failed)
        rows = self._pending_rows(ids)
        if len(rows := rows[self._runs.job[rows] != job.id]):
            self._runs.change(rows, job=job.id, **({"origins": origin} if origin else {}))
            self._refresh(ids)

    def pending_runs(self, ids: Ids) -> list[PendingRuns]:
        return [PendingRuns(*each) for each in self.grouping.pending_runs(ids)]

    def inputs(self, pending: PendingRuns) -> Columns:
        """What the simulator is given for these runs."""
        return self.problem.space.columns(self.grouping.as_built(self.designs(pending.ids), pending.scenario))

    def finish(self, pending: PendingRuns, runs: Runs, folders: Mapping[int, str] | None = None) -> None:
        """Fill pending runs with their results. `folders` names the kept ones, by their place in `runs`."""
        for place, folder in (folders or {}).items():
            self.annotate(int(pending.rows[place]), folder=folder)
        outputs = self.contents.layout.matrix(self._runs, runs.outputs, len(runs))
        status = np.where(runs.ok, Status.OK, Status.FAILED)
        # The status comes last, so that a row is whole or still pending wherever Ctrl-C strikes.
        self._runs.change(
            pending.rows, outputs=outputs, failures=runs.failures, seconds=runs.seconds, status=status
        )
        self._refresh(pending.ids)

    def finish_as_measured(self, ids: Ids, runs: Runs) -> None:
        """For pending single runs that were made elsewhere: they also take the designs and origins of `runs`."""
        self._runs.change(ids, designs=self.encoded(runs.designs), origins=runs.origins)
        self.finish(PendingRuns(None, ids, ids), runs)

    def annotate(self, row: int, **details: Any) -> None:
        """Set fields of a run's `RunDetails`."""
        self._runs.set_details(row, replace(self.details(row), **details))

    def details(self, row: int) -> RunDetails:
        return self._runs.details.get(row, RunDetails())

    def drop(self, ids: Ids) -> None:
        """Forget the runs that the evaluations still wait for."""
        if len(rows := self._pending_rows(ids)):
            was_pending = ids[self.are(ids, State.PENDING)]
            self._runs.change(rows, status=Status.DROPPED)
            self._refresh(was_pending)

    def withdraw(self, ids: Ids, standing: Standing = Standing.WITHDRAWN) -> None:
        """Take the evaluations' runs out of use, and keep them as history."""
        self._change_made(ids, None, standing=standing)

    def excuse(self, ids: Ids) -> None:
        """Put the evaluations' failures down to an outage, so that they tell nothing of their designs."""
        self._change_made(ids, Status.FAILED, status=Status.OUTAGE)

    def new_job(self, command: str, budget: int | None = None, *, finished: bool = False) -> Job:
        self.contents.jobs.append(Job(len(self.contents.jobs) + 1, command, budget, finished))
        return self.use_job(self.contents.jobs[-1])

    def use_job(self, job: Job) -> Job:
        """From now on, changes to the job are committed along with the runs."""
        if self.database:
            self.database.open_jobs.append(job)
        return job

    def jobs(self, *commands: str) -> list[Job]:
        """Those of these commands; with none given, all."""
        return [job for job in self.contents.jobs if job.command in commands or not commands]

    def commit(self) -> None:
        if self.database:
            self.database.write(self.contents)

    def _pending_rows(self, ids: Ids) -> Rows:
        return np.concatenate([ids[:0], *(rows for _, _, rows in self.grouping.pending_runs(ids))])

    def _change_made(self, ids: Ids, only: Status | None, **columns: Any) -> None:
        rows = self.grouping.made_runs(ids)
        rows = rows[rows != NO_RUN]
        self._runs.change(rows if only is None else rows[self._runs.status[rows] == only], **columns)
        self._evidence = None
        self._refresh(ids)

    def _refresh(self, ids: Ids) -> None:
        self.grouping.refresh(ids)
        if self._evidence is not None:
            self._index(ids)

    def _index(self, ids: Ids) -> None:
        assert self._evidence is not None
        states = self.grouping.states(ids)
        failed, good = ids[states == State.FAILED], ids[states == State.OK]
        for key, each in zip(packed(self._evaluations.designs[failed]), failed.tolist(), strict=True):
            if key not in self._evidence or self._evaluations.status[self._evidence[key]] != Status.OK:
                self._evidence[key] = each
        self._evidence.update(zip(packed(self._evaluations.designs[good]), good.tolist(), strict=True))
