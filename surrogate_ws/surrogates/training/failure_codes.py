"""Noticing a number that stands for a failed run."""

import re

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import warn

_FEWEST_REPEATS = 3
_FEWEST_OTHERS = 5  # Distinct values. Among fewer, a code cannot be told from a level.
_NINES = re.compile(r"-9{2,}(\.9+)?|9{3,}(\.9+)?")
_HUGE = 1e6
_FAR = 10  # In ranges of the other values.


def warn_of_failure_code(name: str, values: Floats) -> None:
    known = values[np.isfinite(values)]
    if not len(known):
        return
    for code in dict.fromkeys([known.min(), known.max(), -1.0]):
        count = int((known == code).sum())
        if count and _is_code(code, count, known[known != code]):
            warn(
                "suspect_input",
                f"'{name}' is exactly {code:.12g} in {count:,} of {len(known):,} rows, unlike its other values. If "
                f"that marks a failed run, name it as a missing value with {argument('missing', f'{code:.12g}')}.",
            )


def _is_code(code: float, count: int, others: Floats) -> bool:
    distinct, counts = np.unique(others, return_counts=True)
    if len(distinct) < _FEWEST_OTHERS:
        return False
    gap, spread = np.abs(distinct - code).min(), np.ptp(distinct)
    is_inside = distinct[0] < code < distinct[-1]
    if _NINES.fullmatch(f"{code:.12g}"):
        return bool(gap > spread or (code < 0 <= distinct[0]))
    if abs(code) >= _HUGE and (count > 1 or np.log10(abs(code)) % 1 == 0):
        return bool(gap > _FAR * spread)
    if count < _FEWEST_REPEATS or code not in (0, -1):
        return False
    if is_inside:
        return bool(count > _FEWEST_REPEATS * counts.max() and (distinct % 1 != 0).any())
    # A true floor has values just above it.
    return bool(
        gap > spread / 2
        or (code < 0 < distinct[0])
        or (code < 0 == distinct[0] and (distinct % 1 != 0).any())
    )
