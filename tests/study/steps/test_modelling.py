from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.study.models import fitting
from surrogate_ws.study.steps import modelling


def test_a_folder_that_was_fitted_by_groups_is_fitted_so_again(study):
    opened = study({"variables.y": {"low": -1, "high": 1, "step": 0.1}})
    folder = opened.sample(30).folder
    sw.fit(folder, group="y", out=f"{folder}/surrogate.sws")
    opened.optimize(on="adaptive", budget=2, report=False)
    scores = sw.load_surrogate(f"{folder}/surrogate.sws").scores().iloc[0]
    assert scores["training_rows"] == 32
    assert "whole groups" in scores["validation"]


@pytest.mark.parametrize(("refine", "families"), [(4, ["kriging", "auto"]), (0, ["auto"])])
def test_only_a_surrogate_that_will_be_replaced_is_a_draft(refine, families, tmp_path, monkeypatch):
    asked = []

    def fit_runs(*arguments, settings, **options):
        asked.append(settings.model)
        return fitting.fit_runs(*arguments, settings=settings, **options)

    monkeypatch.setattr(modelling, "fit_runs", fit_runs)
    monkeypatch.setattr(modelling, "_FEWEST_RUNS_FOR_DRAFT", 12)
    sections = {
        "variables": {"x": {"low": 0, "high": 1}},
        "objectives": {"y": "min"},
        "doe": {"samples": 12},
        "optimizer": {"refine": refine, "population": 10, "generations": 3},
    }
    sw.Study(sections, simulator=lambda x: {"y": (x - 0.3) ** 2}, jobs=1).run(out=tmp_path, report=False)
    assert asked == families
    assert sw.load_surrogate(tmp_path / "surrogate.sws").provenance["settings"]["model"] == "auto"


@pytest.mark.filterwarnings("ignore::surrogate_ws.WorkbenchWarning")
def test_a_plan_that_the_study_made_is_not_guessed(tmp_path):
    variables = {name: {"low": 0, "high": 1} for name in "abc"}
    lab = sw.Study({"variables": variables, "doe": {"method": "box-behnken"}})
    plan = lab.plan(out=tmp_path)
    sheet = (
        (plan + np.random.default_rng(0).uniform(-0.019, 0.019, plan.shape)).clip(0, 1).eval("y = a + b * c")
    )
    lab.import_runs(sheet, out=tmp_path)
    with patch("surrogate_ws.surrogates.training.layout.is_designed_experiment", return_value=False):
        assert "designed experiment" in sw.fit(tmp_path, model="polynomial").scores()["validation"][0]
        lab.import_runs(pd.DataFrame({"a": [0.3], "b": 0.7, "c": 0.2, "y": 0.44}), out=tmp_path)
        assert "designed experiment" not in sw.fit(tmp_path, model="polynomial").scores()["validation"][0]
