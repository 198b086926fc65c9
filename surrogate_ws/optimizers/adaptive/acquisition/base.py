"""What every acquisition function of the goals provides."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.optimizers.adaptive.marginals import Marginals
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import Floats

WORTHLESS = -1e30
"""The value of a design that gains nothing, or whose goals are undefined."""


class Batch(Protocol):
    """A fixed set of candidates, from which designs are chosen one after another."""

    def condition_on(self, row: int) -> None:
        """Take a candidate as chosen or pending."""

    def best(self, is_open: NDArray[np.bool_]) -> int | None:
        """The open candidate that gains most beside those conditioned on; None if none gains anything."""


class Acquisition(ABC):
    """The models' standard deviations are multiplied by `std_scale`, so a scale below 1 explores less."""

    def __init__(self, models: GoalModels, std_scale: float = 1.0) -> None:
        self.models = models
        self.std_scale = std_scale

    @abstractmethod
    def __call__(self, marginals: Marginals) -> Floats:
        """Each design's value, were it the only one to be run. More is better."""

    def at(self, points: Floats) -> Floats:
        """The values at points of the unit cube."""
        return self(self.models.at(points, self.std_scale))

    def believing(self, marginals: Marginals, row: int) -> "Acquisition":
        """The function as it would be if one of the designs came out as expected."""
        return self

    def batch(self, designs: Floats) -> Batch:
        return KrigingBeliever(self, designs)


class KrigingBeliever:
    """Each chosen design is taken to come out at its posterior mean (Ginsbourger et al. 2010)."""

    def __init__(self, acquisition: Acquisition, designs: Floats) -> None:
        self._acquisition = acquisition
        self._goals = acquisition.models.joint(designs, acquisition.std_scale)

    def condition_on(self, row: int) -> None:
        self._acquisition = self._acquisition.believing(self._goals.marginals(), row)
        self._goals.condition_on(row)

    def best(self, is_open: NDArray[np.bool_]) -> int | None:
        values = np.where(is_open, self._acquisition(self._goals.marginals()), WORTHLESS)
        return int(values.argmax()) if values.max() > WORTHLESS else None
