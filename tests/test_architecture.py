"""The rules of docs/architecture.md that no contract on imports can check."""

import re
from pathlib import Path

import pytest

import surrogate_ws

PACKAGE = Path(surrogate_ws.__file__).parent


def files_with(pattern, *folders):
    paths = [path for folder in folders for path in (PACKAGE / folder).rglob("*.py")]
    assert paths
    return [
        path.relative_to(PACKAGE).as_posix()
        for path in paths
        if re.search(pattern, path.read_text(encoding="utf-8"))
    ]


@pytest.mark.parametrize("folder", ["study/steps", "optimizers"])
def test_no_step_or_optimizer_knows_of_scenarios(folder):
    assert files_with(r"(?i)scenario", folder) == []


def test_nothing_outside_the_evaluation_package_reaches_the_stores_columns():
    assert (
        files_with(r"(contents|grouping|store)\.(table|layout)\b", "study", "report", "cli", "optimizers")
        == []
    )
