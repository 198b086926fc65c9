"""The SQL of the format that is written today. See docs/database.md."""

import json
import sqlite3
import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from surrogate_ws.evaluation.storage.contents import Contents, Context
from surrogate_ws.evaluation.storage.details import Awaited, Bound, Curve, RunDetails
from surrogate_ws.evaluation.storage.jobs import Job, JobState
from surrogate_ws.evaluation.storage.layout import Layout, packed, unpacked
from surrogate_ws.evaluation.storage.table import Rows, RunTable, Status
from surrogate_ws.problem.failures import Failure, cause_of

FORMAT_VERSION = 3
APPLICATION_ID = int.from_bytes(b"SWS0")
SCHEMA = (
    "CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL)",
    """CREATE TABLE runs (
    id INTEGER PRIMARY KEY, design BLOB NOT NULL, outputs BLOB NOT NULL, failure TEXT NOT NULL, origin TEXT NOT NULL,
    seconds REAL NOT NULL, status TEXT NOT NULL, standing INTEGER NOT NULL, job INTEGER NOT NULL,
    context INTEGER NOT NULL, cost REAL, folder TEXT, queue_id TEXT)""",
    """CREATE TABLE other_outputs (
    run INTEGER NOT NULL, name TEXT NOT NULL, kind TEXT NOT NULL, low REAL, high REAL, axis BLOB, curve BLOB,
    PRIMARY KEY (run, name))""",
    "CREATE TABLE contexts (id INTEGER PRIMARY KEY, given TEXT NOT NULL, parts TEXT NOT NULL)",
    """CREATE TABLE jobs (
    id INTEGER PRIMARY KEY, command TEXT NOT NULL, budget INTEGER, finished INTEGER NOT NULL, state TEXT NOT NULL)""",
    f"PRAGMA application_id = {APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)
_RUN_COLUMNS = "design, outputs, failure, origin, seconds, status, standing, job, context"
_ROWS_AT_A_TIME = 20_000
_STATUS_NAMES = np.array([status.name.lower() for status in Status], dtype=object)
_STATUS_BY_NAME = {status.name.lower(): int(status) for status in Status}


def read(connection: sqlite3.Connection, layout: Layout, meta: dict[str, Any]) -> Contents:
    execute = connection.execute
    table = read_runs(execute(f"SELECT {_RUN_COLUMNS} FROM runs ORDER BY id"), layout)
    detailed = (
        "SELECT id - 1, cost, folder, queue_id FROM runs WHERE coalesce(cost, folder, queue_id) IS NOT NULL"
    )
    for row, cost, folder, queue_id in execute(detailed):
        table.details[row] = RunDetails({}, cost, folder, queue_id)
        if folder and table.failures[row]:
            table.failures[row] = Failure(table.failures[row], folder)
    for run, name, *fields in execute("SELECT * FROM other_outputs"):
        details = table.details.get(run - 1, RunDetails())
        table.details[run - 1] = replace(details, outputs={**details.outputs, name: _other_output(*fields)})
    contexts = [
        Context(*map(json.loads, each)) for each in execute("SELECT given, parts FROM contexts ORDER BY id")
    ]
    jobs = [
        Job(number, command, budget, bool(finished), JobState.model_validate(json.loads(state)))
        for number, command, budget, finished, state in execute("SELECT * FROM jobs ORDER BY id")
    ]
    return Contents(layout, table, jobs, meta, contexts)


def read_runs(cursor: sqlite3.Cursor, layout: Layout) -> RunTable:
    """From a query of design, outputs, failure, origin, seconds, status, standing, job and context."""
    table = RunTable(len(layout.variables), len(layout.outputs))
    while found := cursor.fetchmany(_ROWS_AT_A_TIME):
        designs, outputs, failures, origins, seconds, status, standing, job, context = zip(
            *found, strict=True
        )
        table.append(
            unpacked(designs, len(layout.variables)),
            outputs=unpacked(outputs, len(layout.outputs)),
            failures=np.array(failures, dtype=object),
            origins=np.array(list(map(sys.intern, origins)), dtype=object),
            seconds=seconds,
            status=[_STATUS_BY_NAME[each] for each in status],
            standing=standing,
            job=job,
            context=context,
        )
    return table


def write_runs(connection: sqlite3.Connection, table: RunTable, rows: Rows) -> None:
    connection.executemany(
        f"INSERT OR REPLACE INTO runs (id, {_RUN_COLUMNS}) VALUES ({', '.join('?' * 10)})",
        _run_records(table, rows),
    )
    for row in filter(table.details.__contains__, rows.tolist() if table.details else ()):
        details = table.details[row]
        connection.execute(
            "UPDATE runs SET failure = ?, cost = ?, folder = ?, queue_id = ? WHERE id = ?",
            (cause_of(table.failures[row]), details.cost, details.folder, details.queue_id, row + 1),
        )
        connection.execute("DELETE FROM other_outputs WHERE run = ?", (row + 1,))
        connection.executemany(
            "INSERT INTO other_outputs VALUES (?, ?, ?, ?, ?, ?, ?)",
            [(row + 1, name, *_other_output_fields(each)) for name, each in details.outputs.items()],
        )


def write_contexts(connection: sqlite3.Connection, contexts: list[Context], first: int) -> None:
    records = [
        (number, json.dumps(each.values), json.dumps(each.parts))
        for number, each in enumerate(contexts[first:], first)
    ]
    connection.executemany("INSERT OR REPLACE INTO contexts VALUES (?, ?, ?)", records)


def write_jobs(connection: sqlite3.Connection, jobs: Iterable[Job]) -> None:
    records = [
        (
            job.id,
            job.command,
            job.budget,
            int(job.finished),
            json.dumps(job.state.model_dump(exclude_defaults=True)),
        )
        for job in jobs
    ]
    connection.executemany("INSERT OR REPLACE INTO jobs VALUES (?, ?, ?, ?, ?)", records)


def _run_records(table: RunTable, rows: Rows) -> Iterator[tuple[Any, ...]]:
    for start in range(0, len(rows), _ROWS_AT_A_TIME):
        part = rows[start : start + _ROWS_AT_A_TIME]
        columns = (
            table.failures[part],
            table.origins[part],
            table.seconds[part],
            _STATUS_NAMES[table.status[part]],
            table.standing[part],
            table.job[part],
            table.context[part],
        )
        yield from zip(
            (part + 1).tolist(),
            # sqlite3 binds a bytearray directly, but first seeks an adapter for bytes.
            map(bytearray, packed(table.designs[part])),
            map(bytearray, packed(table.outputs[part])),
            *(each.tolist() for each in columns),
            strict=True,
        )


def _other_output_fields(output: Bound | Curve | Awaited) -> tuple[Any, ...]:
    if isinstance(output, Bound):
        return "bound", output.low, output.high, None, None
    if isinstance(output, Curve):
        return (
            "curve",
            None,
            None,
            *(np.asarray(each, "<f8").tobytes() for each in (output.axis, output.values)),
        )
    return "awaited", None, None, None, None


def _other_output(kind: str, low: float, high: float, axis: bytes, curve: bytes) -> Bound | Curve | Awaited:
    match kind:
        case "bound":
            return Bound(low, high)
        case "curve":
            return Curve(np.frombuffer(axis, "<f8"), np.frombuffer(curve, "<f8"))
        case "awaited":
            return Awaited()
    raise ValueError(f"an output of the unknown kind '{kind}'")
