"""What one key of `[scenarios]` may hold."""

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from pydantic import StrictFloat

from surrogate_ws.problem import DesignSpace
from surrogate_ws.problem.scenarios import PERCENT, TOLERANCE
from surrogate_ws.study.config.scenarios.distributions import Distribution
from surrogate_ws.support.errors import InputError, unknown_name
from surrogate_ws.support.settings import Settings

Assumption = list[Any] | Distribution

_PERCENTAGE = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*%\s*")


class _Factors(Settings):
    factors: list[StrictFloat]


def parse_values(key: str, entry: Any, own_value: Any) -> Assumption:
    """For a parameter or a site key, whose value in the study is `own_value`."""
    where = f"scenarios.{key}"
    if not isinstance(entry, Mapping):
        return _listed(where, entry)
    if "factors" not in entry:
        return Distribution.parse(dict(entry), where)
    factors = _listed(where, _Factors.parse(dict(entry), where).factors)
    if isinstance(own_value, bool) or not isinstance(own_value, int | float):
        raise InputError(f"{where}: factors multiply the study's own {key}, so give that a number.")
    return [own_value if factor == 1 else rounded(own_value * factor) for factor in factors]


def parse_tolerance(name: str, entry: Any, space: DesignSpace) -> tuple[str, Assumption]:
    """The key, which tells whether they are in percent, and the variable's deviations."""
    key = TOLERANCE + name
    where = f"scenarios.{TOLERANCE}{name}"
    if name not in space.variables:
        raise InputError(f"scenarios.tolerances: {unknown_name('variable', name, space.names)}")
    if space.variables[name].labels is not None or name in space.mixture:
        raise InputError(f"{where}: a categorical variable or a share of a mixture cannot have a tolerance.")
    if isinstance(entry, Mapping):
        return key, Distribution.parse(dict(entry), where)
    if isinstance(entry, str) and (found := _PERCENTAGE.fullmatch(entry)):
        key = key + PERCENT
        entry = float(found[1])
    if _is_number(entry) and entry > 0:
        return key, [-entry, 0, entry]
    if not isinstance(entry, list) or not all(map(_is_number, entry)):
        raise InputError(
            f'{where} = {entry!r}: give a positive amount, a percentage such as "2 %", '
            "a list of deviations, or their distribution."
        )
    return key, _listed(where, entry)


def rounded(value: float) -> float:
    """Stored runs are found by their scenario's values, which must not differ with the machine's last bit."""
    return float(f"{value:.10g}")


def _listed(where: str, entry: Any) -> list[Any]:
    if not isinstance(entry, list) or not entry:
        raise InputError(
            f"{where} = {entry!r}: give a list of values, such as [0.8, 1.0, 1.2], "
            "or a distribution, such as { mean = 1.0, std = 0.1 }."
        )
    try:
        return json.loads(json.dumps(entry, allow_nan=False, default=lambda each: each.tolist()))
    except (ValueError, TypeError, AttributeError):
        raise InputError(
            f"{where}: each value must be a finite number, text, or a list or table of those."
        ) from None


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value)
