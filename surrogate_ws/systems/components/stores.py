"""The parameter of every system that carries water or energy from one year to the next."""

from typing import ClassVar, Literal, Self

from pydantic import model_validator

from surrogate_ws.support.errors import warn
from surrogate_ws.support.settings import Settings
from surrogate_ws.systems.components.defaults import assumed


class StoreParameters(Settings):
    stores: Literal["repeating", "first-year"] = assumed(
        "repeating",
        "",
        'With `"repeating"`, the stores end the year where they began it. '
        'With `"first-year"`, they start from the initial levels and end where they will.',
    )

    initial_levels: ClassVar[tuple[str, ...]] = ()
    """The parameters that set the first year's start."""

    @model_validator(mode="after")
    def _warn_of_idle_levels(self) -> Self:
        fields = type(self).model_fields
        changed = [name for name in self.initial_levels if getattr(self, name) != fields[name].default]
        if changed and self.stores == "repeating":
            warn(
                "ignored",
                f"parameters.{changed[0]} is ignored, since the stores repeat from year to year. "
                'Set parameters.stores = "first-year" to report the year that starts there.',
            )
        return self
