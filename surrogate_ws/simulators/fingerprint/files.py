"""Scripts without their comments, and the files beside a script that it brings in."""

import ast
import re
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path, PurePath

from surrogate_ws.simulators.fingerprint.syntax import python_tree, tree_digest
from surrogate_ws.simulators.values import digest

_SHELL_PARTS = re.compile(
    rb"""
    (?P<kept>
        <<-?[ \t]*['"\\]?(?P<end>[^\s'";|&<>]+) .*? \n[ \t]*(?P=end)$  # A here-document.
      | '[^']*' | "(?:\\.|[^"\\])*" | \\.
      | ^\#(?:!|SBATCH|PBS|BSUB|\$)[^\n]*  # Read by the system or by a batch queue.
      | (?:\$[({]|`)[^\n'"]*  # A hash in here is not always a comment.
    )
    | (?<!\\\n) ^[ \t]*(?:\#[^\n]*)?\n
    | [ \t]+\#[^\n'"`]*$
    """,
    re.MULTILINE | re.DOTALL | re.VERBOSE,
)
_SOURCED = re.compile(r"(?:^|[;&|])[ \t]*(?:\.|source)[ \t]+([^\n;&|#]+)", re.MULTILINE)
_LEADING_EXPANSION = re.compile(r"^.*(?:[)}`]|\$\w+)/")


def script_digest(name: str, content: bytes) -> str:
    """A Python or shell script's comments and docstrings do not count. Any other file counts byte for byte."""
    language = _language(name, content)
    if language == "python" and (tree := python_tree(content)):
        return tree_digest(tree)
    if language == "shell":
        return digest(_SHELL_PARTS.sub(lambda part: part["kept"] or b"", content + b"\n"))
    return digest(content)


def imported_beside(script: Path) -> list[Path]:
    """The files in a script's folder that it imports or sources, and those that they bring in."""
    found = [script]
    for path in found:
        found += [each for each in dict.fromkeys(_brought_in(path, script.parent)) if each not in found]
    return found[1:]


def imported_names(tree: ast.AST) -> Iterator[str]:
    """The top-level modules that the code imports, also through `import_module` with a written name."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                yield from (alias.name.partition(".")[0] for alias in aliases)
            case ast.ImportFrom(module=str(module)):
                yield module.partition(".")[0]
            case ast.Call(
                func=ast.Name(id="__import__" | "import_module") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(module)), *_],
            ) if module.partition(".")[0].isidentifier():
                yield module.partition(".")[0]


def module_files(folder: Path, module: str) -> list[Path]:
    """The source and compiled files of a module or package in `folder`."""
    suffixes = (".py", *EXTENSION_SUFFIXES)
    plain = [folder / f"{module}{suffix}" for suffix in suffixes]
    inside = sorted(each for each in (folder / module).rglob("*") if each.name.endswith(suffixes))
    return [each for each in [*plain, *inside] if each.is_file()]


def _brought_in(path: Path, folder: Path) -> Iterator[Path]:
    with path.open("rb") as file:
        language = _language(path.name, file.readline(200))
    if language == "python" and (tree := python_tree(path.read_bytes())):
        for module in imported_names(tree):
            yield from module_files(folder, module)
    elif language == "shell":
        for word in _SOURCED.findall(path.read_text(errors="replace")):
            # Such as "$(dirname "$0")/common.sh".
            sourced = folder / _LEADING_EXPANSION.sub("", re.sub("[\"']", "", word.strip()))
            if sourced.is_relative_to(folder) and sourced.is_file():
                yield sourced


def _language(name: str, start: bytes) -> str | None:
    suffix = PurePath(name).suffix.lower()
    if suffix == ".py" or re.match(rb"#!.*\bpython", start):
        return "python"
    if suffix in (".sh", ".bash", ".zsh") or re.match(rb"#!.*\b(ba|da|k|z)?sh\b", start):
        return "shell"
    return None
