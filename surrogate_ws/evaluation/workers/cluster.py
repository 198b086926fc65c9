"""Running batches on a Dask cluster."""

import threading
import time
import warnings
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cloudpickle

from surrogate_ws.evaluation.workers.attempts import Demands, Outcomes, Variation, attempt, varied
from surrogate_ws.evaluation.workers.processes import ProcessPool
from surrogate_ws.problem import Columns, Simulator
from surrogate_ws.simulators.function import FunctionSimulator
from surrogate_ws.simulators.program.simulator import ProgramSimulator
from surrogate_ws.simulators.program.staging import pack, unpacked
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, RunError, warn

_CONNECT_TIMEOUT_S = 15
_RECOUNT_S = 1.0
_CLIENT_CHECK_S = 1.0
_pools: dict[str, tuple[ProcessPool, ExitStack]] = {}
"""On a worker: the processes that serve each client, and what ends them and removes their files."""
_pools_lock = threading.Lock()


class Cluster:
    def __init__(
        self,
        address: str,
        simulator: Simulator,
        timeout_s: float | None,
        demands: Demands,
        variations: Sequence[Variation] = (),
    ) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                f'{argument("scheduler")} needs Dask. Install the extra: pip install ".[cluster]".'
            ) from None
        files = pack(simulator) if isinstance(simulator, ProgramSimulator) else b""
        simulator = simulator.for_cluster() if isinstance(simulator, FunctionSimulator) else simulator
        try:
            self._client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
        self._limits = timeout_s, demands
        self._placed: dict[Any, str | None] = {}
        self._threads = self._count_threads()
        self._counted_at = time.monotonic()
        if not self._threads:
            warn(
                "environment", f"The Dask scheduler at {address} has no workers yet. Runs start as they join."
            )
        # A task's result reaches each worker once, and is made again if a worker is lost.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            pickled = cloudpickle.dumps((simulator, variations))
            self._shipment = self._client.submit(_receive, pickled, files, pure=False)

    @property
    def threads(self) -> int:
        """Workers come and go, so they are counted again from time to time."""
        if time.monotonic() > self._counted_at + _RECOUNT_S:
            self._threads = self._count_threads()
            self._counted_at = time.monotonic()
        return max(1, sum(self._threads.values()))

    def submit(self, designs: Columns, variation: int | None) -> Any:
        # Left to itself, Dask queues a task on a busy worker that holds the simulator while another stands idle.
        load = Counter(self._placed.values())
        worker = max(self._threads, key=lambda each: self._threads[each] - load[each], default=None)
        placement = {"workers": [worker], "allow_other_workers": True} if worker else {}
        future = self._client.submit(
            _work, self._client.id, self._shipment, designs, variation, *self._limits, pure=False, **placement
        )
        self._placed[future.key] = worker
        return future

    def result(self, future: Any) -> Outcomes:
        try:
            return future.result()
        except Exception as error:
            raise _failure(error) from None
        finally:
            # Dask would make a result again if its worker were lost while it was still wanted.
            future.release()
            self._placed.pop(future.key, None)

    def close(self) -> None:
        try:
            if self._client.status == "running":
                self._client.run(_release, self._client.id, on_error="ignore")
        finally:
            self._client.close()

    def _count_threads(self) -> dict[str, int]:
        try:
            return dict(self._client.nthreads())
        except Exception as error:
            raise _failure(error) from None


def _failure(error: Exception) -> RunError:
    cause = str(error) if isinstance(error, RunError) else repr(error)
    return RunError(f"The cluster failed: {cause}. Finished runs are stored; run again.")


@dataclass(frozen=True)
class _Shipment:
    simulator: Simulator
    variations: Sequence[Variation]
    files: bytes
    """A program's files, packed."""


def _receive(pickled: bytes, files: bytes) -> _Shipment:
    simulator, variations = cloudpickle.loads(pickled)
    return _Shipment(simulator, variations, files)


def _work(
    client_id: str,
    shipment: _Shipment,
    designs: Columns,
    variation: int | None,
    timeout_s: float | None,
    demands: Demands,
) -> Outcomes:
    from distributed import get_worker

    simulator = shipment.simulator
    if simulator.workers == "threads" and timeout_s is None:
        return attempt(varied(simulator, shipment.variations, variation).run, designs, demands)
    with _pools_lock:
        if client_id not in _pools:
            worker = get_worker()
            resources = ExitStack()
            if isinstance(simulator, ProgramSimulator):
                simulator = resources.enter_context(
                    unpacked(simulator, shipment.files, Path(worker.local_directory))
                )
            pool = ProcessPool(simulator, timeout_s, shipment.variations)
            _pools[client_id] = resources.enter_context(closing(pool)), resources
            arguments = (client_id, worker.scheduler.address)
            threading.Thread(target=_release_when_gone, args=arguments, daemon=True).start()
        pool, _ = _pools[client_id]
    return attempt(partial(pool.run, variation=variation), designs, demands)


def _release_when_gone(client_id: str, address: str) -> None:
    """A killed client cannot end its processes, so each worker asks the scheduler whether it is still there."""
    from distributed import Client

    def is_connected(dask_scheduler: Any) -> bool:
        return client_id in dask_scheduler.clients

    with suppress(Exception), Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False) as watcher:
        while client_id in _pools and watcher.run_on_scheduler(is_connected):
            time.sleep(_CLIENT_CHECK_S)
        _release(client_id)


def _release(client_id: str) -> None:
    if held := _pools.pop(client_id, None):
        held[1].close()
