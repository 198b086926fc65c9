"""What a Python callable's results depend on: its code, and every value that the code can reach."""

import dis
import inspect
import io
import logging
import random
import sys
import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property, partial
from pathlib import PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.problem.fingerprints import both, either
from surrogate_ws.simulators.fingerprint.modules import is_installed, module_digests
from surrogate_ws.simulators.fingerprint.syntax import body_of, nested_code
from surrogate_ws.simulators.values import digest

_PLAIN = (str, int, float, complex, bool, type(None), range, type(...), np.generic, np.dtype, np.ufunc)
_IGNORED = (
    *(np.random.Generator, np.random.RandomState, random.Random),
    *(logging.Logger, io.TextIOWrapper, type(threading.Lock()), type(threading.RLock())),
)
"""Their state differs in every process. Another seed draws other noise, but from the same model."""
_ENTRY = "the function"


def callable_digests(value: object) -> dict[str, str]:
    """By the name that the user knows each part by. A part matches if either its source or its bytecode does."""
    portable, native = (CallableState(value, by_source=each).parts for each in (True, False))
    return {name: either(both(portable.get(name, each))[0], both(each)[1]) for name, each in native.items()}


class CallableState:
    """Follows a callable through closures, globals, attributes and the user's own modules.

    Code counts by its bytecode, which differs between versions of Python; with `by_source`, by its source wherever that
    can be found.
    """

    def __init__(self, function: object, *, by_source: bool = False) -> None:
        self.parts: dict[str, str] = {}
        self.opaque: list[str] = []
        """What could not be looked into."""
        self.modules: set[str] = set()
        """The user's own that were met."""
        self.libraries: set[str] = set()
        """The top-level names of the modules that the code uses."""
        self._by_source = by_source
        self._module = str(getattr(getattr(function, "func", function), "__module__", ""))
        self._known: dict[int, tuple[object, str]] = {}
        """Holding each object keeps its id from being used again."""
        self._imports: set[str] = set()
        self._waiting: list[tuple[str, object]] = [(_ENTRY, function)]
        self._named = {_ENTRY}
        self._entry = function.__self__ if inspect.ismethod(function) else function
        for label, value in self._waiting:
            self._label = label
            try:
                self.parts[label] = digest(self._describe(value))
            except RecursionError:
                self.opaque.append(label)
        modules, too_large = module_digests(self._imports)
        self.parts |= modules
        self.opaque += too_large
        self.libraries |= self._imports

    def _follow(self, label: str, value: object) -> None:
        """Give a value a part of its own, so that a change to it can be named."""
        if label not in self._named:
            self._named.add(label)
            self._waiting.append((label, value))

    def _describe(self, value: Any) -> str:
        if isinstance(value, str | PurePath):
            return repr(str(value))
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) not in self._known:
            self._known[id(value)] = value, "a cycle"
            self._known[id(value)] = value, digest(f"{type(value).__name__}({self._content(value)})")
        return self._known[id(value)][1]

    def _content(self, value: Any) -> str:
        describe = self._describe
        if isinstance(value, _IGNORED):
            return ""
        if type(value) in (list, tuple):
            return ",".join(map(describe, value))
        if type(value) is dict:
            return ",".join(f"{describe(key)}:{describe(each)}" for key, each in value.items())
        if isinstance(value, set | frozenset):
            return ",".join(sorted(map(describe, value)))
        if isinstance(value, bytes | bytearray):
            return digest(bytes(value))
        if type(value) is np.ndarray:
            cells = describe(value.ravel().tolist()) if value.dtype.hasobject else digest(value.tobytes())
            return f"{value.dtype}{value.shape}{cells}"
        if isinstance(value, pd.DataFrame):
            return describe([value.columns, value.index, *(each.to_numpy() for _, each in value.items())])
        if isinstance(value, pd.Series):
            return describe([value.name, value.index, value.to_numpy()])
        if isinstance(value, pd.Index):
            return describe([list(value.names), value.to_numpy()])
        return self._behaviour(value)

    def _behaviour(self, value: Any) -> str:
        describe = self._describe
        if isinstance(value, ModuleType):
            self.libraries.add(value.__name__.partition(".")[0])
            return value.__name__
        if isinstance(value, CodeType):
            return self._code(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if inspect.ismethod(value):
            return describe([value.__func__, value.__self__])
        if isinstance(value, partial):
            return describe([value.func, value.args, value.keywords])
        if isinstance(value, property):
            return describe([value.fget, value.fset])
        if isinstance(value, cached_property):
            return describe(value.func)
        # Caches, numba's dispatchers and np.vectorize hold a function beside state that is only for speed.
        inner = inspect.getattr_static(value, "__wrapped__", None)
        if inner is not None and not self._is_own(type(value)):
            return describe(value.__wrapped__)
        return self._instance(value)

    def _code(self, code: CodeType) -> str:
        """Constants and names stand for themselves, so that a docstring or a comment does not count."""
        arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        if self._by_source:
            # The file may have been edited since the function was made.
            compiled = CallableState(code).parts
            if body := body_of(code, lambda other: CallableState(other).parts == compiled):
                starred = (
                    bool(code.co_flags & inspect.CO_VARARGS),
                    bool(code.co_flags & inspect.CO_VARKEYWORDS),
                )
                return repr([code.co_varnames[: len(arguments) + sum(starred)], starred, body])
        steps = [
            (step.opname, code.co_consts[step.arg or 0] if step.opcode in dis.hasconst else step.argval)
            for step in dis.get_instructions(code)
            if step.opname != "NOP"
        ]
        return self._describe([arguments, steps, code.co_exceptiontable])

    def _function(self, function: FunctionType) -> str:
        code = function.__code__
        scope = function.__globals__
        cells = {}
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # The cell is empty.
                cells[name] = cell.cell_contents
        if is_installed(code.co_filename) and not self._is_entry_package(scope.get("__name__", "")):
            # A library's decorator holds the user's function in its closure.
            held = [each for each in cells.values() if callable(each) or isinstance(each, _PLAIN)]
            return function.__qualname__ + self._describe(getattr(function, "__wrapped__", held))
        steps = [step for each in nested_code(code) for step in dis.get_instructions(each)]
        self._imports |= {step.argval.partition(".")[0] for step in steps if step.opname == "IMPORT_NAME"} - {
            ""
        }
        names = list(dict.fromkeys(name for each in nested_code(code) for name in each.co_names))
        loaded = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
        self._follow_globals(scope, loaded, names, set())
        for each in cells.values():
            self._follow_module(each, names, set())
        attributes = {name: each for name, each in vars(function).items() if not name.startswith("__")}
        held_values = self._by_name(cells) if function is self._entry else cells
        return self._describe([code, function.__defaults__, function.__kwdefaults__, attributes, held_values])

    def _follow_globals(
        self, scope: Mapping[str, Any], used: list[str], names: list[str], seen: set[str]
    ) -> None:
        module = scope.get("__name__", "")
        self.modules.add(module)
        for name in used:
            if name in scope and not name.startswith("__"):
                self._follow(
                    f"the global {name}" if module == self._module else f"{module}.{name}", scope[name]
                )
                self._follow_module(scope[name], names, seen)

    def _follow_module(self, value: object, names: list[str], seen: set[str]) -> None:
        """Any name in the code may be an attribute of a module of the user's."""
        if isinstance(value, ModuleType) and value.__name__ not in seen and self._is_own_module(value):
            self._follow_globals(vars(value), names, names, seen | {value.__name__})

    def _class(self, kind: type) -> str:
        if not self._is_own(kind):
            return kind.__qualname__
        self.modules.add(kind.__module__)
        # Names with underscores that hold no function are the bookkeeping of Python, abc, enum or dataclasses.
        members = {
            name: each
            for name, each in vars(kind).items()
            if not inspect.isdatadescriptor(each) or isinstance(each, property)
            if inspect.isroutine(each) or not (name.endswith("_") or name == "_abc_impl")
        }
        if self._by_source:
            members = {
                name: each
                for name, each in members.items()
                if not (name.endswith("_") and _is_generated(each))
            }
            for field in getattr(kind, "__dataclass_fields__", {}).values():
                members[f"the field {field.name}"] = field.default, field.default_factory
        return self._describe([kind.__bases__, members])

    def _instance(self, value: Any) -> str:
        """Through the state that pickling would save, which covers slots and compiled types."""
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:
            self.opaque.append(f"a {type(value).__name__} in {self._label}")
            return ""
        if isinstance(reduced, str):
            return reduced
        _, arguments, state, items, pairs = (*reduced, None, None, None)[:5]
        if isinstance(state, dict):
            cached = {name for name in state if isinstance(getattr(type(value), name, None), cached_property)}
            state = {name: each for name, each in state.items() if name not in cached}
            state = self._by_name(state, "the attribute") if value is self._entry else state
        return self._describe([type(value), arguments, state, list(items or ()), list(pairs or ())])

    def _by_name(self, values: Mapping[str, Any], kind: str = "the closure's") -> list[str]:
        for name, value in values.items():
            self._follow(f"{kind} {name}", value)
        return list(values)

    def _is_own(self, kind: type) -> bool:
        module = sys.modules.get(kind.__module__)
        return module is None or self._is_own_module(module)

    def _is_own_module(self, module: ModuleType) -> bool:
        file = getattr(module, "__file__", None)
        name = module.__name__
        if name == "__main__" or self._is_entry_package(name):
            return True
        return not is_installed(file) if file else name.partition(".")[0] not in sys.stdlib_module_names

    def _is_entry_package(self, module: str) -> bool:
        """The simulator's own package counts as the user's, even if it is installed."""
        package = module.partition(".")[0]
        is_library = package in sys.stdlib_module_names or package in ("numpy", "numba", "surrogate_ws")
        return package == self._module.partition(".")[0] and not is_library


def _is_generated(routine: Any) -> bool:
    """Whether dataclasses or enum put it in a class, which each version does in its own way."""
    code = getattr(inspect.unwrap(routine), "__code__", None)
    return code is None or is_installed(code.co_filename) or code.co_qualname.startswith("__create_fn__")
