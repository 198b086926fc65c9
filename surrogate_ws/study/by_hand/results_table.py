"""Reading a table of results as people bring it: with a status, notes, counters and gaps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from surrogate_ws.evaluation.origins import IMPORTED
from surrogate_ws.problem import Floats, Output, Problem, Runs
from surrogate_ws.support.errors import InputError, WarningKind, unknown_name, warn
from surrogate_ws.support.numbers import to_numbers
from surrogate_ws.tables.inputs import TableSource, as_frame
from surrogate_ws.tables.names import find_column
from surrogate_ws.tables.statuses import COUNTER_NAME, STATUS_NAME, meanings, status_words

_OUR_COLUMNS = re.compile(
    r"(run_)?(status|error|origin|seconds|replaced)|.+_predicted(_lower|_upper)?|extrapolated"
)
_ROWS_LISTED = 8


@dataclass(frozen=True)
class ResultsTable:
    runs: Runs
    labels: list[object]
    """How the user knows each row: by its number in the file, or its label in the data frame."""
    blank: NDArray[np.bool_]
    """Ids with no result and no word of failure."""

    def tell(self, places: Sequence[int], kind: WarningKind, message: str) -> None:
        _tell([self.labels[place] for place in sorted(places)], kind, message)


def read_results(source: TableSource, problem: Problem, declared: Sequence[Output]) -> ResultsTable:
    space = problem.space
    needed = problem.output_names
    derived = [each.name for each in problem.derived.outputs] if problem.derived else []
    units = {each.name: each.unit for each in declared if each.name not in derived}
    frame = as_frame(source, space, dict.fromkeys(needed, "") | units)
    for name in needed:
        if name not in frame:
            raise InputError(f"The table lacks an output. {unknown_name('column', name, frame.columns)}")
    spare = [str(name) for name in frame.columns if name not in (*space.names, *needed, *units, *derived)]
    status = _statuses(frame, spare)
    unfinished = meanings(status) == "unfinished"
    _tell(
        list(frame.index[unfinished]),
        "left_out",
        "left out, since the status says that the run is not finished.",
    )
    frame = frame[~unfinished]
    status = status[~unfinished]

    names = [*needed, *(name for name in units if name in frame), *_other_outputs(frame, spare)]
    outputs = {name: _values(frame[name], units.get(name, "")) for name in dict.fromkeys(names)}
    if not outputs:
        raise InputError(f"The table has no column of results beside the variables {', '.join(space.names)}.")
    failures = _failures(frame, status, outputs, needed or list(outputs), spare)
    ok = failures == ""
    timed = _column(spare, "run_seconds", "seconds")
    runs = Runs(
        space.from_frame(frame),
        {name: np.where(ok & np.isfinite(values), values, np.nan) for name, values in outputs.items()},
        failures,
        np.full(len(frame), IMPORTED, dtype=object),
        np.nan_to_num(to_numbers(frame[timed])[0], posinf=0, neginf=0) if timed else np.zeros(len(frame)),
    )
    blank = frame[list(outputs)].isna().all(axis=1).to_numpy() & (status == "")
    return ResultsTable(runs, list(frame.index), blank)


def _column(spare: list[str], *names: str) -> str | None:
    return next(filter(None, (find_column(spare, name) for name in names)), None)


def _statuses(frame: pd.DataFrame, spare: list[str]) -> NDArray[np.object_]:
    """Each row's status in lower case; "" where there is none."""
    name = _column(spare, "run_status", "status") or next(filter(STATUS_NAME.fullmatch, spare), None)
    if name is not None and pd.api.types.is_numeric_dtype(frame[name]) and frame[name].dtype != bool:
        if frame[name].nunique() > 1:
            warn(
                "ignored",
                f"The column '{name}' holds numbers, and which of them mean failure is unknown, so it is ignored. "
                "Write ok and failed there to mark failed runs.",
            )
        name = None
    return np.full(len(frame), "", dtype=object) if name is None else status_words(frame[name])


def _other_outputs(frame: pd.DataFrame, spare: list[str]) -> list[str]:
    """Numeric columns are outputs too, but for counters and the columns that the workbench itself writes."""
    outputs = []
    ignored = []
    for name in spare:
        cells = frame[name].dropna()
        is_numeric = pd.api.types.is_numeric_dtype(cells) and cells.dtype != bool
        # A column of numbers called error is a result, not the reason for a failure.
        if cells.empty or (
            _OUR_COLUMNS.fullmatch(name.lower()) and not (name.lower() == "error" and is_numeric)
        ):
            continue
        is_counter = (
            is_numeric
            and (COUNTER_NAME.fullmatch(name) or name == "column 1")
            and cells.is_unique
            and (cells % 1 == 0).all()
        )
        if is_numeric and not is_counter:
            outputs.append(name)
        elif not STATUS_NAME.fullmatch(name):
            ignored.append(f"{name} ({'counts the rows' if is_counter else 'not numbers'})")
    if ignored:
        warn("left_out", f"Not stored as outputs: {', '.join(ignored)}.")
    return outputs


def _values(cells: pd.Series, unit: str) -> Floats:
    """A cell may repeat the output's declared unit, as in "2.5 kN"."""
    if unit and not pd.api.types.is_numeric_dtype(cells):
        cells = cells.map(lambda cell: str(cell).strip().removesuffix(unit).strip(), na_action="ignore")
    return to_numbers(cells)[0]


def _failures(
    frame: pd.DataFrame,
    status: NDArray[np.object_],
    outputs: dict[str, Floats],
    needed: Sequence[str],
    spare: list[str],
) -> NDArray[np.object_]:
    failures = np.full(len(frame), "", dtype=object)
    for name in reversed(needed):
        for place in np.flatnonzero(~np.isfinite(outputs[name])).tolist():
            cell = frame[name].iloc[place]
            held = "no value" if pd.isna(cell) else f"'{cell}', which is not a finite number,"
            failures[place] = f"imported with {held} for '{name}'"
    reasons = _column([name for name in spare if name not in outputs], "run_error", "error")
    for place in np.flatnonzero(meanings(status) == "failed").tolist():
        reason = frame[reasons].iloc[place] if reasons else None
        failures[place] = (
            reason if isinstance(reason, str) and reason else f"imported with the status '{status[place]}'"
        )
    return failures


def _tell(labels: list[object], kind: WarningKind, message: str) -> None:
    if labels:
        more = f" and {len(labels) - _ROWS_LISTED:,} more" if len(labels) > _ROWS_LISTED else ""
        listed = ", ".join(map(str, labels[:_ROWS_LISTED])) + more
        warn(
            kind,
            f"Row {listed}: {message}" if len(labels) == 1 else f"{len(labels):,} rows ({listed}): {message}",
        )
