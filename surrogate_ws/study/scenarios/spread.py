"""What the runs of some designs in every scenario come to."""

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import Ids
from surrogate_ws.evaluation.scenarios import ScenarioGroups
from surrogate_ws.problem import Floats, Problem
from surrogate_ws.problem.scenarios import USUAL_STATISTICS, statistic
from surrogate_ws.study.results.frames import beside
from surrogate_ws.study.scenarios.effects import Effects

_MOST_JUDGED_UNASKED = 8


class Spread:
    """`problem` judges one run. Arrays have a row per design and a column per scenario."""

    def __init__(
        self,
        groups: ScenarioGroups,
        ids: Ids,
        designs: Floats,
        labels: Sequence[str],
        problem: Problem,
        drawn: Collection[str],
    ) -> None:
        self._designs = designs
        self.labels = list(labels)
        self._problem = problem
        self._drawn = drawn
        self.scenarios = scenarios = groups.scenarios.scenarios
        self.values = groups.values(ids)
        self.failures = groups.failures(ids)
        goals = [name for name in problem.goal_names if name in self.values]
        self.quantities = goals or list(self.values)[:_MOST_JUDGED_UNASKED]
        for name in goals:
            self.failures[np.isnan(self.values[name]) & (self.failures == "")] = (
                f"'{name}' is not a finite number"
            )
        self.ok = self.failures == ""
        built = np.stack([each.as_built(problem.space, designs) for each in scenarios], axis=1)
        known = {**dict(zip(problem.space.names, np.moveaxis(built, 2, 0), strict=True)), **self.values}
        self.broken = {
            str(each): self.ok & (each.excess(known[each.name]) > 0)
            for each in problem.constraints
            if each.name in known
        }
        self.feasible = self.ok & ~np.any([np.zeros_like(self.ok), *self.broken.values()], axis=0)

    def verdicts(self) -> list[dict[str, Any]]:
        """For each design: in how many scenarios it is feasible or fails, and in words what goes wrong."""
        faults = {**{f"breaks {name}": each for name, each in self.broken.items()}, "fails": ~self.ok}
        return [
            {
                "design": label,
                "scenarios": len(self.scenarios),
                "feasible": int(self.feasible[row].sum()),
                "failed": int((~self.ok[row]).sum()),
                "otherwise": "; ".join(
                    f"{name} in {each[row].sum():,}" for name, each in faults.items() if each[row].any()
                ),
            }
            for row, label in enumerate(self.labels)
        ]

    def design_frame(self) -> pd.DataFrame:
        verdicts = dict(pd.DataFrame(self.verdicts()).items())
        return beside(self._problem.space.to_frame(self._designs), verdicts, first=["design"])

    def run_frame(self) -> pd.DataFrame:
        designs = len(self.labels)
        count = len(self.scenarios)
        frame = self._problem.space.to_frame(self._designs.repeat(count, axis=0))
        given = pd.DataFrame([dict(each.values) for each in self.scenarios], dtype=object).infer_objects()
        frame = frame.assign(**{key: np.tile(each.to_numpy(), designs) for key, each in given.items()})
        frame = frame.assign(**{name: each.ravel() for name, each in self.values.items()})
        more = {
            "design": np.repeat(self.labels, count),
            "scenario": np.tile(np.arange(1, count + 1), designs),
            "feasible": self.feasible.ravel(),
            "status": np.where(self.ok.ravel(), "ok", "failed"),
            "error": self.failures.ravel(),
        }
        return beside(frame, more, first=["design", "scenario"])

    @cached_property
    def effects(self) -> list[dict[str, Any]]:
        """For each design and quantity, the largest first."""
        effects = Effects(self.scenarios, self._drawn)
        return [
            {"design": label, "quantity": name, **vars(each)}
            for row, label in enumerate(self.labels)
            for name in self.quantities
            for each in effects.on(self.values[name][row]) or ()
        ]

    def statistics(self) -> list[dict[str, Any]]:
        """For each design and quantity, over the runs that succeeded."""
        largest = {
            (each["design"], each["quantity"]): each["assumption"] if each["highest"] > each["lowest"] else ""
            for each in reversed(self.effects)
        }
        rows = []
        for row, label in enumerate(self.labels):
            for name in self.quantities:
                good = self.values[name][row][np.isfinite(self.values[name][row])]
                found = {
                    kind: float(statistic(kind, good)) if len(good) else np.nan for kind in USUAL_STATISTICS
                }
                rows.append(
                    {
                        "design": label,
                        "quantity": name,
                        **found,
                        "moved_most_by": largest.get((label, name), ""),
                    }
                )
        return rows
