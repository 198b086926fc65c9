"""The SQLite file of true runs.

It keeps a rollback journal and syncs each commit, which is what SQLite's documentation asks of a database on a
network file system. Between commits, the one file therefore holds everything.
"""

import json
import shutil
import sqlite3
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import TypeVar

import numpy as np

from surrogate_ws.evaluation.storage import current_format, earlier_formats
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.evaluation.storage.current_format import APPLICATION_ID, FORMAT_VERSION, SCHEMA
from surrogate_ws.evaluation.storage.jobs import Job
from surrogate_ws.evaluation.storage.layout import Layout
from surrogate_ws.support.errors import InputError, RunError, warn

Result = TypeVar("Result")

_READERS = {
    1: earlier_formats.read_format_1,
    2: earlier_formats.read_format_2,
    FORMAT_VERSION: current_format.read,
}
_TABLES_OF_ANY_FORMAT = (
    "meta",
    "jobs",
    "runs",
    "contexts",
    "other_outputs",
    "scenario_runs",
    "scenario_designs",
)
_LOCK_WAIT_S = 1.0
"""SQLite's wait for a lock cannot be interrupted, so it is short and repeated."""
_WAITS_BEFORE_WARNING = 3
_WAL_FLAG_OFFSET = 18
_WAL_FLAG = b"\x02"

_connections: Counter[Path] = Counter()
_connections_lock = threading.Lock()
"""On POSIX, closing any handle of a file drops all of the process's locks on it. So a database is opened as a plain
file only under this lock, and only while no thread has a connection to it."""


class Database:
    """The connection of the one command that may write. The file stays as it is until the first `write`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.open_jobs: list[Job] = []
        """Those whose state may have changed, which every commit writes."""
        self.write_seconds = 0.0
        self._resources = ExitStack()
        with _explained(path):
            self._connection = self._resources.enter_context(_connected(path, "rwc"))
        self._version = 0
        self._saved_meta: dict[str, str] = {}
        self._saved_contexts = 0

    def read(self) -> Contents | None:
        """None if no study has used the database yet."""
        with _explained(self.path):
            self._version, contents = _patiently(self.path, lambda: _read(self._connection, self.path))
        return contents

    def write(self, contents: Contents, *, whole: bool = False) -> None:
        """Commit what has changed, in one transaction. With `whole`, or an earlier format, everything is written anew."""
        started = time.perf_counter()
        connection = self._connection
        table = contents.table
        whole = whole or self._version != FORMAT_VERSION
        meta = {
            key: json.dumps(value)
            for key, value in {**contents.meta, "layout": vars(contents.layout)}.items()
        }
        changed_meta = [each for each in meta.items() if whole or self._saved_meta.get(each[0]) != each[1]]
        is_changed = np.full(len(table), whole)
        for rows in table.unsaved:
            is_changed[rows] = True

        def commit() -> None:
            if self._version != FORMAT_VERSION:
                connection.execute("PRAGMA journal_mode = DELETE")
            with connection:
                connection.execute("BEGIN IMMEDIATE")
                if whole:
                    for statement in (
                        *(f"DROP TABLE IF EXISTS {name}" for name in _TABLES_OF_ANY_FORMAT),
                        *SCHEMA,
                    ):
                        connection.execute(statement)
                connection.executemany("INSERT OR REPLACE INTO meta VALUES (?, ?)", changed_meta)
                current_format.write_jobs(connection, contents.jobs if whole else self.open_jobs)
                current_format.write_contexts(
                    connection, contents.contexts, 0 if whole else self._saved_contexts
                )
                current_format.write_runs(connection, table, np.flatnonzero(is_changed))

        with _explained(self.path):
            _patiently(self.path, commit)
        self._version = FORMAT_VERSION
        self._saved_contexts = len(contents.contexts)
        table.unsaved.clear()
        # The first commit may be a migration, which says nothing of what the next ones cost.
        self.write_seconds += time.perf_counter() - started if self._saved_meta else 0.0
        self._saved_meta = meta

    def close(self) -> None:
        self._resources.close()


def read_only(path: Path) -> Contents:
    """A database's contents. It may be in use, in an earlier format, or in a folder that cannot be written."""
    with _explained(path):
        contents = _read_without_writing(path)
    if contents is None:
        raise InputError(f"{path} holds no runs yet.")
    return contents


def _read_without_writing(path: Path) -> Contents | None:
    """Opening format 1's write-ahead log, or undoing a killed commit, would write to the folder. So a copy is read."""
    needs_copy = False
    while True:
        with ExitStack() as resources:
            file, mode = path, "ro"
            with _connections_lock:
                if not _connections[path.resolve()] and (needs_copy or _has_write_ahead_log(path)):
                    file, mode = Path(resources.enter_context(tempfile.TemporaryDirectory()), "copy"), "rw"
                    for ending in ("", "-wal", "-journal"):
                        with suppress(FileNotFoundError):
                            shutil.copyfile(f"{path}{ending}", f"{file}{ending}")
            try:
                connection = resources.enter_context(_connected(file, mode))
                return _patiently(path, partial(_read, connection, path))[1]
            except sqlite3.OperationalError as error:
                if file != path or _code(error) not in (sqlite3.SQLITE_READONLY, sqlite3.SQLITE_CANTOPEN):
                    raise
        needs_copy = True


@contextmanager
def _connected(path: Path, mode: str) -> Iterator[sqlite3.Connection]:
    uri = f"{path.absolute().as_uri()}?mode={mode}"
    key = path.resolve()
    with _connections_lock:
        _connections[key] += 1
    try:
        with closing(
            sqlite3.connect(uri, uri=True, timeout=_LOCK_WAIT_S, isolation_level=None)
        ) as connection:
            yield connection
    finally:
        with _connections_lock:
            _connections[key] -= 1
            if not _connections[key]:
                del _connections[key]


def _read(connection: sqlite3.Connection, path: Path) -> tuple[int, Contents | None]:
    execute = connection.execute
    execute("PRAGMA synchronous = FULL")
    with connection:
        execute("BEGIN")
        if not execute("SELECT count(*) FROM sqlite_master").fetchone()[0]:
            return 0, None
        version = execute("PRAGMA user_version").fetchone()[0]
        if execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise InputError(f"{path} is not a surrogate-ws database.")
        if version > FORMAT_VERSION:
            raise InputError(f"{path} has format {version}, newer than this surrogate-ws reads. Upgrade it.")
        try:
            meta = {key: json.loads(value) for key, value in execute("SELECT key, value FROM meta")}
            if "layout" not in meta:
                return version, None
            contents = _READERS[version](connection, Layout(**meta.pop("layout")), meta)
            contents.table.unsaved.clear()
            return version, contents
        except (ValueError, LookupError, TypeError) as error:
            raise InputError(f"{path} is damaged ({type(error).__name__}: {error}).") from None


def _has_write_ahead_log(path: Path) -> bool:
    with path.open("rb") as file:
        file.seek(_WAL_FLAG_OFFSET)
        return file.read(1) == _WAL_FLAG


def _patiently(path: Path, transaction: Callable[[], Result]) -> Result:
    """Wait out another client's lock, for as long as it takes: giving up would lose a finished run."""
    waits = count(1)
    while True:
        try:
            return transaction()
        except sqlite3.OperationalError as error:
            if _code(error) != sqlite3.SQLITE_BUSY:
                raise
        if next(waits) == _WAITS_BEFORE_WARNING:
            warn(
                "environment",
                f"Waiting for another program to release {path}. Close it there, or end its transaction.",
            )


def _code(error: sqlite3.Error) -> int:
    return getattr(error, "sqlite_errorcode", 0) & 0xFF


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        if _code(error) in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise RunError(
                f"Cannot write {path}: {error}. The disk may be full. "
                "Stored runs are safe: free some space and run the same command again."
            ) from None
        raise InputError(f"Cannot use the database {path}: {error}.") from None
    except OSError as error:
        raise InputError(f"Cannot read the database {path}: {error.strerror}.") from None
