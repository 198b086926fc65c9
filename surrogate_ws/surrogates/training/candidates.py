"""One family with one transform, fitted to a sample and to its folds."""

from dataclasses import dataclass, field, replace

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.support.progress import check_cancelled
from surrogate_ws.surrogates.estimators.base import Estimator
from surrogate_ws.surrogates.estimators.growth import Growth
from surrogate_ws.surrogates.estimators.kriging import Kriging
from surrogate_ws.surrogates.estimators.polynomial import Polynomial
from surrogate_ws.surrogates.model import Arrays, Member
from surrogate_ws.surrogates.prediction.compiled import PREDICTORS
from surrogate_ws.surrogates.prediction.portable import transformed, untransform
from surrogate_ws.surrogates.settings import SurrogateSettings
from surrogate_ws.surrogates.training.holdouts import Holdout
from surrogate_ws.surrogates.training.sample import Labels, Sample

_AMPLE_UNITS = 25
"""With this many independent rows per hyperparameter, one fold's share in the tuning is too small to flatter.
Below it, tuning again in each fold keeps 3 fits in 100 more from reporting too small an error."""
_SCARCE_UNITS = 8
"""With fewer, even the choice among the likelihood's optima can flatter, so each fold is tuned from the start.
That buys one honest fit in 100."""
_RETUNING_ROWS = 250
_ROWS_PER_UNIT = 2


@dataclass(frozen=True)
class Task:
    """What stays the same in every fit of one output."""

    settings: SurrogateSettings
    transforms: tuple[str, ...]
    low: float
    high: float
    seed: int
    threads: int = 1
    """For growing a large kriging model."""
    additive_only: bool = False
    """Whether the runs show no interaction, so that a family that picks such terms could pick any."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A fitted model that can be fitted again to other rows."""

    task: Task
    family: str
    transform: str
    sample: Sample
    untuned: Estimator
    tuned: Estimator
    """Unfitted, with the hyperparameters found on `sample`."""
    fitted: Estimator
    by_rows: Floats
    """From the family's own cross-validation, in the output's unit; NaN for rows that were not tried."""
    _held_out: dict[tuple[Holdout, bool], Floats] = field(default_factory=dict)
    _grown: list[tuple[Labels, Growth]] = field(default_factory=list)
    """The latest kriging of more rows, which the next builds on, with the `repeats` of its points."""

    @property
    def form(self) -> str:
        return self.tuned.form

    @property
    def arrays(self) -> Arrays:
        return self.fitted.arrays_

    def member(self, weight: float, sample: Sample) -> Member:
        """As it is stored, fitted to `sample`."""
        arrays = self._arrays(sample, self.tuned)
        self._grown.clear()
        return Member(self.family, self.form, self.transform, weight, arrays)

    def predict(self, points: Floats, arrays: Arrays | None = None) -> Floats:
        predicted = untransform(self.transform, PREDICTORS[self.form](arrays or self.arrays, points))
        return np.clip(predicted, self.task.low, self.task.high)

    def held_out(self, holdout: Holdout, sample: Sample | None = None, *, retune: bool = True) -> Floats:
        """The predictions of each fold's rows by a fit to the others, fold after fold."""
        sample = sample or self.sample
        if (holdout, retune) not in self._held_out:
            model = self._for_folds(holdout) if retune else self.tuned
            folds = [
                self._refit_and_predict(model, sample[~out], sample.points[out]) for out in holdout.folds > 0
            ]
            self._held_out[holdout, retune] = np.concatenate(folds)
        return self._held_out[holdout, retune]

    def _for_folds(self, holdout: Holdout) -> Estimator:
        units = len(np.unique(holdout.units))
        share = units / (self.sample.points.shape[1] + 1)
        # A level fewer may leave too few to tune on, and such folds err on the high side anyway.
        if holdout.of_levels or share >= _AMPLE_UNITS:
            return self.tuned
        if not (isinstance(self.untuned, Kriging) and isinstance(self.tuned, Kriging)):
            return self.untuned
        grouped = len(holdout.units) >= _ROWS_PER_UNIT * units
        return replace(
            self.untuned,
            start=self.tuned.start if share >= _SCARCE_UNITS else None,
            tuning_rows=_RETUNING_ROWS if grouped else self.untuned.tuning_rows,
        )

    def _refit_and_predict(self, model: Estimator, training: Sample, points: Floats) -> Floats:
        check_cancelled()
        if np.ptp(training.values) == 0 or np.ptp(training.repeats) == 0:
            return np.full(len(points), training.values.mean())
        # An input that is constant without the fold has no effect that could be known.
        points = np.where(np.ptp(training.points, axis=0) > 0, points, training.points[0])
        return self.predict(points, self._arrays(training, model))

    def _arrays(self, sample: Sample, model: Estimator) -> Arrays:
        if isinstance(model, Polynomial):
            # Every replicate counts, as in any regression package.
            return replace(model).fit(sample.points, transformed(self.transform, sample.values)).arrays_
        if np.array_equal(sample.rows, self.sample.rows):
            return self.arrays
        points, values = sample.averaged(self.transform)
        if model is self.tuned and isinstance(self.fitted, Kriging):
            afresh = np.unique(self.sample.repeats), Growth(self.fitted, self.task.threads)
            known, growth = self._grown[-1] if self._grown else afresh
            numbers = np.unique(sample.repeats)
            if np.isin(known, numbers).all():
                known = np.append(known, np.setdiff1d(numbers, known))
                order = np.searchsorted(numbers, known)
                self._grown[:] = [(known, growth)]
                return growth.arrays(points[order], values[order])
        return replace(model).fit(points, values).arrays_


def attempt(task: Task, family: str, model: Estimator, transform: str, sample: Sample) -> Candidate:
    check_cancelled()
    points, values = sample.averaged(transform)
    fitted = replace(model).fit(points, values)
    predicted = np.clip(untransform(transform, fitted.cross_val_predict(points, values)), task.low, task.high)
    by_rows = predicted[sample.distinct()[1]]
    return Candidate(task, family, transform, sample, model, fitted.warm_clone(), fitted, by_rows)
