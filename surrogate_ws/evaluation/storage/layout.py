"""How designs and outputs are laid out in the database, whatever order a study lists them in."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surrogate_ws.evaluation.storage.table import Rows, RunTable
from surrogate_ws.problem import DesignSpace, Floats, Runs, Variable
from surrogate_ws.support.errors import InputError


@dataclass
class Layout:
    """Lists only ever grow, so that stored rows keep their meaning."""

    variables: list[str]
    labels: dict[str, list[Any]]
    """For each variable with text among its values: the values that the stored indices stand for."""
    outputs: list[str] = field(default_factory=list)
    required: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, space: DesignSpace) -> "Layout":
        return cls(list(space.names), {name: [] for name, each in space.variables.items() if _has_text(each)})

    def add_variable(self, name: str, value: Any) -> float:
        """Add a variable that every stored run held at `value`; returns that value's code."""
        self.variables.append(name)
        if isinstance(value, str | bool):
            self.labels[name] = [value]
            return 0.0
        return float(value)

    def admit(self, space: DesignSpace) -> None:
        if set(space.names) != set(self.variables):
            raise InputError(
                f"its runs have the variables {', '.join(self.variables)}, but the study has {', '.join(space.names)}"
            )
        for name, variable in space.variables.items():
            if _has_text(variable) != (name in self.labels):
                raise InputError(f"the variable '{name}' changed between text and numbers")
            if name in self.labels:
                self.labels[name] += [each for each in variable.labels or () if each not in self.labels[name]]

    def encode(self, space: DesignSpace, designs: Floats) -> Floats:
        stored = np.empty(designs.shape)
        for column, (name, variable) in enumerate(space.variables.items()):
            values = designs[:, column]
            if variable.labels is not None:
                values = self._codes(name, variable)[values.astype(np.intp)]
            # Adding zero turns -0.0 into 0.0.
            stored[:, self.variables.index(name)] = values + 0.0
        return stored

    def decode(self, space: DesignSpace, stored: Floats) -> Floats:
        """A category that `space` no longer has comes back as NaN."""
        designs = stored[:, [self.variables.index(name) for name in space.names]]
        for column, (name, variable) in enumerate(space.variables.items()):
            if variable.labels is not None:
                matches = designs[:, column, None] == self._codes(name, variable)
                designs[:, column] = np.where(matches.any(axis=1), matches.argmax(axis=1), np.nan)
        return designs

    def runs(self, space: DesignSpace, table: RunTable, rows: Rows) -> Runs:
        """A run that lacks an output which the study has come to need counts as failed."""
        outputs = dict(zip(self.outputs, table.outputs[rows].T.copy(), strict=True))
        failures = table.failures[rows]
        for name in self.required:
            lacking = np.flatnonzero(np.isnan(outputs[name])) if name in outputs else np.arange(len(rows))
            failures[lacking[failures[lacking] == ""]] = f"the output '{name}' is missing"
        designs = self.decode(space, table.designs[rows])
        return Runs(designs, outputs, failures, table.origins[rows], table.seconds[rows])

    def matrix(self, table: RunTable, outputs: Mapping[str, Floats], count: int) -> Floats:
        """The outputs of `count` runs in the table's columns. An output that is new gets one."""
        for name in outputs:
            if name not in self.outputs:
                table.add_column("outputs", np.nan)
                self.outputs.append(name)
        matrix = np.empty((count, len(self.outputs)))
        for column, name in enumerate(self.outputs):
            matrix[:, column] = outputs.get(name, np.nan)
        return matrix

    def widened(self, space: DesignSpace, table: RunTable) -> DesignSpace:
        """`space`, with every category that the table holds."""
        variables = dict(space.variables)
        for name, variable in space.variables.items():
            if variable.labels is not None:
                codes = np.unique(table.designs[:, self.variables.index(name)]).tolist()
                held = [self.labels[name][int(code)] for code in codes] if name in self.labels else codes
                others = [each for each in held if each not in variable.labels]
                if others:
                    variables[name] = Variable(choices=(*variable.labels, *others), unit=variable.unit)
        return DesignSpace(variables)

    def _codes(self, name: str, variable: Variable) -> Floats:
        labels = variable.labels or ()
        return np.array(
            [self.labels[name].index(each) for each in labels] if name in self.labels else labels, float
        )


def packed(matrix: Floats) -> list[bytes]:
    """Each row as little-endian float64: what the database holds, and the key that finds a design."""
    if not matrix.shape[1]:
        return [b""] * len(matrix)
    return np.ascontiguousarray(matrix, dtype="<f8").view(f"V{8 * matrix.shape[1]}").ravel().tolist()


def unpacked(rows: Sequence[bytes], width: int) -> Floats:
    """Rows written before an output was first seen are shorter: all bits set is NaN."""
    joined = b"".join(rows)
    if len(joined) != 8 * width * len(rows):
        joined = b"".join(row.ljust(8 * width, b"\xff") for row in rows)
    return np.frombuffer(joined, dtype="<f8").reshape(len(rows), width)


def _has_text(variable: Variable) -> bool:
    return any(isinstance(label, str | bool) for label in variable.labels or ())
