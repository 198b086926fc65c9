"""All the outputs of a finished run, each by its rule."""

import csv
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from surrogate_ws.simulators.program.outputs.columns import read_column
from surrogate_ws.simulators.program.outputs.fields import read_field
from surrogate_ws.simulators.program.outputs.found import Found, NotFound, after_anchor, quoted
from surrogate_ws.simulators.program.outputs.json_paths import read_json_path
from surrogate_ws.simulators.program.outputs.named import read_named
from surrogate_ws.simulators.program.outputs.patterns import read_pattern
from surrogate_ws.simulators.program.settings import ReadingRule
from surrogate_ws.simulators.values import Answer
from surrogate_ws.tables.decoding import LARGEST_FILE_BYTES, plain_text

_COLOUR = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")


@dataclass(frozen=True)
class Reading:
    """An output of one run."""

    file: str
    found: Found | None
    lack: str = ""
    """Why nothing was found."""

    @property
    def fault(self) -> str:
        if self.found is None:
            return f"{self.file}: {self.lack}"
        place = f"{self.file}, line {self.found.line}" if self.found.line else self.file
        return (
            f"{self.found.how}, in {place}: {quoted(self.found.text)}" if math.isnan(self.found.value) else ""
        )


@dataclass(frozen=True)
class OutputReader:
    rules: Mapping[str, ReadingRule]
    by_name: frozenset[str]
    """The outputs that the study expects and gives no rule for."""
    default_file: str

    def read(self, folder: Path, untouched: set[str], inputs: set[str]) -> dict[str, Reading]:
        """`untouched` are the files that were put in the folder, and that the run has not written since."""

        @cache
        def text_of(file: str) -> str:
            if file in untouched:
                raise NotFound("the run left the file as simulator.files gave it")
            return _text(folder / file)

        readings = {}
        # Where rules cover all that is wanted, a log's "nodes: 113" is no output.
        if self.by_name or not self.rules:
            try:
                named, lack = read_named(text_of(self.default_file), self.by_name), ""
            except NotFound as error:
                named, lack = {}, str(error)
            for name in dict.fromkeys([*named, *sorted(self.by_name)]):
                if name not in inputs and name not in self.rules:
                    readings[name] = Reading(self.default_file, named.get(name), lack or _no_line(name))
        for name, rule in self.rules.items():
            file = rule.file or self.default_file
            try:
                readings[name] = Reading(file, _apply(rule, name, text_of(file)))
            except (NotFound, csv.Error) as error:
                readings[name] = Reading(file, None, str(error))
        return readings


def as_answer(readings: Mapping[str, Reading]) -> Answer:
    return Answer(
        {name: np.array([each.found.value]) for name, each in readings.items() if each.found},
        faults={name: each.fault for name, each in readings.items() if each.fault},
    )


def _apply(rule: ReadingRule, name: str, text: str) -> Found:
    if rule.json_path is not None:
        return read_json_path(text, rule.json_path)
    if rule.pattern is not None:
        return read_pattern(text, rule.pattern, after_anchor(text, rule.after))
    if rule.is_table:
        return read_column(text, rule)
    if rule.after is not None or rule.line is not None:
        return read_field(text, rule.after, rule.line, int(rule.column or 1))
    if len(words := text.split(maxsplit=1)) == 1 and not re.search("[=:]", text):
        return Found.at(words[0], text, text.index(words[0]))
    if found := read_named(text, frozenset([name])).get(name):
        return found
    raise NotFound(_no_line(name))


def _no_line(name: str) -> str:
    return f"nothing reads '{name} = NUMBER'"


def _text(path: Path) -> str:
    try:
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise NotFound(f"it is over the limit of {LARGEST_FILE_BYTES // 10**6} MB")
        return _COLOUR.sub("", plain_text(path.read_bytes())).replace("\0", " ")
    except FileNotFoundError:
        raise NotFound("the run wrote no such file") from None
    except OSError as error:
        raise NotFound(f"it cannot be read ({error.strerror})") from None
