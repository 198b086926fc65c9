"""The fit of one output: choose a model, test it on held-out rows, train it on all and calibrate its intervals."""

from dataclasses import replace
from functools import partial
from threading import Semaphore

import numpy as np

from surrogate_ws.problem import DesignSpace, Floats, Output
from surrogate_ws.problem.runs import PlanLayout
from surrogate_ws.surrogates.estimators.kriging import Kriging
from surrogate_ws.surrogates.model import (
    Blend,
    Errors,
    HeldOut,
    InputEncoding,
    OutputModel,
    Residuals,
    Scores,
)
from surrogate_ws.surrogates.prediction.compiled import PREDICTORS
from surrogate_ws.surrogates.prediction.portable import encode, predict_mean
from surrogate_ws.surrogates.training.candidates import Task
from surrogate_ws.surrogates.training.holdouts import FEWEST_FOLDS, MANY_ROWS, Holdout, scheme_for
from surrogate_ws.surrogates.training.intervals import IntervalCalibration
from surrogate_ws.surrogates.training.layout import factors_of
from surrogate_ws.surrogates.training.sample import Labels, Mask, Sample, renumbered
from surrogate_ws.surrogates.training.selection import FEW_ROWS, Selection, select
from surrogate_ws.surrogates.training.spacing import slabs
from surrogate_ws.surrogates.training.validation import measure

_MOST_CHOOSING_ROWS = 2000
"""As long as kriging is exact, since its leave-one-out then costs the cube of the rows."""
_MOST_KEPT_ROWS = 2000
_LARGEST_RESIDUALS_KEPT = 500
_SLOW_FAMILIES = ("krg", "kpls", "rmtb")
_POOR_R2 = 0.5
_LACK_OF_FIT = 4.0
"""Times the pure error. The true form, left one run out, stays near twice that."""


class OutputFit:
    """`run` does the work, and may do so in a thread. `cautions` are for the user."""

    def __init__(
        self,
        output: Output,
        task: Task,
        space: DesignSpace,
        inputs: list[InputEncoding],
        designs: Floats,
        sample: Sample,
        groups: Labels | None,
        layout: PlanLayout | None,
    ) -> None:
        self._output = output
        self.sample = sample
        self._designs = designs[sample.rows]
        self._dropped = len(designs) - len(sample)
        self._numeric = np.array([not entry.labels for entry in inputs])
        factors = factors_of(space, self._designs)
        gapped = np.isin(space.names, [each.name for each in factors if each.gapped])
        self._gapped_columns = np.isnan(encode(inputs, np.where(gapped, np.nan, self._designs[:1]))[0])
        self._plan = partial(
            scheme_for,
            sample,
            factors,
            None if groups is None else renumbered(groups[sample.rows]),
            layout,
            most_folds=FEWEST_FOLDS if task.settings.model in _SLOW_FAMILIES else FEW_ROWS,
            polynomial=task.settings.model == "polynomial",
            seed=task.seed,
        )
        self._task = task
        self.cautions: list[str] = []

    def run(self, room: Semaphore) -> OutputModel:
        """`room` admits a few outputs at a time to the fits of all rows, which take most memory."""
        self._scheme = self._plan()
        self._task = replace(self._task, additive_only=self._scheme.one_at_a_time)
        self.cautions += self._scheme.cautions
        sample = self.sample
        scheme = self._scheme
        selection, chosen_on, holdout = self._select()
        with room:
            predicted = self._held_out(selection, holdout)
            members = [
                each.member(weight, sample)
                for each, weight in zip(selection.members, selection.weights.tolist(), strict=True)
            ]
        by_rows = selection.by_rows(sample, chosen_on)
        if scheme.by_rows or not np.isin(holdout.rows, chosen_on).any():
            by_rows[holdout.rows] = predicted
        transform = members[0].transform if members else "none"
        calibration = IntervalCalibration(sample, transform, self._gapped_columns, self._task.seed)
        constant = 0.0 if members else float(sample.values[0])
        stored = Blend(constant, members, {}, 0.0, self._task.low, self._task.high, transform, {})
        fitted = predict_mean(stored, sample.points[holdout.rows], PREDICTORS)
        calibration.fit(scheme, holdout, predicted, by_rows, fitted)
        errors = self._errors(holdout, predicted, calibration)
        shown = np.argsort(sample.repeats[holdout.rows], kind="stable")[:_MOST_KEPT_ROWS]
        return OutputModel(
            constant=constant,
            members=members,
            spread=calibration.spread,
            multiplier=calibration.multiplier,
            low=self._task.low,
            high=self._task.high,
            interval_transform=transform,
            distance=calibration.distance
            | slabs(self._designs, self._numeric, cut_corners=scheme.round_design),
            unit=self._output.unit,
            scores=Scores(**vars(errors), training_rows=len(sample), dropped_rows=self._dropped),
            leaderboard=selection.leaderboard,
            held_out=HeldOut(sample.values[holdout.rows][shown], predicted[shown]),
            validation=scheme.account(holdout, float(np.sqrt(np.nanmean((by_rows - sample.values) ** 2)))),
            pure_error=sample.pure_error(),
            residuals=self._residuals(by_rows, calibration),
        )

    def _select(self) -> tuple[Selection, Labels, Holdout]:
        """The choice, the rows that it was made on, and the holdout that it does worst in."""
        sample = self.sample
        scheme = self._scheme
        first = scheme.holdouts[0]
        runs = len(sample.distinct()[0])
        kept = np.ones(len(sample), dtype=bool)
        holdouts = scheme.holdouts
        if scheme.one_at_a_time or (scheme.by_rows and runs > FEW_ROWS and len(first.folds) > 1):
            holdouts = []
        elif runs >= MANY_ROWS and len(holdouts) == len(first.folds) == 1 and not first.of_levels:
            # A fifth of so many units is test enough.
            kept = first.folds[0] == 0
            holdouts = []
            training = np.unique(sample.repeats[kept])
            if _MOST_CHOOSING_ROWS < len(training) <= Kriging.exact_rows:
                kept &= sample.repeats < training[_MOST_CHOOSING_ROWS]
        elif runs > MANY_ROWS:
            kept = _spread_part(sample, first)
            holdouts = [each[kept] for each in holdouts]
        if np.ptp(sample.values[kept]) == 0:
            kept = np.ones(len(sample), dtype=bool)
            holdouts = []
        selection = select(self._task, sample[kept], holdouts, scheme.by_rows, first.shares[kept])
        hardest = selection.hardest if holdouts else 0
        return selection, np.flatnonzero(kept), scheme.holdouts[hardest]

    def _held_out(self, selection: Selection, holdout: Holdout) -> Floats:
        """The stored model's predictions of each fold, with its members and their weights fitted without it."""
        if not selection.members:
            return self.sample.values[holdout.rows]
        table = np.column_stack([each.held_out(holdout, self.sample) for each in selection.members])
        weights = np.array([selection.weights_without(self.sample.rows[out]) for out in holdout.folds > 0])
        return np.vecdot(table, weights[np.nonzero(holdout.folds)[0]])

    def _errors(self, holdout: Holdout, predicted: Floats, calibration: IntervalCalibration) -> Errors:
        values = self.sample.values
        # Inner levels vary less than the table does, which would lower R2 for the same errors.
        variance = float(values.var()) if holdout.of_levels and np.ptp(values) > 0 else None
        errors = measure(values[holdout.rows], predicted, calibration.covered, holdout.weights, variance)
        # Without one of three levels, or without a whole input, even the true form of the response fails.
        unfair = self._scheme.one_at_a_time or (holdout.of_levels and len(holdout.folds) == 1)
        if errors.r2 < _POOR_R2 and not unfair:
            self.cautions.append(
                f"'{self._output.name}' is predicted poorly: R2 is {errors.r2:.2f} on held-out rows."
            )
        elif self._scheme.designed and errors.rmse > _LACK_OF_FIT * (self.sample.pure_error() or np.inf):
            self.cautions.append(
                f"The errors of '{self._output.name}' are far above the scatter of its replicates, so the design has "
                "too few levels for its shape. Check the model on a few runs between the levels."
            )
        return replace(errors, rows=len(np.unique(holdout.rows)))

    def _residuals(self, by_rows: Floats, calibration: IntervalCalibration) -> Residuals:
        sample = self.sample
        tried = np.flatnonzero(np.isfinite(by_rows))
        ratios, half_widths = calibration.standardized(tried, by_rows[tried])
        priority = sample.repeats[tried].copy()
        priority[np.argsort(-ratios)[:_LARGEST_RESIDUALS_KEPT]] = -1
        kept = np.sort(np.argsort(priority, kind="stable")[:_MOST_KEPT_ROWS])
        rows = tried[kept]
        positions = sample.rows[rows].astype(np.int64)
        return Residuals(
            positions, self._designs[rows], sample.values[rows], by_rows[rows], half_widths[kept]
        )


def _spread_part(sample: Sample, holdout: Holdout) -> Mask:
    """The rows of `MANY_ROWS` random points, taken from the units in turn."""
    first, places = sample.distinct()
    order = np.argsort(holdout.units[first], kind="stable")
    units = holdout.units[first][order]
    turns = np.empty(len(first), dtype=int)
    turns[order] = np.arange(len(first)) - np.searchsorted(units, units)
    return np.isin(places, np.argsort(turns, kind="stable")[:MANY_ROWS])
