import runpy
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.cli.main import main
from surrogate_ws.evaluation import Snapshot
from surrogate_ws.study.models.fitting import was_fitted_to

RELEASES = sorted(Path(__file__).parent.glob("release-*"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name, autouse=True)
def release(request, tmp_path, monkeypatch):
    """Works in a copy of what that release wrote."""
    monkeypatch.chdir(shutil.copytree(request.param, tmp_path / "release"))


def read(path):
    return pd.read_csv(path, keep_default_na=False, na_values=[""])


def assert_holds(frame, path, rtol=1e-14):
    """Later releases may add columns."""
    sw.write_table(frame, "now.csv")
    expected = read(path)
    pd.testing.assert_frame_equal(read("now.csv")[expected.columns], expected, rtol=rtol, atol=0)


def calls():
    return len(Path("calls.log").read_text().splitlines()) if Path("calls.log").exists() else 0


@pytest.mark.parametrize("folder", ["finished", "interrupted", "system"])
def test_every_run_of_a_released_folder_is_read_and_reported(folder):
    assert_holds(sw.read_runs(folder), f"{folder}-runs.csv")
    with pytest.raises(SystemExit) as stop:
        main(["report", folder])
    assert stop.value.code == 0
    assert "left out of the report" not in Path(folder, "report.html").read_text(encoding="utf-8")


def test_a_finished_folder_is_extended_with_its_runs_kept():
    sw.load_study("study.toml", jobs=1).sample(19, out="finished")
    assert calls() == 3
    assert_holds(sw.read_runs("finished")[:-3], "finished-runs.csv")


def test_a_released_surrogate_still_knows_the_runs_that_it_was_fitted_to():
    surrogate, runs = (
        sw.load_surrogate("system/surrogate.sws"),
        Snapshot.read(Path("system/database.sqlite")).runs(),
    )
    fitted = surrogate.scores()["training_rows"].max()
    assert was_fitted_to(surrogate, runs[:fitted]) and not was_fitted_to(surrogate, runs[: fitted - 1])


def test_an_interrupted_command_goes_on_with_the_rest_of_its_budget():
    stored = len(read("interrupted-runs.csv"))
    sw.load_study("study.toml", jobs=1).optimize(out="interrupted", budget=20, report=False)
    assert (stored, calls()) == (14, 6)
    assert_holds(sw.read_runs("interrupted")[:stored], "interrupted-runs.csv")


@pytest.mark.parametrize("release", RELEASES[:1], indirect=True, ids=lambda path: path.name)
def test_a_folder_of_an_earlier_model_is_fitted_and_says_how_to_go_on():
    study = sw.load_study("pv-wind-ro")
    with pytest.raises(sw.InputError, match=r"version 1 of the system's model.*use another out= folder"):
        study.sample(33, out="system")
    assert len(study.simulate("system/front.csv")) == len(read("system/front.csv"))
    assert sw.fit("system", model="kriging").scores()["training_rows"].max() > 40
    with pytest.raises(SystemExit):
        main(["report", "system"])
    assert "run the study into another folder" in Path("system/report.html").read_text(encoding="utf-8")
    assert_holds(sw.read_runs("system"), "system-runs.csv")


@pytest.mark.parametrize("release", RELEASES[:1], indirect=True, ids=lambda path: path.name)
def test_a_system_gives_its_released_numbers_under_its_released_assumptions():
    released = {
        "stores": "first-year",
        "management_rule": "pumps-first",
        "mean_electric_demand_w": 960,
        "mean_water_demand_m3_day": 6.88,
    }
    overrides = {f"parameters.{name}": value for name, value in released.items()}
    study, runs = sw.load_study("pv-wind-ro", overrides), read("system-runs.csv")
    outputs = ["embodied_energy", "lpsp_electric", "lpsp_water", "min_brackish_level"]
    np.testing.assert_allclose(study.simulate(runs)[outputs], runs[outputs], rtol=1e-3, atol=0.05)
    assert_holds(sw.predict("system/surrogate.sws", runs).head(8), "system-predicted.csv", rtol=1e-6)


@pytest.mark.parametrize("form", ["kernel", "terms", "trees", "blend"])
def test_a_released_artifact_predicts_as_it_did_also_when_saved_again_or_exported(form):
    expected = f"artifacts/{form}-predicted.csv"
    model, points = sw.load_surrogate(f"artifacts/{form}.sws"), read(expected)[["rate", "length", "kind"]]
    assert_holds(sw.predict(model, points), expected, rtol=1e-9)
    assert_holds(model.scores(), f"artifacts/{form}-scores.csv")
    model.save("again.sws")
    assert_holds(sw.predict("again.sws", points), expected, rtol=1e-9)
    model.export_python("exported.py")
    assert_holds(points.assign(**runpy.run_path("exported.py")["predict"](points)), expected, rtol=1e-9)
