"""The Cholesky factor of the runs' covariance matrix."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import pairwise
from typing import ClassVar, Self

import numpy as np
from scipy.linalg import blas, lapack, solve_triangular

from surrogate_ws.problem import Floats
from surrogate_ws.support.errors import RunError
from surrogate_ws.surrogates.gaussian_process.lapack import in_place, invert_upper, solve_transposed
from surrogate_ws.surrogates.prediction.compiled import correlations, lower_correlations

LEAST_NOISE = 1e-10
_JITTER_ATTEMPTS = 12
_MOST_IN_ONE_PANEL = 1200
_PANEL_WIDTH = 384
_SINGULAR = "The kriging matrix cannot be factorised. Choose another model."


def _cholesky(scaled: Floats, kind: int, noise: float, basis: Floats | None) -> tuple[Floats, float]:
    """U in the upper triangle, with U'U = correlations + basis basis' + noise I; and the noise, raised if need be."""
    for _ in range(_JITTER_ATTEMPTS):
        matrix = np.zeros((len(scaled), len(scaled)))
        lower_correlations(scaled, np.ascontiguousarray(scaled.T), kind, noise, matrix)
        if basis is not None and basis.size:
            blas.dsyrk(1.0, basis.T, 1.0, matrix.T, trans=True, overwrite_c=True)
        if in_place("potrf", matrix.T):
            return matrix.T, noise
        noise = max(10 * noise, LEAST_NOISE)
    raise RunError(_SINGULAR)


@dataclass(frozen=True, eq=False)
class CholeskyFactor:
    """U, with U'U = correlations + noise I, as panels of columns that end at the diagonal.

    So it takes half the memory of a square, and more points only add panels.
    """

    scaled: Floats
    """The points, in length scales."""
    kind: int
    noise: float
    panels: tuple[Floats, ...]
    precision: ClassVar[type[np.floating]] = np.float64

    @classmethod
    def of(
        cls, scaled: Floats, kind: int, noise: float, trend_basis: Floats | None = None
    ) -> "CholeskyFactor":
        """The noise is raised if need be. With a trend's basis, its covariance is added and the factor cannot grow."""
        has_trend = trend_basis is not None and trend_basis.size
        is_whole = has_trend or len(scaled) <= _MOST_IN_ONE_PANEL
        first = np.ascontiguousarray(scaled if is_whole else scaled[:_PANEL_WIDTH])
        panel, noise = _cholesky(first, kind, noise, trend_basis)
        factor = cls(first, kind, noise, (panel,))
        return factor if is_whole else factor.extended(scaled[len(first) :])

    def __len__(self) -> int:
        return len(self.scaled)

    @cached_property
    def centres(self) -> Floats:
        """The points with a row per input, as the compiled kernels take them."""
        return np.ascontiguousarray(self.scaled.T)

    def leading(self, count: int) -> Self:
        """The factor of the first so many points. It shares this one's memory and inverse."""
        starts = [len(panel) - panel.shape[1] for panel in self.panels]
        panels = [
            panel[:count, : count - start]
            for panel, start in zip(self.panels, starts, strict=True)
            if start < count
        ]
        part = replace(self, scaled=self.scaled[:count], panels=tuple(panels))
        vars(part)["inverse"] = self.inverse[:count, :count]
        return part

    def pivots(self) -> Floats:
        """U's diagonal: the standard deviation that the points before each one leave it, as a share of the process's."""
        return np.concatenate([panel.diagonal(panel.shape[1] - len(panel)) for panel in self.panels])

    def extended(self, more: Floats, threads: int = 1) -> Self:
        """With more points after these. The noise is raised if need be. The result does not depend on `threads`."""
        scaled = np.vstack([self.scaled, more])
        factor = self
        starts = range(len(self.scaled), len(scaled), _PANEL_WIDTH)
        shapes = [(end, end - start) for start, end in pairwise([*starts, len(scaled)])]
        # One large block goes back to the system when it is freed. Many small ones would stay with their thread.
        sizes = [rows * width for rows, width in shapes]
        memory = np.split(np.empty(sum(sizes), self.precision), np.cumsum(sizes, dtype=int))
        blank = [each.reshape(shape, order="F") for each, shape in zip(memory, shapes, strict=False)]
        with ThreadPoolExecutor(threads) as pool:
            for turn in range(0, len(starts), threads):
                # Several panels pass the finished ones at once, and then each passes those just before it.
                done = len(factor.panels)
                begin = partial(factor._begun, scaled)
                for panel in list((pool.map if threads > 1 else map)(begin, blank[turn : turn + threads])):
                    factor._substitute(panel, first=done)
                    above, corner = np.split(panel, [len(factor.scaled)])
                    rest = np.asfortranarray(corner - above.T @ above)
                    rest[np.diag_indices(len(rest))] += self.noise
                    if not in_place("potrf", rest):
                        if self.noise > 1:
                            raise RunError(_SINGULAR)
                        noise = max(10 * self.noise, LEAST_NOISE)
                        return replace(self, scaled=scaled[:0], noise=noise, panels=()).extended(
                            scaled, threads
                        )
                    corner[:] = np.triu(rest)
                    factor = replace(self, scaled=scaled[: len(panel)], panels=(*factor.panels, panel))
        return factor

    def solve(self, values: Floats) -> Floats:
        """The weights w for which U'U w = values, which may have several columns."""
        if len(self.panels) == 1 and self.precision is np.float64:
            return lapack.dpotrs(self.panels[0], values)[0]
        return self.unwhiten(self.whiten(values.reshape(len(values), -1))).reshape(values.shape)

    def whiten(self, columns: Floats) -> Floats:
        """X, for which U'X = columns."""
        whitened = np.array(columns, self.precision, order="F")
        self._substitute(whitened)
        return whitened

    def unwhiten(self, whitened: Floats) -> Floats:
        """The weights w for which U w = whitened."""
        weights = whitened.copy()
        for panel in reversed(self.panels):
            own = slice(len(panel) - panel.shape[1], len(panel))
            weights[own] = solve_triangular(panel[own], weights[own], check_finite=False)
            weights[: own.start] -= panel[: own.start] @ weights[own]
        return weights

    def inverse_diagonal(self) -> Floats:
        """The diagonal of the inverse of U'U."""
        if len(self.panels) == 1 or "inverse" in vars(self):
            return np.einsum("ij,ij->i", self.inverse, self.inverse)
        parts = []
        for first, panel in enumerate(self.panels):
            end, width = panel.shape
            columns = np.eye(len(self.scaled) - end + width, width, order="F")
            self._substitute(columns, first, skipped=end - width)
            parts.append(np.einsum("ij,ij->j", columns, columns))
        return np.concatenate(parts)

    @cached_property
    def inverse(self) -> Floats:
        """The inverse of U, as a square in Fortran order."""
        return invert_upper(self.square())

    def square(self) -> Floats:
        """A copy of U, with zeros below the diagonal, in Fortran order."""
        square = np.zeros((len(self.scaled),) * 2, order="F")
        for panel in self.panels:
            square[: len(panel), len(panel) - panel.shape[1] : len(panel)] = panel
        return square

    def _begun(self, scaled: Floats, panel: Floats) -> Floats:
        self._fill(scaled, panel)
        self._substitute(panel)
        return panel

    def _fill(self, scaled: Floats, panel: Floats) -> None:
        end, width = panel.shape
        correlations(scaled[end - width : end], scaled[:end].T, self.kind, panel.T)

    def _substitute(self, columns: Floats, first: int = 0, skipped: int = 0) -> None:
        """Solve U'X = columns in place, from the panel `first` on. They lack `skipped` leading rows of zeros."""
        for panel in self.panels[first:]:
            start = len(panel) - panel.shape[1]
            own = columns[start - skipped : len(panel) - skipped]
            own -= (columns[: start - skipped].T @ panel[skipped:start]).T
            solve_transposed(panel[start:], own)
