"""Figures of time series."""

import math
from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from surrogate_ws.problem import Floats
from surrogate_ws.report.figures import style
from surrogate_ws.report.figures.style import figure, text
from surrogate_ws.sites.series import MINUTES_PER_DAY

_MOST_STEPS = 9000
_MOST_DAYS_SHOWN = 1500
_FEWEST_DAYS_AVERAGED = 32


def series_figure(series: Mapping[str, Floats], step_minutes: int, y_title: str) -> go.Figure:
    """Series of one unit. Long ones open as daily means, with a button for the detail."""
    steps = len(next(iter(series.values())))
    fine = step_minutes * math.ceil(steps / _MOST_STEPS)
    is_long = steps * step_minutes >= _FEWEST_DAYS_AVERAGED * MINUTES_PER_DAY
    views = {"Daily means": MINUTES_PER_DAY} if is_long and fine < MINUTES_PER_DAY else {}
    if steps * step_minutes > _MOST_DAYS_SHOWN * MINUTES_PER_DAY:
        views = {"30-day means": 30 * MINUTES_PER_DAY}
        fine = MINUTES_PER_DAY * math.ceil(fine / MINUTES_PER_DAY)
    views[f"{fine / 60:g} h steps" if fine >= 60 else f"{fine} min steps"] = fine
    traces = [
        _means(each, step_minutes, minutes).update(
            name=text(name), line=style.line(index, 1.3), visible=view == 0
        )
        for view, minutes in enumerate(views.values())
        for index, (name, each) in enumerate(series.items())
    ]
    buttons = [
        {
            "label": label,
            "method": "restyle",
            "args": [{"visible": [view == label for view in views for _ in series]}],
        }
        for label in views
    ]
    menu = {
        "type": "buttons",
        "buttons": buttons,
        "direction": "left",
        "x": 1,
        "xanchor": "right",
        "y": -0.14,
    }
    menus = [menu] if len(views) > 1 else []
    return figure(traces, "Day", y_title, 280, updatemenus=menus, showlegend=True, hovermode="x")


def _means(values: Floats, step_minutes: int, minutes: int) -> go.Scatter:
    size = max(1, minutes // step_minutes)
    starts = np.arange(0, len(values), size)
    means = np.add.reduceat(values.astype(float), starts) / np.diff(starts, append=len(values))
    days = size * step_minutes / MINUTES_PER_DAY
    return go.Scatter(x0=days / 2, dx=days, y=means.astype(np.float32), mode="lines")
