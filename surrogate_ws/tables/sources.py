"""Tables as users hand them over: files, data frames, columns by name, or arrays."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.tables.reading import Table, read_table

TableSource: TypeAlias = pd.DataFrame | Table | Mapping[str, Any] | NDArray[Any] | Sequence[Any] | str | Path


def read_frame(path: Path, **reading: Any) -> pd.DataFrame:
    """A file's table. Whatever the reader had to drop or assume becomes a warning."""
    return to_frame(read_table(path, **reading))


def to_frame(source: TableSource, names: Sequence[str] = ()) -> pd.DataFrame:
    """In a mapping, a single value stands for every row. An array's columns are `names`, or else 0, 1 and so on."""
    if isinstance(source, str | os.PathLike):
        source = read_table(Path(source))
    if isinstance(source, Table):
        for note in source.notes:
            warn("assumed", f"{source.path.name}: {note}")
        return source.frame
    if isinstance(source, pd.DataFrame):
        return source
    if isinstance(source, pd.Series):
        # A frame's row bears the columns' names in its index.
        is_row = source.index.inferred_type == "string"
        source = source.to_dict() if is_row else source.to_numpy()
    if not isinstance(source, Mapping | np.ndarray | list | tuple):
        raise InputError(
            f"A table is a DataFrame, a dict of columns, an array or a file's path, not {type(source).__name__}."
        )
    try:
        if isinstance(source, Mapping):
            is_one_row = all(map(pd.api.types.is_scalar, source.values()))
            return pd.DataFrame(dict(source), index=[0] if is_one_row else None)
        frame = pd.DataFrame(source).infer_objects()
    except (ValueError, TypeError) as error:
        raise InputError(f"The columns do not make a table: {error}.") from None
    return _named(frame, names, source) if isinstance(frame.columns, pd.RangeIndex) and len(frame) else frame


def _named(frame: pd.DataFrame, names: Sequence[str], array: Any) -> pd.DataFrame:
    """A surrogate that was fitted to an array knows its columns by their numbers."""
    frame = frame.rename(columns=str)
    if set(names) <= set(frame.columns):
        return frame
    if len(frame) == len(names) and pd.api.types.is_scalar(array[0]):
        frame = pd.DataFrame([list(array)])
    if frame.shape[1] != len(names):
        raise InputError(
            f"The array has {frame.shape[1]} column(s), but the table needs {len(names)}, in this order: {', '.join(names)}."
        )
    return frame.set_axis(list(names), axis=1)
