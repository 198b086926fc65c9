"""IMSE: the fall in the squared error, integrated over a region, that a run would bring (Sacks et al. 1989, Cohn 1996)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from surrogate_ws.problem import Floats


@dataclass(frozen=True)
class OutputUncertainty:
    """One output's posterior at the candidates."""

    covariance: Floats
    """As shares of the kernel's variance. `IMSE` updates it in place."""
    noise: float
    weights: Floats
    """What a unit of that covariance counts at each candidate."""

    @property
    def variance(self) -> Floats:
        return np.maximum(self.covariance.diagonal(), 0) + self.noise


class IMSE:
    """Summed over outputs. The first `region_size` candidates stand for the region."""

    def __init__(self, outputs: Sequence[OutputUncertainty], region_size: int) -> None:
        self._outputs = outputs
        self._region = slice(region_size)

    def condition_on(self, row: int) -> None:
        for each in self._outputs:
            covariance = each.covariance
            covariance -= np.outer(covariance[row], covariance[row] / each.variance[row])

    def reductions(self) -> Floats:
        region = self._region
        return np.sum(
            [each.weights[region] @ each.covariance[region] ** 2 / each.variance for each in self._outputs],
            axis=0,
        )

    def variances(self) -> Floats:
        """MacKay's (1992) criterion: how little is known at each candidate itself."""
        return np.sum(
            [each.variance * np.sqrt(each.weights * each.weights.mean()) for each in self._outputs], axis=0
        )
