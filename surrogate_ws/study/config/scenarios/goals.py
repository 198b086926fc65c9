"""Splitting a study's goals into what one run must give, and the statistics that judge a design."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from surrogate_ws.problem import Constraint, Objective, Problem
from surrogate_ws.problem.derived import Derived
from surrogate_ws.problem.scenarios import Statistics, split_statistic
from surrogate_ws.study.config.problem import parse_problem
from surrogate_ws.support.errors import InputError, unknown_name


@dataclass(frozen=True)
class Goals:
    of_designs: Problem
    of_runs: Problem
    """It needs the quantities that the statistics are of, and has the limits that one run can be held to."""
    statistics: Statistics = field(default_factory=Statistics)


def split_goals(
    document: Mapping[str, Any],
    parameters: Mapping[str, Any],
    known_outputs: Collection[str] | None,
    mixture: tuple[str, ...],
    varied: Collection[str],
) -> Goals:
    """`varied` are the parameters and variables that differ between scenarios."""
    table = document["derived"]
    no_goals = {**document, "objectives": {}, "constraints": {}}
    space = parse_problem({**no_goals, "derived": {}}, parameters, known_outputs, mixture).space
    whole = Derived(table, space, parameters)
    plain = [*(known_outputs or document["simulator"].get("outputs", ())), *table]

    def is_statistic(name: str) -> bool:
        return name not in plain and split_statistic(name) is not None

    of_statistics = [name for name in table if any(map(is_statistic, whole.needs(name)))]
    same = [name for name in table if not whole.needs(name) and whole.reads(name).isdisjoint(varied)]
    per_run = {name: table[name] for name in table if name not in of_statistics}
    per_design = {name: table[name] for name in table if name in of_statistics or name in same}
    of_runs = parse_problem({**no_goals, "derived": per_run}, parameters, known_outputs, mixture)
    for name in of_statistics:
        for key in whole.reads(name, within=per_design) & set(varied) - set(space.names):
            raise InputError(
                f"derived.{name} is computed from statistics, so it cannot use '{key}', which scenarios vary."
            )

    named: dict[str, tuple[str, str]] = {}

    def require(name: str, where: str) -> tuple[str, str]:
        quantity, kind = (is_statistic(name) and split_statistic(name)) or (name, "mean")
        if quantity in space.names or quantity in parameters or quantity in of_statistics:
            raise InputError(
                f"{where}: '{name}' is a statistic of '{quantity}', which is not a result of a run."
            )
        if known_outputs is not None and quantity not in plain:
            raise InputError(f"{where}: {unknown_name('output', quantity, plain)}")
        return named.setdefault(name, (quantity, kind))

    def needs_statistic(name: str) -> bool:
        return name not in space.names and name not in per_design

    for name in filter(needs_statistic, document["objectives"]):
        require(name, "objectives")
    summed = Derived(per_design, space, parameters)
    for name in of_statistics:
        for key in summed.needs(name):
            require(key, f"derived.{name}")
    names = [*named, *filter(needs_statistic, document["constraints"])]
    of_designs = parse_problem({**document, "derived": per_design}, parameters, names, mixture)

    constraints = []
    limits = []
    for each in of_designs.constraints:
        if not needs_statistic(each.name):
            constraints.append(each)
            limits += [] if each.name in of_statistics else [each]
        elif is_statistic(each.name):
            constraints.append(each)
            limits += _limits_of_one_run(each, *require(each.name, "constraints"))
        else:
            # A plain limit holds in every scenario.
            for side in ("min", "max"):
                if (limit := getattr(each, side)) is not None:
                    if (name := f"{each.name}_{side}") in (*plain, *space.names):
                        raise InputError(
                            f"constraints.{each.name} stands for its {side}, but '{name}' names something else. Rename one."
                        )
                    require(name, "constraints")
                    constraints.append(Constraint(name, **{side: limit}))
            limits.append(each)
    quantities = dict.fromkeys(quantity for quantity, _ in named.values())
    return Goals(
        replace(of_designs, constraints=tuple(constraints)),
        replace(of_runs, objectives=tuple(map(Objective, quantities)), constraints=tuple(limits)),
        Statistics(named, tuple(same), (*space.names, *per_design)),
    )


def _limits_of_one_run(constraint: Constraint, quantity: str, kind: str) -> list[Constraint]:
    """An upper limit on an upper tail, or a lower limit on a lower one, tells what a single run should keep to."""
    if kind in ("mean", "std"):
        return []
    percent = {"min": 0, "max": 100}[kind] if kind in ("min", "max") else int(kind[1:])
    low, high = constraint.min if percent <= 50 else None, constraint.max if percent >= 50 else None
    return [] if low is None and high is None else [Constraint(quantity, low, high)]
