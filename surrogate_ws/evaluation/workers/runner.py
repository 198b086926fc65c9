"""Spreading designs over threads, processes or a cluster."""

import queue
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from functools import cached_property, partial
from typing import Any, Generic, TypeVar

from pydantic import Field

from surrogate_ws.evaluation.workers.attempts import Demands, Outcomes, Variation, attempt, varied
from surrogate_ws.evaluation.workers.cluster import Cluster
from surrogate_ws.evaluation.workers.processes import ProcessPool
from surrogate_ws.problem import BatchResult, Columns, Simulator
from surrogate_ws.simulators.function import FunctionSimulator
from surrogate_ws.simulators.program.simulator import ProgramSimulator
from surrogate_ws.simulators.program.staging import frozen
from surrogate_ws.support.cores import core_count
from surrogate_ws.support.settings import Settings

Task = TypeVar("Task")

WAIT_S = 0.25
"""A wait with no limit cannot be interrupted on Windows, and would not notice workers that join a cluster."""


class Execution(Settings):
    jobs: int | None = Field(default=None, ge=1)
    timeout: float | None = Field(default=None, gt=0)
    retries: int = Field(default=0, ge=0)
    scheduler: str | None = None
    needed: tuple[str, ...] | None = None
    """The outputs without which a run fails. By default, all that it gives must be finite."""


class Runner(Generic[Task]):
    """Starts its workers on first use and keeps them warm until closed. A task is whatever the caller knows a batch by."""

    def __init__(
        self, simulator: Simulator, execution: Execution, variations: Sequence[Variation] = ()
    ) -> None:
        self._simulator = simulator
        self._execution = execution
        self._variations = variations
        self._in_threads = simulator.workers == "threads" and execution.timeout is None
        self._demands = Demands(execution.needed, simulator.outputs, execution.retries)
        self._resources = ExitStack()
        self._running: dict[Any, Task] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()

    @property
    def is_cluster(self) -> bool:
        return self._execution.scheduler is not None

    @property
    def workers(self) -> int:
        return self._cluster.threads if self.is_cluster else self._jobs

    @property
    def running(self) -> int:
        """The tasks that have been started and not yet collected."""
        return len(self._running)

    @property
    def free(self) -> int:
        """How many batches may start now.

        A user's run starts only once an earlier one is stored, so a kill loses just the runs in progress.
        Trusted kernels get a second batch each, so that they never wait for the database.
        """
        workers = self.workers
        return max(0, workers * (2 if self._in_threads and workers > 1 else 1) - len(self._running))

    def start(self, task: Task, designs: Columns, variation: int | None = None) -> None:
        self._require_unchanged()
        if self.is_cluster:
            future = self._cluster.submit(designs, variation)
        else:
            threads = self._threads
            run: Callable[[Columns], BatchResult] = (
                varied(self._simulator, self._variations, variation).run
                if self._in_threads
                else partial(self._processes.run, variation=variation)
            )
            future = threads.submit(attempt, run, designs, self._demands)
        self._running[future] = task
        future.add_done_callback(self._done.put)

    def collect(self, wait_s: float) -> tuple[Task, Outcomes] | None:
        """A finished batch, if there is one within the wait."""
        with suppress(queue.Empty):
            future = self._done.get(timeout=wait_s)
            self._require_unchanged()
            outcomes = self._cluster.result(future) if self.is_cluster else future.result()
            return self._running.pop(future), outcomes
        return None

    def close(self) -> None:
        self._resources.close()

    def _require_unchanged(self) -> None:
        if isinstance(self._simulator, ProgramSimulator):
            self._simulator.in_place.require_unchanged()
        elif isinstance(self._simulator, FunctionSimulator):
            self._simulator.data.require_unchanged()

    @cached_property
    def _staged(self) -> Simulator:
        """What the workers get."""
        if isinstance(self._simulator, ProgramSimulator):
            return self._resources.enter_context(frozen(self._simulator))
        return self._simulator

    @cached_property
    def _jobs(self) -> int:
        return self._execution.jobs or core_count()

    @cached_property
    def _threads(self) -> ThreadPoolExecutor:
        # It is made before the process pool and so closed after it, when its threads have nothing to wait for.
        threads = ThreadPoolExecutor(self._jobs)
        self._resources.callback(threads.shutdown, cancel_futures=True)
        return threads

    @cached_property
    def _processes(self) -> ProcessPool:
        pool = ProcessPool(self._staged, self._execution.timeout, self._variations)
        return self._resources.enter_context(closing(pool))

    @cached_property
    def _cluster(self) -> Cluster:
        limits = self._execution
        cluster = Cluster(
            str(limits.scheduler), self._staged, limits.timeout, self._demands, self._variations
        )
        return self._resources.enter_context(closing(cluster))
