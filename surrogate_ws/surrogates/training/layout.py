"""Recognising how a table was planned from the levels of its inputs, in whatever order its rows come."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surrogate_ws.problem import DesignSpace, Floats
from surrogate_ws.surrogates.estimators.basis import (
    Basis,
    count_levels,
    leverages,
    normal_equations,
    whitener,
)
from surrogate_ws.surrogates.training.sample import Labels, Mask, renumbered

FEW_LEVELS = 5
_ROUNDING = 0.01  # Values this close, as a share of both their size and the range, can be one level.
_JITTER = 0.25  # A level's measured values spread over less than this share of the least gap between levels.
_ROWS_PER_JITTERED_LEVEL = 3
_MOST_JITTERED_LEVELS = 20
_WIDE_GAP = 1.8  # Times the mean gap between levels.
_LEAST_ON_ARMS = 0.8  # Of the distinct rows of a one-at-a-time plan.
_LEAST_SWEPT = 0.5  # Of the distinct rows: those with another that differs in the swept input alone.
_LEAST_FILL = 0.3  # Of a grid's cells.
_FULL = 0.9
_SPARSE = 0.15
_RUNS_PER_TERM = 2.5  # Of a quadratic; central composite and Box-Behnken designs have fewer.
_MOST_DESIGNED_RUNS = 100
_PIVOTAL_LEVERAGE = 0.9
_FEWEST_DESIGNS = 3
_TIE_SLACK = 1.1
_ANCHORS_TRIED = 3
_FEWEST_LOGGED_ROWS = 30
_LEAST_AUTOCORRELATION = 0.8


@dataclass(frozen=True, eq=False)
class Factor:
    """An input that varies."""

    name: str
    levels: Labels
    """Each row's level, counted from the lowest."""
    count: int
    gapped: bool
    """Whether it can take values between its levels, which a category or a fully covered stepped one cannot."""
    has_wide_gap: bool
    """Whether its levels are unevenly spaced, also on a logarithmic scale."""


@dataclass(frozen=True, eq=False)
class Crossing:
    """Inputs whose levels are crossed with each other, and with designs that the remaining inputs make up."""

    axes: list[Factor]
    design_inputs: list[Factor]
    """Empty for a plain grid."""


def factors_of(space: DesignSpace, designs: Floats) -> list[Factor]:
    factors = []
    for (name, variable), values in zip(space.variables.items(), designs.T, strict=True):
        levels = renumbered(values) if variable.levels else _levels(values)
        if (count := int(levels.max()) + 1) > 1:
            gapped = not variable.labels and count < _FULL * (variable.levels or math.inf)
            factors.append(Factor(name, levels, count, gapped, _has_wide_gap(values, levels)))
    return factors


def cells(factors: Sequence[Factor]) -> Labels:
    """A number for each row's combination of levels."""
    return renumbered(_keys(factors).sum(axis=0))


def arms(factors: Sequence[Factor]) -> Labels | None:
    """For a one-at-a-time plan, the input that each row changes; -1 at the base, and the last number for several."""
    if len(factors) < 2:
        return None
    first = np.unique(cells(factors), return_index=True)[1]
    changed = np.column_stack([each.levels != np.bincount(each.levels[first]).argmax() for each in factors])
    changes = changed.sum(axis=1)
    if np.mean(changes[first] <= 1) < _LEAST_ON_ARMS:
        return None
    found = np.select([changes == 0, changes == 1], [-1, changed.argmax(axis=1)], len(factors))
    # A table of continuous inputs with one rarely used switch has a single long arm.
    return found if np.bincount(found[first] + 1).max() <= _LEAST_ON_ARMS * len(first) else None


def is_full(factors: Sequence[Factor]) -> bool:
    """Whether about every combination of levels was run."""
    return _fill(factors) >= _FULL


def is_designed_experiment(factors: Sequence[Factor], *, measured: bool) -> bool:
    """Whether a few runs stand at a few levels, as in a central composite, Box-Behnken or screening design."""
    runs = _count(factors)
    most = max((each.count for each in factors if each.gapped), default=math.inf)
    if most > FEW_LEVELS or runs > _MOST_DESIGNED_RUNS:
        return False
    if most <= 3 and measured:
        return True
    if most > 2 and is_full(factors):
        return False
    return _fill(factors) < _SPARSE or runs <= _RUNS_PER_TERM * math.comb(len(factors) + 2, 2)


def only_centre_between(factors: Sequence[Factor]) -> bool:
    """Whether this is a two-level design in several inputs, with centre points."""
    middle = np.array([each.levels == 1 for each in factors if each.gapped and each.count == 3])
    several = len(middle) == sum(each.gapped for each in factors) > 1
    return several and bool((middle == middle[0]).all())


def pivotal(points: Floats) -> Mask:
    """Marks the one point, if there is one, without which a quadratic is unsettled: a rotatable design's centre."""
    basis = Basis(points)
    axes = range(points.shape[1])
    marks = np.zeros(len(points), dtype=bool)
    if math.comb(len(axes), 2) < len(points):
        terms = [term for degree in range(3) for term in basis.monomials(axes, degree)]
        arrays = basis.arrays(basis.settled(terms, count_levels(points)))
        whitening = whitener(normal_equations(arrays, points, np.zeros(len(points)))[0])
        if whitening.shape[0] == whitening.shape[1]:
            marks = leverages(arrays, points, whitening) > _PIVOTAL_LEVERAGE
    return marks & (marks.sum() == 1)


def crossing(factors: Sequence[Factor]) -> Crossing | None:
    """A grid or a sweep, also with cells missing."""
    runs = _count(factors)
    repeated = [each for each in factors if each.count <= runs / 2]
    if not repeated:
        return None
    first = np.unique(cells(factors), return_index=True)[1]
    keys = _keys(factors)
    total = keys.sum(axis=0)
    swept = [
        each
        for each, own in zip(factors, keys, strict=True)
        if each in repeated and _shared((total - own)[first]) >= _LEAST_SWEPT
    ]
    rest = [each for each in factors if each not in swept]
    size = math.prod(each.count for each in swept) * (_count(rest) if rest else 1)
    if swept and (len(swept) == 1 or runs >= _LEAST_FILL * size):
        whole = any(each.gapped for each in rest) and _count(rest) >= _FEWEST_DESIGNS
        return Crossing(swept, rest if whole else [])
    if design_inputs := _inputs_of_uneven_sweep(repeated, runs):
        return Crossing([], design_inputs)
    gapped = [each for each in factors if each.gapped]
    return Crossing(gapped, []) if gapped and all(each.count <= FEW_LEVELS for each in gapped) else None


def in_time_order(factors: Sequence[Factor], values: Floats) -> bool:
    """Whether most inputs drift from row to row, as in a log. Sorting a table does not make it one."""
    if len(values) < _FEWEST_LOGGED_ROWS or _is_sorted(values):
        return False
    drifting = [
        np.corrcoef(each.levels[:-1], each.levels[1:])[0, 1] > _LEAST_AUTOCORRELATION
        for each in factors
        if each.count > FEW_LEVELS and not _is_sorted(each.levels)
    ]
    sorted_levels = any(each.count <= len(values) / 2 and _is_sorted(each.levels) for each in factors)
    return sum(drifting) > max(len(drifting) / 2, sorted_levels)


def _levels(values: Floats) -> Labels:
    """Each value's level. One that was rounded in two ways, or measured with a little scatter, stays one."""
    distinct, places = np.unique(values, return_inverse=True)
    gaps = np.diff(distinct)
    most = min(_MOST_JITTERED_LEVELS, len(values) // _ROWS_PER_JITTERED_LEVEL, len(gaps))
    measured = len(distinct) > len(values) / 2
    for least_gap in np.sort(gaps)[::-1][: max(most - 1, 0)][::-1]:
        starts = np.append(True, gaps >= least_gap)
        lows, highs = distinct[starts], distinct[np.append(starts[1:], True)]
        rounded = highs - lows <= _ROUNDING * np.minimum(np.abs(highs), np.ptp(distinct))
        levels = (np.cumsum(starts) - 1)[places]
        # A long tail is no set of levels: each of its far values stands alone.
        if (
            (highs - lows).max() < _JITTER * least_gap
            and (rounded.all() or measured)
            and _shared(levels) == 1
        ):
            return levels
    return places


def _has_wide_gap(values: Floats, levels: Labels) -> bool:
    means = np.bincount(levels, values) / np.bincount(levels)
    scales = [means, np.log(means)] if means[0] > 0 else [means]
    return all(np.diff(each).max() > _WIDE_GAP * np.diff(each).mean() for each in scales)


def _inputs_of_uneven_sweep(repeated: list[Factor], runs: int) -> list[Factor]:
    """Sweeps that share no steps show in inputs that change together, or that stay put for stretches of rows."""
    gapped = sorted(
        (each for each in repeated if each.gapped and each.count > 2), key=lambda each: -each.count
    )
    for anchor in gapped[:_ANCHORS_TRIED]:
        tied = [each for each in gapped if _count([anchor, each]) <= _TIE_SLACK * anchor.count]
        if len(tied) > 1 and anchor.count >= FEW_LEVELS:
            return tied
    if gapped and _FEWEST_DESIGNS <= _count(repeated) <= runs / 2:
        designs = cells(repeated)
        if np.count_nonzero(np.diff(designs)) == designs.max():
            return repeated
    return []


def _keys(factors: Sequence[Factor]) -> np.ndarray:
    """A random 64-bit key for each row's level of each factor. Their sums tell combinations of levels apart."""
    random = np.random.default_rng(0)
    return np.array(
        [random.integers(2**64, size=each.count, dtype=np.uint64)[each.levels] for each in factors]
    )


def _count(factors: Sequence[Factor]) -> int:
    return int(cells(factors).max()) + 1


def _fill(factors: Sequence[Factor]) -> float:
    return _count(factors) / math.prod(each.count for each in factors)


def _shared(labels: np.ndarray) -> float:
    """The share of the labels that occur more than once."""
    counts = np.unique(labels, return_counts=True)[1]
    return float(counts[counts > 1].sum() / len(labels))


def _is_sorted(values: np.ndarray) -> bool:
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())
