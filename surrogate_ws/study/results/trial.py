"""Trying one design, to see what the simulator is given and what is read back."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import Execution, run_designs
from surrogate_ws.problem import Floats, Problem, Runs, Simulator
from surrogate_ws.sampling import plan_within
from surrogate_ws.simulators.program.deck import JSON_INPUT
from surrogate_ws.simulators.program.outputs.reading import Reading
from surrogate_ws.simulators.program.simulator import ProgramRun, ProgramSimulator
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.records import Record
from surrogate_ws.support.signals import exit_on_termination

_LINES_SHOWN = 60
_CANDIDATES = 20


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trial(Record):
    """One design's run. Each attribute can also be read as a key; one that is None has no key.

    Attributes
    ----------
    design : dict
        The value of each variable.
    status, error : str
        "ok" or "failed", and the reason for a failure.
    outputs : dict
        Each output and derived quantity; NaN if it has no value.
    broken_constraints : list of str
        The constraints that a good run does not keep to.
    seconds : float
        The time that the run took.
    scenario : str or None
        The number and the values of the scenario that it ran in.
    folder : str or None
        For a program, the run's folder, which is kept.
    filled : dict or None
        For each filled file, its lines as dicts of `line`, `text` and `is_filled`. Of a long file, only filled ones.
    copied : list of str or None
        The other files that were put in the folder.
    commands : list of dict or None
        Each command as it was started: the words in `run`, and `stdin` and `stdout` if they are files.
    environment : dict or None
        The environment variables that the study sets.
    readings : dict or None
        For each output: the `file`, the `line` and its `text`, and a `note` on how it was read or why it was not.
    """

    design: dict[str, Any]
    status: str
    error: str
    outputs: dict[str, float]
    broken_constraints: list[str]
    seconds: float
    scenario: str | None = None
    folder: str | None = None
    filled: dict[str, list[dict[str, Any]]] | None = None
    copied: list[str] | None = None
    commands: list[dict[str, Any]] | None = None
    environment: dict[str, str] | None = None
    readings: dict[str, dict[str, Any]] | None = None


def complete_design(problem: Problem, given: Mapping[str, Any]) -> Floats:
    """The given values, and the middle of every other range; or an allowed design, if that one is not."""
    space = problem.space
    for name in given:
        if name not in space.variables:
            raise unknown_name("variable", name, space.names)

    def with_given(designs: Floats) -> Floats:
        return space.from_frame(pd.DataFrame({**space.columns(designs), **given}, index=range(len(designs))))

    design = with_given(space.from_unit(np.full((1, space.dimension), 0.5)))
    if not problem.allows(design)[0] and not given.keys() >= space.free.keys():
        others = with_given(plan_within(problem, _CANDIDATES))
        if not problem.allows(others).any():
            raise InputError(
                "The design would break a constraint on variables. Give a value for each variable."
            )
        design = others[problem.allows(others)][:1]
    if not space.contains(design)[0]:
        warn("assumed", "The design is outside the study's bounds or steps; it runs as given.")
    if not problem.allows(design)[0]:
        warn("assumed", "The design breaks a constraint on variables; it runs as given.")
    return design


def try_design(problem: Problem, simulator: Simulator, design: Floats, execution: Execution) -> Trial:
    if not isinstance(simulator, ProgramSimulator):
        return _trial(problem, run_designs(simulator, problem.space, design, execution), {})
    started = time.perf_counter()
    with exit_on_termination():
        run = simulator.run_design(problem.space.columns(design))
    values = {
        name: np.array([each.found.value if each.found else math.nan]) for name, each in run.readings.items()
    }
    failures = np.array([str(run.result.failures.get(0, ""))], dtype=object)
    runs = Runs(
        design, values, failures, np.array([""], dtype=object), np.array([time.perf_counter() - started])
    )
    details = {
        "folder": str(run.folder),
        "filled": _filled_files(simulator, run),
        "copied": list(simulator.deck.copies),
        "commands": [
            step.model_dump(mode="json", exclude={"exit_codes"}, exclude_none=True) for step in run.steps
        ],
        "environment": run.environment,
        "readings": {name: _described(each) for name, each in run.readings.items()},
    }
    return _trial(problem, runs, details)


def _trial(problem: Problem, runs: Runs, details: dict[str, Any]) -> Trial:
    runs = problem.with_derived(runs)
    is_broken = (problem.excesses(runs)[0] > 0) & runs.ok[0]
    return Trial(
        design={name: values.tolist()[0] for name, values in problem.space.columns(runs.designs).items()},
        status="ok" if runs.ok[0] else "failed",
        error=runs.failures[0],
        outputs={name: float(values[0]) for name, values in runs.outputs.items()},
        broken_constraints=[
            str(each) for each, broken in zip(problem.constraints, is_broken, strict=True) if broken
        ],
        seconds=float(runs.seconds[0]),
        **details,
    )


def _filled_files(simulator: ProgramSimulator, run: ProgramRun) -> dict[str, list[dict[str, Any]]]:
    if not run.steps:
        return {}
    if simulator.deck.input_name == JSON_INPUT and not simulator.deck.templates:
        return {JSON_INPUT: [{"line": 1, "text": run.given_json, "is_filled": True}]}
    files = {}
    for place, template in simulator.deck.templates.items():
        # From the template, since the solver may have rewritten the file.
        lines = template.blanks.fill(run.values).lstrip("\ufeff").rstrip("\r\n").split("\n")
        filled = set(template.filled_lines())
        shown = range(1, len(lines) + 1) if len(lines) <= _LINES_SHOWN else sorted(filled)[:_LINES_SHOWN]
        files[place] = [
            {"line": number, "text": _legible(lines[number - 1]), "is_filled": number in filled}
            for number in shown
            if number <= len(lines)
        ]
    return files


def _legible(line: str) -> str:
    return line.rstrip("\r").encode(errors="replace").decode()


def _described(reading: Reading) -> dict[str, Any]:
    found = reading.found
    return {
        "file": reading.file,
        "line": found and found.line,
        "text": found.text if found else "",
        "note": found.how if found else reading.lack,
    }
