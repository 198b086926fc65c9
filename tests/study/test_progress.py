"""Watching and cancelling long calls."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw


def test_a_callback_is_told_of_each_step_and_of_warnings_with_their_kind(study):
    events = []
    with pytest.warns(sw.WorkbenchWarning) as caught:
        study({"optimizer.budget": 5}).sample(8, progress=events.append)
    steps = [(each.step, each.done, each.total) for each in events if each.kind == "step"]
    assert (steps[0], steps[-1]) == (("Simulating", 0, 5), ("Simulating", 5, 5))
    (warning,) = [each.warning for each in events if each.kind == "warning"]
    assert (warning.kind, warning) == ("budget", caught[0].message)


@pytest.mark.parametrize("on", ["adaptive", "simulator", "surrogate"])
def test_a_cancelled_search_keeps_its_runs_and_goes_on(study, solver, on):
    cancel = threading.Event()
    solver.fails = lambda call, x, y: cancel.set() if call == 7 else None
    with pytest.raises(sw.Cancelled):
        study().optimize(on=on, budget=20, report=False, cancel=cancel)
    status = study().status()
    assert (status.ok, status.running, status.job["finished"]) == (len(solver.calls), False, False)
    assert 7 <= status.ok <= 8
    summary = study().optimize(on=on, report=False).summary
    assert summary.simulator_runs == len(solver.calls) == len(set(solver.calls)) > 8


def test_status_shows_a_resumed_job_before_its_first_run_ends(study, solver):
    cancel = threading.Event()
    solver.fails = lambda call, x, y: cancel.set() if call == 2 else None
    with pytest.raises(sw.Cancelled):
        study().sample(8, cancel=cancel)
    study().sample(retry_failed=True)
    assert study().status().job["command"] == "retry"
    seen = []
    solver.fails = lambda call, x, y: seen.append(study().status().job["command"])
    study().sample(8)
    assert seen[0] == "sample"


def test_another_thread_watches_a_call_and_cancels_a_run_that_would_never_end(tmp_path):
    def simulate(x):
        time.sleep(3600)

    study = sw.Study({"variables": {"x": {"low": 0, "high": 1}}}, simulator=simulate, jobs=1)
    started, cancel = threading.Event(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(study.sample, 3, out=tmp_path, progress=lambda _: started.set(), cancel=cancel)
        assert started.wait(120)
        is_running = study.status(out=tmp_path).running
        cancel.set()
        assert isinstance(call.exception(120), sw.Cancelled)
    status = study.status(out=tmp_path)
    assert (is_running, status.ok, status.failed, status.pending) == (True, 0, 0, 3)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_fit_is_cancelled_before_an_output_is_done(jobs):
    runs = pd.DataFrame(np.random.default_rng(0).random((40, 2)), columns=["a", "b"]).eval(
        "y = a * b\nz = a - b"
    )
    cancel, done = threading.Event(), []

    def watch(progress):
        done.append(progress.done)
        cancel.set()

    with pytest.raises(sw.Cancelled):
        sw.fit(runs, outputs=["y", "z"], jobs=jobs, progress=watch, cancel=cancel)
    assert done == [0]
