"""The commands on the tables that people, and the workbench itself, write."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.problem import Runs
from surrogate_ws.study.models.fitting import runs_digest
from tests.surrogates.samples import points, table

QUICK = "--model polynomial --set surrogate.degree=1 --jobs 1"


@pytest.mark.parametrize("output", ["mass", "stress"])
def test_our_own_export_gives_only_the_variables_as_inputs(command, output):
    command("sample custom.toml -n 40 --out o --jobs 1")
    command("export o -o runs.csv --history")
    assert (
        "status, error, origin, seconds, replaced (bookkeeping)"
        in command(f"fit runs.csv --outputs {output} {QUICK}").err
    )
    assert sw.load_surrogate("runs.sws").space.names == ("width", "ribs", "steel", "depth")


def test_the_tables_of_predict_and_simulate_give_only_the_variables_as_inputs(command):
    command("sample custom.toml -n 20 --out o --plan plan.csv")
    command("simulate custom.toml plan.csv -o runs.csv --jobs 1")
    command(f"fit runs.csv --outputs mass {QUICK}")
    command("predict runs.sws plan.csv -o predicted.csv")
    command(f"fit predicted.csv --outputs mass {QUICK}")
    for name in ("runs.sws", "predicted.sws"):
        assert sw.load_surrogate(name).space.names == ("width", "ribs", "steel", "depth")


def test_every_command_that_reads_a_table_takes_its_header_row(command):
    names = "width,ribs,steel,depth,mass,stiffness,stress"
    rows = [f"{0.3 + i / 10},{2 + i % 5},S235,0.4,{100 + i * i},{3 + i},{200 - i}" for i in range(12)]
    Path("runs.csv").write_text("\n".join([names.replace(",", " of part,") + " of part", names, *rows]))
    for line in (
        f"fit runs.csv --outputs mass --inputs width,ribs {QUICK}",
        "predict runs.sws runs.csv",
        "validate runs.sws runs.csv",
        "import custom.toml runs.csv --out o",
        "simulate custom.toml runs.csv --jobs 1",
    ):
        refused = command(line)
        assert refused.status == 2 and "--header-row 2" in refused.err
        assert command(f"{line} --header-row 2").status == 0


def test_a_study_refuses_designs_in_another_unit(command):
    Path("designs.csv").write_text("width,ribs,steel\ncm,,\n1,3,S235\n")
    assert "'width' is in cm, but the study has m" in command("simulate custom.toml designs.csv --jobs 1").err


@pytest.mark.parametrize("model", ["polynomial", "kriging"])
def test_fit_and_explain_name_an_outlier_and_the_report_escapes_names(command, model):
    frame = table(50).rename(columns={"x0": "<i>w</i> (mm)"})
    frame.loc[8, "y"] += 3
    frame.to_csv("runs.csv", index=False)
    fitted = command(f"fit runs.csv --outputs y --model {model} --jobs 1 --report fit.html").out
    assert sw.load_surrogate("runs.sws").scores()["validation"][0] in fitted
    explained, page = command("explain runs.sws").out, Path("fit.html").read_text(encoding="utf-8")
    assert "Row 10: y is" in fitted and "Row 10: y is" in explained
    assert ("std_error" in explained) == ("Standard error" in page) == (model == "polynomial")
    assert "Inputs that matter" in page and "<i>w" not in page
    printed = json.loads(command("explain runs.sws --json").out)
    assert printed["outliers"][0]["row"] == 10
    assert (printed["equation"] is None) == ("equation" in printed["absent"]) == (model == "kriging")
    assert "d(y)/d(x1)" in command("predict runs.sws runs.csv --gradients").out


def test_a_named_group_is_held_out_whole(command):
    """Each batch has an offset of its own, which nearly equal inputs give away unless it is held out."""
    batch = np.arange(60) // 6
    frame = pd.DataFrame(points(10, 2)[batch] + 0.01 * points(60, 2), columns=["a", "b"])
    frame.assign(batch=batch, y=points(10, 1, seed=4)[batch, 0]).to_csv("runs.csv", index=False)
    printed = json.loads(command("fit runs.csv --outputs y --group batch --model forest --jobs 1 --json").out)
    assert printed["inputs"] == ["a", "b"]
    assert printed["scores"][0]["r2"] < 0.5 and "group" in printed["scores"][0]["validation"]


def test_the_digest_of_runs_keeps_each_run_together():
    designs, values = points(6), table(6)["y"].to_numpy()

    def digest(designs, values):
        return runs_digest(Runs.of(designs, {"y": values}, "doe"))

    assert digest(designs[::-1], values[::-1]) == digest(designs, values) != digest(designs, values[::-1])
