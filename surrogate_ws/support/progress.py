"""Progress of long steps, reported without knowing how it is shown, and cancelling them."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from threading import Event
from typing import Literal, Protocol

from surrogate_ws.support.errors import Cancelled, WorkbenchWarning, warning_listener

Advance = Callable[[int], None]


@dataclass(frozen=True)
class Progress:
    """What a long call tells its `progress` callback.

    Attributes
    ----------
    kind : {"step", "standing", "note", "warning"}
        A step has begun or advanced; the best so far and the time left; a line worth keeping; or a warning.
    step : str
        What is being done, such as "Simulating"; empty between steps.
    done : int
        How much of that is done.
    total : int or None
        How much there is to do at most, if that is known.
    text : str
        The words of any other kind than "step".
    warning : WorkbenchWarning or None
        For a warning, which also goes through Python's `warnings`.
    """

    kind: Literal["step", "standing", "note", "warning"]
    step: str
    done: int
    total: int | None
    text: str = ""
    warning: WorkbenchWarning | None = None


ProgressCallback = Callable[[Progress], object]
_BETWEEN_STEPS = Progress("step", "", 0, None)


class Display(Protocol):
    def step(self, label: str, total: int | None) -> AbstractContextManager[Advance]: ...

    def note(self, text: str) -> None:
        """Show a line that stays."""

    def standing(self, text: str) -> None:
        """Show how the current step stands, in place of the last such text."""


_display: ContextVar[Display | None] = ContextVar("progress_display", default=None)
_in_step: ContextVar[bool] = ContextVar("in_step", default=False)
_cancel: ContextVar[Event | None] = ContextVar("cancel", default=None)


class _CallbackDisplay:
    def __init__(self, callback: ProgressCallback) -> None:
        self._callback = callback
        self._step = _BETWEEN_STEPS

    @contextmanager
    def step(self, label: str, total: int | None) -> Iterator[Advance]:
        def advance(count: int) -> None:
            if count:
                self._step = replace(self._step, done=self._step.done + count)
                self._callback(self._step)

        self._step = Progress("step", label, 0, total)
        self._callback(self._step)
        try:
            yield advance
        finally:
            self._step = _BETWEEN_STEPS

    def note(self, text: str) -> None:
        self._callback(replace(self._step, kind="note", text=text))

    def standing(self, text: str) -> None:
        self._callback(replace(self._step, kind="standing", text=text))

    def warning(self, warning: WorkbenchWarning) -> None:
        self._callback(replace(self._step, kind="warning", text=str(warning), warning=warning))


@contextmanager
def watched(callback: ProgressCallback | None, cancel: Event | None) -> Iterator[None]:
    """For a public call: tell `callback` how the block goes, and raise `Cancelled` in it once `cancel` is set."""
    with ExitStack() as settings:
        if callback is not None:
            display = _CallbackDisplay(callback)
            settings.enter_context(showing(display))
            settings.callback(warning_listener.reset, warning_listener.set(display.warning))
        if cancel is not None:
            settings.callback(_cancel.reset, _cancel.set(cancel))
        check_cancelled()
        yield


def check_cancelled() -> None:
    """Every step does this as it begins and advances. Call it in other long loops."""
    if (cancel := _cancel.get()) is not None and cancel.is_set():
        raise Cancelled("Cancelled. Stored runs are kept: the same call goes on from here.")


@contextmanager
def showing(display: Display | None) -> Iterator[None]:
    """Send the steps inside the block to `display`; None hides them."""
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)


def current_display() -> Display | None:
    return _display.get()


def note(text: str) -> None:
    if display := _display.get():
        display.note(text)


@contextmanager
def step(label: str, total: int | None = None) -> Iterator[Advance]:
    """Announce a long step and yield the function that advances it. Steps nested inside it stay hidden."""
    check_cancelled()
    display = _display.get()
    if display is None or _in_step.get():
        yield lambda count: check_cancelled()
        return
    token = _in_step.set(True)
    try:
        with display.step(label, total) as show:

            def advance(count: int) -> None:
                show(count)
                check_cancelled()

            yield advance
    finally:
        _in_step.reset(token)


def duration(seconds: float) -> str:
    for unit, length in (("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.1f} {unit}"
    return f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"
