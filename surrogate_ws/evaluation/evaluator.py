"""The one way to a true run: store it as pending, run it, and store the result."""

import math
import time
import zlib
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from surrogate_ws.evaluation.compatibility import note_files_read
from surrogate_ws.evaluation.grouping import Ids
from surrogate_ws.evaluation.origins import CONTROL, REFINED
from surrogate_ws.evaluation.outages import FAILURES_BEFORE_GIVING_UP, StreakWatch
from surrogate_ws.evaluation.outputs import require_known_outputs, warn_of_empty_outputs
from surrogate_ws.evaluation.states import State
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.jobs import Job
from surrogate_ws.evaluation.store import PendingRuns, RunStore
from surrogate_ws.evaluation.workers.attempts import Outcomes, Variation
from surrogate_ws.evaluation.workers.runner import WAIT_S, Execution, Runner
from surrogate_ws.problem import DesignSpace, Floats, Problem, Runs, Simulator
from surrogate_ws.problem.failures import failure_kind, like_failures
from surrogate_ws.sampling.constrained import neighbour
from surrogate_ws.support import progress
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import RunError, warn
from surrogate_ws.support.signals import exit_on_termination

Refill = Callable[[int], Ids]
"""Given how many designs the idle workers have room for, stores more as pending and returns them."""

_ANSWERS_BEFORE_CHECKING_NAMES = 4
_REASONS_SHOWN = 3
_COMMIT_SHARE = 0.02
_COMMIT_ALLOWANCE_S = 2.0
_BATCH_COMMIT_ALLOWANCE_S = 0.1
"""Each result is committed at once while commits have taken less than the allowance plus that share of the time.

So only floods of runs that take milliseconds are committed in groups.
"""


@dataclass(eq=False)
class _Batch:
    """Evaluations that were started together. Each scenario of theirs is a task for one worker."""

    ids: Ids
    first: int
    """The number of evaluations that were started before."""
    tasks_left: int


_Task = tuple[_Batch, PendingRuns]


class Evaluator:
    """A context manager that holds the simulator's workers, and charges their runs to one job.

    `variations` give the simulator in each of the store's scenarios. Unless `stops_on_failures` is off, it stops when
    the first designs all fail. With `watch_outages`, it also pauses at a streak of failures later on.
    """

    def __init__(
        self,
        store: RunStore,
        simulator: Simulator,
        execution: Execution,
        job: Job,
        variations: Sequence[Variation] = (),
        *,
        stops_on_failures: bool = True,
        watch_outages: bool = True,
    ) -> None:
        self.store = store
        self.job = job
        self.execution = execution
        self.runner: Runner[_Task] = Runner(simulator, execution, variations)
        self.runs_per_design = store.grouping.runs_per_design
        self.on_progress: Callable[[], None] = lambda: None
        self.new_runs = 0
        """The runs that this evaluator has made."""
        self.reserved_designs = 0
        """The part of the budget that is kept for what follows the search."""
        self.wall_seconds = 0.0
        """The time that it has waited for the simulator."""
        self._simulator = simulator
        self._stops_on_failures = stops_on_failures
        self._watch_outages = watch_outages and stops_on_failures
        self._watch = self._new_watch()
        self._promised_runs = store.contents.count_runs(job)
        """The job's runs that are made or under way."""
        self._queued: deque[_Task] = deque()
        self._under_way: dict[_Batch, None] = {}
        self._started = 0
        self._lacking: list[str] = []
        """The reasons of the runs that gave outputs, but not a needed one."""
        self._opened = time.perf_counter()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *details: object) -> None:
        try:
            # Runs that ended since the last look are kept; their failures may be the signal's doing.
            with suppress(RunError, KeyError):
                while self.runner.running and (done := self.runner.collect(0)):
                    if done[1].runs.ok.all():
                        self._record(*done)
            self.store.commit()
        finally:
            self.runner.close()

    @property
    def design_budget(self) -> int | None:
        """The designs that the job's whole budget pays for."""
        return self.job.budget and self.job.budget // self.runs_per_design

    @property
    def runs_left(self) -> float:
        return math.inf if self.job.budget is None else max(0, self.job.budget - self._promised_runs)

    @property
    def designs_left(self) -> float:
        """The new designs that the budget still pays for, beside those reserved."""
        if self.job.budget is None:
            return math.inf
        return max(0, self.runs_left // self.runs_per_design - self.reserved_designs)

    def expect(self, designs: float) -> float:
        """Note how many more designs the job means to run, so that its time left can be told. Returns their runs."""
        runs = min(designs, self.designs_left) * self.runs_per_design
        self.job.state.planned_runs = None if runs == math.inf else self._promised_runs + int(runs)
        self.job.state.workers = self.runner.workers
        return runs

    def count_unrun(self, designs: Floats) -> int:
        """How many designs `evaluate` would run."""
        allowed = designs[self.store.problem.allows(designs)]
        return len(set(self.store.keys(allowed[self.store.find(allowed) < 0])))

    def evaluate(self, designs: Floats, origin: str) -> Runs:
        """Row for row. A stored or repeated design is not run again; one that may not be run comes back as failed."""
        store = self.store
        ids = store.find(designs)
        unknown = np.flatnonzero(ids < 0)
        keys = store.keys(designs[unknown])
        fresh = dict(zip(keys, unknown.tolist(), strict=True))
        if self._watch_outages and len(fresh) <= self.designs_left:
            # In the order of a front, the part in a failing region would look like an outage. This order
            # depends on the designs alone, so a resumed job keeps it.
            fresh = {key: fresh[key] for key in sorted(fresh, key=zlib.crc32)}
        new_designs = designs[list(fresh.values())]
        planned = store.add_pending(new_designs, origin, self.job)
        id_of = dict(zip(fresh, planned.tolist(), strict=True))
        ids[unknown] = [id_of[key] for key in keys]
        self.run(planned[store.problem.allows(new_designs)])
        store.drop(planned)
        runs = store.runs(ids)
        runs.failures[store.are(ids, State.DROPPED)] = (
            "not run: it is past the budget, or breaks a constraint"
        )
        return runs

    def run(
        self,
        ids: Ids,
        refill: Refill | None = None,
        *,
        advance: progress.Advance | None = None,
        meanwhile: Callable[[], None] | None = None,
        title: str = "Simulating",
    ) -> None:
        """Run pending evaluations, then those that `refill` gives as workers come free. Any past the budget stay pending.

        `advance` is told of finished evaluations. `meanwhile` is called once, as soon as the first runs are under way.
        """
        self.store.claim(ids, self.job)
        ids = ids[self.store.are(ids, State.PENDING)]
        if not len(ids) and refill is None:
            return
        if not self._started:
            # A resumed job may change no run for hours, yet `status` must show it as the latest, with its budget.
            self.store.commit()
        waiting = self._batches(ids)
        has_news = True
        with progress.step(title, int(min(self.store.cost(ids).sum(), self.runs_left))) as advance_runs:
            while True:
                self._start(waiting)
                if refill and has_news and not waiting and self.designs_left and self._room:
                    waiting = self._batches(refill(self._room))
                    self._start(waiting)
                if not self.runner.running:
                    if not (waiting and self._affordable(waiting[0])):
                        break
                    self._answer_alarm()
                    continue
                if meanwhile:
                    meanwhile()
                    meanwhile = None
                free = self.runner.free
                runs_before = self.new_runs
                finished = self._wait()
                has_news = self.new_runs > runs_before or self.runner.free > free
                advance_runs(self.new_runs - runs_before)
                if advance:
                    advance(finished)
                self.on_progress()

    def conclude_runs(self) -> None:
        """Settle the job's runs before they are summed up. It is an error if nothing has ever succeeded."""
        if len(self.store.select(State.CURRENT, anywhere=True)):
            self._require_known_outputs()
            self._require_some_success()
            if self.new_runs and self.execution.needed is not None:
                warn_of_empty_outputs(self.store.contents, self._simulator, self.job)
        if self._watch.alarm:
            warn("failed_runs", f"{self._mark_outage()}That looks like an outage. {_retry_advice()}")
            self._watch.excuse()

    def _require_known_outputs(self) -> None:
        require_known_outputs(self.store.contents, self._simulator, self._lacking[0] if self._lacking else "")

    @property
    def _room(self) -> int:
        """How many more designs would keep the idle workers busy."""
        return 0 if self._queued else math.ceil(self.runner.free / self.runs_per_design)

    @property
    def _must_pause(self) -> bool:
        # Counted from the first design started, since quick failures overtake slow successes.
        first_unfinished = next((each.first for each in self._under_way), self._started)
        is_hopeless = not self._watch.successes and first_unfinished >= FAILURES_BEFORE_GIVING_UP
        return self._stops_on_failures and (is_hopeless or self._watch.alarm is not None)

    def _batches(self, ids: Ids) -> deque[Ids]:
        if not len(ids):
            return deque()
        size = min(
            self._simulator.batch_size, math.ceil(len(ids) * self.runs_per_design / self.runner.workers)
        )
        return deque(ids[start : start + size] for start in range(0, len(ids), size))

    def _affordable(self, ids: Ids) -> int:
        """How many of them the budget pays for. A design is started only if all that it lacks is covered."""
        if len(ids) <= self.designs_left:
            return len(ids)
        return int(
            (
                self.store.cost(ids).cumsum() <= self.runs_left - self.reserved_designs * self.runs_per_design
            ).sum()
        )

    def _start(self, waiting: deque[Ids]) -> None:
        """Give each idle worker a task."""
        self._commit_if_due()
        free = self.runner.free
        while (
            waiting
            and len(self._queued) < free
            and not self._must_pause
            and (count := self._affordable(waiting[0]))
        ):
            self._queue(waiting.popleft()[:count])
        tasks = [self._queued.popleft() for _ in range(min(free, len(self._queued)))]
        # Once a thread has its task, this one waits for the GIL at every step. So all inputs are made first.
        inputs = [self.store.inputs(pending) for _, pending in tasks]
        for task, columns in zip(tasks, inputs, strict=True):
            self.runner.start(task, columns, task[1].scenario)

    def _queue(self, ids: Ids) -> None:
        parts = self.store.pending_runs(ids)
        if parts:
            batch = _Batch(ids, self._started, len(parts))
            self._under_way[batch] = None
            self._started += len(ids)
            self._promised_runs += sum(len(each.rows) for each in parts)
            self._queued.extend((batch, each) for each in parts)

    def _wait(self) -> int:
        """Record the tasks that have ended, waiting a moment for the first. Returns the evaluations that this finished."""
        started = time.perf_counter()
        finished = 0
        done = self.runner.collect(WAIT_S)
        if done is None:
            self._commit()
        while done:
            finished += self._record(*done)
            done = self.runner.collect(0) if self.runner.running else None
        self.wall_seconds += time.perf_counter() - started
        if (
            self._stops_on_failures
            and self._watch.successes + len(self._lacking) >= _ANSWERS_BEFORE_CHECKING_NAMES
        ):
            self._require_known_outputs()
        return finished

    def _record(self, task: _Task, outcomes: Outcomes) -> int:
        batch, pending = task
        runs = outcomes.runs
        note_files_read(self.store.contents, outcomes.files_read)
        self.store.finish(pending, runs, outcomes.folders)
        self.new_runs += len(runs)
        self._lacking += outcomes.lacking_reasons()
        batch.tasks_left -= 1
        if batch.tasks_left:
            return 0
        del self._under_way[batch]
        failures = self.store.failures(batch.ids)
        ok = failures == ""
        if ok.any():
            self.store.contents.meta["outputs_known"] = True
            self._watch.succeeded(batch.first + int(np.flatnonzero(ok)[-1]), int(ok.sum()))
        for place in np.flatnonzero(~ok).tolist() if self._watch_outages else ():
            self._watch.failed(batch.first + place, int(batch.ids[place]), failures[place])
        return len(batch.ids)

    def _commit_if_due(self) -> None:
        allowance_s = _COMMIT_ALLOWANCE_S if self._simulator.batch_size == 1 else _BATCH_COMMIT_ALLOWANCE_S
        database = self.store.database
        if database and database.write_seconds < allowance_s + _COMMIT_SHARE * (
            time.perf_counter() - self._opened
        ):
            self._commit()

    def _commit(self) -> None:
        if self.store.contents.table.unsaved:
            self.store.commit()

    def _answer_alarm(self) -> None:
        """With every worker idle and more to run: stop, unless a control run shows that the simulator works."""
        store = self.store
        self._require_some_success()
        latest_success = store.select(State.OK | State.INCOMPLETE)[-1:]
        taken = store.designs(store.select(State.MADE | State.PENDING, anywhere=True))
        design = neighbour(store.problem, store.designs(latest_success), taken)
        if len(design) and self.designs_left:
            self._queue(store.add_pending(design, CONTROL, self.job))
            while self._under_way:
                self._start(deque())
                self._wait()
                progress.check_cancelled()
            if self._watch.alarm is None:
                self._watch.excuse()
                return
        cause = self._mark_outage()
        # These were chosen in the belief that the failed designs were bad.
        store.drop(store.select(State.PENDING, job=self.job, origin=REFINED, anywhere=True))
        raise RunError(
            f"Paused. {cause}That looks like an outage, so those designs are not taken for bad ones. "
            "Once the simulator works again, the same command goes on from here."
        )

    @property
    def _noun(self) -> str:
        return "run" if self.runs_per_design == 1 else "design"

    def _mark_outage(self) -> str:
        assert self._watch.alarm
        ids = np.array(self._watch.alarm.ids)
        self.store.excuse(ids)
        return f"{len(ids):,} {self._noun}s in a row failed alike, after earlier successes:\n  {self.store.failures(ids)[0]}\n"

    def _new_watch(self) -> StreakWatch:
        store = self.store
        made = store.select(State.MADE, anywhere=True)
        is_down = store.are(made[-1:], State.OUTAGE).any()
        return StreakWatch(
            int(store.are(made, State.OK | State.INCOMPLETE).sum()),
            int(store.are(made, State.FAILED).sum()),
            failure_kind(store.failures(made[-1:])[0]) if is_down else None,
        )

    def _require_some_success(self) -> None:
        current = self.store.select(State.CURRENT, anywhere=True)
        if not self.store.are(current, State.OK | State.INCOMPLETE).any():
            listed = [
                f"{count:,} x {reason}"
                for reason, count in like_failures(self.store.failures(current)).items()
            ]
            what = f"{len(current):,} {self._noun}s all" if len(current) > 1 else self._noun
            raise RunError(
                f"The first {what} failed:\n  "
                + "\n  ".join(listed[:_REASONS_SHOWN])
                + f"\nThey are kept, and the same command goes on to other designs. {_retry_advice()}"
            )


def run_designs(simulator: Simulator, space: DesignSpace, designs: Floats, execution: Execution) -> Runs:
    """Run designs row for row, through a store that is not kept."""
    store = RunStore(Contents.empty(space), Problem(space, ()))
    job = store.new_job("simulate")
    ids = store.add_pending(designs, job.command, job)
    with (
        exit_on_termination(),
        Evaluator(store, simulator, execution, job, stops_on_failures=False) as evaluator,
    ):
        evaluator.run(ids)
    return store.runs(ids)


def _retry_advice() -> str:
    return f"`sample` with {argument('retry_failed', True)} runs failed designs again."
