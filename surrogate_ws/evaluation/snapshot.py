"""A database as read by commands that change nothing."""

from collections.abc import Iterator
from copy import copy, deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.grouping import Grouping, SingleRuns
from surrogate_ws.evaluation.states import State
from surrogate_ws.evaluation.storage.contents import SEARCHED_SCENARIOS, Contents, Context
from surrogate_ws.evaluation.storage.database import read_only
from surrogate_ws.evaluation.storage.table import Standing
from surrogate_ws.evaluation.store import RunStore
from surrogate_ws.problem import DesignSpace, Output, Problem, Runs
from surrogate_ws.problem.derived import Derived
from surrogate_ws.support.errors import InputError

if TYPE_CHECKING:
    from surrogate_ws.problem.scenarios import ScenarioSet


@dataclass(frozen=True)
class Snapshot:
    """Its evaluations are those of the study that last used the database. With `is_plain` they are single runs."""

    contents: Contents
    is_plain: bool = False

    @classmethod
    def read(cls, path: Path, *, plain: bool = False) -> "Snapshot":
        return cls(read_only(path), plain)

    @cached_property
    def space(self) -> DesignSpace:
        """The space last used, with every category that a run has."""
        return self.contents.layout.widened(
            DesignSpace.parse(self.contents.meta["space"]), self.contents.table
        )

    @property
    def outputs(self) -> tuple[Output, ...]:
        return tuple(Output(**each) for each in self.contents.meta.get("outputs", ()))

    @property
    def was_searched_over_scenarios(self) -> bool:
        return bool(self.contents.meta.get(SEARCHED_SCENARIOS))

    @cached_property
    def scenarios(self) -> "ScenarioSet | None":
        """Those that each evaluation is run in."""
        if self.is_plain or not self.was_searched_over_scenarios:
            return None
        from surrogate_ws.problem.scenarios import ScenarioSet

        return ScenarioSet.parse(self.contents.meta[SEARCHED_SCENARIOS], self.space)

    @cached_property
    def store(self) -> RunStore:
        """In `space`. What one study needed of the runs does not make them failures here."""
        meta = self.contents.meta
        derived = meta[SEARCHED_SCENARIOS]["design_derived"] if self.scenarios else meta.get("derived")
        return self.store_for(Problem(self.space, (), (), Derived.parse(derived, self.space)))

    def store_for(self, problem: Problem) -> RunStore:
        """As a study sees the runs, in its own design space. Use it for queries alone."""
        grouping = copy(self._grouping)
        grouping.layout = deepcopy(grouping.layout)
        grouping.layout.required = list(problem.output_names)
        try:
            grouping.layout.admit(problem.space)
        except InputError as error:
            raise InputError(f"The folder does not fit this study: {error}.") from None
        layout = replace(grouping.layout, outputs=self.contents.layout.outputs, required=[])
        return RunStore(replace(self.contents, layout=layout), problem, grouping)

    def runs(self) -> Runs:
        """Every current evaluation, those outside the space's bounds too."""
        return self.store.runs(self.store.select(State.CURRENT, anywhere=True))

    def count_runs(self) -> tuple[int, int]:
        """The runs in use and those kept as history, in whatever context."""
        table = self.contents.table
        return int(table.current.sum()), int((table.made & ~table.current).sum())

    def runs_by_context(self, *, history: bool) -> Iterator[tuple[Context, Runs, NDArray[np.bool_]]]:
        """The study's own values, then each context that has runs: its runs, and which of them are history."""
        table = self.contents.table
        layout = replace(self.contents.layout, required=[])
        for number in np.union1d([0], table.context[table.made]).tolist():
            rows = np.flatnonzero((table.context == number) & (table.made if history else table.current))
            yield (
                self.contents.contexts[number],
                layout.runs(self.space, table, rows),
                table.standing[rows] != Standing.IN_USE,
            )

    @cached_property
    def _grouping(self) -> Grouping:
        if self.scenarios is None:
            return SingleRuns(self.contents)
        from surrogate_ws.evaluation.scenarios import ScenarioGroups

        return ScenarioGroups(self.contents, self.space, self.scenarios)
