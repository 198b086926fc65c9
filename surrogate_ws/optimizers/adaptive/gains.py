"""What a design is expected to gain, before and after others have been picked.

With one objective that is the logarithm of the expected improvement. With more it is that of the expected hypervolume
improvement (Emmerich et al. 2006), integrated along rays from the reference point, at a cost that grows only in step with
the objectives. Both are weighted by the chance of feasibility (Schonlau et al. 1998).
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx, ndtr, ndtri

from surrogate_ws.optimizers.adaptive.models import RefinementModels
from surrogate_ws.optimizers.adaptive.posterior import Posteriors
from surrogate_ws.optimizers.pareto import non_dominated
from surrogate_ws.problem import Floats
from surrogate_ws.support.jit import compiled

Singles = NDArray[np.float32]

_OUTCOMES = 16
_RAYS_PER_DESIGN, _RAY_LIMITS = 16, (512, 4096)
_LEAST_TRADE = 0.02
"""A design that gives up a whole range in one objective must gain this share of another's, or count as dominated."""
_NO_GAIN = -1e30


class Gains(Protocol):
    def of(self, posteriors: Posteriors) -> Floats:
        """The logarithm of each design's gain, were it the only one to be run."""

    def batch(self, designs: Floats, boldness: float) -> "Batch":
        """To pick among these designs, whose deviations are multiplied by `boldness`."""


class Batch(Protocol):
    def claim(self, row: int) -> None:
        """Take a design as picked or pending."""

    def best(self, is_open: NDArray[np.bool_]) -> int | None:
        """The open design that gains most beside those claimed; None if none gains anything."""


class Improvement:
    """Of one objective over `best`, its value in the best feasible run. With None, feasibility alone counts."""

    def __init__(self, models: RefinementModels, best: float | None) -> None:
        self.models, self.best = models, best

    def of(self, posteriors: Posteriors) -> Floats:
        gains, objective = self.models.log_chance_feasible(posteriors), self.models.problem.objectives[0]
        if self.best is not None:
            posterior = posteriors[objective.name]
            mean, std = posterior.mean, np.maximum(posterior.std, 1e-12 * (np.abs(posterior.mean) + 1e-12))
            best = posterior.warp.forward(np.array(self.best))
            if objective.target is None:
                gains += np.log(std) + _log_improvement(objective.sign * (best - mean) / std)
            else:
                target = posterior.warp.forward(np.array(objective.target))
                gains += np.log(std) + _log_approach(np.abs(mean - target) / std, np.abs(best - target) / std)
        return np.fmax(gains, _NO_GAIN)

    def batch(self, designs: Floats, boldness: float) -> Batch:
        return _BelievedBatch(self, designs, boldness)


class _BelievedBatch:
    """Each claimed design is taken to come out as expected: the kriging believer."""

    def __init__(self, gains: Improvement, designs: Floats, boldness: float) -> None:
        models = gains.models
        self._gains, self._posteriors = Improvement(models, gains.best), models.of(designs, boldness)
        self._believe = models.believer(designs, self._posteriors, boldness)
        self._objective = models.problem.objectives[0]
        self._values = self._posteriors[self._objective.name].value()
        self._is_feasible = models.violation(self._posteriors) == 0

    def claim(self, row: int) -> None:
        self._posteriors, best = self._believe(row), self._gains.best
        if best is not None and self._is_feasible[row]:
            both = np.array([best, self._values[row]])
            self._gains.best = both[self._objective.cost(both).argmin()]

    def best(self, is_open: NDArray[np.bool_]) -> int | None:
        gains = np.where(is_open, self._gains.of(self._posteriors), _NO_GAIN)
        return int(gains.argmax()) if gains.max() > _NO_GAIN else None


def _log_improvement(lead: Floats) -> Floats:
    """The logarithm of E[max(lead + Z, 0)] for a standard normal Z, also where that underflows."""
    ahead, behind = np.maximum(lead, -1), np.clip(-lead, 1, 1e100)
    plain = np.log(ahead * ndtr(ahead) + np.exp(-0.5 * ahead**2) / np.sqrt(2 * np.pi))
    rest = np.where(behind < 1e4, 1 - behind * np.sqrt(np.pi / 2) * erfcx(behind / np.sqrt(2)), behind**-2)
    return np.where(lead > -1, plain, np.log(rest / np.sqrt(2 * np.pi)) - 0.5 * behind**2)


def _log_approach(miss: Floats, best: Floats) -> Floats:
    """The logarithm of E[max(best - |miss + Z|, 0)], a second difference of the plain improvement."""
    near, middle, far = (_log_improvement(each * best - miss) for each in (1, 0, -1))
    exact = near + np.log(np.maximum(1 - 2 * np.exp(middle - near) + np.exp(far - near), 1e-300))
    narrow = 2 * np.log(np.maximum(best, 1e-150)) - 0.5 * (miss**2 + np.log(2 * np.pi))
    return np.where(best * (1 + miss) < 1e-3, narrow, exact)


class HypervolumeGain:
    """Over the costs of `front`. Those that are `expected` of candidates help to place the reference point."""

    def __init__(
        self,
        models: RefinementModels,
        front: Floats,
        expected: Floats,
        margin: float,
        random: np.random.Generator,
    ) -> None:
        self.models, count = models, front.shape[1]
        both = np.vstack([front, expected])
        extent = both[proper_front(both)]
        # With no trade-off in sight, the extent has no width of its own.
        self._span = np.maximum(np.ptp(extent, axis=0), 1e-2 * np.ptp(both, axis=0)) + 1e-300
        self._reference = extent.max(axis=0) + margin * self._span
        rays = np.abs(
            ndtri(_even_points(int(np.clip(_RAYS_PER_DESIGN * len(front), *_RAY_LIMITS)), count, random) / 2)
        )
        lengths = np.linalg.norm(rays, axis=1) / np.maximum(rays.T, 1e-3)
        self.stretch = np.ascontiguousarray(np.minimum(lengths**count, 1e18), dtype=np.float32)
        self._deviations = ndtri((np.argsort(random.random((count, _OUTCOMES, 1)), axis=1) + 0.5) / _OUTCOMES)
        self.luck = (random.permutation(_OUTCOMES) + 0.5) / _OUTCOMES
        self.reached = np.zeros((1, len(rays)), dtype=np.float32)
        """Per outcome and ray, the volume that the front dominates."""
        for each in self._leads(front):
            _extend(self.reached, each[None], self.stretch)
        self.reached = np.repeat(self.reached, _OUTCOMES, axis=0)

    def outcomes(self, posteriors: Posteriors) -> Singles:
        """By design, outcome and objective. All designs share their luck, so that neighbours claim the same gains."""
        objectives = zip(self.models.problem.objectives, self._deviations, strict=True)
        costs = [each.cost(posteriors[each.name].value(deviations)) for each, deviations in objectives]
        return self._leads(np.array(costs).T)

    def of(self, posteriors: Posteriors) -> Floats:
        gains = _mean_gains(self.outcomes(posteriors), self.reached, self.stretch)
        return np.fmax(_log(gains) + self.models.log_chance_feasible(posteriors), _NO_GAIN)

    def batch(self, designs: Floats, boldness: float) -> Batch:
        posteriors = self.models.of(designs, boldness)
        return self.batch_of(posteriors, self.models.log_chance_feasible(posteriors))

    def batch_of(self, posteriors: Posteriors, log_feasible: Floats) -> Batch:
        return _HypervolumeBatch(self, posteriors, log_feasible)

    def _leads(self, costs: Floats) -> Singles:
        """How far costs lie before the reference point, to the power that turns a length into a volume."""
        leads = np.minimum(np.fmax((self._reference - costs) / self._span, 0), 10)
        return np.ascontiguousarray(np.minimum(leads ** costs.shape[-1], 1e18), dtype=np.float32)


class _HypervolumeBatch:
    """A claim can only lower the gains of others, so an earlier gain bounds a later one."""

    def __init__(self, gains: HypervolumeGain, posteriors: Posteriors, log_feasible: Floats) -> None:
        self._outcomes, self._reached, self._stretch = (
            gains.outcomes(posteriors),
            gains.reached.copy(),
            gains.stretch,
        )
        self._log_feasible, self._luck = np.fmax(log_feasible, _NO_GAIN), gains.luck
        self._bounds = _log(_mean_gains(self._outcomes, self._reached, self._stretch)) + self._log_feasible

    def claim(self, row: int) -> None:
        # Squared, because neighbours succeed or fail together.
        is_feasible = self._luck > np.expm1(self._log_feasible[row]) ** 2
        _extend(self._reached, self._outcomes[row] * is_feasible[:, None], self._stretch)

    def best(self, is_open: NDArray[np.bool_]) -> int | None:
        self._bounds[~is_open] = -np.inf
        row = _lazy_best(self._bounds, self._log_feasible, self._outcomes, self._reached, self._stretch)
        return row if self._bounds[row] > _NO_GAIN else None


def bounded_trades(costs: Floats, span: Floats) -> Floats:
    """Costs among which a hair-thin gain in one objective does not excuse a large loss in another."""
    scaled = costs / np.where(span > 0, span, 1.0)
    return scaled + _LEAST_TRADE * scaled.sum(axis=1, keepdims=True)


def proper_front(costs: Floats) -> NDArray[np.intp]:
    """The rows that are not dominated, even with bounded trades."""
    rows = np.flatnonzero(non_dominated(costs))
    return rows[non_dominated(bounded_trades(costs[rows], np.ptp(costs[rows], axis=0)))]


def _even_points(count: int, dimension: int, random: np.random.Generator) -> Floats:
    """A randomly shifted Kronecker sequence, on the powers of the generalised golden ratio."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (dimension + 1))
    points = (random.random(dimension) + np.arange(count)[:, None] / ratio ** np.arange(1, dimension + 1)) % 1
    return points.clip(1e-9, 1 - 1e-9)


def _log(gains: Floats) -> Floats:
    return np.log(gains, out=np.full(len(gains), -np.inf), where=gains > 0)


_FAST = {"reassoc", "nnan", "nsz", "contract"}


@compiled(fastmath=_FAST)
def _reach(leads: Singles, stretch: Singles, out: Singles) -> None:
    """Along each ray, the volume that one outcome dominates."""
    for ray in range(len(out)):
        out[ray] = leads[0] * stretch[0, ray]
    for axis in range(1, len(leads)):
        lead, factors = leads[axis], stretch[axis]
        for ray in range(len(out)):
            out[ray] = min(out[ray], lead * factors[ray])


@compiled(fastmath=_FAST)
def _mean_gains(outcomes: Singles, reached: Singles, stretch: Singles) -> Floats:
    gains, volumes = np.zeros(len(outcomes)), np.empty(stretch.shape[1], dtype=np.float32)
    for design in range(len(outcomes)):
        for outcome in range(len(reached)):
            _reach(outcomes[design, outcome], stretch, volumes)
            total, before = np.float32(0), reached[outcome]
            for ray in range(len(volumes)):
                total += max(volumes[ray] - before[ray], np.float32(0))
            gains[design] += total / reached.size
    return gains


@compiled(fastmath=_FAST)
def _extend(reached: Singles, outcomes: Singles, stretch: Singles) -> None:
    volumes = np.empty(stretch.shape[1], dtype=np.float32)
    for outcome in range(len(reached)):
        _reach(outcomes[outcome], stretch, volumes)
        before = reached[outcome]
        for ray in range(len(volumes)):
            before[ray] = max(before[ray], volumes[ray])


@compiled()
def _lazy_best(
    bounds: Floats, log_feasible: Floats, outcomes: Singles, reached: Singles, stretch: Singles
) -> int:
    """Bring the highest bounds up to date, until one stays the highest."""
    latest = -1
    while True:
        row = int(bounds.argmax())
        if row == latest or bounds[row] == -np.inf:
            return row
        bounds[row] = np.log(_mean_gains(outcomes[row : row + 1], reached, stretch)[0]) + log_feasible[row]
        latest = row
