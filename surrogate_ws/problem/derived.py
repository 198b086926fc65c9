"""The `[derived]` section: quantities computed from variables, parameters, outputs and each other."""

import copy
from collections.abc import Collection, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from pydantic import StrictStr

from surrogate_ws.problem.expressions import CONSTANTS, Expression
from surrogate_ws.problem.simulator import Output
from surrogate_ws.problem.space import DesignSpace, Floats
from surrogate_ws.support.errors import InputError
from surrogate_ws.support.settings import Settings

STEPPED_DIGITS = 12


class _Entry(Settings):
    expression: StrictStr
    unit: str = ""


class Derived:
    """A name that is no variable, parameter or derived quantity is taken for an output of the simulator."""

    def __init__(self, table: Mapping[str, Any], space: DesignSpace, parameters: Mapping[str, Any]) -> None:
        self._space = space
        self._entries = {
            name: _Entry.parse({"expression": each} if isinstance(each, str) else each, f"derived.{name}")
            for name, each in table.items()
        }
        self._expressions = {name: self._parsed(name, parameters) for name in self._entries}
        read = {each for expression in self._expressions.values() for each in expression.names}
        given = {**CONSTANTS, **parameters}
        self._constants = {name: given[name] for name in sorted(read & given.keys() - {*space.names, *table})}
        graph = {name: [each for each in self._expressions[name].names if each in table] for name in table}
        try:
            self._order = list(TopologicalSorter(graph).static_order())
        except CycleError as error:
            raise InputError(
                f"derived: {' needs '.join(reversed(error.args[1]))}, which is a circle."
            ) from None
        self._sources: dict[str, list[str]] = {}
        for name in self._order:
            sources = (
                source for each in self._expressions[name].names for source in self._sources.get(each, [each])
            )
            self._sources[name] = [each for each in dict.fromkeys(sources) if each not in self._constants]

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __bool__(self) -> bool:
        return bool(self._entries)

    @property
    def outputs(self) -> tuple[Output, ...]:
        """The quantities as columns. Those of variables alone are exact."""
        return tuple(
            Output(name, each.unit, exact=not self.needs(name)) for name, each in self._entries.items()
        )

    def needs(self, name: str) -> list[str]:
        """The simulator's outputs that a quantity is computed from."""
        return [each for each in self._sources[name] if each not in self._space.variables]

    def is_stepped(self, name: str) -> bool:
        """Whether a quantity is computed from variables with levels alone. It is then rounded to `STEPPED_DIGITS`."""
        return not self.needs(name) and all(
            self._space.variables[each].levels for each in self._sources[name]
        )

    def reads(self, name: str, within: Collection[str] | None = None) -> set[str]:
        """Every name that a quantity is computed from, through any other quantity or only those `within`."""
        names = set(self._expressions[name].names)
        inner = [each for each in names if each in (self._entries if within is None else within)]
        return names.union(*(self.reads(each, within) for each in inner))

    def with_parameters(self, values: Mapping[str, Any]) -> "Derived":
        """The same quantities, with other values for some parameters."""
        varied = copy.copy(self)
        varied._constants = {name: values.get(name, each) for name, each in self._constants.items()}
        return varied

    def describe(self) -> dict[str, Any]:
        """JSON data: the `table` and `parameters` from which it can be made again."""
        return {
            "table": {name: each.model_dump() for name, each in self._entries.items()},
            "parameters": self._constants,
        }

    @classmethod
    def parse(cls, described: Mapping[str, Any] | None, space: DesignSpace) -> "Derived | None":
        """From what `describe` gave, if anything."""
        return cls(described["table"], space, described["parameters"]) if described else None

    def evaluate(self, designs: Floats, outputs: Mapping[str, Floats] | None = None) -> dict[str, Floats]:
        """Every quantity, NaN where an output is missing; without `outputs`, only those of variables alone."""
        if not self:
            return {}
        values = {
            name: floats_or_labels(np.array(each, dtype=object)) for name, each in self._constants.items()
        }
        values |= {name: floats_or_labels(each) for name, each in self._space.columns(designs).items()}
        for name in self._order:
            needs = self.needs(name)
            if outputs is None and needs:
                continue
            values |= {each: (outputs or {}).get(each, np.full(len(designs), np.nan)) for each in needs}
            result = np.full(len(designs), self._expressions[name].evaluate(values), dtype=float)
            for each in needs:
                # A comparison would turn a missing output into a plain 0.
                result[np.isnan(values[each])] = np.nan
            # So that 0.3 - 0.2 keeps to an inclusive limit of 0.1.
            values[name] = _rounded(result) if self.is_stepped(name) else result
        return {name: values[name] for name in self._entries if name in values}

    def _parsed(self, name: str, parameters: Mapping[str, Any]) -> Expression:
        text, variables = self._entries[name].expression, self._space.variables
        try:
            if name in variables or name in parameters:
                raise InputError(f"'{name}' is a {'variable' if name in variables else 'parameter'} already.")
            expression = Expression(text)
            for each, is_number in expression.names.items():
                held = (variables[each].labels or ()) if each in variables else (parameters.get(each, 0),)
                if not all(
                    isinstance(value, int | float if is_number else int | float | str) for value in held
                ):
                    raise InputError(
                        f"'{each}' is not a number. Test a category as in (2 if steel == 'S355' else 1)."
                    )
        except InputError as error:
            raise InputError(f"derived.{name} = {text[:80]!r}: {error}") from None
        return expression


def floats_or_labels(values: Any) -> Any:
    """Numbers as floats, so that whole numbers neither overflow nor refuse a negative power."""
    return (
        values
        if values.dtype == object and any(isinstance(each, str) for each in values.flat)
        else values.astype(float)
    )


def _rounded(values: Floats) -> Floats:
    distinct, places = np.unique(values, return_inverse=True)
    return np.array([float(f"{each:.{STEPPED_DIGITS}g}") for each in distinct])[places]
