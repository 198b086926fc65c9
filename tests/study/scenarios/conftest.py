import pytest

import surrogate_ws as sw
from surrogate_ws.simulators.function import FunctionSimulator
from surrogate_ws.simulators.python_callable import PythonCallable

LOADS = [0.8, 1.0, 1.7]
SECTIONS = {
    "variables": {"width": {"low": 1, "high": 3}, "depth": {"low": 1, "high": 2}},
    "objectives": {"mass": "min"},
    "constraints": {"stress": {"max": 1}},
    "parameters": {"load": 1.0},
    "scenarios": {"parameters": {"load": LOADS}},
    "doe": {"method": "lhs", "samples": 10},
    "surrogate": {"model": "polynomial"},
    "optimizer": {"population": 8, "generations": 5},
}


class Beam:
    """Counts its calls, and can be broken or interrupted."""

    def __init__(self):
        self.calls, self.interrupt_at, self.version = [], None, "1"
        self.fails = lambda width, load: None

    def __call__(self, width, depth, load, density=2.0):
        self.calls.append((width, depth, load, density))
        if len(self.calls) == self.interrupt_at:
            raise KeyboardInterrupt
        if reason := self.fails(width, load):
            raise ValueError(reason)
        return {"mass": density * width * depth, "stress": 2 * load / (width * depth**2), "sag": load / depth}

    @property
    def repeats(self):
        return len(self.calls) - len(set(self.calls))


@pytest.fixture
def beam(tmp_path, monkeypatch):
    """It runs in the test's own process, and its record of calls is no part of its fingerprint."""
    monkeypatch.chdir(tmp_path)
    model = Beam()
    monkeypatch.setattr(FunctionSimulator, "workers", "threads")
    monkeypatch.setattr(
        PythonCallable, "fingerprint", lambda self, without=(): {"the function": model.version}
    )
    monkeypatch.setattr(PythonCallable, "unseen", lambda self: ([], set()))
    return model


@pytest.fixture
def study(beam):
    """Makes studies of `beam` that share one folder. Keywords replace whole sections."""

    def make(overrides=None, jobs=1, keep_runs=False, **sections):
        return sw.Study(
            SECTIONS | sections, simulator=beam, overrides=overrides, jobs=jobs, keep_runs=keep_runs
        )

    return make
