"""Designs as lines and tables, which several results show."""

from collections.abc import Mapping, Sequence
from typing import Any

from surrogate_ws.support.display import (
    Block,
    Cells,
    readable,
)

Records = Sequence[Mapping[str, Any]]


def in_scenarios(verdicts: Records, spread: Records, letters: Mapping[str, str]) -> list[Block]:
    """For each design, how often it is feasible, and the range of each quantity that the scenarios move."""
    blocks: list[Block] = []
    for verdict in verdicts:
        name = letters.get(verdict["design"], verdict["design"])
        otherwise = f"; {verdict['otherwise']}" if verdict["otherwise"] else ""
        blocks.append(f"{name}: feasible in {verdict['feasible']:,} of {verdict['scenarios']:,}{otherwise}.")
        for each in spread:
            if each["design"] == verdict["design"] and each["min"] < each["max"]:
                cause = f", moved most by {each['moved_most_by']}" if each["moved_most_by"] else ""
                blocks.append(
                    f"  {each['quantity']} from {readable(each['min'])} to {readable(each['max'])}{cause}"
                )
    return blocks


def side_by_side(
    designs: Mapping[str, Mapping[str, Any]], names: list[str], units: Mapping[str, str]
) -> Cells:
    """A column per design, as a design often has too many quantities for one line."""
    has_units = any(name in units for name in names)
    rows = [
        [name, *[units.get(name, "")] * has_units, *(design.get(name) for design in designs.values())]
        for name in names
    ]
    return Cells(["", *["unit"] * has_units, *designs], rows, labels=1 + has_units)
