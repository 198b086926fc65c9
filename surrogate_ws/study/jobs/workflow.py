"""One command's work on one folder: what its steps share, and what they have found."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import pandas as pd

from surrogate_ws.evaluation import Evaluator, RunStore, State
from surrogate_ws.evaluation.origins import SAMPLED
from surrogate_ws.evaluation.storage.jobs import JobState, RefinementStop
from surrogate_ws.optimizers import OptimizerSettings, Recheck
from surrogate_ws.problem import Evaluate
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.results.counts import Accuracy
from surrogate_ws.study.results.summary import SearchSummary
from surrogate_ws.support import progress
from surrogate_ws.surrogates import Surrogate


class Workflow:
    def __init__(
        self,
        config: StudyConfig,
        folder: StudyFolder,
        store: RunStore,
        settings: OptimizerSettings,
        seed: int,
        jobs: int | None,
    ) -> None:
        self.config = config
        self.problem = config.problem
        self.folder = folder
        self.store = store
        self.settings = settings
        self.seed = seed
        self.jobs = jobs
        self.evaluator_or_none: Evaluator | None = None
        """None for a command that makes no runs."""
        self.has_new_scenarios = False
        """Whether designs are run in other scenarios, or judged otherwise, than by the folder's last study."""
        self.seconds: dict[str, float] = {}
        self.surrogate: Surrogate | None = None
        self.recheck: Recheck | None = None
        self.accuracy: Accuracy | None = None
        self.search = SearchSummary()
        self.refinement_stop: RefinementStop | None = None
        self.predicted_front: pd.DataFrame | None = None

    @property
    def evaluator(self) -> Evaluator:
        assert self.evaluator_or_none is not None
        return self.evaluator_or_none

    @property
    def state(self) -> JobState:
        """What the job's steps keep in the database."""
        return self.evaluator.job.state

    @contextmanager
    def timed(self, step: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[step] = self.seconds.get(step, 0.0) + time.perf_counter() - start

    def true_evaluator(self, origin: str) -> Evaluate:
        return lambda designs: self.evaluator.evaluate(designs, origin)

    def expect(self, designs: float) -> None:
        """Note how many more designs the job means to run. Where each takes several runs and no budget limits them, say so."""
        evaluator = self.evaluator
        runs = evaluator.expect(designs)
        if evaluator.runs_per_design > 1 and evaluator.job.budget is None and 0 < designs < math.inf:
            progress.note(f"Up to {designs:,.0f} designs come next, which take up to {runs:,.0f} runs.")

    def conclude_runs(self) -> None:
        """The rest of a plan waits for a later budget. The job's other pending designs were of their moment."""
        store = self.store
        job = self.evaluator.job
        self.evaluator.conclude_runs()
        unrun = store.select(State.PENDING, job=job, anywhere=True)
        store.drop(unrun[store.origins(unrun) != SAMPLED])
