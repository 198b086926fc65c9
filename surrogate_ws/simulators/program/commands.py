"""A program's commands and environment, and the files beside the study that they name."""

import posixpath
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from surrogate_ws.simulators.fingerprint.sources import is_file, normal
from surrogate_ws.simulators.program.deck import TEMPLATE_SUFFIX, Deck
from surrogate_ws.simulators.program.launch import find_program
from surrogate_ws.simulators.program.settings import ProgramSettings, Step
from surrogate_ws.simulators.program.templates import PlaceholderText
from surrogate_ws.support.errors import InputError

JSON_OUTPUT = "output.json"


class Commands:
    def __init__(
        self,
        settings: ProgramSettings,
        deck: Deck,
        base: Path,
        names: Collection[str],
        results: Collection[str],
    ) -> None:
        """`results` are the files that outputs are read from."""
        self.steps, self._base = settings.steps, base
        words = [word for step in self.steps for word in step.run]

        def find(text: str) -> PlaceholderText:
            return PlaceholderText.find(text, [*names, "input", "output"], settings.delimiters)

        self._words = {word: find(word) for word in words}
        self._environment = {name: find(str(value)) for name, value in settings.environment.items()}
        self._own = {*deck.sources, *results, *(step.stdout for step in self.steps if step.stdout)}
        if not settings.template and not self.used - {"output"}:
            # The design has no other way to the program.
            self._own.add(deck.input_name)
        self._placed = {source.path: place for place, source in deck.sources.items()}
        for place in deck.templates:
            template = deck.sources[place].path
            self._placed[template.with_name(template.name.removesuffix(TEMPLATE_SUFFIX))] = place
        self.beside = {
            word: base / word for word in words if self._place_of(word) is None and is_file(base / word)
        }
        """Runs start in their own folders, so these words become full paths."""
        stdin = self.steps[0].stdin
        if stdin and stdin not in {*deck.sources, deck.input_name}:
            raise InputError(
                f"simulator.stdin: a run's folder holds no {stdin}. Name that file in simulator.template or simulator.files."
            )

    @property
    def texts(self) -> list[PlaceholderText]:
        return [*self._words.values(), *self._environment.values()]

    @property
    def used(self) -> set[str]:
        return {each.name for text in self.texts for each in text.placeholders}

    def require_programs(self) -> None:
        environment = {name: each.text for name, each in self._environment.items()}
        for number, step in enumerate(self.steps):
            word = step.run[0]
            # An earlier command may build it.
            is_made = number and "/" in word and not Path(word).is_absolute() and word not in self.beside
            if is_made or self._words[word].placeholders or self._place_of(word):
                continue
            if find_program(word, self._base, environment) is None:
                hint = " Give each argument as a word of its own." if " " in word else ""
                raise InputError(f"simulator.command: '{word}' does not exist or is not executable.{hint}")

    def fill(
        self, values: Mapping[str, Any], folder: Path, input_name: str, origins: Mapping[Path, Path]
    ) -> tuple[list[Step], dict[str, str]]:
        """A run's commands and its environment variables."""
        fields = {**values, "input": folder / input_name, "output": folder / JSON_OUTPUT}

        def filled(word: str) -> str:
            if word in self.beside:
                return str(origins.get(normal(self.beside[word]), self.beside[word]))
            place = self._place_of(word)
            if place is not None and place != posixpath.normpath(word):
                return str(folder / place)
            return self._words[word].fill(fields)

        steps = [step.model_copy(update={"run": tuple(map(filled, step.run))}) for step in self.steps]
        return steps, {name: each.fill(fields) for name, each in self._environment.items()}

    def _place_of(self, word: str) -> str | None:
        """The run's own file that a word means, even if one of that name lies beside the study."""
        plain = posixpath.normpath(word)
        return plain if plain in self._own else self._placed.get(normal(self._base / word))
