"""A Python function as a simulator."""

import copy
import inspect
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from surrogate_ws.problem import BatchResult, Columns, Output, Simulator
from surrogate_ws.problem.fingerprints import OUTPUT, PARAMETER, changed_parts, is_same_part, literal
from surrogate_ws.simulators.data_files import DATA, DataFiles
from surrogate_ws.simulators.fingerprint.modules import unseen_readers
from surrogate_ws.simulators.fingerprint.parameters import parameter_fingerprint
from surrogate_ws.simulators.fingerprint.state import callable_digests
from surrogate_ws.simulators.model_file import ModelFile
from surrogate_ws.simulators.python_callable import PythonCallable
from surrogate_ws.simulators.values import as_result, joint_digest, only_design
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, unknown_name, warn

_VECTORISED_BATCH = 256
_FORM = {"the fingerprint's form": "2"}
"""The first release's fingerprints have no such entry."""


class FunctionSimulator(Simulator):
    """Keyword arguments in, a dict of outputs back: one design a call, or arrays if `vectorised`."""

    def __init__(
        self,
        source: Callable[..., Any] | ModelFile,
        *,
        vectorised: bool = False,
        parameters: Mapping[str, Any] | None = None,
        outputs: tuple[Output, ...] = (),
        data: DataFiles | None = None,
    ) -> None:
        self._source = source if isinstance(source, ModelFile) else PythonCallable(source)
        self._vectorised = vectorised
        self.parameters = dict(parameters or {})
        self._variables: Sequence[str] = ()
        self.outputs = outputs
        self.data = data or DataFiles()
        self.batch_size = _VECTORISED_BATCH if vectorised else 1

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        # A model's imports are loaded as its worker starts, and so do not count against a run's timeout.
        _ = self._source.function

    @property
    def folder(self) -> Path | None:
        """Where its model file lies, if it has one."""
        return self._source.folder

    def check_arguments(self, variables: Sequence[str], fallbacks: Mapping[str, Any] | None = None) -> None:
        """`fallbacks` become parameters, where the function has no default for them."""
        self._variables = variables
        function = self._source.function
        fallbacks = fallbacks or {}
        self._warn_of_unseen()
        try:
            signature = inspect.signature(function)
        except ValueError:
            # Some compiled functions have no signature to check.
            self.parameters |= fallbacks
            return
        optional = [name for name, each in signature.parameters.items() if each.default is not each.empty]
        self.parameters |= {name: each for name, each in fallbacks.items() if name not in optional}
        names = [*variables, *self.parameters]
        if not any(each.kind == each.VAR_KEYWORD for each in signature.parameters.values()):
            for name in fallbacks.keys() - signature.parameters.keys():
                known = [each for each in signature.parameters if each not in variables]
                raise InputError(
                    f"scenarios.parameters: {unknown_name('argument of the simulator', name, known)}"
                )
        try:
            signature.bind(**dict.fromkeys(names))
        except TypeError as error:
            raise InputError(f"The simulator cannot be called with {', '.join(names)}: {error}.") from None

    def with_parameters(self, values: Mapping[str, Any]) -> "FunctionSimulator":
        varied = copy.copy(self)
        varied.parameters = {**self.parameters, **values}
        return varied

    def run(self, designs: Columns) -> BatchResult:
        arguments = (
            {name: each.copy() for name, each in designs.items()}
            if self._vectorised
            else only_design(designs)
        )
        return as_result(self._source.function(**arguments, **self.parameters), designs, self.outputs)

    def fingerprint(self) -> dict[str, str]:
        return {**_FORM, **self._source.fingerprint(), **self._parameter_parts(), **self.data.fingerprint()}

    def changes_since(self, stored: Mapping[str, str]) -> list[str]:
        data = [
            name
            for name, each in self.data.fingerprint().items()
            if not is_same_part(stored.get(name, each), each)
        ]
        return data + self._code_changes(
            {name: each for name, each in stored.items() if not name.startswith(DATA)}
        )

    def is_outdated(self) -> bool:
        """Whether one of its files has been edited since it was made."""
        return self.data.is_outdated() or (isinstance(self._source, ModelFile) and self._source.is_outdated())

    def for_cluster(self) -> "FunctionSimulator":
        """With the data beside its model file inside it, for workers that share no disk."""
        shipped = object.__new__(FunctionSimulator)
        vars(shipped).update(vars(self))
        if isinstance(self._source, ModelFile):
            shipped._source = self._source.with_data(self.data.contents_within(self._source.path.parent))
        return shipped

    def _code_changes(self, stored: Mapping[str, str]) -> list[str]:
        defaults = parameter_fingerprint(self._source.defaults())
        if stored.keys().isdisjoint(_FORM):
            code = {
                name: each
                for name, each in self._source.first_release_fingerprint().items()
                if name in stored
            }
            return changed_parts(stored, code | parameter_fingerprint(self.parameters), defaults)
        others = {**_FORM, **self._parameter_parts()}
        changed = changed_parts(stored, others | self._source.fingerprint(), defaults)
        gained = [name for name in self._source.defaults() if PARAMETER + name not in stored]
        if changed and gained:
            # An argument may have taken the place of a number that was written in the code.
            before = others | self._source.fingerprint(without=gained)
            changed = min(changed, changed_parts(stored, before, defaults), key=len)
        shared = [name for name in changed if not name.startswith(OUTPUT)]
        return shared or [f"the code of the output {name.removeprefix(OUTPUT)}" for name in changed]

    def _parameter_parts(self) -> dict[str, str]:
        """With the defaults, so that one which becomes a variable has a known value in the stored runs."""
        defaults = {
            name: each for name, each in self._source.defaults().items() if name not in self._variables
        }
        values = defaults | self.parameters
        return {
            # The text of an object or of a long array may leave its state out.
            name: text
            if value is None or literal(text) is not None
            else joint_digest(sorted(callable_digests(value).items()))
            for (name, text), value in zip(
                parameter_fingerprint(values).items(), values.values(), strict=True
            )
        }

    def _warn_of_unseen(self) -> None:
        opaque, libraries = self._source.unseen()
        if opaque:
            warn(
                "unchecked_change",
                f"The simulator holds what cannot be fingerprinted: {', '.join(opaque)}. If that changes, "
                f"use another {argument('out')} folder, or old and new runs will be mixed.",
            )
        if (readers := unseen_readers(libraries)) and not self.data.sources:
            warn(
                "unchecked_change",
                f"The simulator uses {', '.join(readers)}, and a change to a file that it reads that way would go "
                "unnoticed. Name its data files in simulator.files.",
            )
