"""True runs: the workers that make them, the store that keeps them, and the one evaluator in front."""

from typing import TYPE_CHECKING

from surrogate_ws.evaluation.grouping import Ids
from surrogate_ws.evaluation.snapshot import Snapshot
from surrogate_ws.evaluation.states import State
from surrogate_ws.evaluation.storage.jobs import Job
from surrogate_ws.evaluation.store import RunStore
from surrogate_ws.support.lazy import deferred_names

if TYPE_CHECKING:
    from surrogate_ws.evaluation.evaluator import Evaluator, run_designs
    from surrogate_ws.evaluation.opening import open_store
    from surrogate_ws.evaluation.workers.runner import Execution

__all__ = [
    "Evaluator",
    "Execution",
    "Ids",
    "Job",
    "RunStore",
    "Snapshot",
    "State",
    "open_store",
    "run_designs",
]

# Reading a database needs no workers and no simulators.
__getattr__ = deferred_names(
    __name__,
    {"evaluator": ("Evaluator", "run_designs"), "opening": ("open_store",), "workers.runner": ("Execution",)},
)
