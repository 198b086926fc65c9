"""A job, and what its steps keep in the database so as to go on where they stopped."""

from dataclasses import dataclass, field
from typing import Any, Literal

from pydantic import BaseModel, Field

RefinementStop = Literal["budget", "space", "stall"]
"""Why refinement ended: the budget is spent, every design has been run, or the front has stopped improving."""


class RefinementEnd(BaseModel):
    budget: int | None
    """The job's at that time. With another one, refinement goes on."""
    reason: RefinementStop


class SearchEnd(BaseModel):
    budget: int | None
    summary: dict[str, Any]


class SimulatorSearch(BaseModel):
    first_budget: int | None
    """In designs. It sets the population, so a later budget must not turn the replay into another search."""
    end: SearchEnd | None = None


class SurrogateSearch(BaseModel):
    """Its outcome, with the designs that are to be rechecked and their predicted outputs."""

    summary: dict[str, Any] = Field(default_factory=lambda: {"on": "surrogate"})
    designs: list[list[float]] = Field(default_factory=list)
    outputs: dict[str, list[float]] = Field(default_factory=dict)


class Reruns(BaseModel):
    budget: int | None
    made_before: int
    """The job's reruns under earlier budgets."""
    finalists: list[list[float]]
    turns: list[int]
    """The finalist of each rerun."""


class JobState(BaseModel):
    signature: str | None = None
    """Stands for the study and the seed. The rest holds only while they stay the same."""
    used_at: float | None = None
    """When a command last made runs for the job, in seconds since 1970."""
    planned_runs: int | None = None
    workers: int = 1
    is_sampled: bool = False
    sampled_to_r2: float | None = None
    models: dict[str, Any] = Field(default_factory=dict)
    """The proposer's warm start."""
    simulator_search: SimulatorSearch | None = None
    surrogate_search: SurrogateSearch | None = None
    refinement_end: RefinementEnd | None = None
    reruns: Reruns | None = None


@dataclass
class Job:
    """One command's work, however often it is stopped and resumed. Its budget counts the runs stored under it."""

    id: int
    command: str
    budget: int | None
    finished: bool = False
    state: JobState = field(default_factory=JobState)
