"""All that a database holds."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surrogate_ws.evaluation.storage.jobs import Job
from surrogate_ws.evaluation.storage.layout import Layout
from surrogate_ws.evaluation.storage.table import RunTable, Status
from surrogate_ws.problem import DesignSpace
from surrogate_ws.problem.fingerprints import PARAMETER

SEARCHED_SCENARIOS = "searched_scenarios"
"""The key in `meta` of the scenarios that every design is run in, if the study last used has such."""


@dataclass
class Context:
    """The values of a run that no search chooses, such as a scenario's."""

    values: dict[str, Any] = field(default_factory=dict)
    """By dotted key, such as "parameters.load"."""
    parts: dict[str, str] = field(default_factory=dict)
    """What they put in place of parts of the simulator's fingerprint."""


@dataclass
class Contents:
    layout: Layout
    table: RunTable
    jobs: list[Job] = field(default_factory=list)
    meta: dict[str, Any] = field(default_factory=dict)
    contexts: list[Context] = field(default_factory=lambda: [Context()])
    """By their numbers in the table. The first stands for the study's own values."""

    @classmethod
    def empty(cls, space: DesignSpace) -> "Contents":
        layout = Layout.of(space)
        layout.admit(space)
        return cls(layout, RunTable(len(layout.variables), 0))

    def count_runs(self, job: Job) -> int:
        """The true runs that a job has paid for."""
        return int((self.table.made & (self.table.job == job.id)).sum())

    def mean_seconds(self, job: Job) -> float | None:
        """Of a run of the job, or of any run if it has made none. None if no run has been timed."""
        timed = (self.table.seconds > 0) & (self.table.status != Status.OUTAGE)
        own = timed & (self.table.job == job.id)
        return float(self.table.seconds[own if own.any() else timed].mean()) if timed.any() else None

    def time_left_s(self, job: Job) -> float | None:
        """For the rest of the runs that the job means to make; None if that is unknown."""
        if job.state.planned_runs is None or (seconds := self.mean_seconds(job)) is None:
            return None
        left = max(job.state.planned_runs - self.count_runs(job), 0)
        return seconds * max(left / job.state.workers, min(left, 1))

    def add_variable(self, name: str, value: Any) -> None:
        """For a parameter that has become one, and had `value` wherever no context gave it another."""
        self.table.add_column("designs", self.layout.add_variable(name, value))
        for number, context in enumerate(self.contexts):
            own = context.values.get(PARAMETER + name)
            if isinstance(own, int | float) and name not in self.layout.labels:
                self.table.designs[np.flatnonzero(self.table.context == number), -1] = own
                del context.values[PARAMETER + name], context.parts[PARAMETER + name]
