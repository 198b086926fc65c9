"""study.json: the study that last worked in a folder."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surrogate_ws.problem import Constraint, DesignSpace, Objective, Problem
from surrogate_ws.problem.derived import Derived
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.support.errors import InputError
from surrogate_ws.support.json import read_json, write_json

if TYPE_CHECKING:
    from surrogate_ws.study.config.definition import StudyConfig

_FORMAT = 1


def write_record(folder: StudyFolder, config: "StudyConfig", seed: int) -> None:
    problem = config.problem
    record = {
        "format": _FORMAT,
        "name": config.name,
        "base_folder": config.base_folder,
        "document": config.document,
        "seed": seed,
        "problem": {
            "variables": problem.space.describe(),
            "mixture": problem.space.mixture,
            "objectives": list(map(asdict, problem.objectives)),
            "constraints": list(map(asdict, problem.constraints)),
            "derived": problem.derived.describe() if problem.derived else None,
            "over_scenarios": config.over_scenarios,
        },
    }
    write_json(folder.record, record)


def read_record(folder: StudyFolder) -> dict[str, Any]:
    folder.require_database()
    record = read_json(folder.record)
    if not isinstance(record, dict) or record.get("format") != _FORMAT:
        raise InputError(
            f"{folder.record} is damaged or from a newer surrogate-ws. Run the study again here."
        )
    return record


def recorded_config(folder: StudyFolder) -> "StudyConfig":
    from surrogate_ws.study.config.definition import StudyConfig

    record = read_record(folder)
    return StudyConfig(record["document"], {}, record["name"], Path(record["base_folder"]).absolute())


def recorded_problem(folder: StudyFolder) -> tuple[Problem, bool]:
    """What judges a design, and whether it does so over scenarios. This needs no simulator to be installed."""
    record = read_record(folder)
    if "problem" not in record:
        # The first release wrote only the study.
        config = recorded_config(folder)
        return config.problem, config.over_scenarios
    kept = record["problem"]
    space = DesignSpace(DesignSpace.parse(kept["variables"]).variables, tuple(kept["mixture"]))
    problem = Problem(
        space,
        tuple(Objective(**each) for each in kept["objectives"]),
        tuple(Constraint(**each) for each in kept["constraints"]),
        Derived.parse(kept["derived"], space),
    )
    return problem, kept["over_scenarios"]
