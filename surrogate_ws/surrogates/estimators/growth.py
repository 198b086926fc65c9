"""Adding rows to an exact kriging model at fixed hyperparameters, which is most of the cost of a large fit."""

from dataclasses import dataclass, replace

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.estimators.kriging import Kriging, exact_factor
from surrogate_ws.surrogates.gaussian_process.factor import CholeskyFactor
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.compiled import correlations

_FEWEST_ROWS_TO_SPLIT, _FEWEST_ROWS_TO_JUDGE = 3000, 1000
_HEAD_ROWS = 192
_AVERAGED_ROWS = 100
_SINGLE_JITTER = 1e-4
"""Of the variance that the head leaves. Rounding to single precision then cannot make the matrix indefinite."""
_LEAST_SHARE_LEFT = 0.05
"""Of that variance, after all the model's rows. A smoother response would be predicted more finely than the jitter allows."""
_FLOOR = 1e-12
"""Added to every covariance, so that no product of two is a subnormal number, which is slow."""


class Growth:
    """Models of ever more rows, each of which builds on the factor of the one before."""

    def __init__(self, model: Kriging, threads: int = 1) -> None:
        self._model, self._threads = model, threads
        self._factor: CholeskyFactor | _SplitFactor | None = None

    def arrays(self, points: Floats, values: Floats) -> Arrays:
        """The model of these rows. They begin with those of the last call, or at first with the model's."""
        arrays, first = self._model.arrays_, exact_factor(self._model, len(points))
        if first is None:
            return self._model.warm_clone().fit(points, values).arrays_
        scaled = (points - arrays["origin"]) / arrays["lengths"]
        factor = self._factor
        if factor is None:
            split = _SplitFactor.of(first) if len(points) >= _FEWEST_ROWS_TO_SPLIT else None
            factor = first if split is None else split
        self._factor = factor.extended(scaled[len(factor) :], self._threads)
        return arrays | {
            "centres": np.ascontiguousarray(scaled.T),
            "offset": np.array(values.mean()),
            "weights": self._factor.solve(values - values.mean()),
        }


@dataclass(frozen=True, eq=False)
class _Tail(CholeskyFactor):
    """The factor of the covariances that the head leaves among the other points: the Schur complement."""

    explained: Floats
    """The correlations with the head's points, whitened by its factor: a column per point."""
    precision = np.float32

    def _fill(self, scaled: Floats, panel: Floats) -> None:
        end, width = panel.shape
        own = slice(end - width, end)
        for start in range(0, end, 2 * width):
            rows = slice(start, min(start + 2 * width, end))
            block = correlations(scaled[own], scaled[rows].T, self.kind)
            block -= self.explained[:, own].T @ self.explained[:, rows]
            np.add(block, _FLOOR, out=panel[rows].T, casting="same_kind")


@dataclass(frozen=True, eq=False)
class _SplitFactor:
    """A few points in double precision, and the rest in single, which halves their time and memory.

    Correlations near 1 need every digit. The head takes out the broad trends that cause them, and what is left needs few.
    """

    head: CholeskyFactor
    tail: _Tail

    @classmethod
    def of(cls, factor: CholeskyFactor) -> "_SplitFactor | None":
        """Of the first points of `factor`, which are in random order; None if single precision would cost accuracy."""
        variances = factor.pivots() ** 2
        if len(variances) < _FEWEST_ROWS_TO_JUDGE:
            return None
        after_head = variances[_HEAD_ROWS : _HEAD_ROWS + _AVERAGED_ROWS].mean()
        if np.median(variances[-_AVERAGED_ROWS:]) < _LEAST_SHARE_LEFT * after_head:
            return None
        noise = max(factor.noise, _SINGLE_JITTER * after_head)
        head = CholeskyFactor.of(factor.scaled[:_HEAD_ROWS], factor.kind, noise)
        return cls(head, _Tail(head.scaled[:0], head.kind, head.noise, (), np.empty((_HEAD_ROWS, 0))))

    def __len__(self) -> int:
        return len(self.head) + len(self.tail)

    def extended(self, more: Floats, threads: int) -> "_SplitFactor":
        head, tail = self.head, self.tail
        explained = head.whiten(correlations(more, head.scaled.T, head.kind).T)
        tail = replace(tail, explained=np.vstack([tail.explained.T, explained.T]).T)
        return replace(self, tail=tail.extended(more, threads))

    def solve(self, values: Floats) -> Floats:
        first, rest = np.split(values, [len(self.head)])
        whitened, explained = self.head.whiten(first[:, None])[:, 0], self.tail.explained
        rest = rest - whitened @ explained
        # In the output's own unit, single precision could overflow.
        size = np.abs(rest).max() or 1.0
        weights = size * self.tail.solve(rest / size).astype(float)
        return np.append(self.head.unwhiten(whitened - explained @ weights), weights)
