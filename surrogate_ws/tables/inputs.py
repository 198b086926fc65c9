"""Tables that users hand to a study, as files or data frames."""

from collections.abc import Mapping, Sequence

import pandas as pd

from surrogate_ws.problem import DesignSpace
from surrogate_ws.support.errors import InputError
from surrogate_ws.tables.names import match_quantities
from surrogate_ws.tables.sources import TableSource, to_frame
from surrogate_ws.tables.units import check_units

__all__ = ["TableSource", "as_frame", "filled_frame"]


def filled_frame(source: TableSource, names: Sequence[str] = ()) -> pd.DataFrame:
    """A table that has rows. `names` are those of an array's columns."""
    frame = to_frame(source, names)
    if frame.empty:
        raise InputError("The table has no rows.")
    return frame


def as_frame(
    source: TableSource, space: DesignSpace, outputs: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """The table, with its columns spelt as the study spells them, and in its units. `outputs` have theirs beside them."""
    declared = {name: variable.unit for name, variable in space.variables.items()} | dict(outputs or {})
    frame = match_quantities(filled_frame(source, list(declared)).rename(columns=str), list(declared))
    # A study's units are free text.
    check_units(frame, declared, "study", refuse_unknown=False)
    return frame
