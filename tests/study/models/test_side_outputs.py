"""An output that no goal uses never costs a run."""

import math

import pytest

import surrogate_ws as sw

X = {"x": {"low": 0, "high": 1}}


def test_odd_values_fail_a_run_only_where_a_goal_needs_them():
    extras = [[[1.0, 2.0], [3.0]], None, [1j, 2j], 1j, math.inf, "text", 4.0]

    def simulate(sections):
        study = sw.Study(
            {"variables": {"n": {"low": 0, "high": 6, "step": 1}}, **sections},
            simulator=lambda n: {"cost": n, "extra": extras[n]},
            jobs=1,
        )
        return study.simulate({"n": range(7)})

    runs = simulate({"objectives": {"cost": "min"}, "simulator": {"outputs": {"extra": {"unit": "m"}}}})
    assert list(runs.cost) == list(range(7)) and set(runs.status) == {"ok"}
    assert list(runs.extra.dropna()) == [4]
    runs = simulate({"objectives": {"total": "min"}, "derived": {"total": "cost + extra"}})
    assert list(runs.status) == ["failed"] * 6 + ["ok"]
    assert "complex" in runs.error[3] and "'extra' is inf" in runs.error[4]


def test_gaps_pass_through_a_whole_job_and_a_later_goal(tmp_path):
    def model(x):
        return {
            "y": (x - 0.3) ** 2,
            "often": x if x < 0.8 else None,
            "rare": x if x > 0.9 else None,
            "never": None,
        }

    def study(**sections):
        settings = {"doe": {"samples": 20, "method": "lhs"}, "surrogate": {"model": "polynomial"}}
        settings["optimizer"] = {"population": 8, "generations": 3, "refine": 2}
        return sw.Study(
            {"variables": X, "objectives": {"y": "min"}, **settings, **sections}, simulator=model, jobs=1
        )

    with pytest.warns(sw.WorkbenchWarning, match="'rare' has a value in only 2 of"):
        result = study().run(out=tmp_path)
    assert result.summary.failed_runs == 0 and result.front.x[0] == pytest.approx(0.3, abs=0.05)
    assert [each.name for each in sw.load_surrogate(tmp_path / "surrogate.sws").outputs] == ["y", "often"]
    assert "nan" not in (tmp_path / "front.csv").read_text() + (tmp_path / "summary.json").read_text().lower()
    with pytest.warns(sw.WorkbenchWarning, match="4 stored runs lack an output"):
        front = study(objectives={"often": "max"}).optimize(budget=3, out=tmp_path, report=False).front
    assert 0.7 < front.often[0] < 0.8
