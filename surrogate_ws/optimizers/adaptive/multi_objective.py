"""A round for several objectives: EHVI, by turns to fill the front and to stretch it."""

from typing import NamedTuple

import numpy as np

from surrogate_ws.optimizers.adaptive.acquisition.ehvi import LogEHVI
from surrogate_ws.optimizers.adaptive.batch import Round
from surrogate_ws.optimizers.adaptive.candidates.evolution import (
    PARENTS,
    maximise,
    offspring,
    predicted_front,
)
from surrogate_ws.optimizers.adaptive.candidates.regions import Region, region_of_front
from surrogate_ws.optimizers.adaptive.dominance import alpha_costs
from surrogate_ws.optimizers.pareto import best_first, non_dominated


class _Turn(NamedTuple):
    is_local: bool
    """Whether the round keeps to the box in which the front's runs lie."""
    kappa: float
    """Candidates come from the front of the lower confidence bounds, so many standard deviations below the medians."""
    margin: float
    """Of the reference point, as a share of the front's extent. A wide one stretches the front; a narrow one fills it."""


_TURNS = (_Turn(True, 0, 0.15), _Turn(False, 0, 1.0), _Turn(True, 0, 0.15), _Turn(False, 2, 1.0))
"""Fronts fall short by 2.4 times as much without the global rounds, 7 % more without the optimistic one, and 6 % more with
one margin. The local rounds gain about as much, with many objectives or a front in pieces."""
_STD_SCALE = 0.5
"""With the whole standard deviation, designs crowd the faces of the box, and ZDT1's front falls short by 15 % more."""
_GENERATIONS = 4
"""Maximising EHVI, beyond choosing among the predicted front, takes 12 % off the shortfall."""
_MOST_DESIGNS_WORTH_MAXIMISING = 40
"""Maximising EHVI improves only the first few designs along a front."""


def improve_front(batch: Round) -> None:
    models = batch.models
    random = batch.random
    size = batch.population
    turn = _TURNS[models.rounds % len(_TURNS)]
    front = batch.costs[batch.violation == 0]
    front = front[non_dominated(front)]
    leaders = batch.points(best_first(alpha_costs(batch.costs, np.ptp(front, axis=0)), batch.violation, size))
    parents = max(len(front), PARENTS)
    region = region_of_front(models, leaders[:parents]) if turn.is_local else Region.whole(leaders.shape[1])
    leaders = leaders.clip(region.low, region.high)
    found = predicted_front(models, leaders, region, size, turn.kappa, random)
    last = models.at(found, turn.kappa)
    expected = models.lower_confidence_bounds(last)[models.violation(last) == 0]
    starts = np.vstack([found, offspring(models, leaders[:parents], size, region, random)])
    acquisition = LogEHVI(models, front, expected, turn.margin, random, _STD_SCALE)
    generations = _GENERATIONS if batch.count <= _MOST_DESIGNS_WORTH_MAXIMISING else 0
    batch.choose(acquisition, maximise(acquisition, starts, region, generations, random), batch.count)
