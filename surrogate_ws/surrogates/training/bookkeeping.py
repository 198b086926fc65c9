"""The columns that programs add to a table of runs, and that are neither inputs nor results."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from surrogate_ws.tables.statuses import STATUS_NAME, meanings, reads_as_status, status_words


class _Program(NamedTuple):
    name: str
    wrote: Callable[[pd.DataFrame], bool]
    """Names such as Block or Note are real inputs elsewhere, so they count only in this program's tables."""
    columns: str


def _has(*patterns: str) -> Callable[[pd.DataFrame], bool]:
    return lambda frame: all(_named(frame, pattern) for pattern in patterns)


def _has_jmp_pattern(frame: pd.DataFrame) -> bool:
    """JMP spells each run's levels as in "+-0" or "a00"."""
    cells = [frame[name].dropna().astype(str) for name in _named(frame, "pattern")]
    return any(
        each.str.fullmatch("[-+\u2212aA0-9]{2,}").all() and each.str.contains("[-+\u2212]").any()
        for each in cells
    )


_PROGRAMS = (
    _Program(
        "Minitab",
        _has("(std|run)order"),
        r"(std|run)order(_\d+)?|pttype|centerpt|blocks|(p?fits|resi|sres|tres|hi|cook|dfit|coef)(_?\d+)?",
    ),
    _Program("JMP", _has_jmp_pattern, r"pattern|block"),
    _Program(
        "JMP", _has(), r"random block|whole plots|subplots|(pred formula|predicted|studentized resid) .+"
    ),
    _Program("Design-Expert", _has("std", "run"), r"std|run|block|(space|build) type"),
    _Program("Ansys", _has("name", r"p\d+( - .*)?"), r"name|update order|retain(ed data)?|exported|note"),
    _Program(
        "optiSLang",
        _has("feasible", "status|duplicates"),
        r"feasible|status|duplicates|activation|pareto([ _]design)?|directory",
    ),
    _Program("Dakota", _has("%?eval_id"), r"%?eval_id|interface"),
)


def bookkeeping_columns(frame: pd.DataFrame, outputs: Sequence[str]) -> dict[str, str]:
    """Each such column, with whose it is."""
    found = dict.fromkeys(_own_columns(frame), "bookkeeping")
    for program in _PROGRAMS:
        for name in _named(frame, program.columns) if program.wrote(frame) else ():
            # JMP's saved columns bear the name of their response.
            if not name.lower().startswith("predicted ") or name.partition(" ")[2] in outputs:
                found.setdefault(name, f"{program.name}'s bookkeeping")
    residuals = [name for name in _named(frame, "residual .+") if name.partition(" ")[2] in outputs]
    return dict.fromkeys([*_status_columns(frame), *residuals], "bookkeeping") | found


def is_own_export(frame: pd.DataFrame) -> bool:
    """`export` and `simulate` write the variables, then the outputs, then `status` and `error`."""
    status, error = (own_column(frame, name) for name in ("status", "error"))
    return bool(status and error and frame[status].isin(["ok", "failed"]).all())


def own_column(frame: pd.DataFrame, name: str) -> str | None:
    """Ours is called run_NAME where the study has a NAME of its own."""
    return next((each for each in (f"run_{name}", name) if each in frame), None)


def void_rows(frame: pd.DataFrame) -> dict[str, NDArray[np.bool_]]:
    """For each column that marks runs as failed, unfinished or replaced, the rows that it marks."""
    marks = {name: meanings(status_words(frame[name])) != "good" for name in _status_columns(frame)}
    if is_own_export(frame) and (replaced := own_column(frame, "replaced")):
        marks[replaced] = status_words(frame[replaced]) == "true"
    return marks


def _own_columns(frame: pd.DataFrame) -> list[str]:
    names = _named(frame, r".+_predicted(_lower|_upper)?")
    if is_own_export(frame):
        added = ["status", "error", *(["origin", "seconds", "replaced"] if _has_provenance(frame) else [])]
        names += filter(None, (own_column(frame, name) for name in added))
    if "extrapolated" in frame:
        ends = [name for name in _named(frame, r".+_(lower|upper)") if name.rpartition("_")[0] in frame]
        names += ["extrapolated", *ends, *_named(frame, r"d\(.+\)/d\(.+\)")]
    if "non_dominated" in frame:
        names += _named(frame, "feasible|non_dominated")
    return names


def _has_provenance(frame: pd.DataFrame) -> bool:
    origin = own_column(frame, "origin")
    status = own_column(frame, "status")
    return origin is not None and frame.columns.get_loc(origin) > frame.columns.get_loc(status)


def _status_columns(frame: pd.DataFrame) -> list[str]:
    return [
        name
        for name in frame.columns
        if STATUS_NAME.fullmatch(name) and reads_as_status(status_words(frame[name]))
    ]


def _named(frame: pd.DataFrame, pattern: str) -> list[str]:
    return [name for name in frame.columns if re.fullmatch(pattern, name, re.IGNORECASE)]
