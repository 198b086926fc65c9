"""The errors and the warning that the workbench raises on purpose."""

import difflib
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

WarningKind = Literal[
    "assumed",
    "ignored",
    "left_out",
    "suspect_input",
    "unreliable",
    "unchecked_change",
    "failed_runs",
    "budget",
    "environment",
]

_MOST_NAMES_LISTED = 25
_MISSPELT_LIKENESS = 0.8


class WorkbenchError(Exception):
    """The root of every deliberate error. Its message is written for the user."""


class InputError(WorkbenchError, ValueError):
    """A file, setting or argument is wrong. Commands exit with status 2."""


class RunError(WorkbenchError):
    """The input was fine but the work failed. Commands exit with status 1."""


class Cancelled(WorkbenchError):
    """A call's `cancel` event was set. Finished runs are stored, and the same call goes on from there."""


class WorkbenchWarning(UserWarning):
    """Something the user should know that does not stop the work.

    Attributes
    ----------
    kind : str
        What it is about, for programs that sort or filter warnings, as the text may change.
        "assumed": something was guessed, or taken as it stands. "ignored": a setting or column has no effect.
        "left_out": rows, runs or outputs are not used. "suspect_input": a name or value looks like a slip.
        "unreliable": a result may be further off than it seems. "unchecked_change": runs of different simulators
        could be mixed. "failed_runs": runs have failed. "budget": work is left undone, or there is none left to do.
        "environment": the machine lacks something, or is in the way.
    """

    def __init__(self, message: str, kind: WarningKind = "assumed") -> None:
        super().__init__(message)
        self.kind = kind


warning_listener: ContextVar[Callable[[WorkbenchWarning], None] | None] = ContextVar(
    "warning_listener", default=None
)
"""Is told of each warning of this thread's call. Python's own filters are shared by all threads."""
_catcher: ContextVar[list[WorkbenchWarning] | None] = ContextVar("warning_catcher", default=None)


def warn(kind: WarningKind, message: str) -> None:
    """The warning points at the user's own line."""
    warning = WorkbenchWarning(message, kind)
    if (caught := _catcher.get()) is not None:
        caught.append(warning)
        return
    if listener := warning_listener.get():
        listener(warning)
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("surrogate_ws."):
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)


@contextmanager
def caught_warnings() -> Iterator[list[WorkbenchWarning]]:
    """Keeps the block's warnings from the user, in this thread alone, and gathers them in a list."""
    caught: list[WorkbenchWarning] = []
    token = _catcher.set(caught)
    try:
        yield caught
    finally:
        _catcher.reset(token)


def likely_meant(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` is so like as to be a slip for it. This is for names that may also be new ones."""
    return next(iter(difflib.get_close_matches(name, list(known), n=1, cutoff=_MISSPELT_LIKENESS)), None)


def unknown_name(kind: str, name: object, known: Iterable[object]) -> InputError:
    """The error for a name that is not among `known`, with the nearest match."""
    names = [str(each) for each in known]
    by_folded = {each.casefold(): each for each in names}
    nearest = difflib.get_close_matches(str(name).casefold(), by_folded, n=1)
    hint = f" Did you mean '{by_folded[nearest[0]]}'?" if nearest else ""
    listed = ", ".join(names[:_MOST_NAMES_LISTED]) + (", ..." if len(names) > _MOST_NAMES_LISTED else "")
    return InputError(f"Unknown {kind} '{name}'.{hint} Known: {listed or 'none'}.")
