"""Deciding which rows are held out together, so that they are as new to the model as a user's next point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.problem.runs import PlanLayout
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError
from surrogate_ws.surrogates.estimators.base import box
from surrogate_ws.surrogates.prediction.portable import nearest_runs
from surrogate_ws.surrogates.training import layout, spacing
from surrogate_ws.surrogates.training.layout import Factor
from surrogate_ws.surrogates.training.sample import Labels, Mask, Sample, effective_count, renumbered

MANY_ROWS = 1500
FEWEST_FOLDS = 5
_FOLDS_BY_ROWS = ((30, 30), (150, 20), (MANY_ROWS, 10))
"""Below so many distinct rows, so many folds. Few rows can spare few, or the scores would be of a worse model: with ten
folds, a hypercube of about 100 rows reports 9 % more error."""
_ENOUGH_HELD_OUT = 500
_MOST_LEVEL_FOLDS = 3
_TIME_BLOCKS = 10
_TRIAL_HOLES = 6
_FEW_GROUPS = 15
_CLUSTERS_PER_INPUT = 15
"""With fewer, there is a warning. A short search's runs are too few to look uneven, and would get no other."""
_MARGIN = 1.1
_NEAR_RUNS = 0.1  # Of the ranges: the reach of plans that say nothing of the space between their runs.
_MOST_NAMES = 4


@dataclass(frozen=True, eq=False)
class Holdout:
    """One way to hold rows out."""

    what: str
    """What is held out, in words, such as "random rows"."""
    meaning: str
    """What the scores are good for, as the end of a sentence that begins "The scores"."""
    units: Labels
    """Rows whose errors are not independent share a number."""
    folds: Floats
    """A row per fold: the weight of each row that it holds out, and 0 for each that it trains on."""
    name: str = ""
    """A short form of `what`, for where several holdouts are listed."""
    of_levels: bool = False
    """Whether the gaps that it opens are wider than any that the stored model has to bridge."""

    def __getitem__(self, kept: Mask) -> "Holdout":
        folds = self.folds[:, kept]
        usable = folds.any(axis=1) & ((folds == 0).sum(axis=1) >= 2)
        return replace(self, units=self.units[kept], folds=folds[usable])

    @property
    def rows(self) -> Labels:
        """The held-out rows, fold after fold."""
        return np.nonzero(self.folds)[1]

    @property
    def weights(self) -> Floats:
        return self.folds[self.folds > 0]

    @property
    def shares(self) -> Floats:
        """Each row's share of its unit."""
        units = renumbered(self.units)
        return 1 / np.bincount(units)[units]


@dataclass(frozen=True, eq=False)
class Scheme:
    """How a table is validated. The scores come from the holdout that is predicted worst."""

    holdouts: list[Holdout]
    untested: str = ""
    """A clause on what no holdout can test."""
    by_rows: bool = False
    """Whether single rows are held out, as in each family's own cross-validation."""
    one_at_a_time: bool = False
    designed: bool = False
    round_design: bool = False
    """Whether the runs lie on a sphere, so that they say little of the corners of their box."""
    hole: bool = False
    reach: float | None = None
    """The distance from a run beyond which a point is untested, if the plan settles it."""
    clusters: int | None = None
    cautions: list[str] = field(default_factory=list)

    def account(self, scored: Holdout, rmse_by_rows: float) -> str:
        """One sentence on what was held out, and so what the scores mean."""
        others = [each.name for each in self.holdouts if each is not scored]
        harder = f", which proved harder than {_listed(others)}" if others else ""
        own = (
            f" (single runs give an RMSE of {rmse_by_rows:.3g})"
            if scored.name or scored.of_levels or self.hole
            else ""
        )
        return f"Held out {scored.what}{harder}{own}: the scores {scored.meaning}{self.untested}."


def scheme_for(
    sample: Sample,
    factors: Sequence[Factor],
    groups: Labels | None,
    known: PlanLayout | None,
    most_folds: int,
    polynomial: bool,
    seed: int,
) -> Scheme:
    """Unless the plan's layout is `known`, the first structure that the table shows decides."""
    planner = _Planner(sample, factors, most_folds, np.random.default_rng(seed))
    if groups is not None:
        return planner.given_groups(groups)
    if known == "scattered" or not any(each.gapped for each in factors):
        return planner.scattered()
    if known == "designed":
        return planner.designed_experiment()
    if known is None and (arms := layout.arms(factors)) is not None:
        return planner.one_at_a_time(arms)
    # Replicates that scatter, or the choice of a polynomial, mark a three-level factorial as an experiment.
    if layout.is_designed_experiment(factors, measured=polynomial or bool(sample.pure_error())):
        return planner.designed_experiment()
    if known == "factorial":
        return planner.crossed(layout.Crossing(list(factors), []))
    if (crossing := layout.crossing(factors)) is not None:
        arms = layout.arms(crossing.design_inputs)
        return planner.crossed(crossing) if arms is None else planner.one_at_a_time(arms)
    if layout.in_time_order(factors, sample.values):
        return planner.time_blocks()
    return planner.scattered()


class _Planner:
    """A method for each structure."""

    def __init__(
        self, sample: Sample, factors: Sequence[Factor], most_folds: int, random: np.random.Generator
    ) -> None:
        self._sample = sample
        self._factors = factors
        self._random = random
        self._first, self._places = sample.distinct()
        self._most_folds = most_folds
        origin, span = box(sample.points)
        self._points = (sample.points[self._first] - origin) / span
        runs = len(self._first)
        self._folds = min(most_folds, next((n for rows, n in _FOLDS_BY_ROWS if runs < rows), FEWEST_FOLDS))

    def given_groups(self, groups: Labels) -> Scheme:
        sizes = np.bincount(groups)
        if len(sizes) < 2 or len(np.unique(self._sample.repeats[groups != sizes.argmax()])) < 2:
            raise InputError(
                f"{argument('group')} puts all rows, or all but one, in the same group, so holding that out "
                "leaves nothing to fit. Name a column with more groups."
            )
        holdout = self._whole(f"whole groups ({len(sizes):,}, as given)", "are for a new group", groups)
        return Scheme([holdout], cautions=_few(len(sizes), "groups"))

    def random_rows(self) -> Scheme:
        what = "each run in turn" if len(self._first) <= self._folds else "random rows"
        stepped = self._names(2, min(layout.FEW_LEVELS, len(self._first) // 3))
        return Scheme(
            [self._whole(what, "are for new points spread like the runs", self._places)],
            stepped and f"; nothing was tested between the levels of {stepped}",
            by_rows=True,
        )

    def one_at_a_time(self, arms: Labels) -> Scheme:
        """By any other holdout, three such fits in four report too small an error."""
        holdout = Holdout(
            "all runs of each input in turn, as the plan changes one at a time",
            "give the size of an effect that no run shows, and no run shows any interaction",
            arms,
            np.array([arms == arm for arm in np.unique(arms[arms >= 0])], dtype=float),
            of_levels=True,
        )
        caution = (
            "The runs change one input at a time, so nothing shows how inputs act together, and a point that "
            "changes several is a guess. Add runs that do, such as a Latin hypercube."
        )
        curves = [np.unique(column) for column in self._sample.points.T]
        steps = [np.diff(levels).max() / np.ptp(levels) for levels in curves if len(levels) > 2]
        reach = max(_NEAR_RUNS, _MARGIN * max(steps, default=0.0) / 2)
        return Scheme([holdout], one_at_a_time=True, reach=reach, cautions=[caution])

    def designed_experiment(self) -> Scheme:
        """PRESS, as in the textbooks. Sparing a pivotal centre lowers the true RMSE by 4 %."""
        scatter = bool(self._sample.pure_error())
        units = self._places.copy()
        pivotal = layout.pivotal(self._sample.points[self._first])[self._places]
        if scatter:
            units[pivotal] = len(units) + np.arange(pivotal.sum())
        what = "each run" if len(np.unique(units)) <= self._most_folds else "random runs"
        holdout = self._whole(
            f"{what} of this designed experiment in turn",
            "hold at its levels, and between them if the response is smooth",
            units,
            self._most_folds,
        )
        if not scatter or pivotal.sum() == 1:
            holdout = replace(holdout, folds=holdout.folds * ~pivotal)[np.ones(len(units), dtype=bool)]
        caution = (
            f"The design has {len(self._first)} points at few levels, and no replicates that scatter to judge "
            "lack of fit by. Check the model on a few runs between the levels."
        )
        scheme = Scheme([holdout], by_rows=True, designed=True, cautions=[] if scatter else [caution])
        scheme = replace(scheme, round_design=bool(pivotal.any()))
        if layout.only_centre_between(self._factors):
            scheme = replace(scheme, untested="; the centre shows any curvature, but not whose it is")
        return self._with_two_levels(scheme)

    def crossed(self, crossing: layout.Crossing) -> Scheme:
        """By random rows, most grids and sweeps report too small an error, and choose a worse model."""
        axes = [each for each in crossing.axes if each.gapped and each.count > 2]
        holdouts = [self._inner_levels(each) for each in axes]
        cautions = []
        if crossing.design_inputs:
            designs = layout.cells(crossing.design_inputs)
            count = int(designs.max()) + 1
            whole = self._whole(
                f"whole designs ({count:,}, each with all its rows)", "are for a new design", designs
            )
            holdouts.insert(0, replace(whole, name="whole designs"))
            cautions = _few(count, "designs")
        if not holdouts:
            return self._with_two_levels(self.random_rows())
        if coarse := _listed([f"'{each.name}'" for each in axes if each.count == 3]):
            cautions.append(
                f"With three levels of {coarse}, nothing can confirm the curve through them: the errors between "
                "the levels may be far from the scores. Add runs between the levels."
            )
        elif coarse := _listed([f"'{each.name}'" for each in axes if each.count <= layout.FEW_LEVELS]):
            cautions.append(
                f"No run lies between the few levels of {coarse}, so a peak or step there would go unseen. "
                "Check the model on a few runs between the levels."
            )
        elif uneven := _listed(
            [f"'{each.name}'" for each in axes if each.has_wide_gap and each.count < _FEW_GROUPS]
        ):
            cautions.append(
                f"The levels of {uneven} leave a wide gap, where the errors may be well above the scores. "
                "Runs in it help most."
            )
        return self._with_two_levels(Scheme(holdouts, cautions=cautions))

    def time_blocks(self) -> Scheme:
        stretches = self._first[self._places] * _TIME_BLOCKS // len(self._sample)
        what = "blocks of successive rows, as the inputs drift like a log's"
        return Scheme([self._whole(what, "are for another stretch of time", stretches)])

    def scattered(self) -> Scheme:
        runs, others = np.split(self._points, [spacing.MOST_RUNS])
        stepped = spacing.stepped_columns(runs)
        probes = spacing.points_among(runs, stepped, self._random)
        scheme = self.random_rows()
        if (clusters := spacing.clusters(runs, probes)) is not None:
            volumes = spacing.volumes(runs, stepped, clusters, self._random)
            scheme = self._clustered(
                scheme, np.append(clusters, clusters[nearest_runs(others, runs)]), volumes
            )
        radius = spacing.hole_radius(runs, stepped, probes, scheme.clusters or len(runs), self._random)
        scheme = scheme if radius is None else self._with_hole(scheme, radius)
        # This is the only warning for one scattered table in 25 whose scores are too good.
        if scheme.cautions or not spacing.is_uneven(runs, stepped, self._random):
            return scheme
        caution = (
            "The runs are spread unevenly over the inputs' ranges. Where they are few, the errors may be well above "
            "the scores. Runs at new places help most."
        )
        return replace(scheme, cautions=[caution])

    def _clustered(self, scheme: Scheme, clusters: Labels, volumes: Floats) -> Scheme:
        """By random rows, one scattered table in 20 more reports too small an error; without the weights, one in 75."""
        count = int(clusters.max()) + 1
        units = clusters[self._places]
        holdout = self._whole(
            f"whole clusters of nearby runs ({count:,}, each weighted by the room around it)",
            "are for the whole region, not only where the runs crowd",
            units,
            FEWEST_FOLDS,
        )
        holdout = replace(holdout, folds=holdout.folds * holdout.shares * volumes[units])
        effective = effective_count(volumes)
        cautions = []
        if effective < _CLUSTERS_PER_INPUT * len(self._factors):
            cautions.append(
                f"The runs crowd together and test the region no better than {effective:.0f} evenly spread ones, so "
                "away from them the errors may be well above the scores. Runs at new places help most."
            )
        return replace(scheme, holdouts=[holdout], by_rows=False, clusters=count, cautions=cautions)

    def _with_hole(self, scheme: Scheme, radius: float) -> Scheme:
        """Without it, one scattered table in 50 more reports too small an error, with no warning."""
        holdout = scheme.holdouts[0]
        points = self._points[self._places]
        caution = (
            "The runs leave a hole, where nothing was tested. Predictions in it have wide intervals and are "
            "marked extrapolated. Add runs there if it matters."
        )
        scheme = replace(scheme, hole=True, cautions=[*scheme.cautions, caution])
        if len(self._first) >= MANY_ROWS:
            return replace(scheme, untested=f"{scheme.untested}; the hole among the runs was not tested")
        centres = points[np.unique(holdout.units, return_index=True)[1][:_TRIAL_HOLES]]
        distances = np.linalg.norm(points - centres[:, None], axis=2)
        balls = distances < np.minimum(radius, np.median(distances, axis=1, keepdims=True))
        # Together the trial holes weigh as much as the rows that one hole lacks.
        trials = balls * holdout.shares * holdout.folds.sum() / (holdout.units.max() + 1) / len(balls)
        holdout = Holdout(
            f"{holdout.what}, and regions as large as the hole among the runs",
            "are for the whole region, the hole included",
            holdout.units,
            np.vstack([holdout.folds, trials[balls.any(axis=1)]]),
        )
        return replace(scheme, holdouts=[holdout], by_rows=False)

    def _with_two_levels(self, scheme: Scheme) -> Scheme:
        if not (names := self._names(2, 2)):
            return scheme
        scheme = replace(scheme, untested=f"; nothing can be tested between the two levels of {names}")
        if any(each.count > 2 for each in self._factors if each.gapped):
            return scheme
        caution = f"With two levels of {names}, nothing between them can be tested. Add centre points to predict there."
        holdouts = [replace(each, meaning="hold at the levels only") for each in scheme.holdouts]
        # The corners that a fraction lacks lie further from its runs than the points between the levels do.
        reach = _NEAR_RUNS if layout.is_full(self._factors) else None
        return replace(scheme, holdouts=holdouts, reach=reach, cautions=[caution])

    def _whole(self, what: str, meaning: str, units: Labels, folds: int | None = None) -> Holdout:
        """Units dealt at random into folds; many units need only some of those."""
        units = renumbered(units)
        count = int(units.max()) + 1
        units = self._random.permutation(count)[units]
        folds = min(count, folds or self._folds)
        needed = 1 if count >= MANY_ROWS else min(folds, math.ceil(folds * _ENOUGH_HELD_OUT / count))
        return Holdout(
            what, meaning, units, np.array([units % folds == fold for fold in range(needed)], dtype=float)
        )

    def _inner_levels(self, axis: Factor) -> Holdout:
        inner = (axis.levels > 0) & (axis.levels < axis.count - 1)
        count = min(axis.count - 2, _MOST_LEVEL_FOLDS)
        return Holdout(
            f"whole inner levels of '{axis.name}'",
            "are for points between the levels, and tend to overstate the errors there",
            self._places,
            np.array([inner & (axis.levels % count == fold) for fold in range(count)], dtype=float),
            name=f"'{axis.name}'",
            of_levels=True,
        )

    def _names(self, fewest: int, most: int) -> str:
        return _listed(
            [f"'{each.name}'" for each in self._factors if each.gapped and fewest <= each.count <= most]
        )


def _few(count: int, units: str) -> list[str]:
    if count >= _FEW_GROUPS:
        return []
    return [f"The table holds only {count} {units}, so the scores are rough. Runs at new places help most."]


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [*names[: _MOST_NAMES - 1], f"{len(names) - _MOST_NAMES + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))
