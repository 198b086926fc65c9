"""The words in which tables say how a run ended, and the names of columns that count rows."""

import re
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Meaning = Literal["good", "unfinished", "failed"]

_GOOD = re.compile(r"ok(ay)?|succe\w+|done|complete\w*|converged|pass(ed)?|finished|valid|good")
_YES = ("", "true", "yes")
"""Good too, but they do not show that a column is a status."""
_UNFINISHED = re.compile(
    r"pending|running|idle|queued|planned|waiting|submitted|to ?do|not (run|started)( yet)?"
)
_FAILED = re.compile(
    r"fail(ed|ure)?|error|crash(ed)?|abort(ed)?|killed|cancell?ed|diverged|timed?[ _]?out|invalid|incomplete"
    r"|not[ _](succeeded|converged)"
)
STATUS_NAME = re.compile(r"(run[ _]?)?(status|state)", re.IGNORECASE)
COUNTER_NAME = re.compile(
    r"unnamed: \d+|\W*(run|case|row|trial|job|eval|exp(eriment)?|sample|design|std|obs)?[ _]?"
    r"(id|n[or]|number|index|order)?\W*",
    re.IGNORECASE,
)


def status_words(cells: pd.Series) -> NDArray[np.object_]:
    """In lower case; "" for an empty cell."""
    return np.array(["" if pd.isna(cell) else str(cell).strip().lower() for cell in cells], dtype=object)


def meanings(words: NDArray[np.object_]) -> NDArray[np.object_]:
    """Each word's `Meaning`. One that is not known counts as a failure, so that no doubtful number is used."""
    known = {word: _meaning(word) for word in set(words)}
    return np.array([known[word] for word in words], dtype=object)


def reads_as_status(words: NDArray[np.object_]) -> bool:
    """Whether some word tells of a run's end. A column called `state` may also be an input, such as solid or liquid."""
    distinct = set(words)
    has_good_runs = not distinct.isdisjoint(_YES)
    return any(
        _GOOD.fullmatch(word) or _FAILED.fullmatch(word) or (has_good_runs and _UNFINISHED.fullmatch(word))
        for word in distinct
    )


def _meaning(word: str) -> Meaning:
    if word in _YES or _GOOD.fullmatch(word):
        return "good"
    return "unfinished" if _UNFINISHED.fullmatch(word) else "failed"
