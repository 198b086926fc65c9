"""The rows that one output is fitted to, with their repeats."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.estimators.base import box
from surrogate_ws.surrogates.prediction.portable import transformed

Labels = NDArray[np.intp]
Mask = NDArray[np.bool_]

_SAME_POINT = 1e-6
"""Rows closer than this share of every input's range count as repeats."""
_NEIGHBOURING_CELLS = 1.5


@dataclass(frozen=True, eq=False)
class Sample:
    """Rows in the table's order."""

    rows: Labels
    """Positions in the table."""
    points: Floats
    values: Floats
    repeats: Labels
    """Rows with the same inputs share a number. The numbers are in random order."""

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, kept: Mask) -> "Sample":
        return Sample(self.rows[kept], self.points[kept], self.values[kept], self.repeats[kept])

    def distinct(self) -> tuple[Labels, Labels]:
        """The first row of each distinct point, in random order, and each row's place among those."""
        return np.unique(self.repeats, return_index=True, return_inverse=True)[1:]

    def averaged(self, transform: str = "none") -> tuple[Floats, Floats]:
        """The distinct points, and the mean of the transformed values at each."""
        first, places = self.distinct()
        values = transformed(transform, self.values)
        # Averaging differences keeps equal values exactly equal.
        differences = np.bincount(places, values - values[first][places])
        return self.points[first], values[first] + differences / np.bincount(places)

    def pure_error(self, transform: str = "none") -> float | None:
        """The pooled standard deviation among repeats; None if there are none."""
        means = self.averaged(transform)[1]
        if len(means) == len(self):
            return None
        squares = np.sum((transformed(transform, self.values) - means[self.distinct()[1]]) ** 2)
        return float(np.sqrt(squares / (len(self) - len(means))))


def number_repeats(points: Floats, seed: int) -> Labels:
    """A random number for each row, which rows with the same inputs share."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    origin, span = box(points)
    # Rounding first keeps the list of close pairs short when one row is repeated thousands of times.
    cells, cell_of = np.unique(np.round((points - origin) / span / _SAME_POINT), axis=0, return_inverse=True)
    close = KDTree(cells).query_pairs(_NEIGHBOURING_CELLS, p=np.inf, output_type="ndarray")
    links = coo_array((np.ones(len(close)), tuple(close.T)), shape=(len(cells), len(cells)))
    count, labels = connected_components(links, directed=False)
    return np.random.default_rng(seed).permutation(count)[labels[cell_of.ravel()]]


def renumbered(labels: NDArray[np.generic]) -> Labels:
    """The labels, or the rows of a matrix of them, as 0, 1, 2 and so on in their sorted order."""
    return np.unique(labels, axis=0 if labels.ndim > 1 else None, return_inverse=True)[1].ravel()


def effective_count(weights: NDArray[np.number]) -> float:
    """How many equal weights would give as sure a mean (Kish 1965)."""
    return float(weights.sum() ** 2 / (weights @ weights))
