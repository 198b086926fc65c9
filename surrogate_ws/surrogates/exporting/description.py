"""What every format says of a model: its names, units, ranges, labels and scores."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from surrogate_ws.problem import DesignSpace
from surrogate_ws.support.errors import warn
from surrogate_ws.support.version import VERSION
from surrogate_ws.surrogates.model import InputEncoding, OutputModel

TOOL = f"surrogate-ws {VERSION}"
_ABOUT_FLAG = "1 where the inputs lie outside the region that the training runs cover, otherwise 0."


@dataclass(frozen=True)
class Port:
    """A named number that goes into or comes out of an exported model."""

    name: str
    unit: str
    about: str


@dataclass(frozen=True)
class Contents:
    """The parts of a surrogate that an export is made from."""

    space: DesignSpace
    inputs: Sequence[InputEncoding]
    models: Mapping[str, OutputModel]
    provenance: Mapping[str, Any]

    @property
    def summary(self) -> list[str]:
        """Sentences on the model as a whole."""
        return [
            f"A surrogate model exported by {TOOL}. Its outputs are predictions, not true runs.",
            *dict.fromkeys(model.validation for model in self.models.values()),
            *map(str, self.provenance.get("cautions", ())),
        ]

    @property
    def input_ports(self) -> list[Port]:
        return [self._input_port(entry) for entry in self.inputs]

    @property
    def output_ports(self) -> list[Port]:
        return [Port(name, model.unit, _about_output(model)) for name, model in self.models.items()]

    @property
    def interval_ports(self) -> list[Port]:
        """Every output's lower end, then every upper end, then the flag."""
        ends = [
            Port(f"{name}_{end}", model.unit, f"The {end} end of the 90 % interval of {name}.")
            for end in ("lower", "upper")
            for name, model in self.models.items()
        ]
        return [*ends, Port("extrapolated", "", _ABOUT_FLAG)]

    def as_data(self) -> dict[str, Any]:
        """The same facts for a program to read."""
        inputs = [{**asdict(entry), "unit": self.space.variables[entry.name].unit} for entry in self.inputs]
        outputs = [
            {"name": name, "unit": model.unit, "scores": asdict(model.scores), "validation": model.validation}
            for name, model in self.models.items()
        ]
        return {"inputs": inputs, "outputs": outputs}

    def _input_port(self, entry: InputEncoding) -> Port:
        variable = self.space.variables[entry.name]
        if entry.labels:
            listed = (
                f"{index} = {label}" + " (never run)" * (index in entry.unseen)
                for index, label in enumerate(entry.labels)
            )
            about = f"A category, given as the index of its label: {', '.join(listed)}."
        elif entry.low == entry.high:
            about = f"It was {entry.low:.10g} in every run, so it does not change the predictions."
        else:
            steps = f" in steps of {variable.step:.10g}" if variable.step else ""
            about = f"Trained from {entry.low:.10g} to {entry.high:.10g}{steps}."
        return Port(entry.name, variable.unit, about + " It must be above 0." * entry.log)


def _about_output(model: OutputModel) -> str:
    families, scores = " + ".join(member.family for member in model.members) or "a constant", model.scores
    return (
        f"Predicted by {families}. On {scores.rows:,} held-out rows: R2 {scores.r2:.4f}, RMSE {scores.rmse:.4g}, "
        f"largest error {scores.max_error:.4g}, {100 * scores.coverage:.0f} % inside the 90 % interval."
    )


def distinct(names: Iterable[str]) -> list[str]:
    """The names, with a number after each repeat. A name that stands once is never changed for another's sake."""
    wanted, given = list(names), dict[str, None]()
    for name in wanted:
        candidate, number = name, 1
        while candidate in given or (number > 1 and candidate in wanted):
            candidate = f"{name}_{(number := number + 1)}"
        given[candidate] = None
    return list(given)


def port_names(ports: Sequence[Port], spellings: Iterable[str], where: str) -> list[str]:
    """The ports' names, from the way that a format spells them. Every change is reported."""
    names = distinct(spelling or "_" for spelling in spellings)
    for port, name in zip(ports, names, strict=True):
        if name != port.name:
            warn(
                "assumed",
                f"{port.name!r} is named {name!r} in {where}, where its own name is taken or not allowed.",
            )
    return names
