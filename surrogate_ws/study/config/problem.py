"""From a study's variables, objectives and constraints to a `Problem`."""

from collections.abc import Collection, Mapping
from typing import Any, Self

from pydantic import StrictFloat, model_validator

from surrogate_ws.problem import Constraint, DesignSpace, Objective, Problem
from surrogate_ws.problem.derived import Derived
from surrogate_ws.support.errors import InputError, likely_meant, unknown_name, warn
from surrogate_ws.support.settings import Settings


class _Target(Settings):
    target: StrictFloat


class _Limits(Settings):
    min: StrictFloat | None = None
    max: StrictFloat | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("give min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError(f"min ({self.min:g}) must not be above max ({self.max:g}).")
        return self


def parse_problem(
    document: Mapping[str, Any],
    parameters: Mapping[str, Any],
    known_outputs: Collection[str] | None,
    mixture: tuple[str, ...] = (),
) -> Problem:
    """`known_outputs` is None for a user's simulator, whose outputs show only once it has run."""
    if not document["variables"]:
        raise InputError("The study has no variables. Add [variables], such as x = { low = 0, high = 1 }.")
    space = DesignSpace(DesignSpace.parse(document["variables"]).variables, mixture)
    derived = Derived(document["derived"], space, parameters)
    _check_sources(
        derived, [*space.names, *parameters], known_outputs, document["simulator"].get("outputs", {})
    )
    if known_outputs is not None:
        known_outputs = [*known_outputs, *document["derived"]]
    for section in ("objectives", "constraints"):
        for name in document[section]:
            if name in space.variables:
                if space.variables[name].labels is not None:
                    raise InputError(f"{section}.{name}: a categorical variable has no order to judge by.")
            elif known_outputs is not None and name not in known_outputs:
                raise InputError(f"{section}: {unknown_name('output', name, known_outputs)}")
    objectives = tuple(_objective(name, aim) for name, aim in document["objectives"].items())
    limits = {
        name: _Limits.parse(each, f"constraints.{name}") for name, each in document["constraints"].items()
    }
    return Problem(
        space,
        objectives,
        tuple(Constraint(name, each.min, each.max) for name, each in limits.items()),
        derived,
    )


def _objective(name: str, aim: Any) -> Objective:
    if isinstance(aim, Mapping):
        return Objective(name, target=_Target.parse(aim, f"objectives.{name}").target)
    if aim not in ("min", "max"):
        raise InputError(
            f'objectives.{name} = {aim!r}: write "min", "max", or a target such as {{ target = 5.0 }}.'
        )
    return Objective(name, aim)


def _check_sources(
    derived: Derived, inputs: list[str], known_outputs: Collection[str] | None, declared: Collection[str]
) -> None:
    """Any unknown name passes for an output, so a misspelt variable would go unnoticed until runs were paid for."""
    names = [*inputs, *(each.name for each in derived.outputs)]
    for output in derived.outputs:
        if output.name in (known_outputs or declared):
            raise InputError(
                f"derived.{output.name}: the simulator has an output of that name. Choose another."
            )
        for name in derived.needs(output.name):
            if known_outputs is not None and name not in known_outputs:
                raise InputError(
                    f"derived.{output.name}: {unknown_name('name', name, [*names, *known_outputs])}"
                )
            others = [each for each in names if each != output.name]
            alike = likely_meant(name, others)
            if alike and name not in (known_outputs or declared):
                warn(
                    "assumed",
                    f"derived.{output.name}: '{name}' is taken for an output of the simulator. Did you mean '{alike}'?",
                )
