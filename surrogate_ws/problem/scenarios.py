"""A scenario, and the statistics that sum up a design's runs in several."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from surrogate_ws.problem.derived import Derived
from surrogate_ws.problem.simulator import Output
from surrogate_ws.problem.space import DesignSpace, Floats

TOLERANCE, PERCENT = "tolerances.", " (%)"
USUAL_STATISTICS = ("mean", "std", "min", "max", "p10", "p90")
_STATISTIC = re.compile(r"(.+)_(mean|std|min|max|p[1-9]\d?)")


@dataclass(frozen=True)
class Scenario:
    """Values by dotted key, such as "site.year". Under "tolerances.x" or "tolerances.x (%)" stands a variable's deviation."""

    values: Mapping[str, Any]

    def section(self, name: str) -> dict[str, Any]:
        prefix = f"{name}."
        return {key.removeprefix(prefix): each for key, each in self.values.items() if key.startswith(prefix)}

    def as_built(self, space: DesignSpace, designs: Floats) -> Floats:
        """The designs with their deviations, which may pass a bound."""
        deviations = self.section("tolerances")
        built = designs.copy() if deviations else designs
        for key, deviation in deviations.items():
            column = built[:, space.names.index(key.removesuffix(PERCENT))]
            column += column * deviation / 100 if key.endswith(PERCENT) else deviation
        return built

    def __str__(self) -> str:
        return ", ".join(_described(*each) for each in self.values.items()) or "the study's own values"


def _described(key: str, value: Any) -> str:
    if key.startswith(TOLERANCE):
        return (
            f"{key.removeprefix(TOLERANCE).removesuffix(PERCENT)} {value:+.4g}{' %' * key.endswith(PERCENT)}"
        )
    return (
        f"{key.removeprefix('parameters.')} = {format(value, '.6g') if isinstance(value, float) else value}"
    )


def split_statistic(name: str) -> tuple[str, str] | None:
    """The quantity and the statistic in a name such as stress_p90."""
    found = _STATISTIC.fullmatch(name)
    return (found[1], found[2]) if found else None


@dataclass(frozen=True)
class Statistics:
    """The columns that stand for a design: the usual statistics of what its goals use, and the mean of the rest."""

    named: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The quantity and the statistic of each column that the study names."""
    same: tuple[str, ...] = ()
    """The derived quantities that no scenario changes. They get statistics only if the study names one."""
    taken: tuple[str, ...] = ()
    """The names of variables and derived quantities, which no statistic may take."""

    def columns(self, quantities: Iterable[str]) -> dict[str, tuple[str, str]]:
        columns: dict[str, tuple[str, str]] = {}
        for quantity in quantities:
            named = {name: each for name, each in self.named.items() if each[0] == quantity}
            if quantity in self.same and not named:
                continue
            usual = USUAL_STATISTICS if named or not self.named else ("mean",)
            others = {f"{quantity}_{each}": (quantity, each) for each in usual}
            columns |= named | {
                name: each for name, each in others.items() if name not in (*self.named, *self.taken)
            }
        return columns

    def essential(self, columns: Iterable[str]) -> list[str]:
        """Without the further statistics of what the study names: no fit or short view needs those."""
        judged = {quantity for quantity, _ in self.named.values()}
        return [
            name
            for name in columns
            if name in (*self.named, *self.taken) or (split_statistic(name) or ("",))[0] not in judged
        ]

    def of(self, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """`values` have a row per design and a column per scenario. One NaN makes a design's statistics NaN."""
        return {
            name: statistic(kind, values[quantity]) for name, (quantity, kind) in self.columns(values).items()
        }

    def declared(self, outputs: Iterable[Output]) -> tuple[Output, ...]:
        by_name = {output.name: output for output in outputs}
        return tuple(
            replace(by_name[quantity], name=name, **({"low": 0.0, "high": None} if kind == "std" else {}))  # type: ignore[arg-type]
            for name, (quantity, kind) in self.columns(by_name).items()
        )


@dataclass(frozen=True)
class ScenarioSet:
    """The scenarios that a design is run in, and how its runs are summed up."""

    scenarios: Sequence[Scenario]
    parts: Sequence[Mapping[str, str]]
    """For each scenario, what it puts in place of parts of the simulator's fingerprint."""
    statistics: Statistics = field(default_factory=Statistics)
    derived: Derived | None = None
    """What is computed in each scenario."""
    has_nominal: bool = True
    """False if some parameter has a value only in the scenarios."""

    def describe(self) -> dict[str, Any]:
        return {
            "values": [dict(each.values) for each in self.scenarios],
            "parts": list(self.parts),
            "statistics": vars(self.statistics),
            "derived": self.derived.describe() if self.derived else None,
            "has_nominal": self.has_nominal,
        }

    @classmethod
    def parse(cls, data: Mapping[str, Any], space: DesignSpace) -> "ScenarioSet":
        named = {name: tuple(each) for name, each in data["statistics"]["named"].items()}
        statistics = Statistics(named, *(tuple(data["statistics"][key]) for key in ("same", "taken")))
        scenarios = list(map(Scenario, data["values"]))
        return cls(
            scenarios, data["parts"], statistics, Derived.parse(data["derived"], space), data["has_nominal"]
        )

    def derived_values(
        self, space: DesignSpace, designs: Floats, outputs: Mapping[str, Floats]
    ) -> dict[str, Floats]:
        """Like the `outputs`, with a row per design and a column per scenario. NaN where one is not finite."""
        if not self.derived:
            return {}
        by_scenario = [
            self.derived.with_parameters(each.section("parameters")).evaluate(
                each.as_built(space, designs), {name: values[:, place] for name, values in outputs.items()}
            )
            for place, each in enumerate(self.scenarios)
        ]
        stacked = {name: np.column_stack([each[name] for each in by_scenario]) for name in by_scenario[0]}
        return {name: np.where(np.isfinite(values), values, np.nan) for name, values in stacked.items()}


def statistic(kind: str, values: Floats) -> Floats:
    """Over the last axis, whose scenarios weigh the same. Percentiles interpolate linearly."""
    if kind in ("min", "max"):
        return getattr(values, kind)(axis=-1)
    if kind.startswith("p"):
        return np.percentile(values, int(kind[1:]), axis=-1)
    # Counted from the first, what is the same in every scenario keeps its exact value, and has no spread.
    changes = values - values[..., :1]
    return changes.std(axis=-1) if kind == "std" else values[..., 0] + changes.mean(axis=-1)
