import shutil
import sqlite3
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.evaluation import Snapshot, open_store
from surrogate_ws.evaluation.storage import current_format, database
from surrogate_ws.evaluation.storage.details import Awaited, Bound, Curve, RunDetails
from surrogate_ws.problem import Problem

HERE = Path(__file__).parent
RELEASED = HERE.parents[1] / "promises" / "release-1"


def pragma(path, name):
    with closing(sqlite3.connect(path)) as connection:
        return connection.execute(f"PRAGMA {name}").fetchone()[0]


def opened(path):
    return open_store(path, Problem(Snapshot.read(path).space, ()))


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def old(tmp_path):
    """Format 1, as a killed command left it: its runs are still in the write-ahead log."""
    return shutil.copytree(RELEASED / "interrupted", tmp_path / "old")


@pytest.mark.parametrize("version", [1, 2, 3])
def test_each_format_opens_whole_and_a_newer_or_damaged_file_is_refused(tmp_path, version):
    path = Path(shutil.copy(HERE / f"format-{version}.sqlite", tmp_path))
    snapshot = Snapshot.read(path)
    space, runs = snapshot.space, snapshot.runs()
    assert space.to_frame(runs.designs).to_numpy().tolist() == [[1, "a"], [2, "b"], [9, "b"]]
    np.testing.assert_array_equal(runs.outputs["y"], [2, 4, np.nan])
    assert runs.failures[2] == "ValueError: no licence"
    assert Snapshot.read(path).contents.table.pending.sum() == (version > 1)
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("PRAGMA user_version = 4")
    with pytest.raises(sw.InputError, match="newer"):
        Snapshot.read(path)
    path.write_text("not a database, but long enough to look like one" * 9)
    with pytest.raises(sw.InputError, match="not a database"):
        Snapshot.read(path)


def test_reading_leaves_format_1_as_it_is_and_writing_migrates_it_whole(old):
    before, runs = files(old), sw.read_runs(old)
    assert (len(runs), files(old)) == (14, before)
    with opened(old / "database.sqlite"):
        pass
    assert [pragma(old / "database.sqlite", name) for name in ("user_version", "journal_mode")] == [
        3,
        "delete",
    ]
    assert not list(old.glob("database.sqlite-*"))
    pd.testing.assert_frame_equal(sw.read_runs(old), runs)


def test_a_retry_of_format_1_becomes_history(tmp_path):
    path = Path(shutil.copy(HERE / "format-1.sqlite", tmp_path / "database.sqlite"))
    with closing(sqlite3.connect(path)) as connection, connection:
        copied = "SELECT NULL, design, ?, '', origin, seconds, position FROM runs WHERE failure != ''"
        connection.execute(f"INSERT INTO runs {copied}", [np.float64(18).tobytes()])
    with opened(path):
        pass
    assert sw.read_runs(tmp_path)["y"].tolist() == [2, 4, 18]
    assert sw.read_runs(tmp_path, history=True)["replaced"].tolist() == [False, False, True, False]


@pytest.mark.parametrize(("version", "folder"), [(1, "interrupted"), (2, "interrupted-scenarios")])
def test_a_migration_that_is_cut_short_leaves_the_earlier_format_whole(
    tmp_path, monkeypatch, version, folder
):
    old = shutil.copytree(RELEASED.with_name(f"release-{version}") / folder, tmp_path / "old")
    runs, whole = sw.read_runs(old), current_format.write_runs

    def cut_short(connection, table, rows):
        whole(connection, table, rows[:5])
        raise KeyboardInterrupt

    monkeypatch.setattr(current_format, "write_runs", cut_short)
    with pytest.raises(KeyboardInterrupt), opened(old / "database.sqlite"):
        pass
    assert pragma(old / "database.sqlite", "user_version") == version
    pd.testing.assert_frame_equal(sw.read_runs(old), runs)


def test_a_commit_that_was_killed_is_undone_for_readers_without_touching_the_folder(tmp_path):
    path = Path(shutil.copy(HERE / "format-2.sqlite", tmp_path / "database.sqlite"))
    killed = (
        "import os, sqlite3, sys; c = sqlite3.connect(sys.argv[1]); c.execute('PRAGMA cache_size = 1');"
        "c.execute('UPDATE runs SET failure = hex(randomblob(200000))'); os._exit(0)"
    )
    subprocess.run([sys.executable, "-c", killed, path], check=True)
    before = files(tmp_path)
    assert "database.sqlite-journal" in before
    assert (sw.read_runs(tmp_path)["status"].tolist(), files(tmp_path)) == (["ok", "ok", "failed"], before)


def test_another_clients_lock_is_waited_out(tmp_path, monkeypatch):
    path = Path(shutil.copy(HERE / "format-2.sqlite", tmp_path / "database.sqlite"))
    monkeypatch.setattr(database, "_LOCK_WAIT_S", 0.01)
    with opened(path) as store, closing(sqlite3.connect(path, check_same_thread=False)) as viewer:
        viewer.execute("BEGIN IMMEDIATE")
        store.add_pending(np.array([[5.0, 0]]), "doe", store.new_job("sample"))
        threading.Timer(0.5, viewer.rollback).start()
        with pytest.warns(sw.WorkbenchWarning, match="Waiting for another program"):
            store.commit()
    assert Snapshot.read(path).contents.table.pending.sum() == 2


def test_all_that_a_run_can_have_is_stored_and_read_back(tmp_path):
    path = Path(shutil.copy(HERE / "format-3.sqlite", tmp_path / "database.sqlite"))
    outputs = {"impurity": Bound(high=0.1), "life": Bound(low=1e3), "colour": Awaited()}
    with opened(path) as store:
        store.annotate(0, outputs={"stale": Awaited()})
        store.commit()
        store.annotate(0, outputs=outputs, cost=0.05, folder="runs/Δ1", queue_id="4711_2")
        store.annotate(1, outputs={"force": Curve(np.array([0, 0.5, 2]), np.array([1, np.nan, -3]))})
        store.annotate(2, folder="runs/3")
        store.withdraw(np.array([1]))
    store = Snapshot.read(path).store
    assert store.details(0) == RunDetails(outputs, 0.05, "runs/Δ1", "4711_2")
    curve = store.details(1).outputs["force"]
    np.testing.assert_array_equal([curve.axis, curve.values], [[0, 0.5, 2], [1, np.nan, -3]])
    assert sw.read_runs(tmp_path)["error"].tolist() == ["", "ValueError: no licence; its files are in runs/3"]
    assert sw.read_runs(tmp_path, history=True)["x"].tolist() == [1, 2, 9]


@pytest.mark.parametrize("in_thread", [False, True])
def test_reading_a_folder_keeps_the_locks_that_this_process_holds(tmp_path, in_thread):
    path = Path(shutil.copy(HERE / "format-3.sqlite", tmp_path / "database.sqlite"))
    other = "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"
    with opened(path) as store, ThreadPoolExecutor(1) as pool:
        store.database._connection.execute("BEGIN IMMEDIATE")
        assert len(pool.submit(sw.read_runs, tmp_path).result() if in_thread else sw.read_runs(tmp_path)) == 3
        attempt = subprocess.run([sys.executable, "-c", other, path], capture_output=True, text=True)
        store.database._connection.rollback()
    assert "database is locked" in attempt.stderr
