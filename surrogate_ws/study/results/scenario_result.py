"""What running some designs through the scenarios comes to."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from surrogate_ws.study.results.design_tables import in_scenarios
from surrogate_ws.support.display import REPR_WIDTH, Block, as_html, as_text, counted

_SCENARIO_DESIGNS_SHOWN = 12


@dataclass(frozen=True, repr=False, kw_only=True)
class ScenarioResult:
    """The outcome of `Study.scenarios`. Every number is from the true simulator.

    Attributes
    ----------
    folder : Path
        The study's folder.
    designs : pandas.DataFrame
        A row per `design`: its variables, the counts of `scenarios`, of `feasible` ones and of `failed` runs, and
        what goes wrong `otherwise`.
    spread : pandas.DataFrame
        A row per `design` and `quantity`: `mean`, `std`, `min`, `max`, `p10` and `p90` of the runs that succeeded, and
        the assumption that it is `moved_most_by`.
    effects : pandas.DataFrame
        A row per `design`, `quantity` and `assumption`: the `lowest` and `highest` that it alone makes of the quantity,
        and its values there. With distributions, these are estimates. Empty if the scenarios cannot tell them apart.
    runs : pandas.DataFrame
        A row per design and scenario, as in scenarios.csv.
    verdicts : list of dict
        The rows of `designs`, without their variables.
    new_runs : int
        The runs that this call made.
    """

    folder: Path
    designs: pd.DataFrame
    spread: pd.DataFrame
    effects: pd.DataFrame
    runs: pd.DataFrame
    verdicts: list[dict[str, Any]]
    new_runs: int

    def __repr__(self) -> str:
        return as_text(describe_scenarios(self), REPR_WIDTH)

    def _repr_html_(self) -> str:
        return as_html(describe_scenarios(self))


def describe_scenarios(result: ScenarioResult) -> list[Block]:
    verdicts = result.verdicts
    holding = sum(each["feasible"] == each["scenarios"] for each in verdicts)
    blocks: list[Block] = [
        f"Designs that are feasible in all {verdicts[0]['scenarios']:,} scenarios: {holding:,} of {len(verdicts):,} "
        f"({counted(result.new_runs, 'new run')})."
    ]
    if len(verdicts) <= _SCENARIO_DESIGNS_SHOWN:
        blocks += ["", *in_scenarios(verdicts, result.spread.to_dict("records"), {})]
    return [*blocks, "", f"Every run is in {result.folder / 'scenarios.csv'}"]
