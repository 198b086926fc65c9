"""Optimizing once, and then running a few designs through the scenarios."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import surrogate_ws as sw
from surrogate_ws.cli.main import main

FOLDER = "artifacts/study"
CHOSEN = {"scenarios.apply_to": "chosen"}
ALONE = {"scenarios.combine": "one-at-a-time"}
DESIGNS = pd.DataFrame({"width": [1.0, 2.5, 3.0], "depth": [1.0, 1.0, 2.0]})
TWO_GOALS = {"mass": "min", "sag": "min"}


def test_the_search_is_the_plain_one_and_its_choice_is_then_checked(study, beam, tmp_path):
    plain = study(scenarios={}).optimize(on="simulator", out=tmp_path / "plain", report=False)
    searched = len(beam.calls)
    result = study(CHOSEN).optimize(on="simulator", report=False)
    pd.testing.assert_frame_equal(result.front, plain.front)
    assert (len(beam.calls), result.summary.in_scenarios.new_runs) == (2 * searched + 2, 2)
    stress = result.front.stress[0]
    (verdict,) = result.summary.in_scenarios.designs
    assert (verdict["design"], verdict["feasible"]) == ("best mass", 2 + (1.7 * stress <= 1))
    assert pd.read_csv(result.folder / "scenarios.csv").stress.tolist() == pytest.approx(
        [0.8 * stress, stress, 1.7 * stress]
    )
    assert study(CHOSEN).scenarios(report=False).new_runs == 0
    assert (study(CHOSEN).status().ok, study(CHOSEN).status().other_scenario_runs) == (searched, 2)


def test_the_check_keeps_to_the_budget_and_leaves_no_stale_result(study, beam):
    study(CHOSEN).scenarios(DESIGNS, report=False)
    result = study(CHOSEN).optimize(on="simulator", budget=14, report=False)
    assert (len(beam.calls), result.summary.in_scenarios) == (23, None)
    assert not (result.folder / "scenarios.csv").exists()
    with pytest.raises(sw.InputError, match=r"take 9 more runs, but optimizer\.budget leaves 8"):
        study(CHOSEN | {"optimizer.budget": 8}).scenarios(DESIGNS + 0.5)
    assert study(CHOSEN).scenarios(DESIGNS / 2 + 1, report=False).new_runs == 9


def test_a_search_leaves_room_for_a_check_that_is_small_beside_its_budget(study, beam):
    for _ in range(2):
        summary = study(CHOSEN).run(on="simulator", budget=30, report=False).summary
        assert (summary.simulator_runs, len(beam.calls), len(summary.in_scenarios.designs)) == (27, 29, 1)


def test_spread_feasibility_and_effects_against_the_closed_form(study):
    scenarios = {
        "scenarios.parameters.density": {"factors": [0.5, 1.5]},
        "scenarios.tolerances.depth": "10 %",
    }
    result = study(CHOSEN | ALONE | scenarios, parameters={"load": 1.0, "density": 2.0}).scenarios(
        DESIGNS, report=False
    )
    # The study's own values, 2 more loads, 2 densities and 2 depths.
    assert (result.new_runs, result.designs.feasible.tolist()) == (21, [0, 6, 7])
    assert result.designs.otherwise[1] == "breaks stress <= 1 in 1"
    stress = 0.8 * np.array([1, 0.8, 1.7, 1, 1, 1 / 0.81, 1 / 1.21])
    spread = result.spread.set_index(["design", "quantity"]).loc["row 2"]
    assert spread.loc["stress", ["mean", "std", "max", "p10"]].tolist() == pytest.approx(
        [stress.mean(), stress.std(), 1.36, np.percentile(stress, 10)]
    )
    assert spread.moved_most_by.to_dict() == {"mass": "parameters.density", "stress": "parameters.load"}
    effect = result.effects.set_index(["design", "quantity", "assumption"]).loc[
        "row 2", "stress", "tolerances.depth (%)"
    ]
    assert effect.tolist() == pytest.approx([0.8 / 1.21, 0.8 / 0.81, 10, -10])
    assert len(sw.read_runs(FOLDER)) == 3


def test_a_constraint_on_variables_is_judged_as_built(study):
    made = study(
        CHOSEN | {"scenarios.tolerances.width": 0.2, "scenarios.parameters.load": "off"},
        derived={"slack": "width - depth"},
        constraints={"slack": {"min": 0}, "width": {"max": 3}},
    )
    assert made.scenarios(DESIGNS, report=False).designs.feasible.tolist() == [2, 3, 2]


def test_the_whole_front_with_a_failure_an_interrupt_and_a_retry(study, beam):
    front = (
        study({"scenarios.apply_to": "none"}, objectives=TWO_GOALS)
        .optimize(on="simulator", report=False)
        .front
    )
    searched, made = len(beam.calls), study(CHOSEN, objectives=TWO_GOALS)
    beam.fails, beam.interrupt_at = (
        lambda width, load: len(beam.calls) == searched + 2 and "it buckled",
        searched + 4,
    )
    with pytest.raises(KeyboardInterrupt):
        made.scenarios(front=True, report=False)
    with pytest.warns(sw.WorkbenchWarning, match="1 of .* runs in the scenarios failed.*buckled"):
        result = made.scenarios(front=True, report=False)
    assert (len(result.designs), len(beam.calls) - searched) == (len(front), 2 * len(front) + 1)
    assert result.designs.failed.tolist() == [1] + [0] * (len(front) - 1)
    beam.fails = lambda width, load: None
    result = made.scenarios(front=True, retry_failed=True, report=False)
    assert (result.new_runs, result.designs.failed.sum()) == (1, 0)


def test_a_front_searched_over_scenarios_is_checked_in_others_and_stays_as_it_was(study):
    result = study().optimize(on="simulator", budget=90, report=False)
    before, record = study().status(), (result.folder / "study.json").read_text()
    unseen = study({"scenarios.parameters.load": [1.2, 50]}).scenarios(report=False)
    assert (unseen.new_runs, unseen.designs.feasible[0], unseen.designs.width[0]) == (
        2,
        1,
        result.front.width[0],
    )
    assert (study().status().best, (result.folder / "study.json").read_text()) == (before.best, record)
    with pytest.raises(sw.InputError, match="last searched over scenarios"):
        study(CHOSEN).scenarios()


def test_runs_by_hand_work_at_the_studys_own_values(study):
    designs = study(CHOSEN).suggest(2)
    study(CHOSEN).import_runs(designs.assign(mass=[1, 2], stress=0.5))
    assert study(CHOSEN).scenarios(report=False).new_runs == 2


def test_the_report_shows_each_design_and_keeps_text_as_text(study, tmp_path):
    made = study(CHOSEN | {"scenarios.tolerances.width": 0.1}, objectives=TWO_GOALS)
    made.optimize(on="simulator", report=False)
    result = made.scenarios(front=True, report=False)
    details = json.loads((result.folder / "scenarios.json").read_text())
    details["scenarios"][0] = "<b>x</b>"
    (result.folder / "scenarios.json").write_text(json.dumps(details))
    figures = made.figures()
    dots = np.concatenate([trace.y for trace in figures["spread: stress"].data])
    assert sorted(dots) == sorted(result.runs.stress[result.runs.design.isin(details["shown"])])
    assert list(figures["effects: stress"].data[0].y) == ["tolerances.width", "load"]
    assert len(figures["feasible share: mass"].data[0].x) == len(result.designs)
    page = made.report().read_text()
    assert "A: best mass" in page and "<b>x</b>" not in page


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda study: study(scenarios={}).scenarios(DESIGNS), r"has no \[scenarios\]"),
        (lambda study: study(CHOSEN).scenarios(), "holds no runs"),
        (lambda study: study(CHOSEN).scenarios(DESIGNS, front=True), "either a table"),
        (lambda study: study(CHOSEN, parameters={}).sample(2), r"own value. Give it in \[parameters\]"),
        (lambda study: study({"scenarios.parameters.lode": [1]}).sample(2), "Did you mean 'load'"),
    ],
)
def test_refusals_come_before_any_run(study, beam, call, message):
    with pytest.raises(sw.InputError, match=message):
        call(study)
    assert not beam.calls


def test_the_command_prints_each_designs_verdict(beam, capsys):
    DESIGNS.to_csv("designs.csv", index=False)
    Path("model.py").write_text(
        "def f(width, depth, load):\n    return {'stress': 2 * load / (width * depth**2)}"
    )
    Path("beam.toml").write_text(
        '[simulator]\npython = "model.py:f"\n[constraints]\nstress = { max = 1 }\n'
        "[variables]\nwidth = { low = 1, high = 3 }\ndepth = { low = 1, high = 2 }\n"
        "[scenarios]\nparameters.load = [1, 2]"
    )
    printed = []
    for flags in ([], ["--json"]):
        with pytest.raises(SystemExit, match="0"):
            main(["scenarios", "beam.toml", "designs.csv", *flags])
        printed.append(capsys.readouterr().out)
    assert "row 2: feasible in 1 of 2; breaks stress <= 1 in 1.\n  stress from 0.8 to 1.6" in printed[0]
    assert [each["feasible"] for each in json.loads(printed[1])["designs"]] == [0, 1, 2]


def test_the_runs_of_a_check_are_pending_before_they_are_made(study, beam):
    beam.interrupt_at = 3
    checked = study({"scenarios.apply_to": "none"})
    designs = pd.DataFrame({"width": [2, 3], "depth": 1})
    with pytest.raises(KeyboardInterrupt):
        checked.scenarios(designs, report=False)
    with closing(sqlite3.connect("artifacts/study/database.sqlite")) as connection:
        counts = dict(connection.execute("SELECT status, count(*) FROM runs GROUP BY status"))
    assert counts == {"ok": 2, "pending": 4}
    assert (checked.scenarios(designs, report=False).new_runs, checked.status().pending) == (4, 0)
