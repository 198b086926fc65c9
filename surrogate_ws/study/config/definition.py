"""What a study is: its problem, its simulator and the settings of each step."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from surrogate_ws.evaluation import Execution
from surrogate_ws.optimizers import OptimizerSettings
from surrogate_ws.problem import Floats, Output, Simulator
from surrogate_ws.problem.display import describe_goal, describe_space
from surrogate_ws.sampling import DoeSettings
from surrogate_ws.simulators import SimulatorSettings, build_simulator
from surrogate_ws.simulators.function import FunctionSimulator
from surrogate_ws.simulators.program.simulator import ProgramSimulator
from surrogate_ws.study.config.document import complete
from surrogate_ws.study.config.problem import parse_problem
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.support import progress
from surrogate_ws.support.display import Block
from surrogate_ws.support.errors import InputError
from surrogate_ws.surrogates import SurrogateSettings
from surrogate_ws.systems.base import System
from surrogate_ws.systems.registry import find_system

if TYPE_CHECKING:
    from surrogate_ws.study.config.scenarios.section import ScenarioSection, Variants


class StudyConfig:
    """A study's sections, checked. No user code runs and no site file is read until a step needs it."""

    def __init__(
        self,
        document: Mapping[str, Any],
        overrides: Mapping[str, Any],
        name: str,
        base_folder: Path,
        function: Callable[..., Any] | None = None,
        *,
        is_local: bool = True,
    ) -> None:
        self.name = name
        self.base_folder = base_folder
        self.document = sections = complete(document, overrides)
        self._function = function
        self._is_local = is_local
        self.simulator_settings = SimulatorSettings.parse(sections["simulator"], "simulator")
        self.doe = DoeSettings.parse(sections["doe"], "doe")
        self.surrogate = SurrogateSettings.parse(sections["surrogate"], "surrogate")
        self.optimizer = OptimizerSettings.parse(sections["optimizer"], "optimizer")
        self.names_algorithm = "optimizer.algorithm" in overrides or "algorithm" in document.get(
            "optimizer", {}
        )
        """Whether the user chose one, rather than a built-in study."""
        self.system: System[Any, Any] | None = None
        if self.simulator_settings.system is not None:
            system_type = find_system(self.simulator_settings.system)
            self.system = system_type(sections["parameters"], sections["site"], base_folder)
        elif sections["site"]:
            raise InputError("[site] is for a system. Pass values to your own simulator in [parameters].")
        self.scenarios: ScenarioSection | None = None
        if sections["scenarios"]:
            from surrogate_ws.study.config.scenarios import section

            self.scenarios = section.ScenarioSection(sections, self.system, self.doe.mixture)
            problems = self.scenarios.goals.of_designs, self.scenarios.goals.of_runs
        else:
            known_outputs = [output.name for output in self.system.outputs] if self.system else None
            parameters = self.system.parameters.model_dump() if self.system else sections["parameters"]
            problems = (parse_problem(sections, parameters, known_outputs, self.doe.mixture),) * 2
        self.problem, self.run_problem = problems
        """What judges a design, and what judges one run. They differ only if every design is run in scenarios."""
        self.over_scenarios = self.scenarios is not None and self.scenarios.is_searched
        self.work_folder = Path("artifacts", name)

    @cached_property
    def simulator(self) -> Simulator:
        if self.system is not None:
            # Read the site now, so that a bad file is reported as such and not as failed runs.
            _ = self.system.site_series
        simulator = self.system or build_simulator(
            self.simulator_settings,
            self.base_folder,
            problem=self.run_problem,
            parameters=self.document["parameters"],
            work_folder=self.work_folder,
            function=self._function,
            is_local=self._is_local,
            fallbacks=self.scenarios.fallbacks if self.scenarios else None,
        )
        if self.scenarios:
            self.scenarios.check(simulator)
        return simulator

    @cached_property
    def variants(self) -> "Variants":
        """The simulator in each scenario. For a system, this loads each one's site."""
        if self.scenarios is None:
            raise InputError(
                f"The study '{self.name}' has no [scenarios]. Add some, such as parameters.load = [0.8, 1.0, 1.2]."
            )
        variants = self.scenarios.variants(self.simulator)
        if variants.idle_keys:
            progress.note(
                f"Left out of the scenarios, as changing nothing here: {', '.join(variants.idle_keys)}."
            )
        return variants

    @property
    def has_simulator(self) -> bool:
        named = self.simulator_settings
        return any((self._function, named.system, named.python, named.batch, named.command))

    @property
    def takes_runs_by_hand(self) -> bool:
        return not self.over_scenarios

    @property
    def is_noisy(self) -> bool:
        """Whether a repeated run tells something new. Unless the study says, measurements do and a simulator's do not."""
        declared = self.simulator_settings.noisy
        return not self.has_simulator if declared is None else declared

    @property
    def simulator_if_here(self) -> Simulator | None:
        """None if the study names none, or one of the user's that cannot be loaded on this machine."""
        try:
            return self.simulator
        except InputError:
            if self.system is not None:
                raise
            return None

    @property
    def declared_outputs(self) -> tuple[Output, ...]:
        """Of a design: over scenarios, those are statistics."""
        if self.scenarios and self.over_scenarios:
            derived = self.problem.derived.outputs if self.problem.derived else ()
            return (*self.scenarios.goals.statistics.declared(self.run_outputs), *derived)
        return self.run_outputs

    @property
    def run_outputs(self) -> tuple[Output, ...]:
        own = self.system.outputs if self.system else self.simulator_settings.declared_outputs
        return (*own, *(self.run_problem.derived.outputs if self.run_problem.derived else ()))

    def essential(self, outputs: Iterable[str]) -> list[str]:
        """The outputs of a design that are worth a model, indices or a place in a short view."""
        return (
            self.scenarios.goals.statistics.essential(outputs)
            if self.scenarios and self.over_scenarios
            else list(outputs)
        )

    def require_system(self, wanted: str) -> System[Any, Any]:
        if self.system is None:
            raise InputError(f"Only a system has {wanted}; the study '{self.name}' runs its own simulator.")
        return self.system

    def exact(self, designs: Floats) -> dict[str, Floats]:
        """What is computed without a run: a system's exact outputs, and derived quantities of variables alone."""
        if self.scenarios and self.over_scenarios:
            known = self.scenarios.exact(self.variants.set.scenarios, designs)
        else:
            known = self.system.exact(self.problem.space.columns(designs)) if self.system else {}
        return {**known, **self.derived_before_run(designs)}

    def derived_before_run(self, designs: Floats) -> dict[str, Floats]:
        return self.problem.derived.evaluate(designs) if self.problem.derived else {}

    def design_frame(self, designs: Floats) -> pd.DataFrame:
        """Designs that are still to be run, with what is derived from them."""
        return pd.DataFrame({**self.problem.space.columns(designs), **self.derived_before_run(designs)})

    def folder(self, out: str | Path | None) -> StudyFolder:
        return StudyFolder(Path("artifacts", self.name) if out is None else Path(out))

    def execution(self, jobs: int | None, scheduler: str | None) -> Execution:
        settings = self.simulator_settings
        limits = {
            # A program keeps its own time, so that the reason can quote its log and name its folder.
            "timeout": None if settings.command and self._function is None else settings.timeout,
            "retries": settings.retries,
            "needed": None if self.system else self.run_problem.output_names,
        }
        return Execution.parse({"jobs": jobs, "scheduler": scheduler, **limits}, "")

    def work_in(self, folder: StudyFolder) -> None:
        """A program keeps its run folders beside the database, and each command sees its files as they are now."""
        loaded = self.__dict__.get("simulator")
        has_moved = isinstance(loaded, ProgramSimulator) and self.work_folder != folder.path
        if has_moved or (isinstance(loaded, ProgramSimulator | FunctionSimulator) and loaded.is_outdated()):
            del self.__dict__["simulator"]
            self.__dict__.pop("variants", None)
        self.work_folder = folder.path


def describe_study(config: StudyConfig) -> list[Block]:
    """It runs none of the study's code, and reads no file."""
    problem = config.problem
    blocks: list[Block] = [f"The study {config.name}.", describe_space(problem.space, "variable")]
    if problem.objectives:
        blocks.append(f"Objectives: {'; '.join(map(describe_goal, problem.objectives))}.")
    if problem.constraints:
        blocks.append(f"Constraints: {'; '.join(map(str, problem.constraints))}.")
    if not config.has_simulator:
        blocks.append("It has no simulator, so its runs are imported.")
    return blocks
