"""The key under which a format 1 database remembers an unfinished command."""

import hashlib
from collections.abc import Mapping

from surrogate_ws.optimizers import OptimizerSettings
from surrogate_ws.problem import Problem
from surrogate_ws.sampling import DoeSettings
from surrogate_ws.surrogates import SurrogateSettings

# Part of the stored format: these spellings stay, whatever the classes are called or come to hold.
_FIELDS: Mapping[str, tuple[str, ...]] = {
    "Problem": ("space", "objectives", "constraints"),
    "DesignSpace": ("variables",),
    "Variable": ("low", "high", "step", "scale", "choices", "value", "unit"),
    "Objective": ("name", "sense"),
    "Constraint": ("name", "min", "max"),
    "DoeSettings": ("samples", "method"),
    "SurrogateSettings": ("model", "transform", "kernel", "degree"),
    "OptimizerSettings": (
        "algorithm",
        "on",
        "population",
        "generations",
        "stall",
        "budget",
        "refine",
        "batch",
    ),
}


class _Spelt:
    """Prints as `label(field=value, ...)`, with `parts` in place of the fields that they name."""

    def __init__(self, label: str, source: object = None, **parts: object) -> None:
        values = {name: parts[name] if name in parts else getattr(source, name) for name in _FIELDS[label]}
        self._text = f"{label}({', '.join(f'{name}={value!r}' for name, value in values.items())})"

    def __repr__(self) -> str:
        return self._text


def resume_key(
    command: tuple[object, ...], seed: int, problem: Problem, doe: DoeSettings, surrogate: SurrogateSettings
) -> str:
    variables = {name: _Spelt("Variable", each) for name, each in problem.space.variables.items()}
    parts = (
        tuple(
            _Spelt("OptimizerSettings", each) if isinstance(each, OptimizerSettings) else each
            for each in command
        ),
        seed,
        _Spelt(
            "Problem",
            space=_Spelt("DesignSpace", variables=variables),
            objectives=tuple(_Spelt("Objective", each) for each in problem.objectives),
            constraints=tuple(_Spelt("Constraint", each) for each in problem.constraints),
        ),
        _Spelt("DoeSettings", doe),
        _Spelt("SurrogateSettings", surrogate),
    )
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]
