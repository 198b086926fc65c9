"""`fit` and `import` read a status column alike."""

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw

X = np.linspace(0, 1, 40)


@pytest.mark.parametrize("good", ["ok", "", "Succeeded"])
@pytest.mark.parametrize("other", ["killed", "running", "NODE_FAIL", "gave up"])
def test_only_rows_with_a_good_status_are_learnt_from(tmp_path, good, other):
    table = pd.DataFrame({"x": X, "y": 100 + 15 * X, "status": good})
    table.loc[[3, 11, 19, 27, 35], ["y", "status"]] = [[0, "failed"]] * 4 + [[0, other]]
    with pytest.warns(sw.WorkbenchWarning) as caught:
        model = sw.fit(table, outputs=["y"], model="polynomial")
    assert f"5 of 40 rows are left out, since 'status' says 'failed' or '{other}'." in [
        str(each.message) for each in caught
    ]
    assert model.predict({"x": [0.5]})["y"][0] == pytest.approx(107.5)
    study = sw.Study({"variables": {"x": {"low": 0, "high": 1}}, "objectives": {"y": "min"}})
    with pytest.warns(sw.WorkbenchWarning):
        counts = study.import_runs(table, out=tmp_path)
    assert counts.simulator_runs - counts.failed_runs == 35


@pytest.mark.parametrize("states", [("solid", "liquid"), ("idle", "running"), ("yes", "no")])
def test_a_state_that_is_an_input_stays_one(states):
    table = pd.DataFrame({"x": X, "state": states * 20, "y": X + [0, 5] * 20})
    model = sw.fit(table, outputs=["y"], model="polynomial")
    assert (model.space.names, model.scores()["training_rows"][0]) == (("x", "state"), 40)
