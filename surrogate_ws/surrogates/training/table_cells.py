"""A table's column as the numbers or the labels that a model needs."""

import numpy as np
import pandas as pd

from surrogate_ws.problem import Floats
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.support.numbers import to_numbers

_WORD_SHARE = 0.5  # Of a column's distinct cells.
_ROWS_PER_STRAY_WORD = 10
_MERGERS_LISTED = 5


def numbers(cells: pd.Series) -> Floats:
    """A column as numbers, NaN where it is empty or infinite."""
    values, text = to_numbers(cells)
    if len(text):
        raise InputError(
            f"Row {cells.index[text[0]]}: '{cells.name}' is '{cells.iloc[text[0]]}', but must be a number. "
            f"Correct the cell, or name that text as a missing value with {argument('missing')}."
        )
    return np.where(np.isfinite(values), values, np.nan)


def is_text(cells: pd.Series) -> bool:
    """A column with a few stray words among many different numbers is a faulty numeric one."""
    if pd.api.types.is_datetime64_any_dtype(cells):
        return True
    distinct = pd.Series(cells.dropna().unique(), dtype=object)
    words = np.isnan(to_numbers(distinct)[0])
    return bool(
        words.any()
        and (words.mean() >= _WORD_SHARE or words[words].size * _ROWS_PER_STRAY_WORD > cells.count())
    )


def labels(cells: pd.Series) -> pd.Series:
    """A column as text. Spellings that differ only in letter case become the commonest of them."""
    text = cells.astype(object).map(lambda cell: str(cell).strip(), na_action="ignore")
    usual: dict[str, str] = {}
    counts = text.value_counts().sort_index().sort_values(ascending=False, kind="stable")
    spellings = {label: usual.setdefault(label.casefold(), label) for label in counts.index}
    if merged := [f"'{label}' as '{other}'" for label, other in spellings.items() if label != other]:
        warn(
            "assumed",
            f"In '{cells.name}', labels that differ only in letter case count as one: "
            f"{', '.join(merged[:_MERGERS_LISTED])}. If they are different things, rename them.",
        )
    return text.map(spellings)
