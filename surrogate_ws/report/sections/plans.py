"""The sections on the plan, and on how the error falls with the runs."""

import itertools

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from surrogate_ws.evaluation.origins import IMPORTED
from surrogate_ws.optimizers.adaptive.learning_curve import (
    LEAST_UNEXPLAINED,
    MOST_RUNS,
    learning_curves,
    runs_needed,
)
from surrogate_ws.problem import Floats, Runs
from surrogate_ws.report.data import ReportData
from surrogate_ws.report.figures import style
from surrogate_ws.report.page import Block, Plot, table, tag
from surrogate_ws.sampling.quality import describe_quality, plan_quality
from surrogate_ws.sampling.settings import CLASSICAL, OPTIMAL

_MOST_VARIABLES, _MOST_POINTS, _MOST_OUTPUTS = 6, 300, 4
_MOST_FOR_QUALITY = 5000
_FEWEST_LEVELS_OF_SPREAD = 0.5
"""As a share of the runs: a continuous variable with fewer different values belongs to a grid."""
_FARTHEST_GUESS = 10
"""Times the runs so far."""


def plan(report: ReportData) -> list[Block]:
    space, runs = report.problem.space, _sampled(report)
    if len(runs) < 2 or not space.dimension:
        return []
    blocks: list[Block] = []
    if len(runs) <= _MOST_FOR_QUALITY:
        blocks += [tag("p", line) for line in describe_quality(plan_quality(space, runs.designs))]
    if space.dimension > 1:
        left_out = [
            *([f"the first {_MOST_POINTS} runs"] if len(runs) > _MOST_POINTS else []),
            *([f"the first {_MOST_VARIABLES} variables"] if space.dimension > _MOST_VARIABLES else []),
        ]
        note = "The sampled and imported runs, two variables at a time" + (
            f": {' in '.join(left_out)}." if left_out else "."
        )
        note += "" if runs.ok.all() else " Failed runs are orange."
        blocks += [Plot("plan", _pairs_figure(report, runs[:_MOST_POINTS])), tag("p", note, "note")]
    return blocks


def error_against_runs(report: ReportData) -> list[Block]:
    problem, runs, surrogate = report.problem, _sampled(report), report.surrogate
    fitted = [each.name for each in surrogate.outputs] if surrogate else list(runs.outputs)
    names = [name for name in fitted if name in runs.outputs]
    names = ([name for name in names if name in problem.goal_names] or names)[:_MOST_OUTPUTS]
    if not _fills_space(report, runs):
        return []
    if IMPORTED in runs.origins and report.doe.method != "adaptive":
        # A table may be sorted by a column.
        runs = runs[np.random.default_rng(0).permutation(len(runs))]
    curves = learning_curves(problem, runs, names)
    if not curves:
        return []
    note = "Each point is a kriging model's estimated error over the whole space, checked on runs that it had not seen."
    if surrogate and len(runs) > MOST_RUNS:
        scores = surrogate.scores().set_index("output")["r2"]
        curves = {
            name: (np.append(sizes, len(runs)), np.append(errors, max(1 - scores[name], LEAST_UNEXPLAINED)))
            for name, (sizes, errors) in curves.items()
        }
        note += " The last is the stored surrogate's validated error."
    rows = [
        (name, 1 - errors[-1], _still_needed(sizes, errors, report.doe.target_r2))
        for name, (sizes, errors) in curves.items()
    ]
    columns = [
        "Output",
        f"R² with {int(next(iter(curves.values()))[0][-1]):,} runs",
        f"More runs for an R² of {report.doe.target_r2:g}",
    ]
    return [
        Plot("error against runs", _curves_figure(curves, report.doe.target_r2)),
        table(pd.DataFrame(rows, columns=columns).round(4)),
        tag("p", f"{note} The runs still needed follow the curve's trend, and are a rough guess.", "note"),
    ]


def _fills_space(report: ReportData, runs: Runs) -> bool:
    """The first runs of a grid or of a classical plan are no smaller plan of the same kind."""
    space = report.problem.space
    levels = [
        len(set(runs.designs[:, space.names.index(name)]))
        for name, each in space.free.items()
        if not each.levels
    ]
    is_grid = bool(levels) and max(levels) < _FEWEST_LEVELS_OF_SPREAD * len(runs)
    return (
        bool(space.dimension) and not is_grid and report.doe.method not in ("factorial", *CLASSICAL, *OPTIMAL)
    )


def _sampled(report: ReportData) -> Runs:
    return report.runs[np.isin(report.runs.origins, ("doe", IMPORTED))]


def _still_needed(sizes: Floats, errors: Floats, target_r2: float) -> str:
    needed = runs_needed(sizes, errors, target_r2)
    if needed <= sizes[-1]:
        return "none"
    if not np.isfinite(needed):
        return "unknown: the error hardly falls, so the output may be noisy or need far more runs"
    if needed > _FARTHEST_GUESS * sizes[-1]:
        return f"over {(_FARTHEST_GUESS - 1) * sizes[-1]:,.0f}"
    return f"about {float(f'{max(needed - sizes[-1], 1):.2g}'):,.0f}"


def _pairs_figure(report: ReportData, runs: Runs) -> go.Figure:
    space = report.problem.space
    names, columns = list(space.free)[:_MOST_VARIABLES], space.columns(runs.designs)
    size = len(names) - 1
    plot = make_subplots(
        size,
        size,
        figure=style.figure([], "", "", max(360, 150 * size), showlegend=False),
        horizontal_spacing=0.02,
        vertical_spacing=0.03,
    )
    cells = {
        name: columns[name]
        if space.free[name].labels is None
        else [style.text(each) for each in columns[name]]
        for name in names
    }
    for column, row in itertools.combinations(range(len(names)), 2):
        x, y, place = names[column], names[row], {"row": row, "col": column + 1}
        colours = np.where(runs.ok, style.BLUE, style.VERMILION).tolist() if not runs.ok.all() else style.BLUE
        plot.add_trace(
            style.points(cells[x], cells[y], "", colours, 4 if len(runs) > 100 else 7, opacity=0.75), **place
        )
        axes = plot.get_subplot(**place)
        for axis, name, is_outer in ((axes.xaxis, x, row == size), (axes.yaxis, y, not column)):
            variable = space.free[name]
            kind = "category" if variable.labels is not None else variable.scale
            title = style.text(report.label(name), 18) if is_outer else ""
            axis.type, axis.title.text, axis.showticklabels, axis.nticks = kind, title, is_outer, 5
    return plot


def _curves_figure(curves: dict[str, tuple[Floats, Floats]], target_r2: float) -> go.Figure:
    traces = [
        go.Scatter(x=sizes, y=errors, name=style.text(name), mode="lines+markers", line=style.line(index))
        for index, (name, (sizes, errors)) in enumerate(curves.items())
    ]
    ends = [min(each.x[0] for each in traces), max(each.x[-1] for each in traces)]
    target = {"color": style.GREY, "dash": "dash"}
    traces.append(
        go.Scatter(x=ends, y=[1 - target_r2] * 2, name=f"R² of {target_r2:g}", mode="lines", line=target)
    )
    axes = {
        "xaxis_type": "log",
        "yaxis_type": "log",
        "xaxis_tickvals": sorted({int(size) for sizes, _ in curves.values() for size in sizes}),
        "yaxis_dtick": 1,
    }
    return style.figure(traces, "Runs", "Unexplained share, 1 - R²", 360, **axes)
