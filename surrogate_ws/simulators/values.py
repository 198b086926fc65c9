"""What users' simulators are given and what they give back."""

import difflib
import hashlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.problem import BatchResult, Columns, Output
from surrogate_ws.problem.fingerprints import both, either
from surrogate_ws.support.errors import RunError


@dataclass(frozen=True)
class Answer(BatchResult):
    """What a user's simulator gave, before it is judged."""

    faults: Mapping[str, str] = field(default_factory=dict)
    """Why an output is missing or NaN, where more can be said than that."""
    files_read: Mapping[str, str | None] = field(default_factory=dict)
    """As `OpenedFiles.news` gives them."""


@dataclass(frozen=True)
class Verdict(BatchResult):
    """A judged result. A failed design's outputs are NaN, unless it only lacks a needed one."""

    folders: Mapping[int, str] = field(default_factory=dict)
    """Of the runs whose files are kept, by row."""
    files_read: Mapping[str, str | None] = field(default_factory=dict)


def digest(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()[:16]


def joint_digest(parts: Iterable[tuple[str, str]]) -> str:
    """Of named digests, which may be pairs."""
    pairs = [(name, both(each)) for name, each in parts]
    return either(*(digest(repr([(name, each[side]) for name, each in pairs])) for side in (0, 1)))


def only_design(designs: Columns) -> dict[str, Any]:
    return {name: values.tolist()[0] for name, values in designs.items()}


def as_result(returned: object, designs: Columns, declared: Sequence[Output]) -> Answer:
    """Keep the outputs that are one number per design. Text, lists and echoed inputs are passed over."""
    if not isinstance(returned, Mapping):
        raise RunError(f"the simulator returned {type(returned).__name__}, not a dict of outputs")
    count = len(next(iter(designs.values())))
    outputs, faults = {}, {}
    for name, value in returned.items():
        values = _per_design(value, count)
        if values is None or name in designs:
            if any(output.name == name for output in declared):
                faults[name] = f"it is {type(value).__name__}, not one number per design"
        elif values.dtype.kind == "c":
            outputs[str(name)], faults[str(name)] = np.full(count, np.nan), "it is a complex number"
        else:
            outputs[str(name)] = values.astype(float)
    return Answer(outputs, faults=faults)


def judge(
    result: BatchResult, count: int, needed: Sequence[str] | None, declared: Sequence[Output]
) -> Verdict:
    """A design fails for want of a `needed` output; of any, if that is None. Other outputs may be left as NaN.

    Where no output is needed, a design must still give one, and a declared one if there are such.
    """
    if isinstance(result, Verdict):
        return result
    faults = result.faults if isinstance(result, Answer) else {}
    outputs = {name: np.asarray(values, dtype=float) for name, values in result.outputs.items()}
    is_excused = np.zeros(count, dtype=bool)
    if needed is None:
        needed = list(outputs)
    elif not needed:
        needed = [output.name for output in declared] or list(outputs)
        for name in outputs.keys() & needed:
            is_excused |= np.isfinite(outputs[name])
    failures = dict(result.failures)
    for name in (each for each in needed if each in outputs):
        for row in np.flatnonzero(~np.isfinite(outputs[name]) & ~is_excused).tolist():
            what = f"has no value: {faults[name]}" if name in faults else f"is {outputs[name][row]}"
            failures.setdefault(row, f"output '{name}' {what}")
    is_sound = np.ones(count, dtype=bool)
    is_sound[list(failures)] = False
    if lack := _lack(needed, outputs, faults, declared):
        failures = dict.fromkeys(np.flatnonzero(~is_excused).tolist(), lack) | failures
    kept = {
        name: np.where(np.isfinite(values) & is_sound, values, np.nan) for name, values in outputs.items()
    }
    return Verdict(kept, failures, files_read=result.files_read if isinstance(result, Answer) else {})


def _lack(
    needed: Sequence[str], given: Collection[str], faults: Mapping[str, str], declared: Sequence[Output]
) -> str:
    for name in needed:
        if name not in given:
            others = (
                []
                if any(each.name == name for each in declared)
                else [each for each in given if each not in needed]
            )
            hints = [f" (did you mean '{each}'?)" for each in difflib.get_close_matches(name, others, n=1)]
            return "".join(
                [f"the output '{name}' is missing", *hints, f": {faults[name]}" if name in faults else ""]
            )
    return "" if given else "the simulator returned no numeric output"


def _per_design(value: object, count: int) -> NDArray[Any] | None:
    try:
        values = np.asarray(np.nan if value is None else value)
    except (ValueError, TypeError, RuntimeError):
        # Such as a ragged list.
        return None
    is_numeric = values.dtype.kind in "biufc" and (values.size == count or values.ndim == 0)
    return np.broadcast_to(values.ravel(), count) if is_numeric else None
