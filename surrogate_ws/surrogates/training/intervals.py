"""Calibrating the 90 % intervals on held-out errors: by place, and by distance from the runs."""

from itertools import product
from typing import Self

import numpy as np
from scipy.special import stdtrit

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.estimators.base import box
from surrogate_ws.surrogates.estimators.trees import Forest
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.compiled import predict_trees
from surrogate_ws.surrogates.prediction.portable import (
    CACHED_CELLS,
    blocks,
    nearest_distances,
    transformed,
    widening,
)
from surrogate_ws.surrogates.training import spacing
from surrogate_ws.surrogates.training.holdouts import Holdout, Scheme
from surrogate_ws.surrogates.training.sample import Labels, Mask, Sample, effective_count, renumbered

COVERAGE = 0.9
_NORMAL_QUANTILE = 1.645
_PARTS = 5
_FLOORS = (0.01, 0.03, 0.1, 0.3, 0.6, 0.85, 0.97)
_POWERS = (0.5, 1.0, 1.5, 2.0)
_WITHIN_REACH = 0.997
_WITHIN_REACH_OF_HOLE = 0.95
"""The higher share is set by the corners of the box, and would hide most of a hole. This one flags 4 points in 100 more."""
_TESTED_SHARE = 0.95
_TESTED_MARGIN = 1.25
"""Gaps that held-out rows have bridged count as tested, which spares 4 points in 100 a false flag."""
_SLOPE_RUNS = 200
_FEW_UNITS = 25
_FEWEST_UNITS_FOR_SPREAD = 100
_SPREAD_PARTS = 3
_SPREAD_TREES = 30
_SPREAD_INPUT_SHARE = 0.5
_FEWEST_SPREAD_LEAF_ROWS = 8
_MOST_SPREAD_LEAVES = 200
_SPREAD_FLOOR = 0.1  # Of the mean error, so that no interval shrinks to nothing.


class IntervalCalibration:
    """The intervals of one output. They are symmetric after `transform`.

    Attributes
    ----------
    spread, multiplier, distance
        As `Blend` stores them.
    covered : ndarray of bool
        Whether each held-out row lies in an interval that was calibrated without it.
    """

    def __init__(self, sample: Sample, transform: str, gapped: Mask, seed: int) -> None:
        """`gapped` marks the columns that take values between their levels."""
        self._sample = sample
        self._transform = transform
        self._gapped = gapped
        self._seed = seed
        self._values = transformed(transform, sample.values)
        origin, span = box(sample.points)
        self.distance: Arrays = {"origin": origin, "lengths": span}
        self._scaled = (sample.points - origin) / span
        self._kept = sample.distinct()[0][: spacing.MOST_RUNS]

    def fit(
        self, scheme: Scheme, holdout: Holdout, predicted: Floats, by_rows: Floats, fitted: Floats
    ) -> Self:
        """`predicted` is for `holdout.rows`, and `fitted` the same by the stored model, which has seen them.

        `by_rows` is for each row held out alone, or NaN.
        """
        rows = holdout.rows
        weights = holdout.weights
        units = renumbered(holdout.units[rows])
        errors = self._errors(rows, predicted)
        gaps = self._cover(scheme, holdout)
        # Most models miss their own runs, and are no better right beside one.
        misfit = float(np.sqrt(np.average(self._errors(rows, fitted) ** 2, weights=weights)))
        noise = max(misfit, self._sample.pure_error(self._transform) or 0.0)
        if not scheme.by_rows:
            # What a run's closest neighbours cannot tell of it may be noise.
            noise = max(noise, float(np.sqrt(np.nanmean(self._errors(slice(None), by_rows) ** 2))))
        counts = weights * (units.max() + 1) / weights.sum()
        self.distance |= _growth(gaps / self.distance["typical"], errors, counts, noise)
        errors = errors / widening(self.distance, gaps)
        self.spread: Arrays = {}
        if units.max() >= _FEWEST_UNITS_FOR_SPREAD and not holdout.of_levels and errors.any():
            features = np.column_stack([self._sample.points[rows], predicted])
            self.spread, sizes = _spread(features, errors, units, self._seed)
            errors /= sizes
        self.multiplier = multiplier(errors, weights, units)
        if units.max() < _FEW_UNITS or scheme.designed or holdout.of_levels:
            # Few errors, or those of a regular plan, are more alike than the errors at new points. Student's t
            # keeps one fit in 200 more above a coverage of 80 %.
            size = np.sqrt(np.average(errors**2, weights=weights))
            self.multiplier = max(self.multiplier, float(stdtrit(units.max() + 1, (1 + COVERAGE) / 2) * size))
        self.covered = np.ones(len(rows), dtype=bool)
        for part in np.unique(units % _PARTS):
            out = units % _PARTS == part
            others = out if out.all() else ~out
            self.covered[out] = errors[out] <= multiplier(errors[others], weights[others], units[others])
        return self

    def standardized(self, rows: Labels, predicted: Floats) -> tuple[Floats, Floats]:
        """For rows that were held out alone: their errors in half-widths of a 90 % interval, and those half-widths."""
        sizes = widening(self.distance, self._gaps_to_others(rows))
        if self.spread:
            sizes *= predict_trees(self.spread, np.column_stack([self._sample.points[rows], predicted]))
        ratios = self._errors(rows, predicted) / sizes
        factor = float(np.quantile(ratios, COVERAGE)) or float(ratios.mean()) or np.finfo(float).eps
        return ratios / factor, factor * sizes

    def _errors(self, rows: Labels | slice, predicted: Floats) -> Floats:
        return np.abs(self._values[rows] - transformed(self._transform, predicted))

    def _cover(self, scheme: Scheme, holdout: Holdout) -> Floats:
        """Describe the region that the runs cover, and give each held-out row's distance from its fold's runs."""
        random = np.random.default_rng(self._seed)
        runs = self._scaled[self._kept]
        gaps = np.concatenate([self._gaps(out) for out in holdout.folds > 0])
        stepped = spacing.stepped_columns(runs)
        share = _WITHIN_REACH_OF_HOLE if scheme.hole else _WITHIN_REACH
        reach = scheme.reach or spacing.even_reach(runs, stepped, scheme.clusters or len(runs), share, random)
        if not (scheme.hole or scheme.reach):
            reach = max(reach, _TESTED_MARGIN * _quantile(gaps, holdout.weights, _TESTED_SHARE))
        typical = _quantile(gaps, holdout.weights, 0.5) or reach or 1.0
        if scheme.designed or (holdout.of_levels and not scheme.one_at_a_time):
            # The errors at a missing level or run stand for those of a typical point between the levels, which is nearer.
            # That widens the intervals there, and keeps one such fit in 20 more above a coverage of 80 %.
            nearer = min(1.0, spacing.typical_gap(runs, ~self._gapped, random) / typical) or 1.0
            gaps = nearer * gaps
            typical = nearer * typical
        slope = _NORMAL_QUANTILE * _slope(runs, self._values[self._kept], reach)
        if len(runs) == spacing.MOST_RUNS:
            outlying = self._scaled[nearest_distances(self._scaled, runs) > reach]
            runs = np.vstack([runs, outlying[: spacing.MOST_RUNS]])
        self.distance |= {
            "runs": runs,
            "reach": np.array(reach),
            "slope": np.array(slope),
            "typical": np.array(typical),
        }
        return gaps

    def _gaps(self, out: Mask) -> Floats:
        training = self._kept[~out[self._kept]]
        return nearest_distances(self._scaled[out], self._scaled[training if len(training) else ~out])

    def _gaps_to_others(self, rows: Labels) -> Floats:
        """From each row to the nearest run at another point."""
        runs = self._scaled[self._kept]
        places = self._sample.distinct()[1][rows]
        nearest = np.empty(len(rows), dtype=int)
        halves = 0.5 * (runs**2).sum(axis=1)
        for part in blocks(len(rows), len(runs), CACHED_CELLS):
            closeness = self._scaled[rows[part]] @ runs.T
            closeness -= halves
            own = np.flatnonzero(places[part] < len(runs))
            closeness[own, places[part][own]] = -np.inf
            nearest[part] = closeness.argmax(axis=1)
        return np.linalg.norm(self._scaled[rows] - runs[nearest], axis=1)


def multiplier(ratios: Floats, weights: Floats, units: Labels) -> float:
    """The conformal quantile of errors, each divided by its predicted size (Lei et al. 2018).

    It has half the usual allowance for few units, since the folds' models also had fewer rows than the stored one.
    """
    return _quantile(ratios, weights, COVERAGE * (1 + 0.5 / effective_count(np.bincount(units, weights))))


def _quantile(values: Floats, weights: Floats, share: float) -> float:
    return float(np.quantile(values, min(share, 1.0), weights=weights, method="inverted_cdf"))


def _slope(runs: Floats, values: Floats, reach: float) -> float:
    """The root mean square change of the output per unit of distance, between runs about `reach` apart."""
    starts = runs[:_SLOPE_RUNS]
    changes = []
    distances = []
    for rows in blocks(len(starts), runs.size, CACHED_CELLS):
        between = np.linalg.norm(starts[rows, None] - runs, axis=2)
        ends = np.where(between > 0, np.abs(between - reach), np.inf).argmin(axis=1)
        changes.append(values[: len(starts)][rows] - values[ends])
        distances.append(between[np.arange(len(ends)), ends])
    return float(np.linalg.norm(np.concatenate(changes)) / np.linalg.norm(np.concatenate(distances)))


def _growth(gaps: Floats, errors: Floats, weights: Floats, noise: float) -> Arrays:
    """The `floor` and `power` of `widening`: their posterior means over a grid, for Laplace errors.

    Fitting them improves the interval score by 2 %.
    """
    largest = errors.max() or 1.0
    errors = errors / largest
    noise_share = (noise / largest) ** 2 / (np.average(errors**2, weights=weights) or 1.0)
    options = np.array(list(product(np.clip(_FLOORS, min(noise_share, _FLOORS[-1]), None), _POWERS)))
    factors = widening({"typical": np.array(1.0), "floor": options[:, :1], "power": options[:, 1:]}, gaps)
    scales = np.maximum(errors / factors @ weights, np.finfo(float).tiny)
    costs = weights.sum() * np.log(scales) + np.log(factors) @ weights
    belief = np.exp(costs.min() - costs)
    floor, power = np.exp(belief @ np.log(options) / belief.sum())
    return {"floor": np.array(floor), "power": np.array(power)}


def _spread(features: Floats, errors: Floats, units: Labels, seed: int) -> tuple[Arrays, Floats]:
    """A small forest that gives the typical size of the error, and each row's size by one that lacks its unit.

    It improves the interval score by 5 %.
    """
    targets = errors + _SPREAD_FLOOR * errors.mean()
    leaf_rows = max(
        _FEWEST_SPREAD_LEAF_ROWS * len(errors) // (units.max() + 1), len(errors) // _MOST_SPREAD_LEAVES
    )
    forest = Forest(_SPREAD_TREES, int(leaf_rows), _SPREAD_INPUT_SHARE, seed)
    sizes = np.empty(len(errors))
    for part in range(_SPREAD_PARTS):
        out = units % _SPREAD_PARTS == part
        sizes[out] = predict_trees(forest.fit(features[~out], targets[~out]).arrays_, features[out])
    return forest.fit(features, targets).arrays_, sizes
