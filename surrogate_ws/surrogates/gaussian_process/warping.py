"""Monotone changes of an output's scale, among which a process takes the likeliest (Snelson et al. 2004)."""

from dataclasses import dataclass

import numpy as np

from surrogate_ws.problem import Floats

TIE = 1e-9
"""Values that differ by less than this share of their scale count as equal."""
_LARGEST_EXPONENT = 50.0


@dataclass(frozen=True)
class Warp:
    """Box and Cox's transform of 1 plus the distance from `anchor`, in units of `scale`; a power of 0 is the logarithm.

    It bends above the anchor if `side` is 1, below it if -1, and on both sides if 0. Elsewhere it is a straight line.
    """

    anchor: float
    scale: float
    power: float = 1.0
    side: int = 0

    def forward(self, values: Floats) -> Floats:
        offsets = (values - self.anchor) / self.scale
        if self.power == 1:
            return offsets
        logs = np.log1p(np.abs(offsets))
        return self._bend(offsets, np.expm1(self.power * logs) / self.power if self.power else logs)

    def inverse(self, warped: Floats) -> Floats:
        if self.power != 1:
            logs = np.log1p(self.power * np.abs(warped)) / self.power if self.power else np.abs(warped)
            warped = self._bend(warped, np.expm1(np.minimum(logs, _LARGEST_EXPONENT)))
        return self.anchor + self.scale * warped

    def mean_log_slope(self, values: Floats) -> float:
        """Values at the anchor are left out. If they are many, as losses of 0 are, the steepest warp would always win."""
        if self.power == 1:
            return float(-np.log(self.scale))
        offsets = (values - self.anchor) / self.scale
        offsets = offsets[np.abs(offsets) > TIE]
        bent = np.log1p(np.abs(offsets[self.side * offsets >= 0]))
        return float((self.power - 1) * bent.sum() / max(len(offsets), 1) - np.log(self.scale))

    def _bend(self, offsets: Floats, sizes: Floats) -> Floats:
        return np.where(self.side * np.sign(offsets) >= 0, np.copysign(sizes, offsets), offsets)


IDENTITY = Warp(0.0, 1.0)
