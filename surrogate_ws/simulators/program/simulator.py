"""An external program as a simulator: a folder per run, and no shell."""

import copy
import itertools
import json
import shutil
import socket
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from surrogate_ws.problem import BatchResult, Columns, Output, Simulator
from surrogate_ws.problem.failures import Failure
from surrogate_ws.problem.fingerprints import OUTPUT
from surrogate_ws.simulators.fingerprint.parameters import parameter_fingerprint
from surrogate_ws.simulators.fingerprint.sources import normal, stamp_of
from surrogate_ws.simulators.program.commands import JSON_OUTPUT, Commands
from surrogate_ws.simulators.program.deck import JSON_INPUT, Deck
from surrogate_ws.simulators.program.fingerprint import EXIT_CODES, Fingerprint
from surrogate_ws.simulators.program.in_place import InPlace
from surrogate_ws.simulators.program.inputs import Inputs
from surrogate_ws.simulators.program.launch import run_steps
from surrogate_ws.simulators.program.logs import STDOUT, error_lines
from surrogate_ws.simulators.program.outputs.reading import OutputReader, Reading, as_answer
from surrogate_ws.simulators.program.settings import ProgramSettings, ReadingRule, Step
from surrogate_ws.simulators.values import Verdict, digest, judge
from surrogate_ws.support.errors import RunError

_DESIGN_RECORD = "design.json"


@dataclass
class ProgramRun:
    """All that happened to one design."""

    folder: Path
    given_json: str
    values: dict[str, Any] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    result: Verdict = field(default_factory=lambda: Verdict({}))


class ProgramSimulator(Simulator):
    def __init__(
        self,
        settings: ProgramSettings,
        rules: Mapping[str, ReadingRule],
        outputs: tuple[Output, ...],
        inputs: Inputs,
        base_folder: Path,
        work_folder: Path,
    ) -> None:
        self._settings, self._inputs, self.outputs = settings, inputs, outputs
        base, self.work_folder = normal(base_folder), normal(work_folder)
        self.runs_folder = self.work_folder / "runs"
        self.origins: dict[Path, Path] = {}
        """Where the frozen or shipped copy of a user's file lies."""
        self.is_remote = False
        """Whether the runs' folders are on a disk that the user's machine does not share."""
        self.deck = Deck.gather(settings, base, self.work_folder, inputs.names)
        results = [rule.file for rule in rules.values() if rule.file]
        self.commands = Commands(settings, self.deck, base, inputs.names, results)
        expected = {*inputs.problem.output_names, *(output.name for output in outputs)}
        default_file = JSON_OUTPUT if "output" in self.commands.used else STDOUT
        self._reader = OutputReader(rules, frozenset(expected - rules.keys()), default_file)
        texts = [*self.commands.texts, *(each.blanks for each in self.deck.templates.values())]
        self._used = {each.name for text in texts for each in text.placeholders}
        self._check_formats()
        if settings.template:
            inputs.warn_of_unused(texts, settings.delimiters)
        self.in_place = InPlace(self.commands, self.deck, base)

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self._inputs.parameters

    def is_given(self, name: str) -> bool:
        """Whether the program gets a value: through a placeholder, or with all others in its JSON input."""
        return name in self._used or not self._settings.template

    def with_parameters(self, values: Mapping[str, Any]) -> "ProgramSimulator":
        varied, problem = copy.copy(self), self._inputs.problem
        derived = problem.derived and problem.derived.with_parameters(values)
        varied._inputs = Inputs(replace(problem, derived=derived), {**self._inputs.parameters, **values})
        return varied

    def run(self, designs: Columns) -> BatchResult:
        run = self.run_design(designs)
        if run.result.failures or self._settings.keep_folders:
            return replace(run.result, folders={0: self._where(run.folder)})
        shutil.rmtree(run.folder, ignore_errors=True)
        return run.result

    def run_design(self, designs: Columns) -> ProgramRun:
        """Run one design, and leave its folder."""
        given = self._inputs.given(designs)
        as_json = json.dumps(given, default=str)
        run = ProgramRun(self._new_folder(digest(as_json)), as_json)
        try:
            run.values = values = given | self._inputs.derived(designs, self._used)
            record = _DESIGN_RECORD if self._settings.template else JSON_INPUT
            (run.folder / record).write_text(as_json, encoding="utf-8")
            stamps = self.deck.place(run.folder, values, self.origins)
            run.steps, run.environment = self.commands.fill(
                values, run.folder, self.deck.input_name, self.origins
            )
            run_steps(run.steps, run.folder, run.environment, self._settings.timeout)
        except (RunError, OSError) as error:
            reason = str(error)
        else:
            untouched = {place for place, stamp in stamps.items() if stamp_of(run.folder / place) == stamp}
            run.readings = self._reader.read(run.folder, untouched, set(designs))
            run.result = judge(as_answer(run.readings), 1, self._inputs.problem.output_names, self.outputs)
            if not run.result.failures:
                return run
            reason = "; it said: ".join(
                filter(None, [run.result.failures[0], error_lines(run.folder, or_last=False)])
            )
        run.result = replace(run.result, failures={0: Failure(reason, self._where(run.folder))})
        return run

    def fingerprint(self) -> dict[str, str]:
        steps, settings = self.commands.steps, self._settings
        plain = [step.model_dump(exclude={"exit_codes"}, exclude_none=True) for step in steps]
        is_plain = len(plain) == 1 and len(plain[0]) == 1
        rules = self._reader.rules
        return {
            "simulator.command": repr(list(steps[0].run) if is_plain else plain),
            EXIT_CODES: repr([sorted(step.exit_codes or ()) for step in steps]),
            **self.deck.fingerprint(),
            **{name: source.digest for name, source in self.in_place.sources.items()},
            # A digest, since a value may be a licence key.
            **{
                f"simulator.environment.{name}": digest(str(each))
                for name, each in settings.environment.items()
            },
            **{
                f"derived.{name}": "".join(each.text.split())
                for name, each in self._inputs.expressions(sorted(self._used)).items()
            },
            **{OUTPUT + name: json.dumps(rule.given, sort_keys=True) for name, rule in rules.items()},
            **parameter_fingerprint(self._inputs.parameters),
        }

    def changes_since(self, stored: Mapping[str, str]) -> list[str]:
        templates = {self.deck.entries[place]: self.deck.sources[place].path for place in self.deck.templates}
        named, unseen = self.in_place.named, self.in_place.sources.keys() - self.in_place.named.keys()
        now = Fingerprint(self.fingerprint(), self._reader.by_name, named, unseen, templates)
        return now.changes_since(stored)

    def is_outdated(self) -> bool:
        """Whether any of its files has been written since it was made."""
        return self.deck.has_changed() or any(each.has_changed() for each in self.in_place.sources.values())

    def _where(self, folder: Path) -> str:
        return f"{socket.gethostname()}:{folder}" if self.is_remote else str(folder)

    def _check_formats(self) -> None:
        samples = self._inputs.samples()
        for place, template in self.deck.templates.items():
            template.blanks.check(self.deck.sources[place].path.name, samples, template.encoding)
        for text in self.commands.texts:
            text.check(
                "simulator.command", {name: samples[name] for name in samples.keys() - {"input", "output"}}
            )

    def _new_folder(self, name: str) -> Path:
        self.runs_folder.mkdir(parents=True, exist_ok=True)
        for repeat in itertools.count():
            folder = self.runs_folder / (f"{name}-{repeat}" if repeat else name)
            try:
                folder.mkdir()
            except FileExistsError:
                continue
            break
        return folder
