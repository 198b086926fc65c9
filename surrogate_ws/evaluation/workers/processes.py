"""Worker processes that can crash, hang or be killed at the cost of one run.

joblib's and multiprocessing's pools lose every run in flight when one worker dies, and cannot time out just one.
"""

import pickle
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import cloudpickle

from surrogate_ws.evaluation.workers.attempts import RunFailed, Variation
from surrogate_ws.evaluation.workers.serving import send
from surrogate_ws.evaluation.workers.watchdog import Watchdog, end_tree
from surrogate_ws.problem import BatchResult, Columns, Simulator
from surrogate_ws.simulators.function import FunctionSimulator
from surrogate_ws.support.signals import STOP_SIGNALS, STOP_WAIT_S

_BOOT = "from surrogate_ws.evaluation.workers.serving import serve; serve()"


class ProcessPool:
    """Lends a warm worker to each thread that calls `run`."""

    def __init__(
        self, simulator: Simulator, timeout_s: float | None, variations: Sequence[Variation] = ()
    ) -> None:
        self._payload = cloudpickle.dumps((simulator, variations))
        self._follows_files = isinstance(simulator, FunctionSimulator)
        self._timeout_s = timeout_s
        self._idle: list[subprocess.Popen[bytes]] = []
        self._alive: set[subprocess.Popen[bytes]] = set()
        self._lock = threading.Lock()
        self._closed = threading.Event()
        self._watchdog = Watchdog()

    def run(self, designs: Columns, variation: int | None = None) -> BatchResult:
        with self._lock:
            worker = self._idle.pop() if self._idle else None
        worker = worker or self._start()
        limit_s = self._timeout_s and self._timeout_s * len(next(iter(designs.values())))
        reply = self._ask(worker, (designs, variation), limit_s)
        with self._lock:
            self._idle.append(worker)
        if isinstance(reply, str):
            raise RunFailed(reply)
        return reply

    def close(self) -> None:
        with self._lock:
            self._closed.set()
            for worker in self._alive:
                self._end(worker)
            for worker in self._idle:
                _close_pipes(worker)
            self._alive.clear()
            self._idle.clear()
            self._watchdog.close()

    def _start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed.is_set():
                raise RunFailed("the command was stopped")
            # Its own process group keeps Ctrl-C from reaching it, and lets us end all that it started.
            worker = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
            )
            self._alive.add(worker)
            self._watchdog.watch(worker.pid)
        problem = self._ask(worker, (sys.path, self._payload, self._follows_files), None)
        if problem:
            self._retire(worker)
            raise RunFailed(problem)
        return worker

    def _ask(self, worker: subprocess.Popen[bytes], message: object, limit_s: float | None) -> Any:
        assert worker.stdin and worker.stdout
        expired = threading.Event()

        def expire() -> None:
            expired.set()
            end_tree(worker.pid)

        timer = threading.Timer(limit_s, expire) if limit_s else None
        try:
            if timer:
                timer.start()
            send(worker.stdin, message)
            reply = pickle.load(worker.stdout)
            if timer:
                timer.cancel()
                timer.join()
            if not expired.is_set():
                return reply
        except (OSError, EOFError, pickle.UnpicklingError):
            if timer:
                timer.cancel()
            with suppress(subprocess.TimeoutExpired):
                worker.wait(1)
        self._retire(worker)
        if expired.is_set():
            raise RunFailed(f"timed out after {limit_s:g} s")
        if worker.returncode in [-number for number in STOP_SIGNALS]:
            self._closed.wait(STOP_WAIT_S)
        raise RunFailed(f"the worker process died with exit code {worker.returncode}")

    def _retire(self, worker: subprocess.Popen[bytes]) -> None:
        with self._lock:
            if worker in self._alive:
                self._alive.remove(worker)
                self._end(worker)
        _close_pipes(worker)

    def _end(self, worker: subprocess.Popen[bytes]) -> None:
        end_tree(worker.pid)
        self._watchdog.forget(worker.pid)
        worker.wait()


def _close_pipes(worker: subprocess.Popen[bytes]) -> None:
    for pipe in filter(None, (worker.stdin, worker.stdout)):
        with suppress(OSError):
            pipe.close()
