"""Opening a study's database for writing: its lock, and whether its runs hold for the study as it is now."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from surrogate_ws.evaluation.compatibility import reconcile
from surrogate_ws.evaluation.outputs import complete_runs, forget_outputs, note_readings
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.database import Database
from surrogate_ws.evaluation.storage.lock import lock_path
from surrogate_ws.evaluation.storage.table import Status
from surrogate_ws.evaluation.store import RunStore
from surrogate_ws.problem import Problem, Simulator
from surrogate_ws.problem.fingerprints import OUTPUT
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, RunError
from surrogate_ws.support.signals import exit_on_termination

_LOCK_WAIT_S = 0.5
"""Long enough for `status` to have looked at the lock."""


@contextmanager
def open_store(
    path: Path,
    problem: Problem,
    simulator: Simulator | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    keep_runs: bool = False,
) -> Iterator[RunStore]:
    """Holds the folder's lock, migrates an earlier format, and commits on any exit.

    `problem` judges a single run. Without a `simulator`, nothing is checked against the stored fingerprint.
    """
    with ExitStack() as resources:
        resources.enter_context(exit_on_termination())
        try:
            resources.enter_context(FileLock(lock_path(path), timeout=_LOCK_WAIT_S))
        except Timeout:
            raise RunError(
                f"Another command is working in {path.parent}. Wait for it, or use another {argument('out')}."
            ) from None
        except OSError as error:
            raise InputError(f"Cannot write in {path.parent}: {error.strerror}.") from None
        database = resources.enter_context(closing(Database(path)))
        contents = database.read() or Contents.empty(problem.space)
        note_readings(contents, simulator)
        rewritten = reconcile(contents, problem.space, simulator, keep_runs=keep_runs, path=path)
        if rewritten and not (rewritten.table.current | (rewritten.table.status == Status.OK)).any():
            forget_outputs(rewritten)
        contents = rewritten or contents
        contents.layout.required = list(problem.output_names)
        complete_runs(contents)
        _describe_study(contents, problem, simulator, parameters or {})
        database.write(contents, whole=rewritten is not None)
        store = RunStore(contents, problem, database=database)
        resources.callback(store.commit)
        yield store


def _describe_study(
    contents: Contents, problem: Problem, simulator: Simulator | None, parameters: Mapping[str, Any]
) -> None:
    meta = contents.meta
    meta["space"] = problem.space.describe()
    meta["derived"] = problem.derived.describe() if problem.derived else None
    if simulator is not None:
        # An output that is no longer computed still stands in old runs, and may come back changed.
        earlier = meta.get("fingerprint", {}) if (contents.table.status == Status.OK).any() else {}
        fingerprint = {name: each for name, each in earlier.items() if name.startswith(OUTPUT)}
        fingerprint |= simulator.fingerprint()
        if fingerprint != meta.get("fingerprint"):
            meta |= {"fingerprint": fingerprint, "outputs_known": False}
    if simulator is not None or "fingerprint" not in meta:
        meta["parameters"] = {
            name: value for name, value in parameters.items() if isinstance(value, str | int | float)
        }
