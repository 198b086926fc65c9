"""The grouping of runs by design and scenario, against a plain dictionary and against itself when read afresh."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from surrogate_ws.evaluation import RunStore, State
from surrogate_ws.evaluation.scenarios import over_scenarios
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.problem import DesignSpace, Objective, Problem, Runs
from surrogate_ws.problem.scenarios import Scenario, ScenarioSet, Statistics

SPACE = DesignSpace.parse({"x": {"low": 0, "high": 3}})
LOADS = (1, 2, 3)
ACTIONS = st.lists(
    st.tuples(
        st.sampled_from(["ask", "ask", "succeed", "succeed", "succeed", "fail", "drop", "withdraw"]),
        st.integers(0, 2),
        st.integers(0, 2),
    ),
    max_size=40,
)


def grouped(contents):
    scenarios = ScenarioSet(
        [Scenario({"parameters.load": each}) for each in LOADS],
        [{"parameters.load": repr(each)} for each in LOADS],
        Statistics({"y_max": ("y", "max")}),
    )
    return over_scenarios(
        RunStore(contents, Problem(SPACE, ())), Problem(SPACE, (Objective("y_max"),)), scenarios
    )


def by_design(store):
    ids = store.select(State.CURRENT | State.PENDING)
    runs = store.runs(ids)
    return {
        x: (State(int(state)), None if np.isnan(y) else y)
        for x, state, y in zip(
            runs.designs[:, 0], store.grouping.states(ids), runs.output("y_max"), strict=True
        )
    }


def expected(made, waiting):
    found = {}
    for x in range(3):
        values = [made.get((x, scenario)) for scenario in range(3)]
        if any(each[0] == x for each in waiting):
            found[x] = State.PENDING, None
        elif "failed" in values:
            found[x] = State.FAILED, None
        elif None not in values:
            found[x] = State.OK, max(values)
    return found


@settings(max_examples=150)
@given(ACTIONS)
def test_any_sequence_of_changes_gives_the_evaluations_of_its_runs(actions):
    contents = Contents.empty(SPACE)
    store, groups = grouped(contents)
    job, made, waiting = store.new_job("sample"), {}, set()
    for step, (action, x, scenario) in enumerate(actions):
        design = np.array([[float(x)]])
        ids = groups.first_evaluations(store.encoded(design))
        if action == "ask" and expected(made, waiting).get(x, (None,))[0] not in (State.OK, State.PENDING):
            assert store.add_pending(design, "doe", job) == ids
            waiting |= {(x, each) for each in range(3) if made.get((x, each), "failed") == "failed"}
        elif action in ("succeed", "fail") and (x, scenario) in waiting:
            pending = next(each for each in store.pending_runs(ids) if each.scenario == scenario)
            store.finish(
                pending, Runs.of(design, {"y": np.array([step if action == "succeed" else np.nan])}, "")
            )
            made[x, scenario] = step if action == "succeed" else "failed"
            waiting.remove((x, scenario))
        elif action == "drop":
            store.drop(ids)
            waiting = {each for each in waiting if each[0] != x}
        elif action == "withdraw":
            store.withdraw(ids)
            made = {key: each for key, each in made.items() if key[0] != x}
        assert by_design(store) == expected(made, waiting)
    assert by_design(grouped(contents)[0]) == expected(made, waiting)
    assert len(store.true_runs()) == contents.table.current.sum() == len(made)


@pytest.mark.parametrize("finished", range(7))
def test_replicates_keep_their_own_runs_when_read_afresh(finished):
    contents = Contents.empty(SPACE)
    store, _ = grouped(contents)
    ids = store.add_pending(np.ones((2, 1)), "rerun", store.new_job("optimize"))
    tasks = [each for one in ids for each in store.pending_runs(np.array([one]))]
    for value, pending in enumerate(tasks[:finished]):
        store.finish(pending, Runs.of(np.ones((1, 1)), {"y": np.array([value])}, ""))
    again, _ = grouped(contents)
    assert again.runs().output("y_max").tolist() == [2, 5][: finished // 3]
    assert again.cost(again.select(State.PENDING)).sum() == 6 - finished
