"""What summary.json holds, and how the outcome of a search reads."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from surrogate_ws.optimizers import Payoff, RecheckSummary
from surrogate_ws.problem import Problem
from surrogate_ws.study.results.counts import RunCounts, describe_counts
from surrogate_ws.study.results.design_tables import in_scenarios, side_by_side
from surrogate_ws.support.display import Block, as_html, choice_letter, choice_reasons
from surrogate_ws.support.records import Record
from surrogate_ws.surrogates.explaining.accounts import describe_scores

_PREDICTIONS_SHOWN = 5
_MOST_OTHER_ROWS = 5
"""More quantities than this, beside the goals and the free variables, are left to the files."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Noise(Record):
    """The standard deviation of one run by goal, the designs that were run again, and what that means for the front."""

    std: dict[str, float]
    finalists: list[dict[str, Any]]
    verdict: str


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SearchSummary(Record):
    """What was searched, and why the search and the refinement ended."""

    on: str | None = None
    algorithm: str | None = None
    evaluations: int | None = None
    stop_reason: str | None = None
    refinement_stop_reason: str | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InScenarios(Record):
    """How the recommended designs fare in the study's scenarios."""

    new_runs: int
    designs: list[dict[str, Any]]
    spread: list[dict[str, Any]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Summary(RunCounts):
    """The content of summary.json. Each attribute can also be read as a key; one that is None has no key.

    Attributes
    ----------
    study, folder, simulator_runs, failed_runs, new_runs, pending, runs_by_origin, failures, seed, accuracy, designs, scenarios
        As in `RunCounts`.
    front_size : int
        The number of feasible, non-dominated designs.
    predicted_front_size : int or None
        For a study with no simulator, the number of designs in predicted_front.csv.
    objectives, constraints, units
        "min", "max" or such as "target 5" by name; each constraint as text; the unit by name.
    search : SearchSummary
        `on`, `algorithm`, `evaluations`, `stop_reason` and `refinement_stop_reason`.
    choices : dict or None
        The recommended designs by the reason for each, such as "L2 compromise".
    least_violating, binding_constraints : list or None
        With nothing feasible: the nearest designs, and the constraints that they break.
    site, synthetic_site
        For a system: the source of each series, and the names of those that were generated.
    surrogate : list or None
        The rows of `Surrogate.scores`.
    recheck : RecheckSummary or None
        `designs`, `feasible`, `non_dominated`, `relative_errors`, `trust` and `verdict`.
    payoff : Payoff or None
        `paid`, `run_s`, `overhead_s`, `break_even_s` and `verdict`.
    noise : Noise or None
        If the runs are noisy or look so: the `std` of one run by goal, the `finalists` that were run again, and a `verdict`.
    in_scenarios : InScenarios or None
        For the recommended designs: `designs` and `spread`, as `verdicts` and `spread` of `Study.scenarios`, and the
        `new_runs` that this took beside the search's.
    timings, versions : dict
        Seconds by step; versions by package.
    """

    front_size: int
    predicted_front_size: int | None = None
    objectives: dict[str, str]
    constraints: list[str]
    units: dict[str, str]
    search: SearchSummary
    choices: dict[str, dict[str, Any]] | None = None
    least_violating: list[dict[str, Any]] | None = None
    binding_constraints: list[str] | None = None
    site: dict[str, str] | None = None
    synthetic_site: list[str] | None = None
    surrogate: list[dict[str, Any]] | None = None
    recheck: RecheckSummary | None = None
    payoff: Payoff | None = None
    noise: Noise | None = None
    in_scenarios: InScenarios | None = None
    timings: dict[str, float]
    versions: dict[str, str]

    def _repr_html_(self) -> str:
        return as_html(describe_outcome(self))


def describe_outcome(
    summary: Summary, problem: Problem | None = None, predicted_front: pd.DataFrame | None = None
) -> list[Block]:
    """The outcome of a search. Without the `problem`, every quantity of a design is shown."""
    blocks = describe_counts(summary)
    if summary.synthetic_site:
        blocks.append(f"Synthetic site data: {', '.join(summary.synthetic_site)}.")
    if summary.surrogate:
        blocks += ["", "Surrogate errors:", *describe_scores(summary.surrogate, brief=True)]
    if summary.recheck:
        blocks += ["", summary.recheck.verdict]
    blocks += ["", *(_recommended if summary.choices else _nearest)(summary, problem)]
    if found := summary.in_scenarios:
        # An objective may be a statistic of the quantity.
        goals = {*summary.objectives, *(name.rpartition("_")[0] for name in summary.objectives)}
        runs = f", which took {found.new_runs:,} more runs" if found.new_runs else ""
        blocks += ["", f"In the study's scenarios{runs}:"]
        letters = {why: choice_letter(index) for index, why in enumerate(_different_choices(summary))}
        spread = [each for each in found.spread if each["quantity"] in goals]
        blocks += in_scenarios(found.designs, spread, letters if summary.front_size > 1 else {})
    if predicted_front is not None:
        blocks += ["", *_predicted(predicted_front, summary, problem)]
    if summary.payoff:
        blocks += ["", summary.payoff.verdict]
    return blocks


def _different_choices(summary: Summary) -> dict[str, Mapping[str, Any]]:
    """Each recommended design once, under all the reasons for it."""
    choices = summary.choices or {}
    return {
        choice_reasons(
            reason for reason, other in choices.items() if other is design or other == design
        ): design
        for design in choices.values()
    }


def _recommended(summary: Summary, problem: Problem | None) -> list[Block]:
    choices = _different_choices(summary)
    designs = list(choices.values())
    blocks: list[Block]
    if summary.front_size == 1:
        blocks = ["The best feasible design, with true numbers:"]
        titled = {"value": designs[0]}
    else:
        titled = {choice_letter(index): design for index, design in enumerate(designs)}
        blocks = [
            f"Recommended among the front's {summary.front_size:,} designs, with true numbers:",
            *(f"  {letter}: {reasons}" for letter, reasons in zip(titled, choices, strict=True)),
            "",
        ]
    names = _shown_names(list(designs[0]), summary, problem)
    blocks.append(side_by_side(titled, names, summary.units))
    if more := len(designs[0]) - len(names):
        blocks.append(f"{more:,} more quantities are in {Path(summary.folder, 'front.csv')}")
    if summary.noise and "replicates" in designs[0]:
        blocks.append(summary.noise.verdict)
    return blocks


def _nearest(summary: Summary, problem: Problem | None) -> list[Block]:
    verdict = (
        f"No design is feasible. Binding: {'; '.join(summary.binding_constraints or ()) or 'failed runs'}."
    )
    if not (nearest := summary.least_violating):
        return [verdict]
    titled = {f"nearest {rank}": design for rank, design in enumerate(nearest, 1)}
    return [verdict, side_by_side(titled, _shown_names(list(nearest[0]), summary, problem), summary.units)]


def _predicted(front: pd.DataFrame, summary: Summary, problem: Problem | None) -> list[Block]:
    if front.empty:
        return ["The surrogate predicts no feasible design."]
    count = min(len(front), _PREDICTIONS_SHOWN)
    rows = [round(index * (len(front) - 1) / max(count - 1, 1)) for index in range(count)]
    designs = front.iloc[rows].to_dict("records")
    names = [name for name in front if name != "extrapolated" or front[name].any()]
    if problem:
        names = [name for name in names if name in problem.space.free or name not in problem.space.names]
    units = {
        name + end: unit
        for name, unit in summary.units.items()
        for end in ("_predicted", "_predicted_lower", "_predicted_upper")
    }
    titles = ["value"] if len(front) == 1 else [f"row {row + 1}" for row in rows]
    what = "this design to be best" if len(front) == 1 else f"a front of {len(front):,} designs"
    return [
        f"The surrogate predicts {what}, with 90 % intervals:",
        side_by_side(dict(zip(titles, designs, strict=True)), names, units | summary.units),
        "Those are predictions: run a design before you rely on it. "
        f"They are in {Path(summary.folder, 'predicted_front.csv')}",
    ]


def _shown_names(names: list[str], summary: Summary, problem: Problem | None) -> list[str]:
    """Of a design's quantities: the objectives, the constrained ones, the free variables, and the rest if they are few."""
    goals = [*summary.objectives, *(each.name for each in (problem.constraints if problem else ()))]
    wanted = [name + end for name in goals for end in ("", "_se")]
    wanted += [*(problem.space.free if problem else names), "replicates"]
    first = [name for name in dict.fromkeys(wanted) if name in names]
    rest = [name for name in names if name not in first]
    return first + rest if len(rest) <= _MOST_OTHER_ROWS else first
