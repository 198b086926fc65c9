"""Running a design's commands in its folder, with no shell."""

import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from surrogate_ws.simulators.program.logs import STDERR, STDOUT, error_lines
from surrogate_ws.simulators.program.settings import Step
from surrogate_ws.support.errors import RunError
from surrogate_ws.support.signals import STOP_SIGNALS, STOP_WAIT_S

_STOP_STATUSES = {status for number in STOP_SIGNALS for status in (-number, 128 + number)}
"""A shell or a launcher reports a signal as 128 plus its number."""


def find_program(word: str, folder: Path, environment: Mapping[str, str]) -> str | None:
    """A path starts from `folder`; a bare name is sought there, then on the PATH."""
    search_path = environment.get("PATH")
    on_path = None if "/" in word else shutil.which(word, path=search_path)
    found = shutil.which(folder / word) or on_path
    return found and str(Path(found).absolute())


def run_steps(
    steps: Sequence[Step], folder: Path, environment: Mapping[str, str], timeout_s: float | None
) -> None:
    """Run filled commands in turn, all within the timeout. The first that fails raises RunError."""
    deadline = None if timeout_s is None else time.monotonic() + timeout_s
    logs = folder / STDOUT, folder / STDERR
    for log in logs:
        log.touch()
    for step in steps:
        starts = logs[0].stat().st_size, logs[1].stat().st_size
        name = "the program" if len(steps) == 1 else Path(step.run[0]).name
        try:
            status = _run(step, folder, {**os.environ, **environment, "PWD": str(folder)}, deadline)
        except subprocess.TimeoutExpired:
            cause = f"timed out after {timeout_s:g} s"
        else:
            if status in (step.exit_codes or ()):
                continue
            if status in _STOP_STATUSES:
                time.sleep(STOP_WAIT_S)
            cause = (
                f"{name} exited with status {status}" if status >= 0 else f"{name} died of {_signal(-status)}"
            )
        raise RunError(": ".join(filter(None, [cause, error_lines(folder, starts)])))


def _run(step: Step, folder: Path, environment: dict[str, str], deadline: float | None) -> int:
    program = find_program(step.run[0], folder, environment)
    if program is None:
        raise RunError(f"'{step.run[0]}' does not exist or is not executable")
    with ExitStack() as streams:
        try:
            process = subprocess.Popen(
                [program, *step.run[1:]],
                cwd=folder,
                env=environment,
                stdin=streams.enter_context((folder / step.stdin).open("rb"))
                if step.stdin
                else subprocess.DEVNULL,
                stdout=streams.enter_context(
                    (folder / (step.stdout or STDOUT)).open("wb" if step.stdout else "ab")
                ),
                stderr=streams.enter_context((folder / STDERR).open("ab")),
            )
        except (OSError, ValueError) as error:
            raise RunError(f"'{step.run[0]}' did not start: {error}") from None
        try:
            return process.wait(None if deadline is None else max(deadline - time.monotonic(), 0))
        except BaseException:
            _end(process.pid, folder)
            process.wait()
            raise


def _end(pid: int, folder: Path) -> None:
    """End a command with its descendants, and those that it orphaned: they keep our process group and its folder."""
    family = []
    with suppress(psutil.Error):
        family = [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]
    for process in psutil.process_iter() if sys.platform != "win32" else ():
        with suppress(psutil.Error, OSError):
            if os.getpgid(process.pid) == os.getpgrp() and Path(process.cwd()).is_relative_to(
                folder.resolve()
            ):
                family.append(process)
    for process in family:
        with suppress(psutil.Error):
            process.kill()


def _signal(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"signal {number}"
