"""Stored runs and their outputs, once a study needs other outputs or reads them in another way."""

import numpy as np

from surrogate_ws.evaluation.origins import IMPORTED
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.jobs import Job
from surrogate_ws.evaluation.storage.table import Status
from surrogate_ws.problem import Simulator
from surrogate_ws.problem.fingerprints import OUTPUT
from surrogate_ws.simulators.program.fingerprint import BY_NAME
from surrogate_ws.simulators.program.simulator import ProgramSimulator
from surrogate_ws.support.errors import InputError, unknown_name, warn


def note_readings(contents: Contents, simulator: Simulator | None) -> None:
    """Let a program's stored fingerprint say how exactly those outputs were read that its runs hold.

    So a rule for a new output, or for one that was never found, keeps the runs. With no good run, every rule counts,
    so that a repaired one starts afresh.
    """
    if not isinstance(simulator, ProgramSimulator) or "fingerprint" not in contents.meta:
        return
    stored, now = contents.meta["fingerprint"], simulator.fingerprint()
    table = contents.table
    has_values = np.isfinite(table.outputs[table.current & (table.origins != IMPORTED)]).any(axis=0)
    held = {OUTPUT + name for name, has in zip(contents.layout.outputs, has_values, strict=True) if has}
    has_successes = table.has_successes
    for name in [each for each in {**stored, **now} if each.startswith(OUTPUT)]:
        if name in held or not has_successes:
            stored.setdefault(name, BY_NAME)
        else:
            stored.pop(name, None)


def complete_runs(contents: Contents) -> None:
    """Make good the runs that failed only for want of an output, such as a misspelt one, and have all that is needed now."""
    table = contents.table
    layout = contents.layout
    if layout.required and set(layout.required) <= set(layout.outputs):
        rows = np.flatnonzero(table.current & (table.status == Status.FAILED))
        needed = table.outputs[rows][:, [layout.outputs.index(name) for name in layout.required]]
        table.change(
            rows[np.isfinite(needed).all(axis=1) & (table.origins[rows] != IMPORTED)],
            failures="",
            status=Status.OK,
        )


def forget_outputs(contents: Contents) -> None:
    """For a fresh start: what the failures that were set aside had given is no column of the repaired simulator."""
    contents.table.clear_outputs()
    contents.layout.outputs = []


def require_known_outputs(contents: Contents, simulator: Simulator, lacking: str = "") -> None:
    """Refuse a goal that names no output, once this very simulator has shown what it returns.

    `lacking` is the reason of a run that has just shown that, and failed for want of an output.
    """
    layout = contents.layout
    derived = contents.meta["derived"]["table"] if contents.meta.get("derived") else {}
    for name in layout.outputs:
        if name in derived:
            raise InputError(f"derived.{name}: the stored runs have an output of that name. Choose another.")
    known = list(dict.fromkeys([*layout.outputs, *(output.name for output in simulator.outputs)]))
    for name in layout.required if lacking or contents.meta.get("outputs_known") else ():
        if name not in known:
            raise InputError(
                "An objective or constraint names what the simulator does not return. "
                + str(unknown_name("output", name, [*known, *derived]))
                + (f"\nThe first run failed: {lacking}" if lacking else "")
            )


def warn_of_empty_outputs(contents: Contents, simulator: Simulator, job: Job) -> None:
    """Of those that the simulator declares."""
    table = contents.table
    is_good = (table.job == job.id) & (table.status == Status.OK)
    if simulator.outputs and is_good.any():
        has_values = dict(
            zip(contents.layout.outputs, np.isfinite(table.outputs[is_good]).any(axis=0), strict=True)
        )
        for output in simulator.outputs:
            if not has_values.get(output.name):
                warn(
                    "suspect_input",
                    f"The output '{output.name}' has no value in any run of this job. `try` shows why.",
                )
