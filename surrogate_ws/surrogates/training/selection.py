"""Choosing the transform and the family, or a blend of families, for one output by cross-validation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.estimators.basis import count_levels
from surrogate_ws.surrogates.estimators.families import FAMILIES
from surrogate_ws.surrogates.estimators.kriging import Kriging
from surrogate_ws.surrogates.estimators.trees import Forest, SharpBoosting
from surrogate_ws.surrogates.model import LeaderboardEntry
from surrogate_ws.surrogates.training.candidates import Candidate, Task, attempt
from surrogate_ws.surrogates.training.holdouts import MANY_ROWS, Holdout
from surrogate_ws.surrogates.training.sample import Labels, Mask, Sample
from surrogate_ws.surrogates.training.spacing import even_points

_SCREENING_ROWS = 1000
_SCREENING_TUNING_ROWS = 500
"""With half as many, luck in the length scales can outweigh a transform."""
FEW_ROWS = 100
_MOST_POLYNOMIAL_INPUTS = 20
_LEAST_WEIGHT = 0.05
"""Lighter members make a blend larger and slower, and no better."""
_WORTHWHILE = 0.99
"""A transform or a blend must bring the error below this share of the plainer choice's. That costs no accuracy."""
_BLEND_FOLDS = 5
_FEW_UNITS = 30
_PROBES = 500
_LEAF_ROWS_OF_MANY = 3
"""With a row per leaf, a forest of many rows is hardly better, and takes tens of megabytes."""
_FEWEST_ROWS_FOR_STEPS = 30
_STEPPED = 1.5
"""Trees within this many times the best smooth family's error suggest steps; on many rows they must win."""
_SHARP_BOOSTING = ((400, 1, 0.4), (150, 3, 0.2))
"""Trees, depth and learning rate: for steps that add up, and for steps that interact. They up to halve the error there."""
_HOPELESS = 2.5
"""Trees with this many times the least error are not worth refitting to each fold, nor boosting on many rows.
That saves time, and changed no result."""
_NEGLIGIBLE = 0.1
"""Errors by single rows count for little once they are below this share of those by groups. Without that floor
the true RMSE on grids, sweeps and clusters is 40 % higher."""


@dataclass(frozen=True, eq=False)
class _Table:
    """Cross-validated errors: a column per candidate, scaled so that its length is its root mean square."""

    errors: Floats
    rows: Labels
    """Each error's position in the fitted table."""
    units: Labels

    def __getitem__(self, columns: Labels) -> "_Table":
        return replace(self, errors=self.errors[:, columns])

    @property
    def rmse(self) -> Floats:
        return np.linalg.norm(self.errors, axis=0)


@dataclass(frozen=True, eq=False)
class Selection:
    """The chosen candidates with their weights, heaviest first, and the leaderboard."""

    members: list[Candidate]
    weights: Floats
    leaderboard: list[LeaderboardEntry]
    hardest: int
    """The position of the holdout that the choice does worst in."""
    _table: _Table | None
    """A column for each member."""

    def weights_without(self, rows: Labels) -> Floats:
        """The members' weights as they would be without these rows, which they are then tested on."""
        if self._table is None or len(self.members) == 1:
            return self.weights
        out = np.isin(self._table.rows, rows)
        return _blend_weights(self._table.errors if out.all() else self._table.errors[~out])

    def by_rows(self, sample: Sample, chosen_on: Labels) -> Floats:
        """Each row's prediction by members that lack it; NaN where their own cross-validation did not try it."""
        if not self.members:
            return sample.values.copy()
        table = np.empty((len(sample), len(self.members)))
        unseen = np.ones(len(sample), dtype=bool)
        unseen[chosen_on] = False
        for column, member in zip(table.T, self.members, strict=True):
            column[chosen_on] = member.by_rows
            column[unseen] = member.predict(sample.points[unseen])
        shares = np.isfinite(table) @ self.weights
        return np.nan_to_num(table) @ self.weights / np.where(shares > 0, shares, np.nan)


def select(
    task: Task, sample: Sample, holdouts: Sequence[Holdout], by_rows: bool, weights: Floats
) -> Selection:
    """Judge by the `holdouts` if there are any, and unless those are `by_rows`, by single rows as well.

    `weights` are those of the rows in each family's own cross-validation.
    """
    if np.ptp(sample.values) == 0:
        return Selection([], np.empty(0), [], 0, None)
    judge = _Judge(sample, holdouts, by_rows, weights)
    everyone = _candidates(task, sample, judge)
    tried = judge.contenders(everyone)
    shown, table = judge.tables(tried, retune=True)
    errors = dict(zip(everyone, judge.by_rows(everyone).rmse, strict=True)) | dict(
        zip(tried, shown.rmse, strict=True)
    )
    steady = np.ones(len(tried), dtype=bool)
    if not by_rows and any(map(_has_few_units, holdouts)):
        steady = _steady(tried, judge.worst(tried), task.seed)
    rivals = [tried[index] for index in np.flatnonzero(steady)]
    table = table[np.flatnonzero(steady)]
    shares = np.eye(len(rivals))[table.rmse.argmin()]
    entries = []
    useful = _useful(table) if len(sample) >= _SCREENING_ROWS else np.arange(len(rivals))
    blend = np.zeros(len(rivals))
    blend[useful] = _blend_weights(table[useful].errors)
    if task.settings.model == "auto" and np.count_nonzero(blend) > 1:
        blended = _cross_blend(table[useful])
        better = bool(np.linalg.norm(blended) < _WORTHWHILE * table.rmse.min())
        shares = blend if better else shares
        entries.append(("blend", rivals[0].transform, np.linalg.norm(blended[: len(shown.rows)]), better))
    share_of = dict(zip(rivals, shares, strict=True))
    entries += [(each.family, each.transform, errors[each], share_of.get(each, 0)) for each in everyone]
    chosen = np.argsort(-shares)[: np.count_nonzero(shares)]
    members = [rivals[index] for index in chosen]
    hardest = judge.hardest(members, shares[chosen])
    return Selection(
        members,
        shares[chosen],
        [
            LeaderboardEntry(
                name, transform, float(error), float(1 - error**2 / sample.values.var()), float(share)
            )
            for name, transform, error, share in sorted(entries, key=lambda entry: entry[2])
        ],
        hardest,
        table[chosen],
    )


def _steady(candidates: Sequence[Candidate], errors: Floats, seed: int) -> Mask:
    """Marks all but the splines and polynomials that swing between the runs, where their folds did not look.

    Two models cannot differ by more than the sum of their errors (Schuurmans 1997), and kriging is the steadier. That
    seldom matters, but it kept one fit in 400 from twelve times the error.
    """
    kriging = candidates[0]
    points = candidates[0].sample.points
    if kriging.family != "kriging":
        return np.ones(len(candidates), dtype=bool)
    switches = np.array(count_levels(points)) <= 2
    probes = even_points(points, switches, _PROBES, np.random.default_rng(seed))
    reference = kriging.predict(probes)
    return np.array(
        [
            each.form != "terms"
            or np.sqrt(np.mean((each.predict(probes) - reference) ** 2)) <= error + errors[0]
            for each, error in zip(candidates, errors, strict=True)
        ]
    )


def _has_few_units(holdout: Holdout) -> bool:
    return not holdout.of_levels and len(np.unique(holdout.units)) < _FEW_UNITS


@dataclass(frozen=True, eq=False)
class _Judge:
    """Measures candidates on one sample."""

    sample: Sample
    holdouts: Sequence[Holdout]
    holds_out_rows: bool
    weights: Floats

    def by_rows(self, candidates: Sequence[Candidate]) -> _Table:
        predicted = np.column_stack([each.by_rows for each in candidates])
        rows = np.flatnonzero(np.isfinite(predicted).all(axis=1))
        return self._table(predicted[rows], rows, self.weights[rows], self.sample.repeats[rows])

    def contenders(self, candidates: list[Candidate]) -> list[Candidate]:
        if not (self.holdouts and self.holds_out_rows) or len(candidates) == 1:
            return candidates
        table = self.by_rows(candidates)
        hopeful = (table.rmse <= _HOPELESS * table.rmse.min()) | (_blend_weights(table.errors) > 0)
        return [each for each, kept in zip(candidates, hopeful, strict=True) if kept or each.form != "trees"]

    def tables(self, candidates: Sequence[Candidate], *, retune: bool) -> tuple[_Table, _Table]:
        """The errors to show, and the errors to choose by, which begin with those."""
        if not self.holdouts:
            return (self.by_rows(candidates),) * 2
        predicted = [
            np.concatenate([each.held_out(holdout, retune=retune) for holdout in self.holdouts])
            for each in candidates
        ]
        held = self._table(
            np.column_stack(predicted),
            np.concatenate([each.rows for each in self.holdouts]),
            np.concatenate([each.weights / each.weights.sum() for each in self.holdouts]),
            np.concatenate([each.units[each.rows] for each in self.holdouts]),
        )
        if self.holds_out_rows:
            return held, held
        # Users also predict at the table's own levels and designs. Asking for both lowers the true RMSE by 6 %.
        single = self.by_rows(candidates)
        least = held.rmse.min()
        scale = least / max(single.rmse.min(), _NEGLIGIBLE * least, np.finfo(float).tiny)
        both = _Table(
            np.vstack([held.errors, scale * single.errors]),
            np.append(held.rows, single.rows),
            np.append(held.units, single.units),
        )
        return held, both

    def hardest(self, members: Sequence[Candidate], weights: Floats) -> int:
        errors = [np.linalg.norm(table.errors @ weights) for table in self._by_holdout(members)]
        return int(np.argmax(errors)) if errors else 0

    def worst(self, candidates: Sequence[Candidate]) -> Floats:
        return np.max([table.rmse for table in self._by_holdout(candidates)], axis=0)

    def _by_holdout(self, candidates: Sequence[Candidate]) -> list[_Table]:
        return [replace(self, holdouts=[each]).tables(candidates, retune=True)[0] for each in self.holdouts]

    def _table(self, predicted: Floats, rows: Labels, weights: Floats, units: Labels) -> _Table:
        errors = (predicted - self.sample.values[rows, None]) * np.sqrt(weights / weights.sum())[:, None]
        return _Table(errors, self.sample.rows[rows], units)


def _candidates(task: Task, sample: Sample, judge: _Judge) -> list[Candidate]:
    settings = task.settings

    def family(name: str, transform: str) -> Candidate:
        model = FAMILIES[name](settings, task.seed)
        if settings.model == "auto" and isinstance(model, Forest) and len(sample) >= MANY_ROWS:
            model.min_leaf_rows = _LEAF_ROWS_OF_MANY
        return attempt(task, name, model, transform, sample)

    if settings.model not in ("auto", "kriging"):
        return [family(settings.model, transform) for transform in task.transforms]
    transform = _best_transform(task, sample, judge)
    if settings.model == "kriging":
        return [family("kriging", transform)]
    if task.additive_only:
        return [family(name, transform) for name in ("kriging", "additive")]
    runs = len(sample.distinct()[0])
    names = ["kriging", "spline", "additive", "forest"]
    names += ["polynomial"] * (sample.points.shape[1] <= _MOST_POLYNOMIAL_INPUTS)
    candidates = [family(name, transform) for name in names]
    many = runs >= _SCREENING_ROWS
    if runs < _FEWEST_ROWS_FOR_STEPS or (many and _trees_over_smooth(judge, candidates) > _HOPELESS):
        return candidates
    boosted = [family("boosting", transform)] if runs >= FEW_ROWS else []
    if _trees_over_smooth(judge, candidates + boosted) < (1.0 if many else _STEPPED):
        models = [SharpBoosting(*options, task.seed) for options in _SHARP_BOOSTING]
        boosted += [attempt(task, "boosting", model, transform, sample) for model in models]
        boosted = [boosted[judge.by_rows(boosted).rmse.argmin()]]
    return candidates + boosted


def _trees_over_smooth(judge: _Judge, candidates: Sequence[Candidate]) -> float:
    """The least error of trees, as a multiple of the least of the other families."""
    errors = judge.by_rows(candidates).rmse
    trees = np.array([each.form == "trees" for each in candidates])
    return float(errors[trees].min() / errors[~trees].min()) if errors[~trees].all() else np.inf


def _best_transform(task: Task, sample: Sample, judge: _Judge) -> str:
    """A quick kriging judges the transforms for all families."""
    if len(task.transforms) == 1:
        return task.transforms[0]
    places = sample.distinct()[1]
    if places.max() >= _SCREENING_ROWS and not judge.holdouts:
        kept = places < _SCREENING_ROWS
        sample = sample[kept]
        judge = replace(judge, sample=sample, weights=judge.weights[kept])
    quick = Kriging(tuning_rows=_SCREENING_TUNING_ROWS, seed=task.seed)
    scouts = [attempt(task, "kriging", quick, each, sample) for each in task.transforms]
    table = judge.tables(scouts, retune=False)[1]
    # A few rows decide the RMSE of a skewed output, so the absolute errors get half the say.
    errors = np.sqrt(table.rmse) * np.sqrt(np.abs(table.errors).mean(axis=0))
    errors *= [_WORTHWHILE if each.transform == "none" else 1 for each in scouts]
    return scouts[errors.argmin()].transform


def _blend_weights(errors: Floats) -> Floats:
    """Stacked regression (Breiman 1996): weights of at least 0 that sum to 1, by least squares. It buys 1 % of the RMSE."""
    errors = errors / max(np.linalg.norm(errors, axis=0).min(), 1e-12 * np.abs(errors).max(), 1e-300)
    # With the sum as one more equation, the solution is a multiple of the constrained one.
    equations = np.vstack([errors, np.ones(errors.shape[1])])
    weights = nnls(equations, np.append(np.zeros(len(errors)), 1.0), maxiter=1000)[0]
    weights[weights < _LEAST_WEIGHT * weights.sum()] = 0
    return weights / weights.sum()


def _useful(table: _Table) -> Labels:
    """The columns without which a blend would be notably worse. On many rows, each member is slow to fit and use."""

    def error(columns: Labels) -> float:
        return float(np.linalg.norm(table[columns].errors @ _blend_weights(table[columns].errors)))

    kept = np.flatnonzero(_blend_weights(table.errors))
    least = error(kept)
    while len(kept) > 1:
        fewer = min((np.delete(kept, place) for place in range(len(kept))), key=error)
        if _WORTHWHILE * error(fewer) > least:
            break
        kept = fewer
    return kept


def _cross_blend(table: _Table) -> Floats:
    """Each row's error with weights found without its unit, so that blending gets no unfair lead."""
    blended = np.empty(len(table.units))
    folds = table.units % _BLEND_FOLDS
    for fold in np.unique(folds):
        out = folds == fold
        blended[out] = table.errors[out] @ _blend_weights(table.errors[out if out.all() else ~out])
    return blended
