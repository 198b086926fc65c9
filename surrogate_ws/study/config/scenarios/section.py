"""A study's scenarios: their values, and its simulator in each of them."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller
from typing import Any

import numpy as np

from surrogate_ws.evaluation.workers.attempts import Variation
from surrogate_ws.problem import DesignSpace, Floats, Simulator
from surrogate_ws.problem.fingerprints import PARAMETER, identity
from surrogate_ws.problem.scenarios import PERCENT, TOLERANCE, Scenario, ScenarioSet, split_statistic
from surrogate_ws.simulators.fingerprint.parameters import parameter_fingerprint
from surrogate_ws.simulators.program.simulator import ProgramSimulator
from surrogate_ws.sites.files import reading_each_once
from surrogate_ws.sites.series import MeasuredSeries
from surrogate_ws.study.config.problem import parse_problem
from surrogate_ws.study.config.scenarios.assumptions import Assumption, parse_tolerance, parse_values
from surrogate_ws.study.config.scenarios.goals import Goals, split_goals
from surrogate_ws.study.config.scenarios.settings import MOST_SCENARIOS, ScenarioSettings
from surrogate_ws.support.errors import InputError, likely_meant, unknown_name, warn
from surrogate_ws.systems.base import System

_EACH_YEAR = ("site.year", "each")
_MOST_SYSTEM_SCENARIOS = 200
"""Each holds its own site in memory."""


@dataclass(frozen=True)
class Variants:
    """Scenarios that are ready to run."""

    set: ScenarioSet
    variations: list[Variation]
    runs_per_design: int
    idle_keys: list[str]
    """Those that were left out, since none of their values changes anything."""


class ScenarioSection:
    """Checked as the study is read. No site is loaded, and no user's code run, until a step asks."""

    def __init__(
        self, document: Mapping[str, Any], system: System[Any, Any] | None, mixture: tuple[str, ...]
    ) -> None:
        self.settings = settings = ScenarioSettings.parse(document["scenarios"], "scenarios")
        self._document = document
        self._system = system
        self._systems: dict[str, System[Any, Any] | None] = {json.dumps([{}, {}]): system}
        self._own = {
            "parameters": system.parameters.model_dump() if system else document["parameters"],
            "site": dict(system.site) if system else {},
        }
        self._assumptions = self._parsed(
            DesignSpace(DesignSpace.parse(document["variables"]).variables, mixture)
        )
        self._most = _MOST_SYSTEM_SCENARIOS if system else MOST_SCENARIOS
        first = next(iter(settings.combined(self._assumptions, self._most)))
        self.fallbacks = {
            name: first.values.get(PARAMETER + name)
            for name in settings.parameters
            if name not in self._own["parameters"]
        }
        """For the parameters that only the scenarios give, the first one's values."""
        self.goals = self._goals(mixture)

    @property
    def is_searched(self) -> bool:
        """Whether every design is run in every scenario."""
        return self.settings.apply_to == "all"

    @property
    def drawn_keys(self) -> list[str]:
        return [key for key, each in self._assumptions.items() if not isinstance(each, list)]

    @cached_property
    def scenarios(self) -> list[Scenario]:
        assumptions = dict(self._assumptions)
        key, each = _EACH_YEAR
        if self._system and assumptions.get(key) == [each]:
            records = [
                one.record for one in self._system.site_series.values() if isinstance(one, MeasuredSeries)
            ]
            assumptions[key] = years = sorted(max(records, key=len, default=()))
            if len(years) < 2:
                del assumptions[key]
                if self.settings.combine != "one-at-a-time" or not assumptions:
                    raise InputError(
                        f'scenarios.{key} = "{each}" needs a site file with two or more whole years.'
                    )
        return self.settings.combined(assumptions, self._most)

    def check(self, simulator: Simulator) -> None:
        """Refuse, before any run is paid for, what a user's simulator cannot take.

        A system's values are checked only by `variants`, so that its default scenarios never block a plain search.
        """
        for name in self.fallbacks:
            if name in getattr(simulator, "parameters", ()) and self._needs_own_values:
                raise self._lacks_own_value(name)
            if alike := likely_meant(name, self._own["parameters"]):
                warn(
                    "suspect_input",
                    f"scenarios.parameters.{name} is not in [parameters]. Did you mean '{alike}'?",
                )
        if isinstance(simulator, ProgramSimulator):
            derived = self.goals.of_runs.derived
            read = (
                {each for output in derived.outputs for each in derived.reads(output.name)}
                if derived
                else set()
            )
            for name in self.settings.parameters.keys() - read:
                if not simulator.is_given(name):
                    raise InputError(
                        f"scenarios.parameters.{name} does not reach the program: no placeholder holds it."
                    )

    def variants(self, simulator: Simulator) -> Variants:
        """Of one-at-a-time scenarios, those that change nothing are left out: they would only repeat the first."""
        base = simulator.fingerprint()
        is_alone = self.settings.combine == "one-at-a-time"
        with reading_each_once():
            found = [(each, self._parts(each, base)) for each in self.scenarios]
        kept = [
            (each, parts) for each, parts in found if not (is_alone and each.values) or identity(parts, base)
        ]
        scenarios = [each for each, _ in kept]
        all_parts = [parts for _, parts in kept]
        variations: list[Variation] = [
            _Replacement(self._system_in(each))
            if self._system
            else methodcaller("with_parameters", each.section("parameters"))
            for each in scenarios
        ]
        has_nominal = self.fallbacks.keys().isdisjoint(
            getattr(simulator, "parameters", ()) if self.fallbacks else ()
        )
        keys, used = (
            {key: None for each in some for key in each.values} for some in (self.scenarios, scenarios)
        )
        return Variants(
            ScenarioSet(scenarios, all_parts, self.goals.statistics, self.goals.of_runs.derived, has_nominal),
            variations,
            runs_per_design=len({identity(parts, base) for parts in all_parts}),
            idle_keys=[key for key in keys if key not in used],
        )

    def exact(self, scenarios: Sequence[Scenario], designs: Floats) -> dict[str, Floats]:
        """The statistics of what is computed without a run."""
        problem = self.goals.of_runs
        found = {}
        for scenario in scenarios:
            if (key := repr([scenario.section("parameters"), scenario.section("tolerances")])) not in found:
                built = scenario.as_built(problem.space, designs)
                known = self._system_in(scenario).exact(problem.space.columns(built)) if self._system else {}
                derived = problem.derived and problem.derived.with_parameters(scenario.section("parameters"))
                found[key] = known | (derived.evaluate(built) if derived else {})
        each = [found[repr([one.section("parameters"), one.section("tolerances")])] for one in scenarios]
        return self.goals.statistics.of(
            {name: np.column_stack([one[name] for one in each]) for name in each[0]}
        )

    @property
    def _needs_own_values(self) -> bool:
        return not self.is_searched or self.settings.combine == "one-at-a-time"

    def _parts(self, scenario: Scenario, base: Mapping[str, str]) -> dict[str, str]:
        """The parts of the simulator's fingerprint that a scenario sets or changes, and its deviations."""
        given = scenario.section("parameters")
        deviations = {
            TOLERANCE + key: repr(each) for key, each in scenario.section("tolerances").items() if each
        }
        if self._system is None:
            return parameter_fingerprint(given) | deviations
        system = self._system_in(scenario)
        with _naming(scenario):
            now = system.fingerprint()
        names = {name for name in {**base, **now} if base.get(name) != now.get(name)}
        return {
            name: now.get(name, "") for name in sorted(names | {PARAMETER + each for each in given})
        } | deviations

    def _lacks_own_value(self, name: str) -> InputError:
        return InputError(
            f"scenarios.parameters.{name}: some runs need the study's own value. Give it in [parameters]."
        )

    def _parsed(self, space: DesignSpace) -> dict[str, Assumption]:
        settings = self.settings
        assumptions = dict[str, Assumption]()
        if settings.site and not self._system:
            raise InputError(
                "scenarios.site is for a system. Vary your own simulator's inputs under scenarios.parameters."
            )
        for section in ("site", "parameters"):
            own = self._own[section]
            for name, entry in getattr(settings, section).items():
                key = f"{section}.{name}"
                if name in space.names:
                    raise InputError(
                        f"scenarios.{key}: '{name}' is a variable. Vary it with scenarios.tolerances.{name}."
                    )
                if self._system and name not in own:
                    raise InputError(f"scenarios.{section}: {unknown_name('key', name, own)}")
                is_each = isinstance(entry, str) and (key, entry) == _EACH_YEAR
                assumptions[key] = [entry] if is_each else parse_values(key, entry, own.get(name))
        assumptions.update(parse_tolerance(name, entry, space) for name, entry in settings.tolerances.items())
        if not assumptions:
            raise InputError(
                "[scenarios] varies nothing. Add a key, such as parameters.load = [0.8, 1.0, 1.2]."
            )
        return assumptions

    def _goals(self, mixture: tuple[str, ...]) -> Goals:
        document = self._document
        own = self._own["parameters"]
        outputs = [output.name for output in self._system.outputs] if self._system else None
        if self.is_searched:
            varied = [
                key.partition(".")[2].removesuffix(PERCENT) for key in self._assumptions if "site." not in key
            ]
            goals = split_goals(document, self.fallbacks | own, outputs, mixture, varied)
        else:
            for name in (*document["objectives"], *document["constraints"]) if outputs else ():
                known = [*(outputs or ()), *document["derived"]]
                if (
                    name not in (*known, *document["variables"])
                    and (split_statistic(name) or ("",))[0] in known
                ):
                    raise InputError(
                        f"'{name}' is a statistic over the scenarios, so every design must be run in them. "
                        'Set scenarios.apply_to = "all".'
                    )
            problem = parse_problem(document, own, outputs, mixture)
            goals = Goals(problem, problem)
        derived = goals.of_runs.derived
        for output in derived.outputs if derived and self._needs_own_values else ():
            for name in derived.reads(output.name) & self.fallbacks.keys() if derived else ():
                raise self._lacks_own_value(name)
        return goals

    def _system_in(self, scenario: Scenario) -> System[Any, Any]:
        assert self._system
        parameters = scenario.section("parameters")
        site = scenario.section("site")
        key = json.dumps([parameters, site])
        document = self._document
        with _naming(scenario):
            system = self._systems[key] = self._systems.get(key) or type(self._system)(
                document["parameters"] | parameters, document["site"] | site, self._system.folder
            )
        return system


@contextmanager
def _naming(scenario: Scenario) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"In the scenario with {scenario}: {error}") from None


@dataclass(frozen=True)
class _Replacement:
    """A system travels whole, with its site, so that a worker needs none of its files."""

    system: Simulator

    def __call__(self, simulator: Simulator) -> Simulator:
        return self.system
