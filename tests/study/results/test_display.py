from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.study.results.summary import describe_outcome
from surrogate_ws.support.display import as_text

MARKED = "<b>cost</b>"
LONG = "a_rather_long_name_of_an_output"


def shown(value):
    """The text of each element of the notebook's view."""
    page = ElementTree.fromstring(value._repr_html_())
    assert page.find(".//b") is None
    return list(page.itertext())


def study(objectives, **sections):
    def simulate(x, load=1):
        return {MARKED: x, LONG: 1000.0 * (20 - x) ** 2, "stress": load * x} | {
            f"side{i}": i for i in range(6)
        }

    variables = {"x": {"low": 0, "high": 20, "step": 1, "unit": "<b>m"}}
    return sw.Study(
        {"variables": variables, "objectives": objectives, **sections}, simulator=simulate, jobs=1
    )


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_recommended_designs_stand_under_letters_in_80_columns():
    made = study({MARKED: "min", LONG: "min"}, constraints={"stress": {"max": 18}})
    result = made.optimize(on="simulator", report=False)
    lines = as_text(describe_outcome(result.summary, result.problem), 80).splitlines()
    rows = {line.split()[0]: line.split()[1:] for line in lines if line}
    assert max(map(len, lines)) <= 80
    assert (rows["A:"], rows["B:"], rows["unit"][:2]) == (["best", MARKED], ["best", LONG], ["A", "B"])
    assert (rows["x"][:3], rows[LONG][:2]) == (["<b>m", "0", "18"], ["400,000", "4,000"])
    assert "stress" in rows and "side0" not in rows and rows["6"][:2] == ["more", "quantities"]
    assert {MARKED, "400,000"} <= set(shown(result))
    assert "side0" in shown(result.summary)
    assert f"best {MARKED}" in shown(made.status())


def test_one_best_design_needs_no_letters():
    result = study({LONG: "min"}).optimize(on="simulator", algorithm="grid", report=False)
    assert "The best feasible design, with true numbers:" in repr(result) and "A:" not in repr(result)
    assert ["x", "<b>m", "20"] in [line.split() for line in repr(result).splitlines()]


def test_a_prediction_is_labelled_and_stands_apart_from_the_best_run():
    made = sw.Study(
        {"variables": {"x": {"low": 0, "high": 1}}, "objectives": {"y": "min"}},
        jobs=1,
        overrides={"surrogate.model": "polynomial", "surrogate.transform": "none"},
    )
    counts = made.import_runs(pd.DataFrame({"x": np.linspace(0, 1, 11)}).eval("y = 1 + (x - 0.33) ** 2"))
    assert "11 true runs" in shown(counts)[0]
    true, predicted = " ".join(shown(made.optimize(report=False))).split("The surrogate predicts")
    assert " x 0.3" in true and "0.33" not in true
    assert "y_predicted" in predicted and "run a design before you rely on it" in predicted
    assert float(predicted.split(" x ")[1].split()[0]) == pytest.approx(0.33, abs=0.01)


def test_a_study_shows_itself_without_loading_its_simulator():
    variables = {
        "x": {"low": 1, "high": 100, "scale": "log"},
        "kind": {"choices": ["<b>", "b"]},
        "n": {"value": 3},
    }
    goals = {"objectives": {"y": {"target": 5}}, "constraints": {"z": {"max": 2}}}
    made = sw.Study({"simulator": {"python": "absent.py:f"}, "variables": variables, **goals}, name="beam")
    assert repr(made) == "Study('beam': x, kind, n -> bring y near 5, z <= 2)"
    assert {"1 to 100, on a log scale", "<b>, b", "fixed at 3", "Constraints: z <= 2."} <= set(shown(made))


def test_a_surrogate_shows_its_ranges_and_errors():
    x = np.linspace(2, 4, 20)
    texts = shown(sw.fit({"x": x, MARKED: x**2}, outputs=[MARKED], model="polynomial", jobs=1))
    assert {"2 to 4", MARKED, "polynomial", "rmse"} <= set(texts) and "predictions" in texts[0]


def test_designs_in_scenarios_show_how_often_they_hold():
    made = study(
        {MARKED: "min"}, constraints={"stress": {"max": 5}}, scenarios={"parameters": {"load": [1, 2]}}
    )
    result = made.scenarios({"x": [2, 4]}, report=False)
    line = "row 2: feasible in 1 of 2; breaks stress <= 5 in 1."
    assert line in shown(result) and line in repr(result)
