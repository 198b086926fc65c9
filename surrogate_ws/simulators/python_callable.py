"""A function or callable object that was handed to a study in Python."""

import pickle
import sys
from collections.abc import Callable, Collection
from contextlib import suppress
from inspect import signature
from pathlib import Path
from typing import Any

import cloudpickle

from surrogate_ws.simulators.fingerprint import first_release
from surrogate_ws.simulators.fingerprint.state import CallableState, callable_digests


class PythonCallable:
    """Reaches workers as it is now, even if its module on disk differs from the one in memory."""

    folder: Path | None = None

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function

    def defaults(self) -> dict[str, str | int | float]:
        try:
            arguments = signature(self.function).parameters
        except ValueError:
            return {}
        return {
            name: each.default
            for name, each in arguments.items()
            if type(each.default) in (str, int, float, bool)
        }

    def fingerprint(self, without: Collection[str] = ()) -> dict[str, str]:
        """Compiled code cannot be taken apart, so `without` has no effect."""
        return callable_digests(self.function)

    def first_release_fingerprint(self) -> dict[str, str]:
        return {"the function": first_release.function_digest(self.function)}

    def unseen(self) -> tuple[list[str], set[str]]:
        """What the fingerprint cannot look into, and the libraries that the code uses."""
        state = CallableState(self.function)
        return state.opaque, state.libraries

    def __reduce__(self) -> tuple[Any, ...]:
        state = CallableState(self.function)
        return _restore, (
            cloudpickle.dumps(self.function),
            _by_value(self.function, state.modules),
            state.parts,
        )


def _by_value(function: Callable[..., Any], modules: set[str]) -> bytes | None:
    """A copy that imports none of these modules. None if there are none, or if their values cannot be pickled."""
    names = modules - {"__main__"} - cloudpickle.list_registry_pickle_by_value()
    chosen = [sys.modules[name] for name in names if name in sys.modules]
    for module in chosen:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(function) if chosen else None
    except Exception:
        return None
    finally:
        for module in chosen:
            cloudpickle.unregister_pickle_by_value(module)


def _restore(by_import: bytes, by_value: bytes | None, parts: dict[str, str]) -> PythonCallable:
    """Importing is preferred, since it repeats what a module does as it loads."""
    if by_value is None:
        return PythonCallable(pickle.loads(by_import))
    with suppress(Exception):
        imported = PythonCallable(pickle.loads(by_import))
        if CallableState(imported.function).parts == parts:
            return imported
    return PythonCallable(pickle.loads(by_value))
