"""Turning a user's table into a design space, designs and outputs, or into points for a fitted surrogate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from surrogate_ws.problem import DesignSpace, Floats, Output, Variable
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.numbers import to_numbers
from surrogate_ws.surrogates.training.bookkeeping import void_rows
from surrogate_ws.surrogates.training.default_inputs import default_inputs
from surrogate_ws.surrogates.training.failure_codes import warn_of_failure_code
from surrogate_ws.surrogates.training.table_cells import is_text, labels, numbers
from surrogate_ws.tables import TableSource, to_frame
from surrogate_ws.tables.cells import DASHES, coded_levels
from surrogate_ws.tables.names import match_quantities
from surrogate_ws.tables.units import UNITS, check_units, split_unit

_MOST_LABELS = 50
_WORDS_LISTED = 5
_ROWS_OF_A_USUAL_LABEL = 5
_LOG_RATIO = 30  # Of an input's greatest value to its least.
_LOG_SKEW_SHARE = 0.5  # The logarithm must leave less than this share of the skewness.


@dataclass(frozen=True)
class TrainingTable:
    space: DesignSpace
    designs: Floats
    outputs: dict[str, Floats]
    units: Mapping[str, str]
    groups: NDArray[np.intp] | None
    rows: pd.Index
    """How the user knows each design: by its row in the file, or its label in the data frame."""


def read_training_table(
    source: TableSource, outputs: Sequence[str], inputs: Sequence[str] | None, group: str | None
) -> TrainingTable:
    """Rows that lack an input or are marked as failed are dropped, with a warning that counts them."""
    named = [*outputs, *(inputs or ()), *([] if group is None else [group])]
    frame = _with_columns(to_frame(source), named)
    units = frame.attrs[UNITS]
    for name in named:
        if name not in frame:
            raise unknown_name("column", name, frame.columns)
    if both := [name for name in inputs or () if name in outputs]:
        raise InputError(f"'{both[0]}' is named as both an input and an output. Keep it in one list.")
    if group in outputs:
        raise InputError(f"'{group}' is an output, so it cannot name the groups ({argument('group')}).")
    for name in frame.columns:
        if (levels := coded_levels(frame[name])) is not None:
            frame[name] = levels
    names = list(dict.fromkeys(inputs or (default_inputs(frame, outputs, group) if outputs else ())))
    if not names or not outputs:
        raise InputError("A fit needs at least one input column and one output column.")
    frame = _without_void_rows(frame, named)
    cells = pd.DataFrame(
        {
            name: labels(frame[name]).to_numpy() if is_text(frame[name]) else numbers(frame[name])
            for name in names
        }
    )
    complete = _complete_rows(cells)
    space = DesignSpace({name: _variable(cells[name][complete], units.get(name, "")) for name in names})
    values = {name: numbers(frame[name])[complete] for name in outputs}
    for name, each in values.items():
        warn_of_failure_code(name, each)
    groups = None if group is None else _groups(frame[group][complete])
    return TrainingTable(
        space, space.from_frame(cells[complete]), values, units, groups, frame.index[complete]
    )


def matched_table(source: TableSource, space: DesignSpace, outputs: Sequence[Output] = ()) -> pd.DataFrame:
    """A table for a fitted surrogate: its columns spelt as the surrogate spells them, and in the same units.

    With `outputs` it is a table of true values, whose failed runs are left out.
    """
    fitted = {name: variable.unit for name, variable in space.variables.items()}
    fitted |= {output.name: output.unit for output in outputs}
    frame = _with_columns(to_frame(source, list(fitted)), list(fitted))
    units = {name: unit or split_unit(name)[1] for name, unit in fitted.items()}
    check_units(frame, units, "surrogate", refuse_unknown=True)
    for name, variable in space.variables.items():
        if name in frame and variable.labels is None:
            if variable.unit == "%" and name not in frame.attrs[UNITS] and variable.bounds[1] > 1:
                _warn_of_fractions(frame[name])
            frame[name] = _as_fitted(frame[name], variable, was_dashes=name in frame.attrs[DASHES])
    if outputs:
        frame = _without_void_rows(frame, list(fitted))
        for name in (output.name for output in outputs if output.name in frame):
            warn_of_failure_code(name, to_numbers(frame[name])[0])
    return frame


def _with_columns(frame: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """A copy of the frame, with its columns spelt as in `names`."""
    frame = frame.rename(columns=str)
    if frame.columns.has_duplicates:
        raise InputError(
            f"Two columns are named '{frame.columns[frame.columns.duplicated()][0]}'. Rename one."
        )
    return match_quantities(frame, names)


def _warn_of_fractions(cells: pd.Series) -> None:
    values = to_numbers(cells)[0]
    if values.any() and (np.abs(values) < 1).all():
        warn(
            "suspect_input",
            f"'{cells.name}' was fitted in %, so 0.5 means 0.5 %. If these are fractions, multiply them by 100.",
        )


def _as_fitted(cells: pd.Series, variable: Variable, *, was_dashes: bool) -> pd.Series:
    """For an input that runs from -1 to 1, a dash is its low level."""
    low, high = variable.bounds
    if not low <= -1 < 1 <= high:
        return cells
    levels = coded_levels(cells, needs_plus=False)
    return (
        cells.fillna(-1.0) if was_dashes and (low, high) == (-1, 1) else cells if levels is None else levels
    )


def _without_void_rows(frame: pd.DataFrame, named: Sequence[str]) -> pd.DataFrame:
    kept = np.ones(len(frame), dtype=bool)
    for name, marked in void_rows(frame).items():
        if name not in named and (void := marked & kept).any():
            words = " or ".join(f"'{word}'" for word in frame[name][void].unique()[:_WORDS_LISTED])
            warn(
                "left_out",
                f"{void.sum():,} of {len(frame):,} rows are left out, since '{name}' says {words}.",
            )
            kept &= ~void
    return frame[kept]


def _complete_rows(cells: pd.DataFrame) -> NDArray[np.bool_]:
    complete = cells.notna().all(axis=1).to_numpy()
    if not complete.all():
        gaps = ", ".join(f"'{name}' in {count:,}" for name, count in cells.isna().sum().items() if count)
        warn(
            "left_out",
            f"{(~complete).sum():,} of {len(cells):,} rows lack an input and are left out: {gaps}.",
        )
    if not complete.any():
        raise InputError(
            f"No row has a value for every input. Name the inputs to use with {argument('inputs')}."
        )
    return complete


def _groups(cells: pd.Series) -> NDArray[np.intp]:
    if cells.isna().any():
        raise InputError(
            f"Row {cells.index[cells.isna()][0]}: '{cells.name}' is empty, but every row needs a group. Fill it in."
        )
    return pd.factorize(labels(cells))[0]


def _warn_of_lone_labels(cells: pd.Series) -> None:
    counts = cells.value_counts()
    lone = counts.index[counts == 1]
    if len(lone) and counts[counts > 1].median() >= _ROWS_OF_A_USUAL_LABEL:
        warn(
            "suspect_input",
            f"In '{cells.name}', only one row has the label {lone[0]!r}. If that is a slip, correct it.",
        )


def _variable(cells: pd.Series, unit: str) -> Variable:
    if not pd.api.types.is_float_dtype(cells):
        choices = sorted(cells.unique())
        if len(choices) > _MOST_LABELS:
            raise InputError(
                f"'{cells.name}' holds {len(choices):,} different texts, and the limit for a category is "
                f"{_MOST_LABELS}. Leave it out with {argument('inputs')}."
            )
        _warn_of_lone_labels(cells)
        return Variable(choices=tuple(choices), unit=unit)
    low, high = float(cells.min()), float(cells.max())
    if low == high:
        return Variable(value=low, unit=unit)
    # Values that crowd at the low end of several decades are spread more evenly by their logarithm.
    crowded = (
        low > 0 and high > _LOG_RATIO * low and abs(np.log(cells).skew()) < _LOG_SKEW_SHARE * cells.skew()
    )
    return Variable(low=low, high=high, scale="log" if crowded else "linear", unit=unit)
