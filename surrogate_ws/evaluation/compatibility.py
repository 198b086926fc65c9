"""Whether stored runs still hold for a study whose simulator or variables have changed."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.jobs import JobState
from surrogate_ws.evaluation.storage.table import Standing, Status
from surrogate_ws.problem import DesignSpace, Simulator
from surrogate_ws.problem.fingerprints import PARAMETER, is_same_part, literal, model_change
from surrogate_ws.simulators.data_files import DATA
from surrogate_ws.simulators.fingerprint.opened_files import FilesRead, changed_files
from surrogate_ws.simulators.function import FunctionSimulator
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn

_FILES_READ = "files_read"


def reconcile(
    contents: Contents, space: DesignSpace, simulator: Simulator | None, *, keep_runs: bool, path: Path
) -> Contents | None:
    """Fit `contents` to the study in memory, or raise. Returns the contents if their rows had to be rewritten."""
    has_successes = contents.table.has_successes
    stored = dict(contents.meta.get("fingerprint", {}))
    freed = _free_parameters(contents, space, stored)
    try:
        contents.layout.admit(space)
    except InputError as error:
        if has_successes:
            gone = [name for name in contents.layout.variables if name not in space.names]
            advice = (
                f" To hold it fixed, keep `{gone[0]} = {{ value = ... }}` under [variables]." if gone else ""
            )
            raise _refusal(path, contents, str(error), advice) from None
        warn("left_out", f"{path} starts afresh: {error}, and none of them succeeded.")
        return Contents.empty(space)
    changed = simulator.changes_since(stored) if simulator and "fingerprint" in contents.meta else []
    if isinstance(simulator, FunctionSimulator) and (files := contents.meta.get(_FILES_READ)):
        edited = changed_files(files, simulator.folder)
        # A file that simulator.files covers is named already, as itself or as its folder.
        named = tuple(f"{each.rstrip('/')}/" for each in changed)
        changed = [*changed, *(DATA + name for name in edited if not f"{DATA}{name}/".startswith(named))]
        files |= edited
    changed = [name for name in changed if not _is_set_by_every_scenario(contents, name)]
    if not changed:
        return contents if freed else None
    what = f"{', '.join(changed)} changed since its runs were made"
    if not has_successes:
        _set_failures_aside(contents)
        return contents
    if not keep_runs and simulator and (change := model_change(stored, simulator.fingerprint())):
        raise InputError(
            f"{path}: its {change}. The stored runs ({_count(contents):,}) are untouched, and export, fit and "
            f"report still work on them. To go on, use another {argument('out')} folder. "
            "To see how the old designs fare now, pass this folder's front.csv to simulate."
        )
    if not keep_runs:
        advice = f" If it gives the same results as before, add {argument('keep_runs', True)}."
        raise _refusal(path, contents, what, advice)
    count = _count(contents)
    note = {"time": datetime.now(UTC).isoformat(timespec="seconds"), "changed": changed, "runs": count}
    contents.meta.setdefault("kept_runs", []).append(note)
    warn(
        "unchecked_change",
        f"{path}: {what}. Its {count:,} runs are kept at your word, and the database records that.",
    )
    return contents if freed else None


def note_files_read(contents: Contents, files: FilesRead) -> None:
    """Keep the digests of the data that runs have read, so that a later command notices a change."""
    for name, digest in files.items():
        known = contents.meta.setdefault(_FILES_READ, {})
        before = known.setdefault(name, digest)
        if before is not None and not is_same_part(before, digest):
            known[name] = None
            if digest is not None:
                warn(
                    "unchecked_change",
                    f"{name} changed while runs were reading it. If it is the model's data, the runs before and after "
                    f"differ: use another {argument('out')} folder. It is no longer checked, unless simulator.files names it.",
                )


def _free_parameters(contents: Contents, space: DesignSpace, fingerprint: dict[str, str]) -> list[str]:
    """A parameter that has become a variable keeps its old value in the stored runs."""
    freed = []
    for name in space.names:
        value = _parameter(name, contents.meta.get("parameters", {}), fingerprint)
        if name not in contents.layout.variables and isinstance(value, str | int | float):
            contents.add_variable(name, value)
            fingerprint.pop(PARAMETER + name, None)
            freed.append(name)
    return freed


def _parameter(name: str, parameters: dict[str, Any], fingerprint: dict[str, str]) -> Any:
    """From the study's `[parameters]` as stored; a default, or format 1, shows only in the fingerprint."""
    return parameters[name] if name in parameters else literal(fingerprint.get(PARAMETER + name))


def _is_set_by_every_scenario(contents: Contents, part: str) -> bool:
    """Whether no stored run has used the study's own value for a part of the fingerprint."""
    used = np.unique(contents.table.context[contents.table.current]).tolist()
    return bool(used) and all(part in contents.contexts[number].parts for number in used)


def _set_failures_aside(contents: Contents) -> None:
    """Nothing has succeeded, so a repaired simulator starts afresh. The failures stay as history."""
    table = contents.table
    unfinished = [job.id for job in contents.jobs if not job.finished]
    table.change(np.flatnonzero(table.current), standing=Standing.REPLACED)
    table.change(np.flatnonzero(table.pending & np.isin(table.job, unfinished)), status=Status.DROPPED)
    for job in contents.jobs:
        job.finished = True
        job.state = JobState()


def _count(contents: Contents) -> int:
    return int(contents.table.current.sum())


def _refusal(path: Path, contents: Contents, cause: str, advice: str) -> InputError:
    return InputError(
        f"{path} does not fit this study: {cause}. The stored runs ({_count(contents):,}) are untouched. "
        f"Use another {argument('out')} folder, or undo the change.{advice}"
    )
