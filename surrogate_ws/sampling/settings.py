"""The `[doe]` section."""

from typing import Literal, Self

from pydantic import Field, model_validator

from surrogate_ws.support.errors import warn
from surrogate_ws.support.settings import Settings

MOST_SAMPLES = 5_000_000
RESPONSE_SURFACE = ("ccd", "box-behnken")
TWO_LEVEL = ("fractional", "plackett-burman")
CLASSICAL = (*RESPONSE_SURFACE, *TWO_LEVEL)
OPTIMAL = ("d-optimal", "i-optimal")

Model = Literal["linear", "interaction", "quadratic"]

_METHODS_BY_KEY = {
    "centre_points": (*CLASSICAL, "factorial"),
    "replicates": (*CLASSICAL, "factorial"),
    "axial": ("ccd",),
    "resolution": ("fractional",),
    "model": OPTIMAL,
    "target_r2": ("adaptive",),
}


class DoeSettings(Settings):
    samples: int | None = Field(default=None, ge=1, le=MOST_SAMPLES)
    method: Literal[
        "auto",
        "lhs",
        "maximin",
        "sobol",
        "factorial",
        "ccd",
        "box-behnken",
        "fractional",
        "plackett-burman",
        "d-optimal",
        "i-optimal",
        "adaptive",
    ] = "auto"
    centre_points: int | None = Field(default=None, ge=0, le=1000)
    replicates: int = Field(default=1, ge=1, le=100)
    axial: Literal["face-centred", "inscribed"] = "face-centred"
    resolution: int | None = Field(default=None, ge=3, le=8)
    model: Model = "quadratic"
    mixture: tuple[str, ...] = ()
    target_r2: float = Field(default=0.99, gt=0, lt=1)

    @property
    def is_fixed(self) -> bool:
        """Whether the plan is one whole, which is finished rather than extended, and may repeat designs."""
        repeats = self.replicates > 1 or bool(self.centre_points)
        return self.method in CLASSICAL or (self.method == "factorial" and repeats)

    @model_validator(mode="after")
    def _warn_of_idle_keys(self) -> Self:
        for key, methods in _METHODS_BY_KEY.items():
            if key in self.model_fields_set and self.method not in methods:
                warn(
                    "ignored",
                    f'doe.{key} has no effect with method = "{self.method}". It goes with {", ".join(methods)}.',
                )
        return self
