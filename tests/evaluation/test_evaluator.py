from contextlib import contextmanager

import numpy as np
import pytest

import surrogate_ws as sw
from surrogate_ws.evaluation import Evaluator, Execution, open_store
from surrogate_ws.problem import BatchResult, DesignSpace, Problem, Simulator

VARIABLES = {"x": {"low": 0, "high": 10}, 'k"; DROP TABLE runs': {"choices": ["a", "b"]}}
DESIGNS = np.array([[1.0, 0], [2.0, 1], [1.0, 0], [9.0, 1]])


class Doubler(Simulator):
    workers, batch_size = "threads", 8

    def __init__(self, version="1", broken_above=99):
        self.version, self.broken_above, self.ran = version, broken_above, []

    def run(self, designs):
        if (designs["x"] > self.broken_above).any():
            raise ValueError("no licence")
        self.ran += designs["x"].tolist()
        return BatchResult({"y": 2 * designs["x"]})

    def fingerprint(self):
        return {"the solver": self.version}


@pytest.fixture
def opened(tmp_path):
    @contextmanager
    def evaluator(simulator, variables=VARIABLES, budget=None, **options):
        problem = Problem(DesignSpace.parse(variables), ())
        with (
            open_store(tmp_path / "database.sqlite", problem, simulator, **options) as store,
            Evaluator(store, simulator, Execution(jobs=1), store.new_job("sample", budget)) as evaluator,
        ):
            yield evaluator

    return evaluator


def test_runs_are_reused_after_reordering_and_new_bounds(opened, tmp_path):
    simulator = Doubler()
    with opened(simulator) as evaluator:
        assert evaluator.evaluate(DESIGNS, "doe").outputs["y"].tolist() == [2, 4, 2, 18]
    with opened(
        simulator, {list(VARIABLES)[1]: {"choices": ["b", "c"]}, "x": {"low": -5, "high": 5}}
    ) as evaluator:
        assert evaluator.store.runs().designs.tolist() == [[0, 2]]
        evaluator.evaluate(np.array([[0, 2.0], [1, 2.0]]), "search")
    assert sorted(simulator.ran) == [1, 2, 2, 9]
    assert sw.read_runs(tmp_path).iloc[:, 0].tolist() == ["a", "b", "b", "c"]


def test_a_changed_simulator_is_refused_and_nothing_is_lost(opened, tmp_path):
    with opened(Doubler()) as evaluator:
        evaluator.evaluate(DESIGNS, "doe")
    with pytest.raises(sw.InputError, match=r"the solver changed.*another out="), opened(Doubler("2")):
        pass
    assert len(sw.read_runs(tmp_path)) == 3


def test_a_failure_in_a_batch_costs_only_itself_and_can_be_retried(opened):
    with opened(Doubler(broken_above=5)) as evaluator:
        assert evaluator.evaluate(DESIGNS, "doe").failures.tolist() == ["", "", "", "ValueError: no licence"]
    with opened(Doubler()) as evaluator:
        store = evaluator.store
        evaluator.run(store.add_pending(store.designs(store.retryable()), "doe", evaluator.job))
        assert evaluator.store.runs().outputs["y"].tolist() == [2, 4, 18]


def test_a_simulator_that_always_fails_stops_early_and_can_be_repaired(opened, tmp_path):
    designs = np.column_stack([np.linspace(1, 9, 500), np.zeros(500)])
    with pytest.raises(sw.RunError, match="no licence"), opened(Doubler(broken_above=0)) as evaluator:
        evaluator.evaluate(designs, "doe")
    assert len(sw.read_runs(tmp_path)) < 30
    with opened(Doubler("2")) as evaluator:
        assert evaluator.evaluate(designs, "doe").ok.all()


def test_a_second_command_on_the_folder_is_refused(opened):
    with opened(Doubler()), pytest.raises(sw.RunError, match="Another command"), opened(Doubler()):
        pass


def test_a_full_disk_is_named_and_keeps_the_stored_runs(opened, tmp_path):
    with pytest.raises(sw.RunError, match="disk"), opened(Doubler()) as evaluator:
        evaluator.store.database._connection.execute("PRAGMA max_page_count = 8")
        for start in range(500):
            evaluator.evaluate(np.column_stack([np.linspace(1, 9, 8) + start / 1000, np.zeros(8)]), "doe")
            evaluator.store.commit()
    runs = sw.read_runs(tmp_path)
    assert len(runs) > 10
    assert (runs["y"] == 2 * runs["x"]).all()


def test_runs_are_kept_across_a_change_on_request_and_that_is_recorded(opened, tmp_path):
    with opened(Doubler()) as evaluator:
        evaluator.evaluate(DESIGNS, "doe")
    with pytest.warns(sw.WorkbenchWarning, match="3 runs are kept"), opened(Doubler("2"), keep_runs=True):
        pass
    with opened(Doubler("2")) as evaluator:
        assert evaluator.count_unrun(DESIGNS) == 0
        assert [(each["changed"], each["runs"]) for each in evaluator.store.contents.meta["kept_runs"]] == [
            (["the solver"], 3)
        ]


@pytest.mark.parametrize(
    ("value", "variable"), [(2, {"low": 1, "high": 3}), ("steel", {"choices": ["oak", "steel"]})]
)
def test_a_parameter_freed_as_a_variable_keeps_its_runs(tmp_path, value, variable):
    def simulate(x, k):
        return {"y": x + len(str(k))}

    sections = {"variables": {"x": VARIABLES["x"]}, "parameters": {"k": value}, "doe": {"method": "lhs"}}
    sw.Study(sections, simulator=simulate, jobs=1).sample(3, out=tmp_path)
    sections |= {"variables": {"k": variable, "x": VARIABLES["x"]}, "parameters": {}}
    assert sw.Study(sections, simulator=simulate, jobs=1).sample(4, out=tmp_path).new_runs == 1
    assert sw.read_runs(tmp_path)["k"][:3].tolist() == [value] * 3


def test_a_batch_never_passes_the_budget(opened):
    simulator = Doubler()
    with opened(simulator, budget=2) as evaluator:
        assert evaluator.evaluate(DESIGNS, "search").ok.tolist() == [True, True, True, False]
    assert simulator.ran == [1, 2]
