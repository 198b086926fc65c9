"""Measure-correlate-predict with a random forest, with the wind's distribution restored."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestRegressor
from sklearn.feature_selection import RFECV
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import KFold, PredefinedSplit, cross_val_predict

from surrogate_ws.problem import Floats
from surrogate_ws.sites.readers.quantities import stated_height_m
from surrogate_ws.sites.wind.long_term.records import mast_speeds, read_records, reference_features
from surrogate_ws.sites.wind.turbines import PowerCurve
from surrogate_ws.support import progress
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn

_BLOCK_HOURS = 14 * 24
_FOLDS, _INNER_FOLDS, _SHUFFLED_FOLDS = 5, 3, 10
_FOREST = {"n_estimators": 40, "min_samples_leaf": 5, "max_features": 0.5, "max_samples": 0.5}
_QUICK_FOREST = {"n_estimators": 15, "max_samples": 0.25}
"""For choosing features, which takes many fits."""
_CALM_M_S = 3.5
_YARDSTICK = PowerCurve.generated(2300, 71)


@dataclass(frozen=True)
class LongTermWind:
    """What `long_term_wind` found.

    Attributes
    ----------
    series : pandas.DataFrame
        `time` and the wind speed at the mast's height in m/s, hourly, over the references' common period.
    validation : pandas.DataFrame
        Errors on held-out hours, with a row per method. The first row is the method behind `series`.
    features : tuple of str
        The references' speeds and directions that the forest uses.
    """

    series: pd.DataFrame
    validation: pd.DataFrame
    features: tuple[str, ...]


def long_term_wind(
    mast: str | Path,
    references: Sequence[str | Path],
    *,
    column: str | None = None,
    height_m: float | None = None,
    exclude: str | Path | None = None,
    missing: Sequence[str | float] = (),
    header_row: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> LongTermWind:
    """Extend a mast's wind record over the years of reference stations.

    This is measure-correlate-predict with a random forest [1]_, followed by quantile mapping,
    which restores the calms and storms that a forest smooths away.

    Parameters
    ----------
    mast : str or Path
        A file of wind speeds measured at the site.
    references : sequence of str or Path
        Long records of speed and, if they have one, direction. They must be on the mast's clock or
        state their own, and share at least ten weeks with it.
    column : str, optional
        The mast's speed column. Default: the highest.
    height_m : float, optional
        That column's height, if its name lacks it.
    exclude : str or Path, optional
        A table of periods to leave out, with the columns Start, Stop and optionally Sensor.
    missing : sequence of str or float, optional
        Words and codes that stand for a missing value.
    header_row : int, optional
        The row of the mast's file that holds the names, counted from 1. Detected by default.
    seed : int, default 0
        Seeds the forest and the shuffled folds.
    jobs : int, optional
        How many fits run at once. Default: one per core.

    Returns
    -------
    LongTermWind
        The long series, its errors on held-out hours, and the features used.

    Raises
    ------
    InputError
        If a file cannot be understood, or the records share too few hours.

    References
    ----------
    .. [1] Carta and Cabrera (2021), Applied Energy, doi:10.1016/j.apenergy.2021.117888, Task 1.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> time = pd.date_range("2021", periods=3000, freq="h")
    >>> speed = 7 * np.random.default_rng(0).weibull(2, 3000)
    >>> sw.write_table(pd.DataFrame({"time": time, "wind_speed": speed}), "station.csv")
    >>> sw.write_table(pd.DataFrame({"time": time, "speed (m/s)": 1.2 * speed})[:2000], "mast.csv")
    >>> wind = sw.long_term_wind("mast.csv", ["station.csv"], height_m=60, jobs=1)
    >>> len(wind.series), list(wind.series)
    (3000, ['time', 'wind_speed_60m (m/s)'])
    """
    mast_file, reference_files = read_records(
        Path(mast), [Path(each) for each in references], missing, header_row
    )
    measured = mast_speeds(mast_file, column, Path(exclude) if exclude else None)
    height_m = height_m or stated_height_m(mast_file.timed, str(measured.name))
    if height_m is None:
        setting = argument("height_m", flag="--height")
        warn("assumed", f"The mast's height is unknown, so the result does not carry one. Give {setting}.")
    inputs = pd.concat([reference_features(each) for each in reference_files], axis=1, join="inner").dropna()
    shared = inputs.index.intersection(measured.index)
    if len(shared) < _FOLDS * _BLOCK_HOURS:
        raise InputError(
            f"The mast and the references share {len(shared):,} hours; {_FOLDS * _BLOCK_HOURS:,} are needed."
        )
    x, speeds = inputs.loc[shared].to_numpy(), measured[shared].to_numpy()
    forest = RandomForestRegressor(**_FOREST, random_state=seed)
    jobs = jobs or -1
    with progress.step("Correlating"):
        kept = _select(forest, x, speeds, jobs)
        linear = cross_val_predict(LinearRegression(), x, speeds, cv=_blocks(len(x), _FOLDS))
        x = x[:, kept]
        plain, restored = np.empty((2, len(x)))
        for train, test in _blocks(len(x), _FOLDS).split():
            plain[test], restored[test] = _predict(forest, x[train], speeds[train], x[test], jobs)
        shuffled = cross_val_predict(
            forest, x, speeds, cv=KFold(_SHUFFLED_FOLDS, shuffle=True, random_state=seed), n_jobs=jobs
        )
        long_term = _predict(forest, x, speeds, inputs.to_numpy()[:, kept], jobs)[1]
    trials = [
        ("forest, restored", "blocks of time", restored, x.shape[1]),
        ("forest", "blocks of time", plain, x.shape[1]),
        ("forest", f"shuffled {_SHUFFLED_FOLDS}-fold", shuffled, x.shape[1]),
        ("linear", "blocks of time", linear, len(kept)),
    ]
    rows = [
        {"method": name, "held_out": how, **_scores(speeds, found, count)}
        for name, how, found, count in trials
    ]
    header = f"wind_speed_{height_m:g}m (m/s)" if height_m else "wind_speed (m/s)"
    series = pd.DataFrame({"time": inputs.index, header: long_term.round(3)})
    return LongTermWind(series, pd.DataFrame(rows), tuple(inputs.columns[kept]))


def _blocks(count: int, folds: int) -> PredefinedSplit:
    """Fortnights are dealt to the folds in turn, so that every fold sees every season."""
    return PredefinedSplit(np.arange(count) // _BLOCK_HOURS % folds)


def _select(forest: Any, x: Floats, speeds: Floats, jobs: int) -> np.ndarray:
    if x.shape[1] == 1:
        return np.array([True])
    quick = type(forest)(**forest.get_params() | _QUICK_FOREST)
    elimination = RFECV(
        quick, cv=_blocks(len(x), _INNER_FOLDS), scoring="neg_mean_absolute_error", n_jobs=jobs
    )
    return elimination.fit(x, speeds).support_


def _predict(forest: Any, x: Floats, speeds: Floats, wanted: Floats, jobs: int) -> tuple[Floats, Floats]:
    """The forest's speeds, and the same mapped from the quantiles of its held-out speeds to the mast's."""
    held_out = cross_val_predict(forest, x, speeds, cv=_blocks(len(x), _INNER_FOLDS), n_jobs=jobs)
    plain = forest.fit(x, speeds).predict(wanted)
    return plain, np.interp(plain, np.sort(held_out), np.sort(speeds))


def _scores(true: Floats, found: Floats, features: int) -> dict[str, float]:
    squares, mean = ((found - true) ** 2).sum(), true.mean()
    return {
        "mae": np.abs(found - true).mean(),
        "mse": squares / len(true),
        "adjusted_r2": 1 - squares / (len(true) - features - 1) / true.var(ddof=1),
        "agreement": 1 - squares / ((np.abs(found - mean) + np.abs(true - mean)) ** 2).sum(),
        "calm_error_points": 100 * (np.mean(found < _CALM_M_S) - np.mean(true < _CALM_M_S)),
        "energy_error_percent": 100 * (_YARDSTICK.output(found).sum() / _YARDSTICK.output(true).sum() - 1),
    }
