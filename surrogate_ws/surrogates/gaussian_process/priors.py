"""Priors on the hyperparameters of a process over the unit cube.

They work on one vector of logarithms: the lengths, then any variances of the trend, then the noise.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from surrogate_ws.problem import Floats
from surrogate_ws.surrogates.gaussian_process.factor import LEAST_NOISE

USUAL_TREND_VARIANCE = 0.1
_TREND_WIDTH = 4.0


class Prior(Protocol):
    @property
    def noise_bounds(self) -> tuple[float, float]: ...

    def cost(self, logs: Floats, inputs: int) -> tuple[float, Floats]:
        """The negative log density but for a constant, and its gradient."""


@dataclass(frozen=True)
class IndependentLengths:
    """Each length is log-normal around the cube's diagonal, so that few rows cannot explain themselves by tiny ones."""

    width: float = 2.0
    noise_bounds: tuple[float, float] = (LEAST_NOISE, 10.0)

    def cost(self, logs: Floats, inputs: int) -> tuple[float, Floats]:
        surprise = logs - np.log(np.sqrt(inputs))
        pull = self.precisions(len(logs), inputs) * surprise
        return 0.5 * float(pull @ surprise), pull

    def precisions(self, size: int, inputs: int) -> Floats:
        """The diagonal of the cost's Hessian."""
        return np.where(np.arange(size) < inputs, self.width**-2, 0.0)


@dataclass(frozen=True)
class PooledLengths:
    """The lengths are drawn toward each other until the runs show that they differ, which suits very few runs.

    Their geometric mean is log-normal around `usual_length`, a share of the cube's diagonal. Each log length has a
    Cauchy distribution around that mean, whose tails let a few variables differ from all the others. With 20 to
    40 variables, independent lengths leave refinement a gap that is a third wider.
    """

    usual_length: float = 0.4
    scatter: float = 0.5
    noise_bounds: tuple[float, float] = (LEAST_NOISE, 1e3)

    def cost(self, logs: Floats, inputs: int) -> tuple[float, Floats]:
        common = logs[:inputs].mean()
        apart = logs[:inputs] - common
        surprise = common - np.log(self.usual_length * np.sqrt(inputs))
        trend = (logs[inputs:-1] - np.log(USUAL_TREND_VARIANCE)) / _TREND_WIDTH
        cost = 0.5 * (surprise**2 + trend @ trend) + np.log1p((apart / self.scatter) ** 2).sum()
        pulls = 2 * apart / (self.scatter**2 + apart**2)
        return cost, np.concatenate([surprise / inputs + pulls - pulls.mean(), trend / _TREND_WIDTH, [0.0]])
