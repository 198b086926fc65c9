"""What a program is given, and how its failures are told."""

import json
import os
import re
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import surrogate_ws as sw
from surrogate_ws.problem.failures import like_failures
from tests.evaluation.test_survival import is_gone, wait_for, written

pytestmark = pytest.mark.filterwarnings("error::surrogate_ws.WorkbenchWarning")


def shell(script, *arguments):
    return ["sh", "-c", script, *arguments]


def files_in(trial):
    folder = Path(trial.folder)
    paths = {each.relative_to(folder).as_posix(): each for each in folder.rglob("*") if each.is_file()}
    return {name: path.read_text() for name, path in paths.items() if not name.endswith((".log", ".json"))}


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.text("ab '\"$()`;|&*{}\\é~#", min_size=1).filter(lambda label: label == label.strip()))
@example("$(touch made) `touch made`; {T ($)}")
def test_names_and_labels_reach_the_program_as_plain_text(program, write, label):
    name = 'T "($)"'
    write({"it's a $(deck).template": f"{{{name}}}"})
    trial = program(
        shell(
            'printf %s "$0" >argument; printf %s "$LABEL" >environment; cat >stdin; echo y=1', f"{{{name}}}"
        ),
        {"variables": {name: {"choices": [label, "other"]}}},
        template="it's a $(deck).template",
        stdin="it's a $(deck)",
        environment={"LABEL": f"{{{name}}}"},
    ).try_design({name: label})
    assert files_in(trial) == dict.fromkeys(["argument", "environment", "stdin", "it's a $(deck)"], label)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"template": "decks/a.template"}, {"a": "1.5"}),
        ({"template": ["decks/a.template", "b"]}, {"decks/a": "1.5", "b": "b1.5"}),
        ({"template": "decks"}, {"decks/a": "1.5", "decks/inc/c": "c1.5"}),
        ({"template": "decks/a.template", "files": "decks"}, {"decks/a": "1.5", "decks/inc/c": "c{x}"}),
        ({"template": "b", "files": ["decks/inc/c"]}, {"b": "b1.5", "decks/inc/c": "c{x}"}),
        (
            {"template": {"from": "b", "to": "in/b"}, "files": [{"from": "decks/inc", "to": "."}]},
            {"in/b": "b1.5", "c": "c{x}"},
        ),
    ],
)
def test_where_files_land(program, write, keys, expected):
    write(
        {"decks/a.template": "{x}", "decks/a": "original", "decks/a~": "", "decks/inc/c": "c{x}", "b": "b{x}"}
    )
    assert files_in(program(["echo", "y=1"], **keys).try_design()) == expected


@pytest.mark.parametrize(
    ("template", "word"),
    [
        ("deck.template", "deck"),
        ("deck.template", "./deck"),
        ("sub/deck.template", "sub/deck"),
        ("sub/in", "sub/in"),
    ],
)
def test_the_filled_deck_is_read_and_not_the_original_beside_the_study(program, write, template, word):
    write({"deck": "y = 9", "sub/deck": "y = 9", template: "y = {x}"})
    assert program(["cat", word], template=template).try_design().outputs == {"y": 1.5}


def test_a_result_left_from_an_earlier_run_is_not_read(program, write):
    write({"case/result": "y = 9", "result": "y = 9"})
    stale = program(["true"], files="case", outputs={"y": {"file": "case/result"}}).try_design()
    assert "left the file as simulator.files gave it" in stale.error
    for file in ("result", "case/result"):
        study = program(shell('echo y = 2 >"$0"', file), files="case", outputs={"y": {"file": file}})
        assert study.try_design().outputs == {"y": 2}
        assert Path(file).read_text() == "y = 9"


def test_commands_in_a_row_with_streams_exit_codes_and_derived_inputs(program, write):
    write({"run.sh.template": "#!/bin/sh\nread n; echo y = ${n}{twice:.0f}; exit 3\n"})
    Path("run.sh.template").chmod(0o755)
    steps = [{"run": ["echo", "4"], "stdout": "n"}, {"run": ["./run.sh"], "stdin": "n", "exit_codes": [3]}]
    sections = {"derived": {"twice": "2 * x"}}
    assert program(steps, sections, template="run.sh.template").try_design().outputs == {"y": 43, "twice": 3}
    trial = program([shell("echo an error that passed"), ["false"], ["touch", "late"]]).try_design()
    assert trial.error.startswith("false exited with status 1; its files")
    assert files_in(trial) == {}


def test_a_script_in_files_brings_its_imports(program, write):
    write({"tools/post.py": "from units import K\nprint('y =', K)", "tools/units.py": "K = 4"})
    study = program([sys.executable, "tools/post.py"], files="tools/post.py")
    assert study.try_design().outputs == {"y": 4}


@pytest.mark.parametrize(
    ("command", "keys", "message"),
    [
        ("ccx beam", {}, "write a list of words"),
        (["cat deck"], {}, "a word of its own"),
        ([["true"], ["absent-solver"]], {}, "'absent-solver' does not exist"),
        (["true"], {"files": ["absent"]}, "absent does not exist"),
        (["true"], {"files": ["."]}, "holds the study"),
        (["true"], {"stdin": "deck"}, "Name that file in"),
        (["true"], {"files": ["deck", {"from": "binary", "to": "deck"}]}, "would both be deck"),
        (["true"], {"files": {"from": "deck", "to": "stdout.log"}}, "its own stdout.log"),
        (["true"], {"files": {"from": "deck", "to": "../deck"}}, "inside the run's folder"),
        (["true"], {"template": "binary"}, "not a text file"),
        (None, {"python": "model.py:f", "stdin": "deck"}, "stdin goes with command"),
    ],
)
def test_a_bad_set_up_is_refused_before_any_run(program, write, command, keys, message):
    write({"deck": "", "binary": b"\x7fELF\0\x01\x02"})
    with pytest.raises(sw.InputError, match=message):
        program(command, **keys).sample(1)


@pytest.mark.parametrize(
    "line", [".include steel.inc", "*INCLUDE, INPUT=steel.inc", '#include "steel.inc"', "*INCLUDE\nsteel.inc"]
)
def test_an_include_that_runs_would_not_find_gets_a_warning(program, write, line):
    write({"deck.template": f"y = {{x}}\n{line}\n", "steel.inc": ""})
    with pytest.warns(sw.WorkbenchWarning, match="includes steel.inc.*simulator.files"):
        program(["cat", "deck"], template="deck.template").try_design()
    assert program(["cat", "deck"], template="deck.template", files="steel.inc").try_design().status == "ok"


@pytest.mark.parametrize(
    ("out", "err", "quote"),
    [
        ("", "Error: no include a.inc\nNote: no simulations run", "Error: no include a.inc"),
        (
            "banner\n *ERROR reading *CLOAD. Card image:\n   5,2,x\n\nbye",
            "",
            "*ERROR reading *CLOAD. Card image: 5,2,x",
        ),
        ("residual error = 1.0e-03\n0 errors so far\nmesh is tangled\n-----", "", "mesh is tangled"),
        ("FATAL: no seat", "using 4 threads", "FATAL: no seat | using 4 threads"),
        ("", "Traceback:\n  raise ValueError(a)\nValueError: thin wall", "ValueError: thin wall"),
    ],
)
def test_a_reason_quotes_the_telling_lines(program, out, err, quote):
    trial = program(shell('echo "$0"; echo "$1" >&2; exit 2', out, err)).try_design()
    assert trial.error == f"the program exited with status 2: {quote}; its files are in {trial.folder}"


def test_like_failures_are_grouped_and_only_their_folders_stay(program):
    script = 'case $0 in 1.[0-4]*) echo "ERROR: element at $0 is inverted, $1";; *) echo "y = $0";; esac'
    program(shell(script, "{x}", "far too " * 100)).sample(6, out="o")
    failed = sw.read_runs("o").query("status == 'failed'").error
    assert list(like_failures(failed).values()) == [3]
    assert all("'y' is missing" in each and "is inverted" in each for each in failed)
    assert {each.partition("; its files are in ")[2] for each in failed} == set(
        map(str, Path.cwd().glob("o/runs/*"))
    )
    program(shell("echo y = $0", "{x}"), keep_folders=True).sample(2, out="kept")
    kept = {json.loads(path.read_text())["x"] for path in Path().glob("kept/runs/*/input.json")}
    assert kept == set(sw.read_runs("kept").x)


def test_a_timeout_ends_what_the_solver_started_and_names_its_folder(program):
    script = "(sleep 300 & echo $! >orphan); sleep 300 & echo $! >child; echo meshing; wait"
    (reason,) = program(shell(script), timeout=1).simulate({"x": [1]}).error
    folder = Path(re.fullmatch("timed out after 1 s: meshing; its files are in (.*)", reason)[1])
    wait_for(lambda: all(is_gone(int((folder / name).read_text())) for name in ("orphan", "child")))


def test_a_solver_stopped_along_with_the_job_is_no_failed_design(write, tmp_path):
    write(
        {
            "study.toml": "[simulator]\ncommand = ['sh', 'solver.sh']\n[variables]\nx = { low = 0, high = 1 }",
            "solver.sh": f"echo $$ >'{tmp_path}/pid'; exec sleep 300",
        }
    )
    line = [sys.executable, "-m", "surrogate_ws", "sample", "study.toml", "-n", "1", "--out", "o"]
    with subprocess.Popen(line, env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}) as command:
        psutil.Process(int(written(tmp_path / "pid"))).terminate()
        time.sleep(0.5)
        command.terminate()
    assert command.returncode == 143
    status = sw.load_study("study.toml").status(out="o")
    assert (status.failed, status.pending) == (0, 1)


def test_a_crash_is_named(program):
    assert program(shell("kill -SEGV $$")).try_design().error.startswith("the program died of SIGSEGV")


def test_the_design_is_read_and_not_an_old_input_beside_the_study(program, write):
    write({"input.json": '{"x": 9}'})
    assert program(["sed", "s/x/y/", "input.json"]).try_design().outputs == {"y": 1.5}


def test_a_file_that_is_read_from_beside_the_study_unseen_gets_a_warning(program, write, tmp_path):
    script = "import pathlib\nprint(pathlib.Path(__file__).with_name('k.txt').read_text())"
    write({"k.txt": "y = 1", "post.py": script, "calls": ""})
    for command in ([sys.executable, "post.py"], shell(f"cat {tmp_path}/k.txt")):
        with pytest.warns(sw.WorkbenchWarning, match=r"may read \S*k\.txt, where"):
            assert program(command).try_design().outputs == {"y": 1}
    assert program(shell(f"echo >> {tmp_path}/calls; echo y=1")).try_design().status == "ok"
