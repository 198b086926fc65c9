"""The kinds of folder that the second release brought: scenarios, suggestions, replicates and reruns."""

import json
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.cli.main import main
from tests.promises.record import callable_study
from tests.promises.test_stored_data_keeps_opening import assert_holds, calls, read

pytestmark = pytest.mark.filterwarnings("ignore::surrogate_ws.WorkbenchWarning")
STUDIES = {
    "finished": ("study.toml", {}),
    "interrupted": ("study.toml", {}),
    "system": ("pv-wind-ro", {}),
    "scenarios": ("scenarios.toml", {}),
    "checked": ("scenarios.toml", {"scenarios.apply_to": "chosen"}),
    "interrupted-scenarios": ("scenarios.toml", {}),
    "interrupted-reruns": ("noisy.toml", {}),
    "laboratory": ("laboratory.toml", {}),
    "program": ("program.toml", {}),
}


@pytest.fixture(autouse=True)
def release(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(Path(__file__).with_name("release-2"), tmp_path / "release"))


def study(folder):
    return sw.load_study(*STUDIES[folder], jobs=1)


def assert_reads_as_released(folder, capsys):
    assert_holds(sw.read_runs(folder), f"{folder}-runs.csv")
    assert_holds(sw.read_runs(folder, history=True, scenarios="runs"), f"{folder}-history.csv")
    if Path(f"{folder}-statistics.csv").exists():
        # Designs stand in the order of their first runs, where that release had the order of their completion.
        sw.write_table(sw.read_runs(folder, scenarios="statistics"), "now.csv")
        tables = [
            read(name).sort_values("seconds", ignore_index=True)
            for name in ("now.csv", f"{folder}-statistics.csv")
        ]
        pd.testing.assert_frame_equal(*tables, rtol=1e-14, atol=0)
    with pytest.raises(SystemExit, match="0"):
        main(["status", folder, "--json"])
    now, released = json.loads(capsys.readouterr().out), json.loads(Path(f"{folder}-status.json").read_text())
    same = released.keys() - {"folder", "time_left_s"}
    assert {key: now[key] for key in same} == {key: released[key] for key in same}


@pytest.mark.parametrize("folder", STUDIES)
def test_a_folder_reads_as_it_did_both_before_and_after_its_migration(folder, capsys):
    database = Path(folder, "database.sqlite")
    before = database.read_bytes()
    assert_reads_as_released(folder, capsys)
    assert database.read_bytes() == before
    with study(folder)._access.opened(folder):
        pass
    assert database.read_bytes() != before
    assert_reads_as_released(folder, capsys)


def test_a_job_that_was_killed_between_a_designs_scenarios_makes_only_the_rest():
    counts = study("interrupted-scenarios").sample(5, out="interrupted-scenarios")
    assert (counts.designs, counts.pending, calls()) == (5, 0, 5 * 6 - 15)


def test_interrupted_reruns_go_on_with_the_same_finalists():
    before = read("interrupted-reruns-runs.csv")
    study("interrupted-reruns").optimize(out="interrupted-reruns", report=False)
    runs = sw.read_runs("interrupted-reruns")
    assert (len(runs), calls()) == (60, 60 - len(before))
    assert set(runs.x[runs.origin == "rerun"].round(12)) == set(before.x[before.origin == "rerun"].round(12))


def test_stored_scenario_runs_are_not_made_again():
    assert study("checked").scenarios(out="checked", report=False).new_runs == 0
    assert study("scenarios").scenarios(out="scenarios", report=False).new_runs == 0


def test_suggestions_that_were_handed_out_are_settled_by_their_results():
    sheet = pd.read_csv("laboratory-suggested.csv")[["temperature", "solvent"]].round(1).assign(purity=80)
    counts = study("laboratory").import_runs(sheet, out="laboratory")
    assert (counts.new_runs, counts.pending) == (3, 0)


def test_a_programs_fingerprint_still_matches():
    assert study("program").sample(8, out="program").new_runs == 0


@pytest.mark.skipif(
    sys.version_info[:2] != (3, 11), reason="That release's digest was of Python 3.11's bytecode."
)
def test_a_functions_fingerprint_still_matches():
    assert callable_study().sample(4, out="callable").new_runs == 0
