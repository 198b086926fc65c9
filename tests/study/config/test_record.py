import json

import pytest

import surrogate_ws as sw
from surrogate_ws.study.config.record import recorded_problem
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.results.status import read_status

SECTIONS = {
    "variables": {name: {"low": 0, "high": 1} for name in "abc"} | {"grade": {"choices": ["low", "high"]}},
    "parameters": {"load": 1.0},
    "derived": {"cost": "3 * a + b * load", "spare": "2 - y"},
    "objectives": {"cost": "min", "y": {"target": 0.7}},
    "constraints": {"spare": {"min": 1.0}},
    "doe": {"mixture": ["a", "b", "c"]},
}


def model(a, b, c, grade, load):
    return {"y": load * (a * b + c) + 0.1 * (grade == "high")}


@pytest.mark.parametrize("scenarios", [{}, {"parameters": {"load": [0.8, 1.3]}}])
@pytest.mark.parametrize("is_from_release", [False, True])
def test_the_record_gives_the_status_that_the_study_gives(scenarios, is_from_release, tmp_path):
    study, folder = (
        sw.Study(SECTIONS | {"scenarios": scenarios}, simulator=model, jobs=1),
        StudyFolder(tmp_path),
    )
    study.sample(12, out=tmp_path)
    if is_from_release:
        record = json.loads(folder.record.read_text())
        del record["problem"]
        folder.record.write_text(json.dumps(record))
    problem, over_scenarios = recorded_problem(folder)
    assert (problem, problem.space.mixture) == (study.problem, ("a", "b", "c"))
    expected = study.status(out=tmp_path)
    assert expected.best
    assert dict(read_status(folder, problem, plain=not over_scenarios)) == dict(expected)
