"""The distributions that a scenario's value may be drawn from."""

import math
from typing import Literal, Self

import numpy as np
from pydantic import StrictFloat, model_validator

from surrogate_ws.problem import Floats
from surrogate_ws.support.settings import Settings

_KEYS = {
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "normal": ("mean", "std"),
    "lognormal": ("mean", "std"),
}


class Distribution(Settings):
    """`mean` and `std` are of the quantity itself, before `low` and `high` cut its tails off."""

    distribution: Literal["uniform", "triangular", "normal", "lognormal"] | None = None
    low: StrictFloat | None = None
    high: StrictFloat | None = None
    mode: StrictFloat | None = None
    mean: StrictFloat | None = None
    std: StrictFloat | None = None

    @property
    def kind(self) -> str:
        is_bell = self.mean is not None or self.std is not None
        return self.distribution or (
            "normal" if is_bell else "uniform" if self.mode is None else "triangular"
        )

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.model_fields_set - {"distribution"}
        needed = _KEYS[self.kind]
        if not set(needed) <= given <= {*needed, "low", "high"}:
            raise ValueError(
                f"a {self.kind} distribution takes {', '.join(needed[:-1])} and {needed[-1]}, "
                f"but has {', '.join(sorted(given)) or 'none'}."
            )
        low, high = self._bounds
        if low >= high:
            raise ValueError(f"low ({low:g}) must be below high ({high:g}).")
        if self.mode is not None and not low <= self.mode <= high:
            raise ValueError(f"mode ({self.mode:g}) must lie between low and high.")
        if self.std is not None and self.std <= 0:
            raise ValueError(f"std must be above 0, not {self.std:g}.")
        if self.kind == "lognormal" and min(self.mean or 0, high) <= 0:
            raise ValueError("a lognormal quantity is positive, so mean and high must be above 0.")
        return self

    def quantiles(self, shares: Floats) -> Floats:
        """The values below which these shares of the distribution lie."""
        from scipy import stats

        low, high = self._bounds
        mean = self.mean or 0.0
        std = self.std or 0.0
        if self.kind == "uniform":
            return low + shares * (high - low)
        if self.mode is not None:
            return stats.triang.ppf(shares, (self.mode - low) / (high - low), low, high - low)
        if self.kind == "lognormal":
            std = math.sqrt(math.log1p((std / mean) ** 2))
            mean = math.log(mean) - std**2 / 2
            low, high = math.log(low) if low > 0 else -math.inf, math.log(high)
        values = stats.truncnorm.ppf(shares, (low - mean) / std, (high - mean) / std, mean, std)
        return np.exp(values) if self.kind == "lognormal" else values

    @property
    def _bounds(self) -> tuple[float, float]:
        return -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
