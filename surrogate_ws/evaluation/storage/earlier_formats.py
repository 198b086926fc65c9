"""Reading formats 1 and 2 into today's contents. Writing those back is the migration."""

import json
import sqlite3
from collections import Counter
from typing import Any

import numpy as np

from surrogate_ws.evaluation.origins import IMPORTED, REFINED, RERUN, SAMPLED
from surrogate_ws.evaluation.storage.contents import SEARCHED_SCENARIOS, Contents, Context
from surrogate_ws.evaluation.storage.current_format import read_runs
from surrogate_ws.evaluation.storage.details import RunDetails
from surrogate_ws.evaluation.storage.jobs import Job, JobState, SurrogateSearch
from surrogate_ws.evaluation.storage.layout import Layout, packed
from surrogate_ws.evaluation.storage.table import NO_JOB, OWN_VALUES, RunTable, Status
from surrogate_ws.problem.failures import Failure
from surrogate_ws.problem.fingerprints import identity

_FORMAT_2_COLUMNS = "failure, origin, seconds, status, replaced, job"
_BEFORE_THE_FOLDER = "; its files are in "
_REFINEMENT_STOPS = {"the budget is spent": "budget", "every design has been evaluated": "space"}


def read_format_1(connection: sqlite3.Connection, layout: Layout, meta: dict[str, Any]) -> Contents:
    """A design's latest row counts, and `position` is the order in which runs were asked for."""
    query = f"""SELECT design, outputs, failure, origin, seconds, CASE failure WHEN '' THEN 'ok' ELSE 'failed' END,
    id NOT IN (SELECT max(id) FROM runs GROUP BY design), {NO_JOB}, {OWN_VALUES} FROM runs ORDER BY position, id"""
    table = read_runs(connection.execute(query), layout)
    _split_off_folders(table)
    _count_campaigns_in_rows(connection, meta.get("campaigns", {}))
    meta["outputs_known"] = bool(((table.status == Status.OK) & (table.origins != IMPORTED)).any())
    return Contents(layout, table, [], meta | {"layouts": [None]})


def read_format_2(connection: sqlite3.Connection, layout: Layout, meta: dict[str, Any]) -> Contents:
    """Runs in scenarios had a table of their own, and so had the designs that were asked for in every scenario."""

    def read(name: str, variables: list[str]) -> RunTable:
        query = f"SELECT design, outputs, {_FORMAT_2_COLUMNS}, {OWN_VALUES} FROM {name} ORDER BY id"
        return read_runs(connection.execute(query), Layout(variables, {}, layout.outputs))

    contents = Contents(layout, read("runs", layout.variables), [], meta)
    meta |= {"layouts": [None]}
    asked = contents.table
    runs_per_design = 1
    if (scenarios := meta.pop("scenarios", None)) is not None:
        contents.contexts += [Context(each["values"], each["parts"]) for each in scenarios]
        varied = read("scenario_runs", ["the scenario's number", *layout.variables])
        names = ("outputs", "status", "standing", "job", "seconds", "origins", "failures")
        contents.table.append(
            varied.designs[:, 1:],
            context=varied.designs[:, 0],
            **{name: getattr(varied, name) for name in names},
        )
        designs = read("scenario_designs", layout.variables)
        numbers = _searched_contexts(contents)
        _add_pending_runs(contents.table, designs, numbers)
        if meta.get(SEARCHED_SCENARIOS):
            asked = designs
            runs_per_design = len(numbers)
    _split_off_folders(contents.table)
    for number, command, budget, finished, text in connection.execute("SELECT * FROM jobs ORDER BY id"):
        state = _job_state(json.loads(text), number, asked, runs_per_design)
        contents.jobs.append(Job(number, command, budget, bool(finished), state))
    return contents


def adopt_campaign(contents: Contents, campaign: dict[str, Any], job: Job, signature: str) -> None:
    """Give a job the runs of a command that format 1 remembered, and the state that those runs imply."""
    rows = np.arange(*campaign["rows"])
    rows = rows[contents.table.job[rows] == NO_JOB]
    contents.table.change(rows, job=job.id)
    origins = set(contents.table.origins[rows])
    job.state = JobState(signature=signature, is_sampled=bool(origins - {SAMPLED}))
    if job.finished or REFINED in origins:
        job.state.surrogate_search = SurrogateSearch()


def _searched_contexts(contents: Contents) -> list[int]:
    """Those that the latest search over scenarios used; all of them, if the study has stopped searching so."""
    searched = contents.meta.get(SEARCHED_SCENARIOS)
    if not searched:
        return list(range(1, len(contents.contexts)))
    fingerprint = contents.meta.get("fingerprint", {})
    numbers: dict[str, int] = {}
    for number, each in list(enumerate(contents.contexts))[0 if searched["has_nominal"] else 1 :]:
        numbers.setdefault(identity(each.parts, fingerprint), number)
    return [
        numbers[each] for each in dict.fromkeys(identity(parts, fingerprint) for parts in searched["parts"])
    ]


def _add_pending_runs(table: RunTable, designs: RunTable, contexts: list[int]) -> None:
    """A pending design becomes a pending run in each context in which it has no good run to spare."""
    if not designs.pending.any():
        return
    good = np.flatnonzero(table.current & (table.status == Status.OK))
    made = Counter(zip(packed(table.designs[good]), table.context[good].tolist(), strict=True))
    asked = Counter(packed(designs.designs[designs.current & (designs.status == Status.OK)]))
    rows = np.flatnonzero(designs.pending & (designs.job != NO_JOB))
    for row, key in zip(rows.tolist(), packed(designs.designs[rows]), strict=True):
        asked[key] += 1
        lacking = [context for context in contexts if made[key, context] < asked[key]]
        table.append(
            designs.designs[[row] * len(lacking)],
            context=lacking,
            job=designs.job[row],
            origins=designs.origins[row],
        )


def _job_state(old: dict[str, Any], job: int, asked: RunTable, runs_per_design: int) -> JobState:
    """`asked` holds the rows that the job's steps saw."""
    state = {key: old[key] for key in JobState.model_fields.keys() & old.keys()}
    if old.get("planned_runs"):
        state["planned_runs"] *= runs_per_design
    if ended := old.get("refined"):
        state["refinement_end"] = ended | {"reason": _REFINEMENT_STOPS.get(ended["reason"], "stall")}
    if "search_budget" in old:
        ended = old.get("searched")
        end = ended and {"budget": ended["budget"], "summary": ended["search"]}
        state["simulator_search"] = {"first_budget": old["search_budget"], "end": end}
    if "recheck" in old:
        state["surrogate_search"] = {
            "summary": old.get("search", {"on": "surrogate"}),
            **(old["recheck"] or {}),
        }
    if race := old.get("race"):
        is_rerun = asked.made & (asked.job == job) & (asked.origins == RERUN)
        state["reruns"] = race | {"made_before": int(is_rerun[: race["first_row"]].sum())}
    return JobState.model_validate(state)


def _split_off_folders(table: RunTable) -> None:
    """A failed run's folder stood at the end of its reason."""
    for row in np.flatnonzero((table.failures != "") & (table.origins != IMPORTED)).tolist():
        cause, found, folder = table.failures[row].rpartition(_BEFORE_THE_FOLDER)
        if found:
            table.failures[row] = Failure(cause, folder)
            table.details[row] = RunDetails(folder=folder)


def _count_campaigns_in_rows(connection: sqlite3.Connection, campaigns: dict[str, Any]) -> None:
    """Format 1 knew where each command started; a job needs the range of rows that it made."""
    positions = [
        position for (position,) in connection.execute("SELECT position FROM runs ORDER BY position")
    ]
    starts = {key: int(np.searchsorted(positions, each["start"])) for key, each in campaigns.items()}
    for key, each in campaigns.items():
        later = [start for start in starts.values() if start > starts[key]]
        each["rows"] = [starts[key], min(later, default=len(positions))]
