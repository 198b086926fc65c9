"""The blocks that describe a site's series."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from surrogate_ws.report.data import with_unit
from surrogate_ws.report.figures.series import series_figure
from surrogate_ws.report.figures.site import day_by_day_figure, mean_day_figure, years_figure
from surrogate_ws.report.page import Block, Grid, Plot, table, tag
from surrogate_ws.sites.series import MINUTES_PER_DAY, SiteSeries, yearly_means


def site_summary(site: Mapping[str, SiteSeries]) -> Block:
    rows = [
        (
            name,
            each.unit,
            each.values.mean(),
            each.values.min(),
            each.values.max(),
            "; ".join(filter(None, [each.source, each.period, *each.notes])),
        )
        for name, each in site.items()
    ]
    return table(pd.DataFrame(rows, columns=["Series", "Unit", "Mean", "Least", "Greatest", "Source"]))


def series_plot(name: str, series: SiteSeries) -> Plot:
    figure = series_figure({name: series.values}, series.step_minutes, with_unit(name, series.unit))
    return Plot(f"site: {name}", figure.update_layout(showlegend=False))


def series_details(name: str, series: SiteSeries) -> list[Block]:
    if np.ptp(series.values) == 0:
        return [tag("p", f"{series.values[0]:.4g} {series.unit} at all times.", "note")]
    title, views = with_unit(name, series.unit), [series_plot(name, series)]
    per_day, left_over = divmod(MINUTES_PER_DAY, series.step_minutes)
    # Another package's system may have daily steps, or less than a year of them.
    if per_day > 1 and not left_over and len(series.values) % (365 * per_day) == 0:
        days = series.values.reshape(-1, 365, per_day).mean(axis=0)
        views.append(Plot(f"mean day: {name}", mean_day_figure(days, title)))
        views.append(Plot(f"day by day: {name}", day_by_day_figure(days, series.unit)))
    if means := yearly_means(series):
        views.append(Plot(f"years: {name}", years_figure(means, float(series.values.mean()), title)))
    paired = len(views) // 2 * 2
    return [
        tag("p", ", ".join(filter(None, [series.source, series.period])), "note"),
        Grid(views[:paired]),
        *views[paired:],
    ]
