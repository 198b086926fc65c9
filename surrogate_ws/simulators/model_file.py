"""A function in a user's Python file, with the files beside it that it imports."""

import ast
import atexit
import copy
import shutil
import tempfile
from collections.abc import Callable, Collection, Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from surrogate_ws.problem.fingerprints import OUTPUT
from surrogate_ws.simulators.fingerprint import first_release
from surrogate_ws.simulators.fingerprint.files import (
    imported_beside,
    imported_names,
    script_digest,
)
from surrogate_ws.simulators.fingerprint.modules import module_digests
from surrogate_ws.simulators.fingerprint.slices import literal_defaults, slice_digests, without_arguments
from surrogate_ws.simulators.fingerprint.syntax import python_tree
from surrogate_ws.simulators.loading import load_module
from surrogate_ws.support.errors import InputError, unknown_name


class ModelFile:
    """Holds its sources as they were when the command began. So they reach workers that share no disk, and an
    edit during a campaign does not."""

    def __init__(self, reference: str, folder: Path) -> None:
        file, _, self._function_name = reference.rpartition(":")
        if not file.endswith(".py") or not self._function_name.isidentifier():
            raise InputError(
                f"simulator: write '{reference}' as FILE.py:FUNCTION, such as model.py:simulate."
            )
        self.path = (folder / file).absolute()
        if not self.path.is_file():
            raise InputError(f"simulator: the file {self.path} does not exist.")
        self._sources = {
            each.relative_to(self.path.parent).as_posix(): each.read_bytes()
            for each in [self.path, *imported_beside(self.path)]
        }
        self._require_valid_syntax()

    @cached_property
    def function(self) -> Callable[..., Any]:
        if not self.path.is_file() or not self._is_on_disk(
            name for name in self._sources if not name.endswith(".py")
        ):
            # Its own workers then find the copy.
            self.path = self._unpacked()
        path = self.path
        try:
            module = load_module(path, {path.parent / name: each for name, each in self._sources.items()})
        except (Exception, SystemExit) as error:
            raise InputError(f"Loading {path} raised {type(error).__name__}: {error}") from None
        functions = {name: each for name, each in vars(module).items() if callable(each)}
        if self._function_name not in functions:
            raise InputError(f"{path}: {unknown_name('function', self._function_name, functions)}")
        return functions[self._function_name]

    def is_outdated(self) -> bool:
        return self.path.is_file() and not self._is_on_disk(self._sources)

    def with_data(self, contents: dict[str, bytes]) -> "ModelFile":
        extended = copy.copy(self)
        extended._sources = contents | self._sources
        return extended

    def defaults(self) -> dict[str, str | int | float]:
        return literal_defaults(self._trees[self.path.name], self._function_name)

    def fingerprint(self, without: Collection[str] = ()) -> dict[str, str]:
        """A digest per file and per output, as if the function lacked the arguments in `without`."""
        own = self.path.name
        is_imported = self.path.stem in self._imported
        tree = without_arguments(self._trees[own], self._function_name, without)
        shared, outputs = slice_digests(tree, self._function_name, is_imported=is_imported)
        return {
            "the function's name": self._function_name,
            **{f"the file {name}": script_digest(name, source) for name, source in self._sources.items()},
            f"the file {own}": shared,
            **{OUTPUT + name: each for name, each in outputs.items()},
            **self._modules_elsewhere[0],
        }

    def first_release_fingerprint(self) -> dict[str, str]:
        files = {f"the file {name}": first_release.source_digest(self._sources[name]) for name in self._trees}
        return {"the function's name": self._function_name, **files}

    def unseen(self) -> tuple[list[str], set[str]]:
        """What the fingerprint cannot look into, and the libraries that the code uses."""
        return self._modules_elsewhere[1], self._imported

    @property
    def folder(self) -> Path:
        return self.path.parent

    @property
    def _imported(self) -> set[str]:
        return {name for tree in self._trees.values() for name in imported_names(tree)}

    @cached_property
    def _modules_elsewhere(self) -> tuple[dict[str, str], list[str]]:
        """The user's modules that the model finds through `sys.path`: their digests, and those too large for one."""
        _ = self.function  # Loading it may extend the path.
        beside = {name.partition("/")[0].partition(".")[0] for name in self._sources}
        return module_digests(self._imported - beside)

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in ("path", "_function_name", "_sources")}

    @cached_property
    def _trees(self) -> dict[str, ast.Module]:
        trees = {name: python_tree(each) for name, each in self._sources.items() if name.endswith(".py")}
        return {name: tree for name, tree in trees.items() if tree is not None}

    def _require_valid_syntax(self) -> None:
        try:
            for name, source in self._sources.items():
                if name.endswith(".py"):
                    compile(source, self.path.parent / name, "exec", dont_inherit=True)
        except SyntaxError as error:
            raise InputError(f"{error.filename}, line {error.lineno}: {error.msg}.") from None

    def _is_on_disk(self, names: Iterable[str]) -> bool:
        files = {self.path.parent / name: self._sources[name] for name in names}
        return all(file.is_file() and file.read_bytes() == content for file, content in files.items())

    def _unpacked(self) -> Path:
        root = Path(tempfile.mkdtemp(prefix="surrogate-ws-"))
        atexit.register(shutil.rmtree, root, ignore_errors=True)
        for name, source in self._sources.items():
            (root / name).parent.mkdir(parents=True, exist_ok=True)
            (root / name).write_bytes(source)
        return root / self.path.name
