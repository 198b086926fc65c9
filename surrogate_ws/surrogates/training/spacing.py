"""How runs are spread: the gaps that an even plan would leave, clusters, holes and planes."""

from itertools import product

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.estimators.base import box
from surrogate_ws.surrogates.model import Arrays
from surrogate_ws.surrogates.prediction.portable import CACHED_CELLS, blocks, nearest_distances, nearest_runs
from surrogate_ws.surrogates.training.sample import Labels, Mask, renumbered

MOST_RUNS = 8000
"""Distances are measured to at most this many runs."""

_PROBES = 1000
_REFERENCE_RUNS = 400  # Small plans are drawn again until they have this many in all.
_MOST_REFERENCE_PLANS = 10
_MOST_STEPS = 20
_ROWS_PER_STEP = 3
_WIDE_GAPS = 0.9  # The quantile of the gaps that is compared.
_UNEVEN = 1.2  # Random runs pass this ratio about once in fifty plans, and hypercubes never.
_CORNERS = 40
_CROWDED = 0.6  # Of the distance from a typical new point to its nearest run.
_CLUSTERED_SHARE = 0.75  # Runs are clustered if they form fewer clusters than this share of their number.
_FEWEST_CLUSTERS = 8
_VOLUME_POINTS = 4000
_VOLUME_BOUNDS = (0.1, 5.0)  # No cluster is ignored, and none decides alone.
_HOLE_MARGIN = 6.0
_HOLES_TRIED = 30
_SURROUNDING_RUNS = 8
_ONE_SIDED = 0.5  # The length of the mean direction to the nearest runs.
_FLAT = 0.03  # The spread across a plane, as a share of the widest.
_PLANE_SLACK = 0.01  # Of the ranges, so that 0.33 three times is a mixture.
_RUNS_PER_PLANE_INPUT = 2
_MOST_CUT_INPUTS = 8


def stepped_columns(points: Floats) -> Mask:
    most = min(_MOST_STEPS, max(2, len(points) // _ROWS_PER_STEP))
    return np.array([len(np.unique(column)) <= most for column in points.T])


def even_points(points: Floats, stepped: Mask, count: int, random: np.random.Generator) -> Floats:
    """Uniform in the box of `points`, but for the `stepped` columns, which are those of random rows."""
    uniform = random.uniform(points.min(axis=0), points.max(axis=0), (count, points.shape[1]))
    return np.where(stepped, points[random.integers(len(points), size=count)], uniform)


def typical_gap(points: Floats, stepped: Mask, random: np.random.Generator) -> float:
    """The median distance from a point of the box to its nearest run."""
    return float(np.median(nearest_distances(even_points(points, stepped, _PROBES, random), points)))


def even_reach(points: Floats, stepped: Mask, count: int, share: float, random: np.random.Generator) -> float:
    """The distance within which `count` runs spread at random would have this share of the box."""
    gaps = [
        nearest_distances(*(even_points(points, stepped, size, random) for size in (_PROBES, count)))
        for _ in range(min(_MOST_REFERENCE_PLANS, 1 + _REFERENCE_RUNS // count))
    ]
    return float(np.quantile(gaps, share))


def is_uneven(points: Floats, stepped: Mask, random: np.random.Generator) -> bool:
    """Whether the runs leave far wider gaps in their box than as many random ones would. A plane has its own flag."""
    if stepped.all() or len(_flat_directions(points[:, ~stepped])):
        return False
    gaps = nearest_distances(even_points(points, stepped, _PROBES, random), points)
    return bool(
        np.quantile(gaps, _WIDE_GAPS) > _UNEVEN * even_reach(points, stepped, len(points), _WIDE_GAPS, random)
    )


def points_among(points: Floats, stepped: Mask, random: np.random.Generator) -> Floats:
    """Points between far-flung runs. Unlike points of the box, they keep to any plane of the runs."""
    chosen = [0]
    distances = np.full(len(points), np.inf)
    for _ in range(min(_CORNERS, len(points)) - 1):
        distances = np.minimum(distances, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(distances.argmax()))
    starts = random.integers(len(chosen), size=_PROBES)
    ends = (starts + random.integers(1, len(chosen), size=_PROBES)) % len(chosen)
    along = np.where(stepped, 0.0, random.uniform(0.1, 0.9, (_PROBES, 1)))
    return (1 - along) * points[chosen][starts] + along * points[chosen][ends]


def clusters(points: Floats, probes: Floats) -> Labels | None:
    """Each run's cluster, if many lie much closer to another run than a new point would."""
    radius = float(np.median(nearest_distances(probes, points)))
    if _leaders(points, _CROWDED * radius).max() + 1 >= _CLUSTERED_SHARE * len(points):
        return None
    while (labels := _leaders(points, radius)).max() + 1 < min(_FEWEST_CLUSTERS, len(points) // 2):
        radius /= 2
    return labels


def volumes(points: Floats, stepped: Mask, labels: Labels, random: np.random.Generator) -> Floats:
    """The room that is nearest to each cluster, near 1 on average: polygonal declustering weights."""
    count = int(labels.max()) + 1
    nearest = labels[
        nearest_runs(even_points(points, stepped, max(_VOLUME_POINTS, 4 * count), random), points)
    ]
    return np.clip(np.bincount(nearest, minlength=count) * count / len(nearest), *_VOLUME_BOUNDS)


def hole_radius(
    points: Floats, stepped: Mask, probes: Floats, count: int, random: np.random.Generator
) -> float | None:
    """The radius of the largest empty ball with runs all round it, if `count` random runs would leave none such."""
    gaps = nearest_distances(probes, points)
    inputs = np.count_nonzero(~stepped)
    even = even_points(points, stepped, max(_VOLUME_POINTS, 4 * count), random)
    # The largest gap among random points has room for about this many of them (Janson 1987).
    by_chance = np.log(count) + max(inputs - 1, 0) * np.log(np.log(count)) + _HOLE_MARGIN
    for probe in np.argsort(-gaps)[:_HOLES_TRIED]:
        towards = points - probes[probe]
        distances = np.linalg.norm(towards, axis=1)
        around = np.argsort(distances)[: _SURROUNDING_RUNS + 2 * inputs]
        if (
            gaps[probe] > 0
            and np.linalg.norm((towards[around] / distances[around, None]).mean(axis=0)) < _ONE_SIDED
        ):
            room = count * np.mean(np.linalg.norm(even - probes[probe], axis=1) < gaps[probe])
            return float(gaps[probe]) if room > by_chance else None
    return None


def slabs(designs: Floats, numeric: Mask, *, cut_corners: bool) -> Arrays:
    """Pairs of parallel planes with all runs between them. Distances across them are in shares of the ranges.

    There is a thin one for each plane that the runs lie on, such as a mixture's, and with `cut_corners` a wide
    one across each diagonal of the box.
    """
    numeric = numeric & (np.ptp(designs, axis=0) > 0)
    origin, span = box(designs[:, numeric])
    centred = (designs[:, numeric] - origin) / span - 0.5
    normals = _flat_directions(centred)
    across = centred @ normals.T
    middles = (across.min(axis=0) + across.max(axis=0)) / 2
    tolerances = np.ptp(across, axis=0)
    if cut_corners and 2 <= len(span) <= _MOST_CUT_INPUTS:
        diagonals = np.array([(1, *signs) for signs in product((1, -1), repeat=len(span) - 1)]) / np.sqrt(
            len(span)
        )
        normals = np.vstack([normals, diagonals])
        middles = np.append(middles, np.zeros(len(diagonals)))
        tolerances = np.append(tolerances, np.full(len(diagonals), np.abs(centred @ diagonals.T).max()))
    stored = np.zeros((len(normals), designs.shape[1]))
    stored[:, numeric] = normals / span
    return {
        "normals": stored,
        "offsets": middles + normals @ (origin / span + 0.5),
        "tolerances": tolerances + _PLANE_SLACK,
    }


def _flat_directions(points: Floats) -> Floats:
    """Unit vectors, a row each, along which the points hardly vary."""
    if not 2 <= points.shape[1] <= len(points) / _RUNS_PER_PLANE_INPUT:
        return np.zeros((0, points.shape[1]))
    variances, directions = np.linalg.eigh(np.corrcoef(points.T))
    flat = directions[:, variances < _FLAT**2 * variances[-1]].T / points.std(axis=0)
    return flat / np.linalg.norm(flat, axis=1, keepdims=True)


def _leaders(points: Floats, radius: float) -> Labels:
    """Leader clustering (Hartigan 1975): each run in turn, if still free, takes the free ones within `radius`."""
    leaders = np.arange(len(points))
    halves = 0.5 * (points**2).sum(axis=1)
    for rows in blocks(len(points), len(points), CACHED_CELLS):
        # All earlier runs are taken.
        later = slice(rows.start, None)
        closeness = points[rows] @ points[later].T
        closeness -= halves[later]
        near = closeness > halves[rows, None] - 0.5 * radius**2
        np.fill_diagonal(near, False)
        for place in np.flatnonzero(near.any(axis=1)):
            if leaders[leader := rows.start + place] == leader:
                members = leader + np.flatnonzero(near[place, place:])
                leaders[members[leaders[members] == members]] = leader
    return renumbered(leaders)
