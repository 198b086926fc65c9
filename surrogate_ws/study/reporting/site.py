"""What was understood of a study's site, as a table and as a page."""

from pathlib import Path

import pandas as pd

from surrogate_ws.sites.series import year_count, yearly_means
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError


def describe_site(config: StudyConfig, report: Path | None) -> pd.DataFrame:
    # A slip of the hand must not write a page over a weather file.
    if report is not None and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{argument('report', str(report))}: the page's name must end in .html.")
    site = config.require_system("a site").site_series
    if report is not None:
        from surrogate_ws.report.site_page import write_site_page

        write_site_page(config.name, site, report)
    return pd.DataFrame(
        {
            "series": name,
            "source": series.source,
            "period": series.period,
            "step_minutes": series.step_minutes,
            "unit": series.unit,
            "mean": series.values.mean(),
            "min": series.values.min(),
            "max": series.values.max(),
            "notes": list(series.notes),
            "warnings": list(series.warnings),
            "years": year_count(series),
            "yearly_means": yearly_means(series),
        }
        for name, series in site.items()
    )
