"""The compiled loops of kriging and of tree prediction. They share a file because numba caches by file."""

import math

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.problem import Floats
from surrogate_ws.support.jit import compiled, inlined
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.portable import Predictors, predict_terms

KERNELS = ("squared_exponential", "matern52", "matern32")
"""Stored models name a kernel by its position here."""

_TAYLOR = tuple(1 / math.factorial(power) for power in range(12, -1, -1))
_LN2_HIGH, _LN2_LOW = 0.693145751953125, 1.4286068203094173e-06
_FUSED = {"contract"}
_TILE = 384
"""So many centres stay in the fastest cache while all points pass."""


@inlined
def _decay(distance: float) -> float:
    """exp(-distance) to rounding error. Unlike the library's, it vectorises."""
    # The cap keeps products of correlations clear of subnormal numbers, which are slow.
    distance = distance if distance < 100.0 else 100.0
    halvings = np.floor(distance * 1.4426950408889634 + 0.5)
    rest = (halvings * _LN2_HIGH - distance) + halvings * _LN2_LOW
    series = 0.0
    for coefficient in _TAYLOR:
        series = series * rest + coefficient
    exponent = np.float64(2.0**52 + 1023 - halvings).view(np.int64)
    return series * np.int64(exponent << 52).view(np.float64)  # type: ignore[return-value]


@inlined
def _correlate(squared: float, kind: int) -> tuple[float, float]:
    """The correlation at a squared distance, and -2 times its derivative with respect to that."""
    reach = 0.5 * squared if kind == 0 else math.sqrt((5.0 if kind == 1 else 3.0) * squared)
    decay = _decay(reach)
    if kind == 0:
        return decay, decay
    if kind == 1:
        return (1 + reach + reach * reach * (1 / 3)) * decay, (5 / 3) * (1 + reach) * decay
    return (1 + reach) * decay, 3 * decay


@inlined
def _squared_distances(point: Floats, centres: Floats, start: int, out: Floats) -> None:
    """To the centres from `start` on."""
    end, grouped = start + len(out), len(point) - len(point) % 3
    for j in range(len(out)):
        out[j] = 0.0
    # Three inputs a pass, since a pass is bound by its reads and writes.
    for axis in range(0, grouped, 3):
        x, y, z = point[axis], point[axis + 1], point[axis + 2]
        xs, ys, zs = centres[axis, start:end], centres[axis + 1, start:end], centres[axis + 2, start:end]
        for j in range(len(out)):
            out[j] = out[j] + (x - xs[j]) ** 2 + (y - ys[j]) ** 2 + (z - zs[j]) ** 2
    for axis in range(grouped, len(point)):
        x, xs = point[axis], centres[axis, start:end]
        for j in range(len(out)):
            out[j] += (x - xs[j]) ** 2


@compiled(fastmath=_FUSED)
def _correlate_row(point: Floats, centres: Floats, start: int, kind: int, out: Floats) -> None:
    _squared_distances(point, centres, start, out)
    for j in range(len(out)):
        out[j] = _correlate(out[j], kind)[0]


@compiled(fastmath=_FUSED)
def _fill_correlations(points: Floats, centres: Floats, kind: int, matrix: Floats) -> None:
    for start in range(0, centres.shape[1], _TILE):
        for i in range(len(points)):
            _correlate_row(points[i], centres, start, kind, matrix[i, start : start + _TILE])


def correlations(points: Floats, centres: Floats, kind: int, out: Floats | None = None) -> Floats:
    """A row per point and a column per centre. `centres` has a row per input; both are in length scales."""
    matrix = np.empty((len(points), centres.shape[1])) if out is None else out
    _fill_correlations(np.ascontiguousarray(points), np.ascontiguousarray(centres), kind, matrix)
    return matrix


@compiled(fastmath=_FUSED)
def correlation_slopes(squared: Floats, kind: int) -> Floats:
    """-2 times the correlation's derivative with respect to the squared distance, at a matrix of those."""
    slopes = np.empty_like(squared)
    for i in range(len(squared)):
        for j in range(squared.shape[1]):
            slopes[i, j] = _correlate(squared[i, j], kind)[1]
    return slopes


@compiled(fastmath=_FUSED)
def lower_correlations(points: Floats, centres: Floats, kind: int, noise: float, matrix: Floats) -> None:
    """Fill the lower triangle with the points' correlations with each other, and noise on the diagonal."""
    for i in range(len(points)):
        _correlate_row(points[i], centres, 0, kind, matrix[i, :i])
        matrix[i, i] = 1 + noise


@compiled(fastmath={"contract", "reassoc"})
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for j in range(len(first)):
        total += first[j] * second[j]
    return total


@compiled(fastmath=_FUSED)
def _sum_correlations(points: Floats, centres: Floats, kind: int, weights: Floats, sums: Floats) -> None:
    """Each point's sum has its own fixed order, so that a prediction does not depend on its batch."""
    buffer = np.empty(_TILE)
    for start in range(0, len(weights), _TILE):
        tile = weights[start : start + _TILE]
        row = buffer[: len(tile)]
        for i in range(len(points)):
            _correlate_row(points[i], centres, start, kind, row)
            sums[i] += _dot(row, tile)


@compiled(fastmath=_FUSED)
def length_gradient(points: Floats, centres: Floats, kind: int, inverse: Floats, weights: Floats) -> Floats:
    """Half the trace of (inverse - weights weights') dK/dlog(length), per input; reads the lower triangle."""
    sums = np.zeros(centres.shape)
    row = np.empty(len(points))
    for i in range(len(points)):
        _squared_distances(points[i], centres, 0, row[:i])
        weight, inverse_row = weights[i], inverse[i]
        for j in range(i):
            row[j] = _correlate(row[j], kind)[1] * (inverse_row[j] - weight * weights[j])
        for axis in range(len(centres)):
            coordinate, others, total = points[i, axis], centres[axis], sums[axis]
            for j in range(i):
                total[j] += row[j] * (coordinate - others[j]) ** 2
    return sums.sum(axis=1)


@compiled(fastmath=_FUSED)
def length_products(points: Floats, centres: Floats, kind: int, weights: Floats, products: Floats) -> None:
    """Add dK/dlog(length) times the weights to a row of `products` per input."""
    row, slopes = np.empty(len(points)), np.empty(len(points))
    for i in range(len(points)):
        _squared_distances(points[i], centres, 0, row[:i])
        for j in range(i):
            row[j] = _correlate(row[j], kind)[1]
        for axis in range(len(centres)):
            coordinate, weight, others, total = points[i, axis], weights[i], centres[axis], products[axis]
            for j in range(i):
                slopes[j] = row[j] * (coordinate - others[j]) ** 2
                total[j] += slopes[j] * weight
            total[i] += _dot(slopes[:i], weights)


@compiled()
def _sum_trees(
    points: NDArray[np.float32],
    roots: NDArray[np.int32],
    axes: NDArray[np.int32],
    right: NDArray[np.int32],
    numbers: Floats,
) -> Floats:
    sums = np.zeros(len(points))
    nodes = np.empty(len(points), dtype=np.int64)
    for root in roots:
        nodes[:] = root
        moving = True
        # All points descend a level at a time, without branches, so that their memory reads overlap.
        while moving:
            moving = False
            for i in range(len(points)):
                node = np.uint64(nodes[i])
                inner = axes[node] >= 0
                left = points[i, np.uint64(max(axes[node], 0))] <= numbers[node]
                nodes[i] += inner * (1 + (1 - left) * (right[node] - nodes[i] - 1))
                moving |= inner
        for i in range(len(points)):
            sums[i] += numbers[nodes[i]]
    return sums


def predict_kernel(arrays: Arrays, points: Floats) -> Floats:
    scaled = np.ascontiguousarray((points - arrays["origin"]) / arrays["lengths"])
    sums = np.zeros(len(points))
    _sum_correlations(scaled, arrays["centres"], int(arrays["kernel"]), arrays["weights"], sums)
    return arrays["offset"] + sums


def predict_trees(arrays: Arrays, points: Floats) -> Floats:
    unit = np.ascontiguousarray((points - arrays["origin"]) / arrays["span"], dtype=np.float32)
    sums = _sum_trees(unit, arrays["roots"], arrays["axes"], arrays["right"], arrays["numbers"])
    return arrays["offset"] + sums


PREDICTORS: Predictors = {"kernel": predict_kernel, "terms": predict_terms, "trees": predict_trees}
