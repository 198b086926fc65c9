"""Python code as its syntax, which depends neither on its layout nor on the version of Python that reads it."""

import ast
import linecache
from collections.abc import Callable, Iterator
from functools import lru_cache
from types import CodeType

from surrogate_ws.problem.fingerprints import either
from surrogate_ws.simulators.values import digest

_NOT_CODE = ("ctx", "type_comment", "type_ignores")


def python_tree(source: bytes | str) -> ast.Module | None:
    """The syntax tree, without docstrings unless the code reads them. None if this Python cannot parse it."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return None
    if b"__doc__" in (source if isinstance(source, bytes) else source.encode(errors="replace")):
        return tree
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef):
            node.body = [each for each in node.body if not _is_bare_text(each)] or [ast.Pass()]
    return tree


def tree_digest(tree: ast.AST) -> str:
    """The second release stored a digest of the text that `ast.unparse` writes, which varies between versions."""
    return either(digest(spelt(tree)), digest(ast.unparse(tree)))


def spelt(node: object) -> str:
    """Like `ast.dump`, but without the empty fields and empty pieces of f-strings that versions add."""
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return "f" + spelt(
            [each for each in node.values if not (isinstance(each, ast.Constant) and each.value == "")]
        )
    if isinstance(node, ast.AST):
        fields = [
            (name, each)
            for name, each in ast.iter_fields(node)
            if name not in _NOT_CODE and each not in (None, [])
        ]
        return f"{type(node).__name__}({','.join(f'{name}={spelt(each)}' for name, each in fields)})"
    return f"[{','.join(map(spelt, node))}]" if isinstance(node, list) else ascii(node)


def body_of(code: CodeType, is_same: Callable[[CodeType], bool]) -> str | None:
    """A function's body, spelt. None if no source can be found that compiles to code that `is_same`."""
    definitions = _definitions("".join(linecache.getlines(code.co_filename)))
    return next(
        (
            spelt(node.body)
            for other, node in definitions
            if other.co_qualname == code.co_qualname and is_same(other)
        ),
        None,
    )


def nested_code(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of every function, class and comprehension inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from nested_code(constant)


@lru_cache(maxsize=16)
def _definitions(source: str) -> list[tuple[CodeType, ast.FunctionDef | ast.Lambda]]:
    """Each function's code with its syntax. Two lambdas on one line cannot be told apart, and are left out."""
    tree = python_tree(source)
    try:
        module = compile(source, "<source>", "exec", dont_inherit=True)
    except (SyntaxError, ValueError):
        return []
    nodes: dict[tuple[str, int], list[ast.FunctionDef | ast.Lambda]] = {}
    for node in ast.walk(tree) if tree else ():
        if isinstance(node, ast.FunctionDef):
            nodes.setdefault(
                (node.name, min([node.lineno, *(each.lineno for each in node.decorator_list)])), []
            ).append(node)
        elif isinstance(node, ast.Lambda):
            nodes.setdefault(("<lambda>", node.lineno), []).append(node)
    found = [(code, nodes.get((code.co_name, code.co_firstlineno), [])) for code in nested_code(module)]
    return [(code, each[0]) for code, each in found if len(each) == 1]


def _is_bare_text(node: ast.stmt) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
