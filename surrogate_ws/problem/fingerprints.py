"""Comparing a simulator's fingerprint with a stored one. Two prefixes of its names have rules of their own."""

import ast
import json
import re
from collections.abc import Mapping
from typing import Any

PARAMETER = "parameters."
"""Its value is a Python literal where possible, so that 2 equals 2.0 and a freed parameter's value is known."""
OUTPUT = "outputs."
"""Stands for how that output alone is computed. Stored runs hold when one is added or removed."""
MODEL_VERSION = ", model version "
"""In the part named "system", this stands between the system's class and the version of its model."""
_TWO_DIGESTS = re.compile(r"([0-9a-f]{16})\|([0-9a-f]{16})")


def either(portable: str, native: str) -> str:
    """Two digests of one thing: one that any version of Python gives, and the one that earlier releases stored."""
    return portable if portable == native else f"{portable}|{native}"


def both(part: str) -> tuple[str, str]:
    """The digests that `either` joined. Any other text stands for both."""
    found = _TWO_DIGESTS.fullmatch(part)
    return (found[1], found[2]) if found else (part, part)


def is_same_part(one: str | None, other: str | None) -> bool:
    return one == other or (
        one is not None and other is not None and not set(both(one)).isdisjoint(both(other))
    )


def changed_parts(
    stored: Mapping[str, str], now: Mapping[str, str], defaults: Mapping[str, str] | None = None
) -> list[str]:
    """The names that differ. `defaults` holds the parameters' values for a side that lacks them."""
    defaults = defaults or {}

    def has_changed(name: str) -> bool:
        if name.startswith(PARAMETER):
            default = defaults.get(name)
            return not _is_same_value(stored.get(name, default), now.get(name, default))
        if name.startswith(OUTPUT) and not (name in stored and name in now):
            return False
        return not is_same_part(stored.get(name), now.get(name))

    return [name for name in {**stored, **now} if has_changed(name)]


def identity(parts: Mapping[str, str], fingerprint: Mapping[str, str]) -> str:
    """Of a context that puts `parts` into a fingerprint: the same for those that give the same results, and empty for
    one that changes nothing."""

    def plain(text: str | None) -> str | None:
        value = literal(text)
        return repr(int(value)) if isinstance(value, float) and value.is_integer() else text

    changed = {
        name: plain(each) for name, each in parts.items() if plain(each) != plain(fingerprint.get(name))
    }
    return json.dumps(changed, sort_keys=True) if changed else ""


def model_change(stored: Mapping[str, str], now: Mapping[str, str]) -> str | None:
    """In words, if the stored runs come from another version of the same system's model."""
    (was, _, old), (name, _, new) = (
        each.get("system", "").partition(MODEL_VERSION) for each in (stored, now)
    )
    if was != name or old == new:
        return None
    return f"runs were made by version {old} of the system's model, and the installed version {new} gives other results"


def literal(text: str | None) -> Any:
    """The value that a fingerprint spells, or None if it spells none."""
    try:
        return ast.literal_eval(text or "None")
    except (ValueError, SyntaxError, RecursionError):
        return None


def _is_same_value(one: str | None, other: str | None) -> bool:
    first, second = literal(one), literal(other)
    is_equal = first is not None and first == second and isinstance(first, bool) == isinstance(second, bool)
    return is_equal or is_same_part(one, other)
