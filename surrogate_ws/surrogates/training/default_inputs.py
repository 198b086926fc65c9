"""Which of a table's columns are inputs, when the user names only the outputs."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from surrogate_ws import surrogates
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import warn
from surrogate_ws.support.numbers import to_numbers
from surrogate_ws.surrogates.training.bookkeeping import bookkeeping_columns, is_own_export, own_column
from surrogate_ws.surrogates.training.table_cells import is_text
from surrogate_ws.tables.statuses import COUNTER_NAME

_DAKOTA_RESPONSE = re.compile(r"(response_fn|obj_fn|least_sq_term|nln_(in)?eq_con)(_\d+)?")
_GROUP_LABEL = re.compile(r".*(batch|lot|specimen|subject|group|block|(\b|_)(id|no))\W*", re.IGNORECASE)
_NOTES = re.compile(r"(note|remark|comment|description|bemerkung|kommentar|remarque)(s|e|en)?", re.IGNORECASE)
_DATE = r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./](\d\d){1,2}\b"
_LEAST_FILLED = 0.5  # Of the rows. As an input, a sparser column of text would cost most of them.
_SAME_ORDER = 0.999  # The rank correlation at which one column all but fixes another.
_FEWEST_VALUES = 8  # With fewer distinct ones, two columns share their order by chance.
_EVEN_SPREAD_P = 0.05
_FEWEST_PLANNED = 12
_MOST_PLANNED = 150
_FOLLOWS_R2 = 0.6  # A plan's variables are independent, so none comes near this.
_FOLDS = 4


def default_inputs(frame: pd.DataFrame, outputs: Sequence[str], group: str | None) -> list[str]:
    """The other columns, but for those that cannot be inputs. Warnings name those, and the doubtful ones."""
    others = [name for name in frame.columns if name not in outputs]
    bookkeeping = bookkeeping_columns(frame, outputs)
    reasons = {name: bookkeeping.get(name) or _reason(frame, name, outputs, group) for name in others}
    names = [name for name in others if not reasons[name]]
    # A sweep of one input over 1, 2, 3 ... counts the rows too.
    counters = [name for name in names if _counts_rows(frame[name])]
    if any(frame[name].nunique() > 1 for name in names if name not in counters):
        reasons |= dict.fromkeys(counters, "row labels")
    if is_own_export(frame):
        results = _exported_results(frame, [name for name in others if not reasons[name]], outputs)
        reasons |= dict.fromkeys(results, "other results")
    by_reason: dict[str, list[str]] = {}
    for name in others:
        by_reason.setdefault(reasons[name], []).append(name)
    names = by_reason.pop("", [])
    if by_reason:
        listed = "; ".join(f"{', '.join(each)} ({reason})" for reason, each in by_reason.items())
        warn("left_out", f"Not used as inputs: {listed}. Choose others with {argument('inputs')}.")
    _warn_of_results(frame, names, outputs)
    return names


def _reason(frame: pd.DataFrame, name: str, outputs: Sequence[str], group: str | None) -> str:
    """Why a column is no input; empty if it is one."""
    cells = frame[name].dropna()
    if cells.empty:
        return "empty"
    if _DAKOTA_RESPONSE.fullmatch(name) and any(map(_DAKOTA_RESPONSE.fullmatch, outputs)):
        return "other responses"
    if name == group and (is_text(cells) or _numbers_groups(cells)):
        return "group labels"
    if is_text(cells):
        if _NOTES.fullmatch(name):
            return "notes"
        if len(cells) < _LEAST_FILLED * len(frame):
            return "mostly empty"
        if cells.astype(str).str.match(_DATE).all():
            return "dates"
        return "row labels" if cells.is_unique or (name == "interface" and cells.nunique() == 1) else ""
    # pandas and R write their index without a name.
    is_index = name == "column 1" and "column 2" not in frame
    is_counter = is_index or (COUNTER_NAME.fullmatch(name) and cells.is_unique)
    return "row labels" if is_counter and _are_whole(cells) else ""


def _are_whole(cells: pd.Series) -> bool:
    values = to_numbers(cells)[0]
    return bool((values == np.round(values)).all())


def _counts_rows(cells: pd.Series) -> bool:
    """0 to n - 1 or 1 to n, in any order."""
    values = np.sort(to_numbers(cells)[0])
    return values[0] in (0, 1) and bool((np.diff(values) == 1).all())


def _numbers_groups(cells: pd.Series) -> bool:
    """Groups may also be the levels of a true input, which then stays one."""
    name = str(cells.name)
    is_label = (
        COUNTER_NAME.fullmatch(name) or _GROUP_LABEL.fullmatch(name) or _counts_rows(cells.drop_duplicates())
    )
    return bool(is_label) and _are_whole(cells)


def _exported_results(frame: pd.DataFrame, names: list[str], outputs: Sequence[str]) -> list[str]:
    """In our exports results follow variables. Those before the output show by following from the rest."""
    first = min(map(frame.columns.get_loc, outputs))
    before = [name for name in names if frame.columns.get_loc(name) < first]
    origin = own_column(frame, "origin")
    planned = frame[frame[origin] == "doe"] if origin else frame[:0]
    planned = planned[before].dropna().head(_MOST_PLANNED)
    if len(planned) < _FEWEST_PLANNED:
        if len(before) > 1:
            warn(
                "assumed",
                f"Every column before '{frame.columns[first]}' is taken as an input. If some are results, name "
                f"the variables with {argument('inputs')}.",
            )
    else:
        while len(before) > 1 and _follows(planned[before[-1]], planned[before[:-1]]):
            before.pop()
    return [name for name in names if name not in before]


def _follows(column: pd.Series, others: pd.DataFrame) -> bool:
    """Whether the other columns predict this one's ranks, on rows that the model has not seen."""
    points = pd.get_dummies(others).to_numpy(dtype=float)
    if is_text(column) or column.nunique() < _FEWEST_VALUES or not np.isfinite(points).all():
        return False
    ranks = column.rank().to_numpy()
    folds = np.arange(len(column)) % _FOLDS
    errors = [
        surrogates.Kriging().fit(points[folds != fold], ranks[folds != fold]).predict(points[folds == fold])
        - ranks[folds == fold]
        for fold in range(_FOLDS)
    ]
    return bool(np.mean(np.concatenate(errors) ** 2) < (1 - _FOLLOWS_R2) * ranks.var())


def _warn_of_results(frame: pd.DataFrame, names: list[str], outputs: Sequence[str]) -> None:
    """A second result as an input flatters the scores, and is unknown where a prediction is wanted."""
    varying = [name for name in names if frame[name].nunique() > 1]
    if len(varying) < 2:
        return
    place = {name: index for index, name in enumerate(name for name in frame if name in (*varying, *outputs))}
    numeric = [name for name in varying if not is_text(frame[name])]
    signs = {}
    for name in numeric:
        for output in outputs:
            # An input that is spread as a plan spreads it may simply be the only one that matters.
            may_be_result = abs(place[name] - place[output]) == 1 or not _is_evenly_spread(frame[name])
            if may_be_result and _share_order(frame[name], frame[output]):
                signs[name] = f"'{name}' alone explains '{output}'"
    first = min(outputs, key=place.__getitem__)
    after = [name for name in numeric if place[name] > place[first] > 0 and name not in signs]
    found = list(signs.values())
    if after:
        listed = ", ".join(f"'{name}'" for name in after)
        found.append(f"{listed} stand{'s' * (len(after) == 1)} to the right of the output '{first}'")
    if found:
        warn(
            "suspect_input",
            f"{'; '.join(found)}. A result that is used as an input makes the scores too good: if this is one, "
            f"add it to {argument('outputs')}, or name the true inputs with {argument('inputs')}.",
        )


def _share_order(one: pd.Series, other: pd.Series) -> bool:
    pairs = pd.DataFrame({"one": to_numbers(one)[0], "other": to_numbers(other)[0]}).dropna()
    return bool(
        pairs.nunique().min() >= _FEWEST_VALUES and abs(pairs.corr("spearman").iloc[0, 1]) >= _SAME_ORDER
    )


def _is_evenly_spread(cells: pd.Series) -> bool:
    from scipy.stats import kstest

    values = np.unique(to_numbers(cells)[0])
    values = values[np.isfinite(values)]
    if len(values) < _FEWEST_VALUES:
        return True
    return bool(kstest((values - values[0]) / np.ptp(values), "uniform").pvalue > _EVEN_SPREAD_P)
