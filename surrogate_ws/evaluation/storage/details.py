"""What only some runs have, and so takes no column in memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from surrogate_ws.problem import Floats


@dataclass(frozen=True)
class Bound:
    """An output that is known only to lie between two values, such as one below a limit of detection."""

    low: float = -np.inf
    high: float = np.inf


@dataclass(frozen=True, eq=False)
class Curve:
    """An output with a value at each point of an axis."""

    axis: Floats
    values: Floats


@dataclass(frozen=True)
class Awaited:
    """An output that is not known yet, but is still to come."""


@dataclass(frozen=True)
class RunDetails:
    outputs: Mapping[str, Bound | Curve | Awaited] = field(default_factory=dict)
    """Those that are not plain numbers."""
    cost: float | None = None
    """In runs of the budget; None is one."""
    folder: str | None = None
    """Where its files are kept."""
    queue_id: str | None = None
    """What a batch queue calls its job."""
