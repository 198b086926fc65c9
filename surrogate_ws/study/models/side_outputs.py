"""Outputs that no goal uses. A good run may lack them, so they must not stand in the way of a fit."""

from collections.abc import Collection, Sequence

import numpy as np

from surrogate_ws.problem import Runs
from surrogate_ws.support.errors import warn
from surrogate_ws.surrogates.training.fit import FEWEST_ROWS


def fittable(runs: Runs, names: Sequence[str], goals: Collection[str] = ()) -> list[str]:
    """`names`, but for the side outputs that too few good runs have a value of."""
    good = int(runs.ok.sum())
    kept = []
    for name in names:
        count = int(np.isfinite(runs.outputs[name][runs.ok]).sum())
        if count >= min(FEWEST_ROWS, good) or (count and name in goals):
            kept.append(name)
        elif count:
            warn(
                "left_out",
                f"'{name}' has a value in only {count:,} of {good:,} good runs, so it gets no surrogate.",
            )
    return kept
