"""The sections on designs: the answer, the front, a table to filter, and the runs behind them."""

import json
from collections import Counter
from itertools import combinations

import numpy as np
import pandas as pd

from surrogate_ws.optimizers import least_violating
from surrogate_ws.problem import Runs
from surrogate_ws.problem.failures import like_failures
from surrogate_ws.report.data import ReportData, aim, spread
from surrogate_ws.report.figures import designs as draw
from surrogate_ws.report.figures.style import MOST_POINTS
from surrogate_ws.report.page import Block, Grid, Html, Plot, data, joined, table, tag, tiles

_MOST_PAIRS = 10
_MOST_DESIGNS = 3000
_RUNNERS_UP = 200
_MOST_REASONS = 10
_PREDICTIONS_SHOWN = 12


def answer(report: ReportData) -> list[Block]:
    runs, problem = report.runs, report.problem
    scenarios, true_runs = report.scenario_counts or (None, len(runs))
    counts = {
        "true runs": true_runs,
        **({} if scenarios is None else {"scenarios": scenarios, "designs": len(runs)}),
        "feasible": int(report.feasible.sum()),
        "failed": int((~runs.ok).sum()),
    }
    if len(problem.objectives) > 1:
        counts["on the Pareto front"] = len(report.front)
    blocks: list[Block] = [tiles(counts), *(tag("p", each, "caution") for each in report.cautions)]
    if report.choices:
        titles = list(report.choice_titles.values())
        note = "Every number is from the true simulator, and every design here meets all constraints."
        if scenarios:
            note += (
                f" Outputs are statistics over the {scenarios:,} scenarios; a plain name stands for the mean."
            )
        if len(problem.objectives) > 1:
            note += (
                " A compromise is the design nearest to the best of all objectives at once, by the sum of its"
                " scaled shortfalls (L1), by straight distance (L2) or by its worst shortfall (Linf)."
            )
        if noise := report.summary.get("noise"):
            blocks.append(tag("p", noise["verdict"], "caution"))
        chosen = report.front[np.array(list(report.choices))]
        return [*blocks, *_side_by_side(report, chosen, titles), tag("p", note, "note")]
    if not runs.ok.any():
        return [*blocks, tag("p", "No run has succeeded. The reasons are under Runs.", "caution")]
    if not problem.objectives:
        return [*blocks, tag("p", "The study has no objectives, so no design is recommended.")]
    nearest, binding = least_violating(problem, runs)
    advice = (
        f"No design is feasible. Binding: {'; '.join(map(str, binding))}. "
        "Relax a limit, widen the bounds or allow more runs. These designs come nearest:"
    )
    titles = [f"Nearest {rank + 1}" for rank in range(len(nearest))]
    return [*blocks, tag("p", advice, "caution"), *_side_by_side(report, nearest, titles)]


def front(report: ReportData) -> list[Block]:
    pairs = list(combinations([each.name for each in report.problem.objectives], 2))
    if not pairs or not report.runs.ok.any():
        return []
    note = "Drag to zoom; the toolbar's autoscale shows all runs."
    if report.recheck is not None:
        note = f"Orange lines join the surrogate's predictions to their true values. {note}"
    if "replicates" in report.front.outputs:
        note = f"The front shows means, and the other points are single noisy runs, which may beat it by luck. {note}"
    if len(report.runs) > MOST_POINTS:
        note += f" Each group is thinned to at most {MOST_POINTS:,} points."
    if len(pairs) == 1:
        return [Plot("front", draw.front_figure(report, *pairs[0])), tag("p", note, "note")]
    views = [Plot(f"front: {x}, {y}", draw.front_figure(report, x, y, 400)) for x, y in pairs[:_MOST_PAIRS]]
    note = f"Objectives in pairs: a design that looks beaten in one view wins in another. {note}"
    if len(views) < len(pairs):
        note += f" The first {len(views)} of {len(pairs)} pairs are shown."
    return [Grid(views), tag("p", note, "note")]


def predicted_front(report: ReportData) -> list[Block]:
    frame = report.predicted_front
    if frame is None:
        return []
    if frame.empty:
        return [tag("p", "The surrogate predicts no feasible design.", "caution")]
    caution = "These are the surrogate's predictions, not results. Run a design before you rely on it."
    note = f"predicted_front.csv holds all {len(frame):,}, with 90 % intervals."
    shown = frame.iloc[spread(len(frame), _PREDICTIONS_SHOWN)].filter(
        regex="(?<!_predicted_lower)(?<!_predicted_upper)$"
    )
    return [tag("p", caution, "caution"), table(shown), tag("p", note, "note")]


def design_filter(report: ReportData) -> list[Block]:
    runs, what = _worth_exploring(report)
    if not len(runs):
        return []
    if len(runs) > _MOST_DESIGNS:
        what += f", thinned evenly from {len(runs):,}"
    frame = report.frame(runs[spread(len(runs), _MOST_DESIGNS)])
    frame = frame[list(dict.fromkeys([*report.key_names, *frame]))]
    cells = frame.astype(object).mask(frame.isna() | frame.isin([np.inf, -np.inf]), None)
    content = {
        "names": list(frame),
        "labels": [report.label(name) for name in frame],
        "rows": cells.to_numpy().tolist(),
    }
    hint = "Drag along an axis to filter, or type under a heading: <5, >=2 or 1..3. Click a heading to sort."
    controls = Html(
        '<div class="toolbar"><span class="count" aria-live="polite"></span>'
        '<button class="reset">Clear filters</button>'
        '<button class="download">Download as CSV</button></div>'
        '<div class="scroll designs"><table></table></div>'
    )
    return [
        tag("p", f"{what}. {hint}", "note"),
        Plot("parallel coordinates", draw.parallel_figure(report, frame)),
        controls,
        data("design-data", json.dumps(content)),
    ]


def along_front(report: ReportData) -> list[Block]:
    if len(report.front) < 2 or len(report.problem.objectives) < 2:
        return []
    views = [
        Plot(f"along front: {name}", draw.along_front_figure(report, name))
        for name in report.problem.space.free
    ]
    note = (
        "Each vertical axis spans the variable's bounds. Designs along an edge suggest widening that bound."
    )
    return [tag("p", note, "note"), Grid(views, 3)]


def progress(report: ReportData) -> list[Block]:
    if not len(report.front):
        return []
    note = "A curve that is still moving at its right end suggests that more runs would find better designs."
    if report.summary.get("noise"):
        note += " It follows single runs, so it includes their luck."
    return [Plot("progress", draw.progress_figure(report)), tag("p", note, "note")]


def coverage(report: ReportData) -> list[Block]:
    runs = report.runs
    if not len(runs):
        return []
    tally = pd.DataFrame({"Origin": runs.origins, "Runs": 1, "Feasible": report.feasible, "Failed": ~runs.ok})
    tally = tally.rename(columns={"Runs": "Designs"} if report.scenario_counts else {})
    blocks: list[Block] = [table(tally.groupby("Origin", sort=False).sum().reset_index())]
    reasons = Counter(like_failures(runs.failures[~runs.ok]))
    if reasons:
        title = "Failed runs" + (
            f": the commonest of {len(reasons):,} reasons" if len(reasons) > _MOST_REASONS else ""
        )
        blocks += [
            tag("h3", title),
            table(pd.DataFrame(reasons.most_common(_MOST_REASONS), columns=["Reason", "Runs"])),
        ]
    views = [
        Plot(f"coverage: {name}", draw.coverage_figure(report, name)) for name in report.problem.space.free
    ]
    return [*blocks, tag("h3", "Where the runs lie"), Grid(views, 3)]


def _worth_exploring(report: ReportData) -> tuple[Runs, str]:
    problem, runs = report.problem, report.runs
    if not problem.objectives or not runs.ok.any():
        return runs[runs.ok], "The successful runs"
    if not len(report.front):
        return least_violating(problem, runs, _RUNNERS_UP)[0], "The infeasible designs nearest to the limits"
    if len(problem.objectives) > 1:
        return report.front, "The designs on the Pareto front"
    feasible = runs[report.feasible]
    return feasible[
        np.argsort(problem.signed_objectives(feasible)[:, 0])[:_RUNNERS_UP]
    ], "The best feasible designs"


def _side_by_side(report: ReportData, runs: Runs, titles: list[str]) -> list[Block]:
    """A column per design: goals and free variables first, the rest folded away."""
    problem, frame = report.problem, report.frame(runs)
    roles: dict[str, list[str]] = {name: [] for name in frame}
    for objective in problem.objectives:
        roles[objective.name].append(aim(objective))
    goals = [name for name in roles if roles[name]]
    for constraint in problem.constraints:
        limits = (("\u2265", constraint.min), ("\u2264", constraint.max))
        roles[constraint.name] += [f"{sign}\u00a0{limit:g}" for sign, limit in limits if limit is not None]
    errors = {f"{name}_se": name for name in report.key_names if f"{name}_se" in frame}
    for name in errors:
        roles[name].append("standard error")
    shown = [
        each for name in report.key_names for each in (name, f"{name}_se") if each == name or each in errors
    ]
    shown += ["replicates"] if errors and "replicates" in frame and "replicates" not in shown else []
    for name in problem.space.names:
        roles[name].append("variable" if name in problem.space.free else "fixed")

    def part(names: list[str]) -> Html:
        rows = [
            [
                name,
                report.units.get(errors.get(name, name), ""),
                ",\u00a0".join(roles[name]),
                *frame[name].tolist(),
            ]
            for name in names
        ]
        cells = pd.DataFrame(rows, columns=["Quantity", "Unit", "Role", *titles], dtype=object)
        return table(cells, row_styles=["goal" if name in goals else "" for name in names])

    others = [name for name in frame if name not in shown]
    folded = (
        [tag("details", joined([tag("summary", "Other outputs and fixed values"), part(others)]))]
        if others
        else []
    )
    return [part(shown), *folded]
