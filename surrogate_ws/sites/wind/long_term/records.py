"""A mast's and a reference's files as hourly records."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from surrogate_ws.sites.columns import read_column
from surrogate_ws.sites.files import Place, SiteFile, SiteFiles, naming
from surrogate_ws.sites.readers import quantities
from surrogate_ws.sites.readers.stamps import find_stamps
from surrogate_ws.sites.sources import SeriesSource
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.tables import read_table

_LEAST_MINUTES_PER_HOUR = 30
_SPEED = quantities.WIND_SPEED
_DIRECTION = replace(_SPEED, names=r"(wind)?(dir(ection)?|wd)[nsew]{0,2}(deg)?")


def read_records(
    mast: Path, references: Sequence[Path], missing: Sequence[str | float], header_row: int | None
) -> tuple[SiteFile, list[SiteFile]]:
    """The files that state their clocks are brought onto one."""
    paths = {"mast": mast} | {f"reference {number}": path for number, path in enumerate(references, 1)}
    sources = {key: SeriesSource(file=(str(path),), missing=tuple(missing)) for key, path in paths.items()}
    sources["mast"] = SeriesSource(file=(str(mast),), missing=tuple(missing), header_row=header_row)
    mast_file, *others = files = list(SiteFiles.read(sources, Path(), Place()).by_key.values())
    for file in files:
        if file.shift_h != mast_file.shift_h and None in (
            file.timed.clock.stamps,
            mast_file.timed.clock.stamps,
        ):
            warn(
                "assumed",
                f"{file.names} is moved by {file.shift_h - mast_file.shift_h:+g} h against the mast, as the one "
                "that states no clock is assumed to keep local time. Name it in its header, as in Time (UTC).",
            )
    return mast_file, others


def mast_speeds(file: SiteFile, column: str | None, exclude: Path | None) -> pd.Series:
    """Hourly mean speeds in m/s, named after their column. An hour needs half of its readings."""
    speeds = _speeds(file, column, argument("column"))
    if exclude is not None:
        speeds = speeds.mask(_excluded(exclude, speeds))
    hours = _on_site_clock(speeds, file).resample("h")
    return hours.mean()[hours.count() >= _LEAST_MINUTES_PER_HOUR / file.timed.step_minutes].dropna()


def reference_features(file: SiteFile) -> pd.DataFrame:
    """Hourly speed and, if the file has a direction, its sine and cosine."""
    features = _speeds(file, None, "the name wind_speed").to_frame("speed")
    for column in quantities.candidates(file.timed, _DIRECTION)[:1]:
        with naming(file.key, file.source):
            angle = np.radians(quantities.numbers(file.timed, column))
        features = features.assign(sin=np.sin(angle), cos=np.cos(angle))
    return (
        _on_site_clock(features, file).resample("h").mean().add_prefix(f"{Path(file.source.file[0]).stem} ")
    )


def _speeds(file: SiteFile, named: str | None, setting: str) -> pd.Series:
    with naming(file.key, file.source):
        name = quantities.choose_column(file.timed, _SPEED, named, setting, alone=True)
        unit = quantities.stated_unit(file.timed, name, _SPEED)
        # A reference's unit does not matter to a forest.
        if unit is None and file.key == "mast":
            warn(
                "assumed",
                f"{file.names}: '{name}' states no unit, so m/s is assumed. Call it '{name} (m/s)' to confirm that.",
            )
        values = read_column(file, name, _SPEED, unit, unit_setting=None).values
    return pd.Series(values, file.timed.frame.index, name=name)


def _on_site_clock(values: pd.Series | pd.DataFrame, file: SiteFile) -> pd.Series | pd.DataFrame:
    return values.set_axis(values.index + pd.Timedelta(hours=file.shift_h))


def _excluded(path: Path, speeds: pd.Series) -> np.ndarray:
    """From a table of Start and Stop times, with an optional Sensor: "All", or how a column's name begins."""
    table = read_table(path)
    bounds = []
    for name in ("start", "stop"):
        cells = table.frame[[table.find(name)]].fillna(str(speeds.index.max()))
        stamps = find_stamps(cells, SeriesSource(file=(str(path),)))
        if stamps is None:
            raise InputError(f"{path}: the column '{name}' holds no dates.")
        bounds.append(stamps.times)
    sensors = table.frame.rename(columns=str.lower).get("sensor", ["All"] * len(table.frame))
    excluded = np.zeros(len(speeds), dtype=bool)
    for sensor, start, stop in zip(sensors, *bounds, strict=True):
        if str(sensor).lower() == "all" or str(speeds.name).startswith(str(sensor)):
            excluded |= (speeds.index >= start) & (speeds.index <= stop)
    return excluded
