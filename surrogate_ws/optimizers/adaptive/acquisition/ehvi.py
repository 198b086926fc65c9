"""EHVI: the expected hypervolume improvement (Emmerich et al. 2006), times the probability of feasibility.

It is estimated from fixed base samples, as in qEHVI (Daulton et al. 2020). Each volume is integrated along rays from the
reference point (Deng and Zhang 2019), at a cost that grows only in step with the number of objectives.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from surrogate_ws.optimizers.adaptive.acquisition.base import WORTHLESS, Acquisition, Batch
from surrogate_ws.optimizers.adaptive.dominance import proper_front
from surrogate_ws.optimizers.adaptive.marginals import Marginals
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import Floats
from surrogate_ws.support.jit import compiled

Singles = NDArray[np.float32]

_SAMPLES = 16
_RAYS_PER_DESIGN = 16
_RAY_LIMITS = (512, 4096)


class LogEHVI(Acquisition):
    """The logarithm of the gain over the costs of `front`.

    The reference point lies `margin` times the front's extent behind it. That extent includes the costs that are
    `expected` of candidates.
    """

    def __init__(
        self,
        models: GoalModels,
        front: Floats,
        expected: Floats,
        margin: float,
        random: np.random.Generator,
        std_scale: float = 1.0,
    ) -> None:
        super().__init__(models, std_scale)
        objectives = front.shape[1]
        both = np.vstack([front, expected])
        extent = both[proper_front(both)]
        # With no trade-off in sight, the extent has no width of its own.
        self._span = np.maximum(np.ptp(extent, axis=0), 1e-2 * np.ptp(both, axis=0)) + 1e-300
        self._reference = extent.max(axis=0) + margin * self._span
        ray_count = int(np.clip(_RAYS_PER_DESIGN * len(front), *_RAY_LIMITS))
        rays = np.abs(ndtri(_even_points(ray_count, objectives, random) / 2))
        lengths = np.linalg.norm(rays, axis=1) / np.maximum(rays.T, 1e-3)
        self._stretch = np.ascontiguousarray(np.minimum(lengths**objectives, 1e18), dtype=np.float32)
        strata = np.argsort(random.random((objectives, _SAMPLES, 1)), axis=1)
        self._base_samples = ndtri((strata + 0.5) / _SAMPLES)
        self._feasibility_samples = (random.permutation(_SAMPLES) + 0.5) / _SAMPLES
        dominated = np.zeros((1, ray_count), dtype=np.float32)
        for each in self._leads(front):
            _extend(dominated, each[None], self._stretch)
        self._dominated = np.repeat(dominated, _SAMPLES, axis=0)
        """Per sample and ray, the volume that the front dominates."""

    def __call__(self, marginals: Marginals) -> Floats:
        gains = _mean_gains(self._samples(marginals), self._dominated, self._stretch)
        return np.fmax(_log(gains) + self.models.log_probability_feasible(marginals), WORTHLESS)

    def batch(self, designs: Floats) -> Batch:
        marginals = self.models.of(designs, self.std_scale)
        return self.weighted_batch(marginals, self.models.log_probability_feasible(marginals))

    def weighted_batch(self, marginals: Marginals, log_weights: Floats) -> Batch:
        """With `log_weights` in place of the designs' log probabilities of feasibility."""
        return _GreedyBatch(
            self._samples(marginals),
            self._feasibility_samples,
            log_weights,
            self._dominated.copy(),
            self._stretch,
        )

    def _samples(self, marginals: Marginals) -> Singles:
        """By design, sample and objective. All designs share the base samples, so neighbours gain the same volume."""
        objectives = zip(self.models.problem.objectives, self._base_samples, strict=True)
        costs = [each.cost(marginals[each.name].value(deviations)) for each, deviations in objectives]
        return self._leads(np.array(costs).T)

    def _leads(self, costs: Floats) -> Singles:
        """How far costs lie before the reference point, to the power that turns a length into a volume."""
        leads = np.minimum(np.fmax((self._reference - costs) / self._span, 0), 10)
        return np.ascontiguousarray(np.minimum(leads ** costs.shape[-1], 1e18), dtype=np.float32)


class _GreedyBatch:
    """Lazy greedy selection: a chosen design can only lower the gains of others, so an earlier gain bounds a later one."""

    def __init__(
        self,
        samples: Singles,
        feasibility_samples: Floats,
        log_weights: Floats,
        dominated: Singles,
        stretch: Singles,
    ) -> None:
        self._samples = samples
        self._feasibility_samples = feasibility_samples
        self._log_weights = np.fmax(log_weights, WORTHLESS)
        self._dominated = dominated
        self._stretch = stretch
        self._bounds = _log(_mean_gains(samples, dominated, stretch)) + self._log_weights

    def condition_on(self, row: int) -> None:
        # The probability of being infeasible is squared, because neighbours succeed or fail together.
        is_feasible = self._feasibility_samples > np.expm1(self._log_weights[row]) ** 2
        _extend(self._dominated, self._samples[row] * is_feasible[:, None], self._stretch)

    def best(self, is_open: NDArray[np.bool_]) -> int | None:
        self._bounds[~is_open] = -np.inf
        row = _lazy_best(self._bounds, self._log_weights, self._samples, self._dominated, self._stretch)
        return row if self._bounds[row] > WORTHLESS else None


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
    """Along each ray, the volume that one sample dominates."""
    for ray in range(len(out)):
        out[ray] = leads[0] * stretch[0, ray]
    for axis in range(1, len(leads)):
        lead = leads[axis]
        factors = stretch[axis]
        for ray in range(len(out)):
            out[ray] = min(out[ray], lead * factors[ray])


@compiled(fastmath=_FAST)
def _mean_gains(samples: Singles, dominated: Singles, stretch: Singles) -> Floats:
    gains = np.zeros(len(samples))
    volumes = np.empty(stretch.shape[1], dtype=np.float32)
    for design in range(len(samples)):
        for sample in range(len(dominated)):
            _reach(samples[design, sample], stretch, volumes)
            total = np.float32(0)
            before = dominated[sample]
            for ray in range(len(volumes)):
                total += max(volumes[ray] - before[ray], np.float32(0))
            gains[design] += total / dominated.size
    return gains


@compiled(fastmath=_FAST)
def _extend(dominated: Singles, samples: Singles, stretch: Singles) -> None:
    volumes = np.empty(stretch.shape[1], dtype=np.float32)
    for sample in range(len(dominated)):
        _reach(samples[sample], stretch, volumes)
        before = dominated[sample]
        for ray in range(len(volumes)):
            before[ray] = max(before[ray], volumes[ray])


@compiled()
def _lazy_best(
    bounds: Floats, log_weights: Floats, samples: Singles, dominated: Singles, stretch: Singles
) -> int:
    """Bring the highest bounds up to date, until one stays the highest."""
    latest = -1
    while True:
        row = int(bounds.argmax())
        if row == latest or bounds[row] == -np.inf:
            return row
        bounds[row] = np.log(_mean_gains(samples[row : row + 1], dominated, stretch)[0]) + log_weights[row]
        latest = row
