"""How far each assumption moves a quantity, told from the runs in the scenarios themselves."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.problem.scenarios import Scenario

_RUNS_PER_TERM_FOR_A_CURVE = 3
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Effect:
    """The least and the most that one assumption makes of a quantity, and its values there. None is the study's own."""

    assumption: str
    lowest: float
    highest: float
    lowest_at: Any
    highest_at: Any


class Effects:
    """It fits a sum of one term per assumption: a level for each listed value, and a line or parabola for `drawn` ones.

    For every combination of lists that gives the mean at each value, and one at a time the runs themselves.
    """

    def __init__(self, scenarios: Sequence[Scenario], drawn: Collection[str]) -> None:
        keys = dict.fromkeys(key for each in scenarios for key in each.values)
        self._given = {key: [each.values.get(key) for each in scenarios] for key in keys}
        self._own = next((place for place, each in enumerate(scenarios) if not each.values), None)
        self._drawn = drawn
        self._fit = cache(self._new_fit)

    def on(self, values: Floats) -> list[Effect] | None:
        """The largest first, or None if the scenarios do not tell the assumptions apart. NaN values are left out."""
        good = tuple(np.flatnonzero(np.isfinite(values)).tolist())
        if not good or (fit := self._fit(good)) is None:
            return None
        known = values[list(good)]
        found = []
        changes = known - known[0]
        for key, (columns, solver) in fit.items():
            term = columns @ (solver @ changes)
            term[np.abs(term) <= _ROUNDING * np.ptp(changes)] = 0
            if self._own in good:
                moved = values[self._own] + term - term[good.index(self._own)]
            else:
                moved = known.mean() + term - term.mean()
            low = int(moved.argmin())
            high = int(moved.argmax())
            given = self._given[key]
            found.append(
                Effect(key, float(moved[low]), float(moved[high]), given[good[low]], given[good[high]])
            )
        return sorted(found, key=lambda each: each.lowest - each.highest)

    def _new_fit(self, good: tuple[int, ...]) -> dict[str, tuple[Floats, Floats]] | None:
        """By assumption: its columns, and the rows of the least-squares solution that weigh them."""
        given = {key: [each[place] for place in good] for key, each in self._given.items()}
        drawn = self._drawn
        terms = {key: _terms(each, 1 if key in drawn else None) for key, each in given.items()}
        widths = [each.shape[1] for each in terms.values()]
        if len(good) >= _RUNS_PER_TERM_FOR_A_CURVE * (len(drawn) + sum(widths)):
            terms |= {key: _terms(given[key], 2) for key in drawn}
        matrix = np.column_stack([np.ones(len(good)), *terms.values()])
        if np.linalg.matrix_rank(matrix) < matrix.shape[1]:
            return None
        solvers = np.split(np.linalg.pinv(matrix)[1:], np.cumsum([each.shape[1] for each in terms.values()]))
        return {
            key: (columns, solver) for (key, columns), solver in zip(terms.items(), solvers, strict=False)
        }


def _terms(given: list[Any], degree: int | None) -> Floats:
    if degree is None:
        levels = list(map(repr, given))
        return (np.array(levels)[:, None] == np.array(list(dict.fromkeys(levels)))[1:]).astype(float)
    scaled = (np.array(given) - np.mean(given)) / (np.std(given) or 1.0)
    return scaled[:, None] ** np.arange(1, degree + 1)
