"""Running a batch so that a failing design costs only itself."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import accumulate

import numpy as np

from surrogate_ws.problem import BatchResult, Columns, Output, Runs, Simulator
from surrogate_ws.simulators.fingerprint.opened_files import FilesRead
from surrogate_ws.simulators.values import Verdict, judge
from surrogate_ws.support.errors import WorkbenchError

Variation = Callable[[Simulator], Simulator]
"""Gives the simulator in one scenario. It is sent to the workers, and called there on their copy."""

_LONGEST_REASON = 500


class RunFailed(Exception):
    """A call failed as a whole. Its message is the reason to store."""


@dataclass(frozen=True)
class Outcomes:
    """What a batch of runs gave. A failed run has outputs only if its one fault is that it lacks a needed one."""

    runs: Runs
    """Without their designs and origins."""
    folders: Mapping[int, str] = field(default_factory=dict)
    """Of the runs whose files are kept, by their place in the batch."""
    files_read: FilesRead = field(default_factory=dict)

    @classmethod
    def join(cls, parts: Sequence["Outcomes"]) -> "Outcomes":
        starts = accumulate((len(each.runs) for each in parts), initial=0)
        folders = {
            start + place: folder
            for start, each in zip(starts, parts, strict=False)
            for place, folder in each.folders.items()
        }
        files_read = {name: digest for each in parts for name, digest in each.files_read.items()}
        return cls(Runs.join([each.runs for each in parts]), folders, files_read)

    def __getitem__(self, rows: slice) -> "Outcomes":
        places = range(len(self.runs))[rows]
        return replace(
            self,
            runs=self.runs[rows],
            folders={places.index(place): each for place, each in self.folders.items() if place in places},
        )

    def lacking_reasons(self) -> list[str]:
        """Of the runs that gave outputs, but not a needed one."""
        failed = self.runs[~self.runs.ok]
        has_values = np.zeros(len(failed), dtype=bool)
        for values in failed.outputs.values():
            has_values |= np.isfinite(values)
        return failed.failures[has_values].tolist()


def varied(simulator: Simulator, variations: Sequence[Variation], number: int | None) -> Simulator:
    return simulator if number is None else variations[number](simulator)


def describe(error: BaseException) -> str:
    is_ours = isinstance(error, RunFailed | WorkbenchError)
    return (str(error) if is_ours else f"{type(error).__name__}: {error}")[:_LONGEST_REASON]


@dataclass(frozen=True)
class Demands:
    """What makes a run good, and how often a design may try again."""

    needed: tuple[str, ...] | None
    declared: tuple[Output, ...]
    retries: int


def attempt(run: Callable[[Columns], BatchResult], designs: Columns, demands: Demands) -> Outcomes:
    """A batch that fails as a whole is halved until the designs at fault stand alone."""
    count = len(next(iter(designs.values())))
    start = time.perf_counter()
    try:
        result = run(designs)
    except Exception as error:
        if count > 1:
            halves = slice(count // 2), slice(count // 2, None)
            return Outcomes.join([attempt(run, _rows_of(designs, half), demands) for half in halves])
        result = BatchResult({}, {0: describe(error)})
    outcomes = as_outcomes(
        judge(result, count, demands.needed, demands.declared), count, time.perf_counter() - start
    )
    if not demands.retries or outcomes.runs.ok.all():
        return outcomes
    fewer = replace(demands, retries=demands.retries - 1)
    rows = [slice(row, row + 1) for row in range(count)]
    parts = [
        outcomes[row] if ok else attempt(run, _rows_of(designs, row), fewer)
        for row, ok in zip(rows, outcomes.runs.ok, strict=True)
    ]
    # A worker tells of each file once, so the first attempt's news must not be lost with it.
    return Outcomes.join([replace(outcomes[:0], runs=parts[0].runs[:0]), *parts])


def as_outcomes(verdict: Verdict, count: int, seconds: float) -> Outcomes:
    """`seconds` are those of the whole batch."""
    failures = np.full(count, "", dtype=object)
    for row, reason in verdict.failures.items():
        failures[row] = reason
    has_success = len(verdict.failures) < count
    outputs = {
        name: values for name, values in verdict.outputs.items() if has_success or not np.isnan(values).all()
    }
    runs = Runs(
        np.empty((count, 0)),
        outputs,
        failures,
        np.full(count, "", dtype=object),
        np.full(count, seconds / count),
    )
    return Outcomes(runs, verdict.folders, verdict.files_read)


def _rows_of(designs: Columns, rows: slice) -> Columns:
    return {name: values[rows] for name, values in designs.items()}
