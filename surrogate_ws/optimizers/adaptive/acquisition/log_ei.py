"""LogEI: the logarithm of the expected improvement (Ament et al. 2023), times the probability of feasibility."""

import numpy as np
from scipy.special import erfcx, ndtr

from surrogate_ws.optimizers.adaptive.acquisition.base import WORTHLESS, Acquisition
from surrogate_ws.optimizers.adaptive.marginals import Marginals
from surrogate_ws.optimizers.adaptive.models import GoalModels
from surrogate_ws.problem import Floats


class LogEI(Acquisition):
    """Of the first objective over `incumbent`, its value in the best feasible run. With None, only feasibility counts."""

    def __init__(self, models: GoalModels, incumbent: float | None, std_scale: float = 1.0) -> None:
        super().__init__(models, std_scale)
        self._incumbent = incumbent
        self._objective = models.problem.objectives[0]

    def __call__(self, marginals: Marginals) -> Floats:
        values = self.models.log_probability_feasible(marginals)
        if self._incumbent is not None:
            objective = self._objective
            marginal = marginals[objective.name]
            std = np.maximum(marginal.std, 1e-12 * (np.abs(marginal.mean) + 1e-12))
            incumbent = marginal.warp.forward(np.array(self._incumbent))
            if objective.target is None:
                standardised = _log_improvement(objective.sign * (incumbent - marginal.mean) / std)
            else:
                target = marginal.warp.forward(np.array(objective.target))
                standardised = _log_approach(
                    np.abs(marginal.mean - target) / std, np.abs(incumbent - target) / std
                )
            values += np.log(std) + standardised
        return np.fmax(values, WORTHLESS)

    def believing(self, marginals: Marginals, row: int) -> Acquisition:
        expected = {name: each[row : row + 1] for name, each in marginals.items()}
        if self._incumbent is None or self.models.violation(expected)[0] > 0:
            return self
        both = np.append(self._incumbent, expected[self._objective.name].value())
        return LogEI(self.models, both[self._objective.cost(both).argmin()], self.std_scale)


def _log_improvement(lead: Floats) -> Floats:
    """The logarithm of E[max(lead + Z, 0)] for a standard normal Z, also where that underflows."""
    ahead = np.maximum(lead, -1)
    behind = np.clip(-lead, 1, 1e100)
    plain = np.log(ahead * ndtr(ahead) + np.exp(-0.5 * ahead**2) / np.sqrt(2 * np.pi))
    rest = np.where(behind < 1e4, 1 - behind * np.sqrt(np.pi / 2) * erfcx(behind / np.sqrt(2)), behind**-2)
    return np.where(lead > -1, plain, np.log(rest / np.sqrt(2 * np.pi)) - 0.5 * behind**2)


def _log_approach(miss: Floats, best: Floats) -> Floats:
    """The logarithm of E[max(best - |miss + Z|, 0)], a second difference of the plain improvement."""
    near, middle, far = (_log_improvement(each * best - miss) for each in (1, 0, -1))
    exact = near + np.log(np.maximum(1 - 2 * np.exp(middle - near) + np.exp(far - near), 1e-300))
    narrow = 2 * np.log(np.maximum(best, 1e-150)) - 0.5 * (miss**2 + np.log(2 * np.pi))
    return np.where(best * (1 + miss) < 1e-3, narrow, exact)
