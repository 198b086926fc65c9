"""Write a release's stored files: `python -m tests.promises.record FOLDER`, run with that release installed.

Only the command and the public API are used. Run it in a neutral folder, since failed runs name their files.
"""

import json
import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import surrogate_ws as sw
from tests.promises.surface import key_paths

STUDY = """\
[simulator]
python = "model.py:simulate"
outputs.mass = { unit = "kg", low = 0 }

[variables]
width = { low = 0.5, high = 2, unit = "m" }
ribs = { low = 2, high = 12, step = 1 }
steel = { choices = ["S235", "S355"] }

[parameters]
load = 100

[objectives]
mass = "min"
stiffness = "max"

[constraints]
stress = { max = 150 }

[doe]
samples = 16
method = "lhs"

[surrogate]
model = "kriging"

[optimizer]
population = 8
generations = 4
refine = 6
"""
MODEL = '''\
"""A ribbed plate. It logs each call, and stops its command at the call that STOP_AT names."""

import os
import signal
import time


def simulate(width, ribs, steel, load):
    with open("calls.log", "a+") as log:  # noqa: PTH123
        print(width, ribs, steel, file=log)
        log.seek(0)
        calls = len(log.readlines())
    if str(calls) == os.environ.get("STOP_AT"):
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(60)
    if ribs == 7:
        raise ValueError("the mesh failed")
    strength = {"S235": 1.0, "S355": 1.5}[steel]
    section = 0.4 * width + 0.02 * ribs
    return {
        "mass": 780 * section * (1 + 0.1 * strength),
        "stiffness": 4 * width**0.5 + 0.4 * ribs**0.5,
        "stress": load / (section * strength),
    }
'''
SCENARIOS = """
[scenarios]
parameters.load = [80, 100, 130]
tolerances.width = [0, -0.02]
"""
NOISY_STUDY = """\
[simulator]
python = "noisy.py:simulate"
noisy = true

[variables]
x = { low = 0, high = 2 }

[objectives]
loss_max = "min"

[scenarios]
parameters.aim = [0.5, 1.5]
"""
NOISY_MODEL = '''\
"""Its f-string holds quotes, which versions of Python write back in different ways."""

import random

from model import simulate as log_call

UNITS = {"x": "m"}


def simulate(x, aim):
    if x < 0:
        raise ValueError(f"{x:.2f} {UNITS['x']} is negative")
    log_call(x, 2, "S235", aim)
    return {"loss": (x - aim) ** 2 + random.gauss(0, 0.05)}
'''
LABORATORY_STUDY = """\
[variables]
temperature = { low = 20, high = 80, unit = "°C" }
solvent = { choices = ["water", "ethanol"] }

[objectives]
purity = "max"
"""
PROGRAM_STUDY = """\
[simulator]
command = ["python3", "solver.py", "{thickness}"]

[variables]
thickness = { low = 1, high = 8, step = 1 }

[objectives]
loss = "min"
"""
SOLVER = """\
import sys

run = {"thickness": float(sys.argv[1])}
if run["thickness"] in (3, 5):
    sys.exit(f"error: no mesh at {run['thickness']}")
print(f"loss = {20 / run['thickness']}")
"""
SMALL = "--set surrogate.model=kriging --set optimizer.population=8 --set optimizer.generations=4"
JSON_COMMANDS = {
    "run": "run study.toml --out scratch/a",
    "optimize on a surrogate": "optimize study.toml --on surrogate --out scratch/a",
    "refine": "optimize study.toml --budget 4 --out scratch/a",
    "nothing feasible": "optimize study.toml --on simulator --budget 10 --set constraints.stress.max=1 --out scratch/b",
    "system": f"optimize pv-wind-ro --on simulator --budget 30 {SMALL} --out scratch/c",
    "sample": "sample study.toml -n 4 --out scratch/d",
    "plan": "sample study.toml -n 8 --plan scratch/plan.csv --out scratch/d",
    "simulate": "simulate study.toml scratch/plan.csv",
    "export": "export scratch/a -o scratch/runs.csv",
    "import": "import study.toml scratch/runs.csv --out scratch/e",
    "fit": "fit scratch/a -o scratch/m.sws",
    "validate": "validate scratch/m.sws scratch/runs.csv",
    "predict": "predict scratch/m.sws scratch/plan.csv",
    "sensitivity": "sensitivity study.toml -n 16 --out scratch/a",
    "report": "report scratch/a",
    "site": "site pv-wind-ro",
    "list": "list",
}
"""In this order, in a folder that holds the study and its model."""
_FILES = {
    "study.toml": STUDY,
    "model.py": MODEL,
    "scenarios.toml": STUDY + SCENARIOS,
    "noisy.toml": NOISY_STUDY,
    "noisy.py": NOISY_MODEL,
    "laboratory.toml": LABORATORY_STUDY,
    "program.toml": PROGRAM_STUDY,
    "solver.py": SOLVER,
    "bowl.py": "DEPTH = 2\n\n\ndef simulate(x, aim):\n    return {'loss': DEPTH * (x - aim) ** 2}\n",
}
_KEYED_BY_RESULTS = ("choices.", "least_violating[].", "failures.", "runs_by_origin.")
_FAMILIES = {"kernel": "kriging", "terms": "spline", "trees": "boosting", "blend": "auto"}


def command(line, **environment):
    return subprocess.run(
        [sys.executable, "-m", "surrogate_ws", *line.split()],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


def record_folders():
    assert command("run study.toml --out finished --jobs 1").returncode == 0
    assert command(f"run pv-wind-ro --budget 60 {SMALL} --out system").returncode in (0, 1)
    Path("calls.log").unlink()
    stopped = command("optimize study.toml --budget 20 --out interrupted --jobs 1", STOP_AT="15")
    assert stopped.returncode == -signal.SIGKILL
    for name in ("finished", "system", "interrupted"):
        keep_folder(name)
    sw.write_table(sw.predict("system/surrogate.sws", "system-runs.csv").head(8), "system-predicted.csv")


def keep_folder(name):
    """Write down what the release reads in a folder, and take out what no later one needs."""
    # Reading a copy leaves the journal of a killed command as it was.
    copy = shutil.copytree(name, f"scratch/{name}")
    sw.write_table(sw.read_runs(copy), f"{name}-runs.csv")
    sw.write_table(sw.read_runs(copy, history=True, scenarios="runs"), f"{name}-history.csv")
    Path(f"{name}-status.json").write_text(command(f"status {copy} --json").stdout)
    record = json.loads(Path(name, "study.json").read_text())
    if record["problem"]["over_scenarios"]:
        sw.write_table(sw.read_runs(copy, scenarios="statistics"), f"{name}-statistics.csv")
    Path(name, "study.json").write_text(json.dumps({**record, "base_folder": "."}, indent=2) + "\n")
    for unneeded in ("report.html", "database.lock", "database.sqlite-shm"):
        Path(name, unneeded).unlink(missing_ok=True)


def killed(line, at_call):
    Path("calls.log").unlink()
    assert command(f"{line} --jobs 1", STOP_AT=str(at_call)).returncode == -signal.SIGKILL


def record_scenario_folders():
    """A finished search with failures and a retry, a check after a plain search, and two killed jobs."""
    for line in (
        "sample study.toml -n 4 --out scenarios",
        "optimize scenarios.toml --budget 90 --out scenarios",
        "sample scenarios.toml --retry-failed --out scenarios",
        "optimize scenarios.toml --budget 14 --set scenarios.apply_to=none --out checked",
        "scenarios scenarios.toml --set scenarios.apply_to=chosen --out checked",
    ):
        assert command(f"{line} --jobs 1").returncode == 0, line
    killed("sample scenarios.toml -n 5 --out interrupted-scenarios", at_call=16)
    killed("optimize noisy.toml --budget 60 --out interrupted-reruns", at_call=54)
    for name in ("scenarios", "checked", "interrupted-scenarios", "interrupted-reruns"):
        keep_folder(name)


def record_laboratory():
    """Replicates, a failed run, a correction, and suggestions that are still out."""
    study = sw.load_study("laboratory.toml")
    first = study.suggest(6, out="laboratory")[["temperature", "solvent"]]
    results = first.assign(purity=90 - (first.temperature - 55) ** 2 / 40, status="ok")
    results.loc[5, ["purity", "status"]] = [np.nan, "failed"]
    study.import_runs(results, out="laboratory")
    study.import_runs(results.head(2).assign(purity=results.purity[:2] + 0.7), out="laboratory")
    study.import_runs(results[2:3].assign(purity=71.5), out="laboratory", replace=True)
    sw.write_table(study.suggest(3, out="laboratory"), "laboratory-suggested.csv")
    keep_folder("laboratory")


def record_other_simulators():
    """A program, two of whose runs fail, and a function that is passed in Python."""
    assert command("sample program.toml -n 8 --out program --jobs 1").returncode == 0
    shutil.rmtree("program/runs")
    keep_folder("program")
    callable_study().sample(4, out="callable")
    keep_folder("callable")


def callable_study():
    sections = {"variables": {"x": {"low": 0, "high": 2}}, "parameters": {"aim": 1}}
    return sw.Study(sections, simulator=runpy.run_path("bowl.py", run_name="__main__")["simulate"], jobs=1)


def record_artifacts():
    def table(rows, random, reach):
        rate, length = 10 ** random.uniform(-2, 1, rows), random.uniform(0, reach, rows)
        return pd.DataFrame({"rate": rate, "length": length, "kind": random.choice(["a", "b", "c"], rows)})

    random = np.random.default_rng(0)
    runs, points = table(70, random, 1.0), table(12, random, 1.3)
    runs["y"] = 6 + np.log10(runs.rate) + np.floor(4 * runs.length) * (1 + (runs.kind == "a"))
    runs["flat"] = 3.0
    for form, family in _FAMILIES.items():
        fits = (sw.fit(runs, outputs=["y", "flat"], model=family, seed=seed, jobs=1) for seed in range(20))
        model = next(each for each in fits if ("+" in each.scores()["model"][0]) == (form == "blend"))
        model.save(f"artifacts/{form}.sws")
        sw.write_table(sw.predict(model, points), f"artifacts/{form}-predicted.csv")
        sw.write_table(model.scores(), f"artifacts/{form}-scores.csv")


def record_json_keys():
    keys = {}
    for name, line in JSON_COMMANDS.items():
        paths = key_paths(json.loads(command(f"{line} --json").stdout))
        keys[name] = sorted(path for path in paths if not path.startswith(_KEYED_BY_RESULTS))
    Path("json-keys.json").write_text(json.dumps(keys, indent=1) + "\n")


if __name__ == "__main__":
    os.chdir(sys.argv[1])
    for name, text in _FILES.items():
        Path(name).write_text(text, encoding="utf-8")
    record_folders()
    record_scenario_folders()
    record_laboratory()
    record_other_simulators()
    record_artifacts()
    record_json_keys()
    shutil.rmtree("scratch")
    Path("calls.log").unlink()
