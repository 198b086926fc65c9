from pathlib import Path

import pandas as pd
import pytest

import surrogate_ws as sw
from tests.study.interleaving import interleave

OUT = "artifacts/study"


def interrupted(solver, at, call):
    solver.interrupt_at = at
    with pytest.raises(KeyboardInterrupt):
        call()


@pytest.mark.parametrize("has_scenarios", [False, True])
def test_no_stored_run_is_lost_or_repeated_whatever_happens_between_resumes(tmp_path, has_scenarios):
    counts = interleave(tmp_path, kills=5, seed=1, has_scenarios=has_scenarios)
    assert counts["kills"] == 5
    assert counts["calls"] == counts["stored"] + counts["in_flight"]


@pytest.mark.parametrize("on", ["adaptive", "simulator"])
@pytest.mark.parametrize(("budget", "more"), [(12, 3), (13, 4), (5, 0), (None, 3)])
def test_a_changed_budget_counts_the_runs_so_far_even_if_the_choices_diverge(study, solver, on, budget, more):
    interrupted(solver, 10, lambda: study().optimize(on=on, budget=12))
    summary = study(seed=7).optimize(on=on, budget=budget, report=False).summary
    assert (len(solver.calls) - 10, summary.new_runs, summary.pending) == (more, more, 0)


def test_a_resumed_job_uses_what_was_imported_meanwhile(study, solver):
    interrupted(solver, 2, lambda: study().optimize(budget=4))
    grid = pd.DataFrame([(x / 2, y / 2) for x in range(-2, 5) for y in range(-2, 3)], columns=["x", "y"])
    study().import_runs(study().simulate(grid))
    solver.calls.clear()
    solver.interrupt_at = None
    study().optimize(budget=4, report=False)
    assert len(solver.calls) == 3
    assert all(-0.1 < x < 1.1 and -0.6 < y < 0.1 for x, y in solver.calls), "not along the front"


def test_a_finished_run_is_free_to_repeat_and_its_surrogate_holds_every_run(study, solver):
    first = study().run(budget=30, report=False).summary
    assert (first.new_runs, first.surrogate[0]["training_rows"]) == (30, 30)
    again = study().run(budget=30, report=False).summary
    assert (again.new_runs, again.recheck, again.search) == (0, first.recheck, first.search)
    assert study().run(budget=32, report=False).summary.new_runs == 2
    assert study().optimize(budget=3, report=False).summary.surrogate[0]["training_rows"] == 35
    assert len(solver.calls) == 35


@pytest.mark.parametrize("on", ["surrogate", "simulator"])
def test_a_trial_on_a_small_budget_does_not_stand_for_the_whole_job(study, on):
    assert study().run(on=on, budget=20, report=False).summary.new_runs == 20
    assert study().run(on=on, report=False).summary.new_runs > 20
    assert study().run(on=on, report=False).summary.new_runs == 0


def test_another_command_says_that_it_leaves_an_unfinished_job(study, solver):
    interrupted(solver, 4, lambda: study().optimize(budget=8))
    with pytest.warns(sw.WorkbenchWarning, match="unfinished `optimize on adaptive` with 3 runs"):
        study().sample(2)
    assert study().optimize(budget=8, report=False).summary.new_runs == 5


def test_every_command_keeps_to_the_budget(study, solver):
    limited = study({"optimizer.budget": 10})
    with pytest.warns(sw.WorkbenchWarning, match="allows 10 of the 15"):
        assert limited.sample(15).pending == 5
    assert limited.sample(15).new_runs == 5
    with pytest.raises(sw.InputError, match="32 more true runs"):
        limited.sensitivity(on="simulator")
    with pytest.raises(sw.InputError, match="allows 10 runs"):
        limited.simulate(sw.read_runs(OUT))
    assert len(solver.calls) == 15
    with pytest.warns(sw.WorkbenchWarning, match="10 base samples"):
        study({"optimizer.budget": 42}).sensitivity(on="simulator")
    assert len(solver.calls) == 55


def test_retrying_retries_and_nothing_else(study, solver):
    solver.fails = lambda call, x, y: call in (2, 3) and f"no licence after {call} s"
    assert study().optimize(budget=5, report=False).summary.failures == {
        "ValueError: no licence after 2 s": 2
    }
    counts = study().sample(retry_failed=True)
    assert (solver.calls[5:], counts.simulator_runs, counts.failed_runs) == (solver.calls[1:3], 5, 0)
    assert sw.read_runs(OUT, history=True)["replaced"].tolist() == [False, True, True, *[False] * 4]


def test_an_algorithm_that_refinement_does_not_use_is_not_silently_ignored(study):
    with pytest.warns(sw.WorkbenchWarning, match='pso is not used.*on="simulator"'):
        study().optimize(algorithm="pso", budget=4, report=False)


def test_indices_of_other_bounds_are_never_shown(study):
    study().sensitivity(samples=64)
    assert "sensitivity: cost" in study().figures()
    narrow = study({"variables.y.low": 0.999})
    assert "sensitivity: cost" not in narrow.figures()
    assert "Run sensitivity again" in Path(narrow.report()).read_text(encoding="utf-8")


def test_status_tells_of_a_job_while_it_runs_and_after_it_stops(study, solver):
    seen = []
    solver.fails = lambda call, x, y: seen.append(study().status()) if call == 6 else call == 2 and "bad mesh"
    interrupted(solver, 8, lambda: study().optimize(budget=20))
    during, after = seen[0], study().status()
    assert (during.running, during.ok, during.failed, during.pending) == (True, 4, 1, 1)
    assert (after.running, after.ok, after.failed, after.pending) == (False, 6, 1, 1)
    assert after.job == {"command": "optimize on adaptive", "budget": 20, "runs": 7, "finished": False}
    runs = sw.read_runs(OUT)
    assert after.time_left_s == pytest.approx(13 * runs["seconds"].mean())
    assert after.best["cost"]["cost"] == runs["cost"].min()
