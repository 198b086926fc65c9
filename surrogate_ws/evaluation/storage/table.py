"""The runs in memory, column by column."""

from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from surrogate_ws.evaluation.storage.details import RunDetails
from surrogate_ws.problem import Floats

Rows = NDArray[np.intp]

NO_JOB = 0
OWN_VALUES = 0
"""The context of a run at the study's own values."""


class Status(IntEnum):
    """The database holds these by their names in lower case."""

    PENDING = 0
    OK = 1
    FAILED = 2
    OUTAGE = 3
    """Failed in a streak, which says nothing of the design."""
    DROPPED = 4
    """Planned, but never to be run."""


class Standing(IntEnum):
    """Whether a run that was made is in use or kept as history. The database holds these numbers."""

    IN_USE = 0
    REPLACED = 1
    """By a retry or a correction."""
    WITHDRAWN = 2


class _Column:
    """An attribute that gives the filled part of a column, which has spare room at its end."""

    def __init__(self, dtype: type, blank: Any) -> None:
        self.dtype = dtype
        self.blank = blank

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, table: "RunTable", owner: type) -> NDArray[Any]:
        return table._arrays[self.name][: len(table)]


class RunTable:
    """Rows in the order that they were asked for. None is ever removed, so a row's number is its id less one.

    Write through `append` and `change`, which note the rows for the next commit.
    """

    designs = _Column(np.float64, np.nan)
    """As `Layout.encode` gives them."""
    outputs = _Column(np.float64, np.nan)
    context = _Column(np.int32, OWN_VALUES)
    status = _Column(np.int8, Status.PENDING)
    standing = _Column(np.int8, Standing.IN_USE)
    job = _Column(np.int32, NO_JOB)
    seconds = _Column(np.float64, 0.0)
    origins = _Column(object, "")
    failures = _Column(object, "")

    def __init__(self, variables: int, outputs: int) -> None:
        self._length = 0
        widths = {"designs": (variables,), "outputs": (outputs,)}
        self._arrays: dict[str, NDArray[Any]] = {
            name: np.empty((0, *widths.get(name, ())), column.dtype) for name, column in _COLUMNS.items()
        }
        self.details: dict[int, RunDetails] = {}
        self.unsaved: list[Rows] = []
        """The rows that have changed since this list was last cleared."""

    def __len__(self) -> int:
        return self._length

    @property
    def pending(self) -> NDArray[np.bool_]:
        return self.status == Status.PENDING

    @property
    def made(self) -> NDArray[np.bool_]:
        """Rows that hold a run, good or bad, in use or not."""
        return ~self.pending & (self.status != Status.DROPPED)

    @property
    def current(self) -> NDArray[np.bool_]:
        return self.made & (self.standing == Standing.IN_USE)

    @property
    def has_successes(self) -> bool:
        return bool((self.current & (self.status == Status.OK)).any())

    def append(self, designs: Floats, **columns: Any) -> Rows:
        """Add a row for each design. It is pending, unless `columns` say otherwise."""
        start, end = self._length, self._length + len(designs)
        if end > (capacity := len(self._arrays["status"])):
            # Doubling keeps many small additions linear in all.
            self._arrays = {
                name: _lengthened(each[:start], max(end, 2 * capacity)) for name, each in self._arrays.items()
            }
        values = {name: column.blank for name, column in _COLUMNS.items()} | {"designs": designs} | columns
        for name, value in values.items():
            self._arrays[name][start:end] = value
        self._length = end
        self.unsaved.append(np.arange(start, end))
        return self.unsaved[-1]

    def change(self, rows: Rows, **columns: Any) -> None:
        """The columns are set in the order given."""
        if len(rows):
            self.unsaved.append(rows)
            for name, values in columns.items():
                self._arrays[name][rows] = values

    def set_details(self, row: int, details: RunDetails) -> None:
        self.unsaved.append(np.array([row]))
        self.details[row] = details

    def add_column(self, name: str, value: float) -> None:
        """One more variable in "designs", or one more output in "outputs"."""
        self._arrays[name] = np.column_stack([self._arrays[name], np.full(len(self._arrays[name]), value)])

    def clear_outputs(self) -> None:
        self._arrays["outputs"] = self._arrays["outputs"][:, :0]


_COLUMNS = {name: each for name, each in vars(RunTable).items() if isinstance(each, _Column)}


def _lengthened(array: NDArray[Any], capacity: int) -> NDArray[Any]:
    longer = np.empty((capacity, *array.shape[1:]), array.dtype)
    longer[: len(array)] = array
    return longer
