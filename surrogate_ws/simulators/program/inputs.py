"""The values that fill a program's placeholders."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.problem import Columns, Problem
from surrogate_ws.problem.expressions import Expression
from surrogate_ws.simulators.program.templates import PlaceholderText
from surrogate_ws.simulators.values import only_design
from surrogate_ws.support.errors import RunError, warn


@dataclass(frozen=True)
class Inputs:
    """Variables, parameters, and the derived quantities that are known before a run."""

    problem: Problem
    parameters: Mapping[str, Any]

    @property
    def derived_names(self) -> list[str]:
        return (
            [each.name for each in self.problem.derived.outputs if each.exact] if self.problem.derived else []
        )

    @property
    def names(self) -> list[str]:
        return [*self.problem.space.names, *self.parameters, *self.derived_names]

    def samples(self) -> dict[str, list[Any]]:
        """For each name, a value of every kind that it takes."""
        samples = {name: [value] for name, value in self.parameters.items()}
        for name, variable in self.problem.space.variables.items():
            samples[name] = list(
                variable.labels or variable.decode(np.array(variable.bounds, float)).tolist()
            )
        return samples | {name: [1.0] for name in self.derived_names}

    def given(self, designs: Columns) -> dict[str, Any]:
        return {**only_design(designs), **self.parameters}

    def derived(self, designs: Columns, used: Collection[str]) -> dict[str, float]:
        names = [name for name in self.derived_names if name in used]
        if not names or self.problem.derived is None:
            return {}
        values = self.problem.derived.evaluate(self.problem.space.from_frame(pd.DataFrame(designs)))
        for name in names:
            if not np.isfinite(values[name][0]):
                raise RunError(f"the derived '{name}' is not a finite number")
        return {name: float(values[name][0]) for name in names}

    def expressions(self, used: Iterable[str]) -> dict[str, Expression]:
        """Of the derived quantities among `used`, and of those that they are computed from."""
        table = self.problem.derived.describe()["table"] if self.problem.derived else {}
        found, names = {}, list(used)
        for name in names:
            if name in table and name not in found:
                found[name] = Expression(table[name]["expression"])
                names += found[name].names
        return found

    def warn_of_unused(self, texts: Collection[PlaceholderText], delimiters: tuple[str, str]) -> None:
        """A variable that fills nothing and serves no goal gives the same run again and again."""
        goals = [each.name for each in self.problem.objectives] + [
            each.name for each in self.problem.constraints
        ]
        used = {*goals, *(each.name for text in texts for each in text.placeholders)}
        used |= {name for each in self.expressions(used).values() for name in each.names}
        opening, closing = delimiters
        for name in self.problem.space.free:
            if name not in used:
                marked = re.compile(rf"{re.escape(opening)}([\w ]+)(?=:|{re.escape(closing)})")
                words = {
                    word.casefold(): word
                    for text in texts
                    for word in marked.findall(text.text)
                    if word not in used
                }
                alike = difflib.get_close_matches(name.casefold(), words, n=1)
                hint = f" Is {opening}{words[alike[0]]}{closing} meant for it?" if alike else ""
                warn(
                    "suspect_input",
                    f"The variable '{name}' does not reach the program: nothing holds {opening}{name}{closing}.{hint}",
                )
