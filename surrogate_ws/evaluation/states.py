"""The states by which a query selects."""

from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.storage.layout import Layout
from surrogate_ws.evaluation.storage.table import Rows, RunTable, Standing, Status


class State(IntFlag):
    """Each run or evaluation is in one of the first seven. Join several with `|`."""

    PENDING = 1 << Status.PENDING
    OK = 1 << Status.OK
    FAILED = 1 << Status.FAILED
    OUTAGE = 1 << Status.OUTAGE
    DROPPED = 1 << Status.DROPPED
    INCOMPLETE = 32
    """It succeeded, but lacks an output that the study has come to need."""
    HISTORY = 64
    """Replaced or withdrawn."""

    EVIDENCE = OK | FAILED
    """What tells of its design."""
    CURRENT = EVIDENCE | INCOMPLETE | OUTAGE
    MADE = CURRENT | HISTORY


def states_of(table: RunTable, layout: Layout, rows: Rows | slice = slice(None)) -> NDArray[np.int8]:
    """Rows may have any shape."""
    status = table.status[rows]
    states = np.left_shift(np.int8(1), status)
    lacks = np.zeros(status.shape, dtype=bool)
    for name in layout.required:
        lacks |= np.isnan(table.outputs[rows, layout.outputs.index(name)]) if name in layout.outputs else True
    states[lacks & (status == Status.OK)] = State.INCOMPLETE
    states[table.standing[rows] != Standing.IN_USE] = State.HISTORY
    return states


def is_in(states: NDArray[np.int8], wanted: State) -> NDArray[np.bool_]:
    return (states & int(wanted)) != 0
