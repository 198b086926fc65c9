"""Opening a study's folder for one command."""

import hashlib
import json
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

from surrogate_ws.evaluation import Evaluator, Execution, State, open_store
from surrogate_ws.evaluation.outputs import require_known_outputs
from surrogate_ws.evaluation.storage.contents import SEARCHED_SCENARIOS
from surrogate_ws.optimizers import OptimizerSettings
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.study.config.record import write_record
from surrogate_ws.study.jobs.resume_key import resume_key
from surrogate_ws.study.jobs.resuming import RETRY, SCENARIOS, open_job
from surrogate_ws.study.jobs.standing import StandingLine
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn

Folder = str | Path | None
"""A study's folder, or None for its default one."""


@dataclass(frozen=True)
class FolderAccess:
    """A study with the options that hold for all its commands."""

    config: StudyConfig
    execution: Execution
    seed: int
    keep_runs: bool

    def require_plain_runs(self) -> None:
        if not self.config.takes_runs_by_hand:
            raise InputError(
                "This study runs every design in its scenarios, on a [simulator], so runs cannot be handed out or imported. "
                'With scenarios.apply_to = "chosen", designs are run and imported at the study\'s own values.'
            )

    @contextmanager
    def without_runs(self, out: Folder, settings: OptimizerSettings | None = None) -> Iterator[Workflow]:
        """For a command that runs nothing, and so needs no simulator on this machine."""
        self.require_plain_runs()
        with self.opened(out, settings) as workflow:
            yield workflow

    @contextmanager
    def opened(
        self, out: Folder, settings: OptimizerSettings | None = None, *, leaves_study: bool = False
    ) -> Iterator[Workflow]:
        """With `leaves_study`, the store holds single runs, and the folder keeps the study that last used it."""
        config = self.config
        folder = self.config.folder(out)
        config.work_in(folder)
        simulator = config.simulator_if_here
        if config.over_scenarios:
            _ = config.variants  # A scenario's bad file is reported before the folder is touched.
        folder.create()
        parameters = config.document["parameters"]
        with open_store(
            folder.database, config.run_problem, simulator, parameters=parameters, keep_runs=self.keep_runs
        ) as store:
            meta = store.contents.meta
            if simulator is None and config.has_simulator and "fingerprint" in meta:
                warn(
                    "unchecked_change",
                    "The simulator cannot be loaded here, so it is not checked against the one that made the stored runs.",
                )
            workflow = Workflow(
                config, folder, store, settings or config.optimizer, self.seed, self.execution.jobs
            )
            if not (leaves_study and folder.record.is_file()):
                if config.over_scenarios:
                    from surrogate_ws.study.scenarios.beginning import search_over_scenarios

                    search_over_scenarios(workflow)
                    workflow.store = store if leaves_study else workflow.store
                elif meta.get(SEARCHED_SCENARIOS):
                    meta[SEARCHED_SCENARIOS] = None
                meta["outputs"] = [asdict(output) for output in config.declared_outputs]
                write_record(folder, config, self.seed)
            yield workflow

    @contextmanager
    def with_job(
        self,
        out: Folder,
        command: str,
        settings: OptimizerSettings,
        *,
        format_1_command: tuple[object, ...] = (),
        reopens: bool = False,
    ) -> Iterator[Workflow]:
        """For a command that makes runs. Its job is finished when the block ends without an error."""
        config = self.config
        config.work_in(config.folder(out))
        simulator = config.simulator
        over_scenarios = config.over_scenarios and command != SCENARIOS
        if over_scenarios:
            from surrogate_ws.study.scenarios import beginning

            beginning.require_budget(config, settings.budget)
        with self.opened(out, settings, leaves_study=command == SCENARIOS) as workflow:
            store = workflow.store
            require_known_outputs(store.contents, simulator)
            if command != RETRY and (incomplete := len(store.select(State.INCOMPLETE, anywhere=True))):
                warn(
                    "left_out",
                    f"{incomplete:,} stored runs lack an output that the study now needs, so they are left out. "
                    f"`sample` with {argument('retry_failed', True)} runs them again.",
                )
            job = open_job(
                store,
                command,
                settings.budget,
                signature=self._signature(settings),
                format_1_key=lambda: resume_key(
                    format_1_command, self.seed, config.problem, config.doe, config.surrogate
                ),
                reopens=reopens,
            )
            job.state.used_at = time.time()
            # A retry's designs have all failed before, so a streak among them is no news.
            expects_success = command != RETRY or len(store.select(State.OUTAGE, anywhere=True)) > 0
            variations = config.variants.variations if over_scenarios else ()
            watch_outages = config.system is None and expects_success
            with Evaluator(
                store, simulator, self.execution, job, variations, watch_outages=watch_outages
            ) as evaluator:
                evaluator.on_progress = StandingLine(evaluator)
                workflow.evaluator_or_none = evaluator
                if over_scenarios:
                    beginning.begin(workflow)
                yield workflow
                workflow.conclude_runs()
                job.finished = True

    def _signature(self, settings: OptimizerSettings) -> str:
        """Stands for the seed and for what the user wrote of the study, but for the budget."""
        config = self.config
        sections = dict(self.config.document)
        for name in ("simulator", "parameters", "site", *(() if config.over_scenarios else ("scenarios",))):
            del sections[name]
        sections["optimizer"] = settings.model_dump(exclude={"budget", "on"}, exclude_defaults=True)
        content = [
            self.seed,
            config.problem.space.names,
            {name: table for name, table in sections.items() if table},
        ]
        return hashlib.sha256(json.dumps(content, sort_keys=True, default=str).encode()).hexdigest()[:16]
