"""Which edits to a model file keep its stored runs."""

import ast

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import surrogate_ws as sw
from surrogate_ws.simulators.fingerprint.slices import slice_digests

X = {"x": {"low": 1, "high": 2}}
MODEL = 'def f(x):\n    """A beam."""\n    area = 2 * x\n    return {"cost": area + 1}\n'


def study(folder, source, parameters=None, variables=X, **options):
    (folder / "model.py").write_text(source)
    sections = {"simulator": {"python": "model.py:f"}, "variables": variables, "parameters": parameters or {}}
    return sw.Study(sections, base_folder=folder, jobs=1, **options)


def changes(folder, before, after, parameters=({}, {})):
    stored = study(folder, before, parameters[0]).simulator.fingerprint()
    return study(folder, after, parameters[1]).simulator.changes_since(stored)


@pytest.mark.parametrize(
    "after",
    [
        MODEL.replace("A beam", "The beam") + "# note\n",
        MODEL.replace("+ 1}", '+ 1, "area": area}'),
        MODEL.replace('{"cost": area + 1}', "dict(area=area, cost=area + 1)"),
        "import math\n"
        + MODEL.replace('return {"cost', 'side = math.sqrt(area)\n    return {"side": side, "cost'),
        "G = 9.81\ndef weight(a):\n    return G * a\n" + MODEL.replace("+ 1}", '+ 1, "w": weight(area)}'),
        MODEL.replace("f(x)", "f(x, width=2)").replace("2 * x", "width * x"),
        MODEL.replace("f(x)", "f(x, *, unused='a')"),
    ],
)
def test_a_harmless_edit_is_no_change(tmp_path, after):
    assert changes(tmp_path, MODEL, after) == []


@pytest.mark.parametrize(
    ("after", "named"),
    [
        (MODEL.replace("2 * x", "3 * x"), "the code of the output cost"),
        (MODEL.replace("f(x)", "f(x, width=3)").replace("2 * x", "width * x"), "the code of the output cost"),
        (MODEL.replace("    area =", "    x += 1\n    area ="), "the file model.py"),
        (MODEL + "g = f\nf = lambda x: {'cost': 2 * g(x)['cost']}\n", "the file model.py"),
    ],
)
def test_a_harmful_edit_is_named(tmp_path, after, named):
    assert changes(tmp_path, MODEL, after) == [named]


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [({}, {"k": 2}, []), ({"k": 2.0}, {}, []), ({"k": 3}, {"k": 3.0}, []), ({}, {"k": 3}, ["parameters.k"])],
)
def test_a_parameter_counts_by_its_value(tmp_path, before, after, expected):
    source = "def f(x, k=2):\n    return {'y': k * x}"
    assert changes(tmp_path, source, source, (before, after)) == expected


STATEMENTS = [
    *("a = a + 1", "a += x", "b = 2 * a", "b = stack.pop()", "c = stack.pop()", "c = max(a, 7)", "stack.append(b)"),
    *("c = bump()", "if a > 2: b = 9", "c = (a := 4)", "c = np.add(cells, 1, cells)", "c = np.sqrt(cells, cells)"),
    *("c = np.sqrt(cells, out=cells)", "c = sum(stream)", "b = next(stream, 0)"),
]  # fmt: skip
VALUES = ["a", "b", "stack.pop()", "bump()", "len(stack)", "cells.sum()", "N", "max(stream, default=0)"]
PROGRAMS = st.tuples(
    st.lists(st.sampled_from(STATEMENTS), max_size=3),
    st.lists(st.tuples(st.sampled_from("pq"), st.sampled_from(VALUES)), min_size=1, max_size=2).map(dict),
)


def program(statements, outputs):
    start = ["a = b = x", "stack = list(range(9))", "cells = np.full(2, 4.0)", "stream = iter(range(5))"]
    returned = "return {" + ", ".join(f"'{name}': {value}" for name, value in outputs.items()) + "}"
    head = "import numpy as np\nN = 0\ndef bump():\n    global N\n    N += 1\n    return N\ndef f(x):\n"
    return head + "".join(f"    {line}\n" for line in [*start, *statements, returned])


@settings(max_examples=20)
@given(PROGRAMS)
def test_outputs_with_one_digest_have_one_value(parts):
    statements, outputs = parts
    variants = [parts, *(([each, *statements], outputs) for each in STATEMENTS)]
    variants += [(statements, {"r": each, **outputs}) for each in VALUES]
    seen = {}
    for variant in variants:
        source, scope = program(*variant), {}
        exec(source, scope)
        shared, own = slice_digests(ast.parse(source), "f", is_imported=False)
        for name, value in scope["f"](2.0).items():
            key = shared, name, own[name]
            assert seen.setdefault(key, value) == value, source


def test_a_default_that_becomes_a_variable_has_its_value_in_the_old_runs(tmp_path):
    source = "def f(x, k=-2.5):\n    return {'y': k * x}"
    study(tmp_path, source).sample(2, out=tmp_path / "o")
    study(tmp_path, source, variables={**X, "k": {"low": -3, "high": 3}}).sample(3, out=tmp_path / "o")
    runs = sw.read_runs(tmp_path / "o")
    assert runs["k"].tolist()[:2] == [-2.5, -2.5]
    assert runs["y"].tolist() == pytest.approx((runs["k"] * runs["x"]).tolist())


def test_an_output_that_comes_back_changed_is_refused(tmp_path):
    for extra in (', "y": x', ""):
        study(tmp_path, MODEL.replace("+ 1}", "+ 1" + extra + "}")).sample(1, out=tmp_path / "o")
    with pytest.raises(sw.InputError, match="the output y changed"):
        study(tmp_path, MODEL.replace("+ 1}", '+ 1, "y": -x}')).sample(1, out=tmp_path / "o")


def test_a_module_found_through_the_path_counts(tmp_path, monkeypatch):
    (tmp_path / "lib").mkdir()
    monkeypatch.syspath_prepend(tmp_path / "lib")
    source = "def f(x):\n    import far_constants\n    return {'y': far_constants.K * x}"
    (tmp_path / "lib/far_constants.py").write_text("K = 1")
    stored = study(tmp_path, source).simulator.fingerprint()
    (tmp_path / "lib/far_constants.py").write_text("K = 2")
    assert study(tmp_path, source).simulator.changes_since(stored) == ["the module far_constants"]


READERS = {
    "in each run": "def f(x):\n    return {'y': x * float((HERE / 'data' / 'k.txt').read_text())}",
    "as it loads": "K = float(np.loadtxt(HERE / 'data' / ('k' + '.txt')))\ndef f(x):\n    return {'y': x * K}",
}
HEAD = (
    "import os, subprocess, sys\nimport numpy as np\nfrom pathlib import Path\nHERE = Path(__file__).parent\n"
)


@pytest.mark.parametrize("reader", READERS)
def test_a_change_to_data_that_the_model_opens_is_noticed_also_in_a_moved_folder(tmp_path, reader):
    (tmp_path / "a/data").mkdir(parents=True)
    (tmp_path / "a/data/k.txt").write_text("1")
    study(tmp_path / "a", HEAD + READERS[reader]).sample(2, out=tmp_path / "o")
    moved = (tmp_path / "a").rename(tmp_path / "b")
    assert study(moved, HEAD + READERS[reader]).sample(3, out=tmp_path / "o").new_runs == 1
    (moved / "data/k.txt").write_text("1000")
    with pytest.raises(sw.InputError, match=r"the data in data/k\.txt changed"):
        study(moved, HEAD + READERS[reader]).sample(4, out=tmp_path / "o")
    assert sw.read_runs(tmp_path / "o").eval("y / x").tolist() == [1, 1, 1]
    with pytest.warns(sw.WorkbenchWarning, match="kept at your word"):
        study(moved, HEAD + READERS[reader], keep_runs=True).sample(3, out=tmp_path / "o")
    assert study(moved, HEAD + READERS[reader]).sample(4, out=tmp_path / "o").new_runs == 1


@pytest.mark.filterwarnings("error::surrogate_ws.WorkbenchWarning")
def test_files_that_runs_write_are_no_data(tmp_path):
    source = HEAD + (
        "def f(x):\n"
        "    (HERE / 'count').write_text((HERE / 'count').read_text() + '.')\n"
        '    subprocess.run([sys.executable, \'-c\', f\'open("result", "w").write("{x}")\'], cwd=HERE)\n'
        "    return {'y': float((HERE / 'result').read_text())}"
    )
    (tmp_path / "count").touch()
    for count in (2, 4):
        assert study(tmp_path, source).sample(count, out=tmp_path / "o").new_runs == 2


def test_data_that_changes_between_the_runs_of_one_command_gets_a_warning(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/k.txt").write_text("1")

    def edit(progress):
        if progress.done == 1:
            (tmp_path / "data/k.txt").write_text("1000")

    with pytest.warns(sw.WorkbenchWarning, match=r"data/k\.txt changed while runs were reading it"):
        study(tmp_path, HEAD + READERS["in each run"]).sample(3, out=tmp_path / "o", progress=edit)


def test_a_library_whose_reads_cannot_be_seen_gets_a_warning(tmp_path):
    with pytest.warns(sw.WorkbenchWarning, match=r"uses sqlite3.*simulator\.files"):
        _ = study(tmp_path, "import sqlite3\n" + MODEL).simulator


def test_a_systems_new_parameter_is_harmless_only_at_its_default():
    system = sw.load_study("brine-dispatch").simulator
    name, value = next(
        (k, v) for k, v in system.parameters.model_dump().items() if isinstance(v, float) and v
    )
    stored = {key: each for key, each in system.fingerprint().items() if key != f"parameters.{name}"}
    assert system.changes_since(stored) == []
    assert type(system)({name: value * 0.99}).changes_since(stored) == [f"parameters.{name}"]
