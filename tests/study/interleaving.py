"""A random mix of kills, imports, retries, budget changes and resumes, judged from the simulator's own log.

`python -m tests.study.interleaving KILLS [SEED [scenarios]]` runs a long one and prints its counts.
"""

import os
import random
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from collections import Counter
from pathlib import Path

import pandas as pd

import surrogate_ws as sw

STUDY = """
[simulator]
python = "model.py:simulate"
[variables]
x = { low = 0, high = 1 }
y = { low = 0, high = 1 }
[objectives]
f = "min"
g = "min"
[doe]
method = "lhs"
samples = 12
[surrogate]
model = "polynomial"
[optimizer]
stall = 1000
population = 6
generations = 1000
"""
MODEL = """
import os, random, time
def simulate(x, y, load=1.0):
    log = os.open("calls", os.O_WRONLY | os.O_APPEND | os.O_CREAT)
    os.write(log, f"{x!r},{y!r},{load!r}\\n".encode())
    os.close(log)
    time.sleep(random.uniform(0, 0.03))
    if int(x * load * 1e6) % 8 == int(os.environ["FLAKY"]):
        raise ValueError("no licence")
    return {"f": load * x + y**2, "g": (1 - x) ** 2 + y}
"""
SCENARIOS = "[scenarios]\nparameters.load = [0.5, 1.0, 2.0]\n"
COMMANDS = ("optimize --on adaptive", "optimize --on simulator", "run --on adaptive", "sample -n 10000")
_JOBS_PER_FOLDER = 4


class Campaign:
    def __init__(self, folder, chance, counts, has_scenarios):
        self.folder, self.chance, self.counts = folder, chance, counts
        self.runs_per_design = 3 if has_scenarios else 1
        (folder / "study.toml").write_text(STUDY + SCENARIOS * has_scenarios)
        (folder / "model.py").write_text(MODEL)
        (folder / "calls").touch()

    def calls(self):
        return [tuple(map(float, line.split(","))) for line in (self.folder / "calls").read_text().split()]

    def stored(self):
        if not (self.folder / "out" / "study.json").exists():
            return []
        runs = sw.read_runs(self.folder / "out", history=True)
        runs = runs.assign(load=runs.get("parameters.load", 1.0)).reindex(
            columns=["x", "y", "load", "status", "origin", "f"]
        )
        return list(runs.fillna(0).itertuples(index=False))

    def command(self, line, *, seed=0, kill=False):
        """Returns its exit status, the runs that it stored, and its calls."""
        before, called, jobs = self.stored(), len(self.calls()), self.chance.choice([1, 2, 3])
        arguments = [
            *line.split(),
            "study.toml",
            "--out",
            "out",
            "--quiet",
            f"--jobs={jobs}",
            f"--seed={seed}",
        ]
        environment = {**os.environ, "FLAKY": str(self.chance.randrange(8))}
        with subprocess.Popen(
            [sys.executable, "-m", "surrogate_ws", *arguments],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
        ) as process:
            if kill:
                target = called + self.chance.randint(1, 7)
                while process.poll() is None and len(self.calls()) < target:
                    time.sleep(0.002)
                time.sleep(self.chance.choice([0, 0.01, 0.03]))
                process.send_signal(self.chance.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGINT]))
            errors = process.communicate(timeout=300)[1]
        status = process.returncode
        was_killed = status not in (0, 1)
        assert status in (0, 1, 130, 143, -signal.SIGKILL, -signal.SIGTERM, -signal.SIGINT), errors
        assert "Traceback" not in errors, errors
        after, calls = self.stored(), self.calls()[called:]
        assert not Counter(before) - Counter(after), "a stored run was lost"
        succeeded = {run[:3] for run in before if run.status == "ok"}
        assert not succeeded & set(calls) and len(set(calls)) == len(calls), "a stored run was repeated"
        stored = len(after) - len(before)
        assert 0 <= len(calls) - stored <= (jobs if was_killed else 0), "more was lost than was in flight"
        self.counts.update(
            commands=1, kills=was_killed, calls=len(calls), stored=stored, in_flight=len(calls) - stored
        )
        return status, stored, len(calls)

    def job(self, line, seed, kills):
        """Stop and resume one job until it finishes."""
        budget, made = self.chance.randint(26, 34) * self.runs_per_design, 0
        while True:
            kill = self.counts["kills"] < kills
            status, stored, calls = self.command(
                f"{line} --set optimizer.budget={budget}", seed=seed, kill=kill
            )
            assert calls <= max(budget - made, 0), "the budget was passed"
            made += stored
            if sw.load_study(self.folder / "study.toml").status(out=self.folder / "out").job["finished"]:
                assert made > budget - self.runs_per_design, "the job ended early"
                self.counts.update(jobs=1)
                return
            self.counts.update(pauses=status == 1)
            action = self.chance.choice(
                ["imports", "retries", "budget changes", "plain resumes"][self.runs_per_design > 1 :]
            )
            self.counts.update([action])
            if action == "imports":
                x, y = self.chance.random(), self.chance.random()
                table = pd.DataFrame({"x": [x], "y": [y], "f": [x + y**2], "g": [(1 - x) ** 2 + y]})
                with warnings.catch_warnings(action="ignore"):
                    sw.load_study(self.folder / "study.toml").import_runs(table, out=self.folder / "out")
            elif action == "retries":
                failed = int((sw.read_runs(self.folder / "out")["status"] == "failed").sum())
                assert self.command("sample --retry-failed")[2] <= failed + self.runs_per_design
            elif action == "budget changes":
                budget = max(budget + self.chance.randint(-4, 5), 16 * self.runs_per_design)


def interleave(root, kills, seed, has_scenarios=False):
    chance, counts = random.Random(seed), Counter()
    while counts["kills"] < kills:
        campaign = Campaign(Path(tempfile.mkdtemp(dir=root)), chance, counts, has_scenarios)
        for _ in range(_JOBS_PER_FOLDER):
            if counts["kills"] < kills:
                campaign.job(chance.choice(COMMANDS), counts["jobs"], kills)
    return counts


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        seed = int(sys.argv[2]) if sys.argv[2:] else 0
        print(dict(interleave(scratch, int(sys.argv[1]), seed, "scenarios" in sys.argv)))
