"""The sections on the surrogate and on sensitivity."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import pandas as pd

from surrogate_ws.report.data import ReportData
from surrogate_ws.report.figures.models import (
    effects_figure,
    importance_figure,
    indices_figure,
    parity_figure,
)
from surrogate_ws.report.page import Block, Grid, Plot, joined, shown, table, tag
from surrogate_ws.support.errors import InputError, caught_warnings
from surrogate_ws.surrogates import Surrogate
from surrogate_ws.surrogates.explaining.accounts import (
    PURE_ERROR_MEANING,
    has_pure_error,
    validation_accounts,
)
from surrogate_ws.tables.units import with_unit

_Part = TypeVar("_Part")

_LEADERS_SHOWN = 10
_EQUATION_LINES_SHOWN = 40
_VERDICTS = ((0.99, "very close"), (0.95, "close"), (0.8, "rough"))
_HEADINGS = {
    "r2": "R²",
    "rmse": "RMSE",
    "cv_rmse": "CV RMSE",
    "cv_r2": "CV R²",
    "mae": "MAE",
    "std_error": "Standard error",
    "t": "t",
    "p_value": "p",
    "max_error": "Worst error",
    "coverage": "Inside the 90 % interval (%)",
}


def trust(surrogate: Surrogate) -> list[Block]:
    scores, labels = surrogate.scores(), _labels(surrogate)
    verdicts = scores["r2"].map(_verdict).mask(scores["model"] == "constant", "never varied")
    records = scores.to_dict("records")
    scores = scores.assign(output=scores["output"].map(labels), fit=verdicts).drop(columns="validation")
    note = "Errors are in each output's unit. Fit by R²: " + ", ".join(
        f"{verdict} from {least}" for least, verdict in _VERDICTS
    )
    if has_pure_error(records):
        note = f"{note}. {PURE_ERROR_MEANING}"
    else:
        note, scores = f"{note}.", scores.drop(columns="pure_error")
    accounts = [tag("p", account) for account in validation_accounts(records)]
    cautions = [tag("p", each, "caution") for each in surrogate.provenance.get("cautions") or ()]
    return [table(_headed(scores)), *accounts, *cautions, tag("p", note, "note")]


def validation(surrogate: Surrogate) -> list[Block]:
    blocks: list[Block] = []
    leaderboard, labels = surrogate.leaderboard(), _labels(surrogate)
    for name in surrogate.scores()["output"]:
        leaders = leaderboard[leaderboard["output"] == name].drop(columns="output").head(_LEADERS_SHOWN)
        true, predicted = surrogate.held_out(name)
        parity = Plot(f"predicted against true: {name}", parity_figure(true, predicted, labels[name]))
        blocks += [tag("h3", labels[name]), Grid([parity, table(_headed(leaders))])]
    note = (
        "Held-out rows, predicted against true, beside the leading candidates. The candidates' errors only "
        "served to choose the model, and may differ from its scores."
    )
    return [tag("p", note, "note"), *blocks]


def importance(surrogate: Surrogate) -> list[Block]:
    shares, cautions = _with_cautions(surrogate.importance)
    if shares is None:
        return cautions
    labels = _labels(surrogate)
    plots = [
        Plot(f"importance: {name}", importance_figure(rows, labels[name]))
        for name, rows in shares.groupby("output", sort=False)
    ]
    note = (
        "The share of the prediction's variance in which each input has a part, over the training runs. "
        "Interactions count for each of their inputs, so the shares can add up to more than 1."
    )
    return [tag("p", note, "note"), *cautions, Grid(plots)]


def outliers(surrogate: Surrogate) -> list[Block]:
    runs, _ = _with_cautions(surrogate.outliers)
    if runs is None or runs.empty:
        return [] if runs is None else [tag("p", "No run looks like an outlier.")]
    runs = runs.assign(
        output=runs["output"].map(_labels(surrogate)),
        row=runs["row"].map(str, na_action="ignore"),
        score=runs["score"].round(1),
        inputs=[
            ", ".join(f"{name} = {shown(value)}" for name, value in each.items()) for each in runs["inputs"]
        ],
    )
    note = (
        "The other runs contradict these. They are in the fit, so check them: each may be a slip, or a place where "
        "the output changes faster than the runs can show. The score is the error in standard deviations."
    )
    return [tag("p", note, "note"), table(_headed(runs.dropna(axis=1, how="all")))]


def equations(surrogate: Surrogate) -> list[Block]:
    blocks: list[Block] = []
    for name, label in _labels(surrogate).items():
        text, _ = _with_cautions(partial(surrogate.equation, name))
        if text is None:
            continue
        terms, cautions = _with_cautions(partial(surrogate.coefficients, name))
        formula = tag("pre", text)
        if text.count("\n") > _EQUATION_LINES_SHOWN:
            formula = tag("details", joined([tag("summary", "Show the equation"), formula]))
        if terms is None:
            blocks += [tag("h3", label), formula]
        else:
            terms = terms.drop(columns=["output", "transform"]).round({"t": 2})
            terms["p_value"] = [float(f"{each:.2g}") for each in terms["p_value"]]
            blocks += [tag("h3", label), *cautions, Grid([formula, table(_headed(terms))])]
    return blocks


def inputs(surrogate: Surrogate) -> list[Block]:
    rows = [
        (
            with_unit(name, each.unit),
            *((None, None) if each.labels else each.bounds),
            ", ".join(map(str, each.labels or ())),
        )
        for name, each in surrogate.space.variables.items()
    ]
    frame = pd.DataFrame(rows, columns=["Input", "From", "To", "Choices"])
    return [table(frame if frame["Choices"].any() else frame.drop(columns="Choices"))]


def sensitivity(report: ReportData) -> list[Block]:
    if report.indices is None:
        return []
    note = (
        "First order: the share of an output's variance that a variable causes alone. Total: with its "
        "interactions. Whiskers are 95 % intervals of the sampling error. Curves average over the other "
        "variables. All are over the whole design space, feasible or not."
    )
    blocks: list[Block] = [tag("p", f"{note} {report.sensitivity_note}", "note")]
    if report.sensitivity_caution:
        blocks.append(tag("p", report.sensitivity_caution, "caution"))
    for name, indices in report.indices.groupby("output", sort=False):
        blocks.append(tag("h3", report.label(name)))
        if indices["total"].isna().all():
            blocks.append(tag("p", "No indices: the output is constant, or too many runs failed.", "note"))
            continue
        views = [Plot(f"sensitivity: {name}", indices_figure(indices))]
        if report.effects is not None and (rows := report.effects["output"] == name).any():
            views.append(
                Plot(f"main effects: {name}", effects_figure(report.effects[rows], report.label(name)))
            )
        blocks.append(Grid(views))
    return blocks


def _with_cautions(make: Callable[[], _Part]) -> tuple[_Part | None, list[Block]]:
    """A part of an explanation with its warnings; or None with the reason why this surrogate has none."""
    with caught_warnings() as caught:
        try:
            part = make()
        except InputError as error:
            return None, [tag("p", error, "note")]
    return part, [tag("p", str(each), "caution") for each in caught]


def _labels(surrogate: Surrogate) -> dict[str, str]:
    return {output.name: with_unit(output.name, output.unit) for output in surrogate.outputs}


def _verdict(r2: float) -> str:
    return (
        "unknown" if pd.isna(r2) else next((verdict for least, verdict in _VERDICTS if r2 >= least), "poor")
    )


def _headed(frame: pd.DataFrame) -> pd.DataFrame:
    if "coverage" in frame:
        frame = frame.assign(coverage=(100 * frame["coverage"]).round(1))
    return frame.round({"r2": 4, "cv_r2": 4, "weight": 2}).rename(
        columns=lambda name: _HEADINGS.get(name, name.replace("_", " ").capitalize())
    )
