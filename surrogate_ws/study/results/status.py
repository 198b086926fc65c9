"""How a campaign stands."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_ws.evaluation import Snapshot, State
from surrogate_ws.evaluation.storage.lock import is_in_use
from surrogate_ws.optimizers import choose
from surrogate_ws.optimizers.recommending import recommended_front
from surrogate_ws.problem import Problem, Runs
from surrogate_ws.problem.failures import like_failures
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.results.design_tables import side_by_side
from surrogate_ws.support.display import Block, Cells, as_html
from surrogate_ws.support.progress import duration
from surrogate_ws.support.records import Record

_MOST_PENDING_LISTED = 1000
_PENDING_SHOWN = 12
_FAILURES_SHOWN = 5


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class StudyStatus(Record):
    """How a study's folder stands. Each attribute can also be read as a key, as from a dict.

    Attributes
    ----------
    folder : str
        The study's folder.
    ok, failed, pending, replaced : int
        The runs that succeeded and failed, the designs that wait to be run or imported, and the runs that a retry
        or a correction has replaced.
    failures : dict
        The count for each kind of failure.
    running : bool
        Whether a command is working in the folder now.
    job : dict or None
        The latest command that makes runs: its `command`, `budget`, `runs` so far, and whether it has `finished`.
    time_left_s : float or None
        The rest of an unfinished job, at its mean time per run; None if that is unknown.
    front_size : int
        The number of feasible, non-dominated designs so far.
    best : dict
        For each objective, the best feasible design so far with its true outputs.
    pending_designs : list of dict
        The first 1,000 pending designs.
    kept_runs : list of dict
        Each time that runs were kept across a changed simulator: the `time`, what `changed`, and the `runs`.
    designs, scenarios : int or None
        Where every design is run in scenarios: how many designs are complete, and in how many scenarios.
    other_scenario_runs : int or None
        The stored runs that `ok` and `failed` leave out, since the search does not use their scenarios.
    """

    folder: str
    ok: int
    failed: int
    pending: int
    replaced: int
    failures: dict[str, int]
    running: bool
    job: dict[str, Any] | None
    time_left_s: float | None
    front_size: int
    best: dict[str, dict[str, Any]]
    pending_designs: list[dict[str, Any]]
    kept_runs: list[dict[str, Any]]
    designs: int | None = None
    scenarios: int | None = None
    other_scenario_runs: int | None = None

    def _repr_html_(self) -> str:
        return as_html(describe_status(self))


def read_status(folder: StudyFolder, problem: Problem | None, *, plain: bool = False) -> StudyStatus:
    """Without a `problem`, no design is the best. With `plain`, only the runs at the study's own values count."""
    snapshot = Snapshot.read(folder.require_database(), plain=plain)
    contents = snapshot.contents
    store = snapshot.store
    scenarios = snapshot.scenarios
    runs = store.true_runs() if scenarios else snapshot.runs()
    job = max(
        (each for each in contents.jobs if each.state.used_at),
        key=lambda each: each.state.used_at or 0,
        default=None,
    )
    front_size, best = best_so_far(problem, snapshot.store_for(problem).runs()) if problem else (0, {})
    if scenarios:
        best = {
            goal: {name: row[name] for name in scenarios.statistics.essential(row)}
            for goal, row in best.items()
        }
    pending = store.select(State.PENDING, anywhere=True)
    in_use, history = snapshot.count_runs()
    return StudyStatus(
        folder=str(folder.path),
        ok=int(runs.ok.sum()),
        failed=int((~runs.ok).sum()),
        pending=len(pending),
        replaced=history,
        failures=like_failures(runs.failures[~runs.ok]),
        running=is_in_use(folder.database),
        job=None
        if job is None
        else {
            "command": job.command,
            "budget": job.budget,
            "runs": contents.count_runs(job),
            "finished": job.finished,
        },
        time_left_s=None if job is None or job.finished else contents.time_left_s(job),
        front_size=front_size,
        best=best,
        pending_designs=snapshot.space.to_frame(store.designs(pending[:_MOST_PENDING_LISTED])).to_dict(
            "records"
        ),
        kept_runs=contents.meta.get("kept_runs", []),
        designs=len(store.select(State.CURRENT, anywhere=True)) if scenarios else None,
        scenarios=len(scenarios.scenarios) if scenarios else None,
        other_scenario_runs=in_use - len(runs) or None,
    )


def best_so_far(problem: Problem, runs: Runs) -> tuple[int, dict[str, dict[str, Any]]]:
    """The size of the front, and its best design in each objective."""
    if not problem.objectives:
        return 0, {}
    front = recommended_front(problem, runs)
    rows = np.array(list(choose(problem, front).values())[: len(problem.objectives)], dtype=np.intp)
    designs = front[rows].to_frame(problem.space).to_dict("records")
    return len(front), dict(zip((each.name for each in problem.objectives), designs, strict=False))


def describe_status(status: StudyStatus) -> list[Block]:
    history = f", {status.replaced:,} replaced" if status.replaced else ""
    blocks: list[Block] = [
        f"{status.folder}: {status.ok:,} ok, {status.failed:,} failed, {status.pending:,} pending{history}."
    ]
    if status.scenarios:
        blocks.append(f"  {status.designs:,} designs are complete, each in {status.scenarios:,} scenarios.")
    if status.other_scenario_runs:
        blocks.append(
            f"  {status.other_scenario_runs:,} more runs are in scenarios that the search does not use."
        )
    blocks += [f"  {count:,} failed: {why}" for why, count in list(status.failures.items())[:_FAILURES_SHOWN]]
    if job := status.job:
        state = (
            "finished" if job["finished"] else "running" if status.running else "stopped; repeat it to go on"
        )
        budget = f" of a budget of {job['budget']:,}" if job["budget"] else ""
        left = "" if status.time_left_s is None else f" About {duration(status.time_left_s)} of runs left."
        blocks.append(f"Job `{job['command']}`: {job['runs']:,} runs{budget}, {state}.{left}")
    for kept in status.kept_runs:
        changed = ", ".join(kept["changed"])
        blocks.append(f"{kept['time']}: {kept['runs']:,} runs were kept although {changed} changed.")
    if status.best:
        among = f", of {status.front_size:,} on the front" if status.front_size > 1 else ""
        designs = {f"best {name}": design for name, design in status.best.items()}
        names = list(next(iter(designs.values())))
        blocks += ["", f"The best so far{among}:", side_by_side(designs, names, {})]
    if status.pending_designs:
        title = "Pending:" if status.pending <= _PENDING_SHOWN else f"The first {_PENDING_SHOWN} pending:"
        blocks += ["", title, Cells.of_records(status.pending_designs[:_PENDING_SHOWN])]
    return blocks
