"""A model file's code split by output, so that adding one output leaves the others' digests as they were.

This is a cautious form of program slicing (Weiser 1984). It applies where the function always returns a dict with
written keys. Whatever might have a side effect stays in.
"""

import ast
import copy
import sys
from collections.abc import Collection

from surrogate_ws.problem.fingerprints import literal
from surrogate_ws.simulators.fingerprint.syntax import tree_digest

_PURE_BUILTINS = {"abs", "bool", "float", "int", "len", "pow", "round"}
_REDUCTIONS = {"max", "mean", "min", "std", "sum"}
_NUMPY_ARGUMENTS = {
    **dict.fromkeys([*_REDUCTIONS, "abs", "cos", "exp", "log", "log10", "sin", "sqrt", "tan"], 1),
    **dict.fromkeys(["arctan2", "hypot", "maximum", "minimum", "power"], 2),
    **dict.fromkeys(["clip", "interp", "where"], 3),
}
"""One more argument would be an array to write into."""
_LOOKS_UP_NAMES = {"eval", "exec", "getattr", "globals", "locals", "vars", "__dict__", "modules"}
_INERT_IMPORTS = sys.stdlib_module_names | {"numpy", "scipy", "pandas"}

Entries = list[tuple[str, ast.expr]]


def slice_digests(tree: ast.Module, function: str, *, is_imported: bool) -> tuple[str, dict[str, str]]:
    """The digest of what all outputs share, and each output's own.

    With `is_imported`, other files may use any name in this one.
    """
    returns = _returns(tree, function)
    entries = [_entries(each.value) for each in returns]
    if not returns or any(each is None for each in entries):
        return tree_digest(tree), {}
    may_prune = not is_imported and not _names_used(tree) & _LOOKS_UP_NAMES

    def sliced(output: str | None) -> str:
        part = copy.deepcopy(tree)
        for statement in _returns(part, function):
            statement.value = ast.Tuple(_needed_for(output, _entries(statement.value) or []), ast.Load())
        if may_prune:
            _prune(part, function)
        return tree_digest(part)

    outputs = dict.fromkeys(name for each in entries for name, _ in each or [])
    return sliced(None), {name: sliced(name) for name in outputs}


def literal_defaults(tree: ast.Module, function: str) -> dict[str, str | int | float]:
    """The function's defaults that are written as a plain number or text."""
    defaults = _defaults(_definition(tree, function))
    values = {name: literal(ast.unparse(node)) for name, node in defaults.items()}
    return {name: value for name, value in values.items() if isinstance(value, str | int | float)}


def without_arguments(tree: ast.Module, function: str, names: Collection[str]) -> ast.Module:
    """The code as it would be without these arguments, with each one's default written where it is used."""
    tree = copy.deepcopy(tree)
    definition = _definition(tree, function)
    if definition is None:
        return tree
    inside = [node for statement in definition.body for node in ast.walk(statement)]
    rebound = {node.arg for node in inside if isinstance(node, ast.arg)}
    rebound |= {
        node.id for node in inside if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load)
    }
    defaults = _defaults(definition)
    arguments = definition.args
    gone = {name: defaults[name] for name in names if name in defaults and name not in rebound}

    class Substitution(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.expr:
            return gone.get(node.id, node)

    definition.body = [Substitution().visit(statement) for statement in definition.body]
    arguments.args = [each for each in arguments.args if each.arg not in gone]
    arguments.defaults = [each for each in arguments.defaults if each not in gone.values()]
    arguments.kwonlyargs = [each for each in arguments.kwonlyargs if each.arg not in gone]
    arguments.kw_defaults = [each for each in arguments.kw_defaults if each not in gone.values()]
    return tree


def _definition(tree: ast.Module, function: str) -> ast.FunctionDef | None:
    """The function, if its callers get just what it returns: it has no decorator, and nothing else names it."""
    named = [each for each in tree.body if isinstance(each, ast.FunctionDef) and each.name == function]
    others = [each for each in tree.body if not _is_main_block(each)]
    is_plain = len(named) == 1 and not named[0].decorator_list
    return named[0] if is_plain and function not in _names_used(ast.Module(others, [])) else None


def _defaults(definition: ast.FunctionDef | None) -> dict[str, ast.expr]:
    if definition is None:
        return {}
    given = definition.args
    pairs = [
        *zip(given.args[::-1], given.defaults[::-1], strict=False),
        *zip(given.kwonlyargs, given.kw_defaults, strict=True),
    ]
    return {argument.arg: default for argument, default in pairs if default is not None}


def _returns(tree: ast.Module, function: str) -> list[ast.Return]:
    definition = _definition(tree, function)
    found = []
    waiting = list[ast.AST](definition.body if definition else [])
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Return):
            found.append(node)
        elif not isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            waiting += ast.iter_child_nodes(node)
    return found


def _entries(returned: ast.expr | None) -> Entries | None:
    match returned:
        case ast.Dict(keys=keys, values=values):
            names = [getattr(key, "value", None) if isinstance(key, ast.Constant) else None for key in keys]
        case ast.Call(func=ast.Name(id="dict"), args=[], keywords=keywords):
            names = [each.arg for each in keywords]
            values = [each.value for each in keywords]
        case _:
            return None
    written = [name for name in names if isinstance(name, str)]
    return list(zip(written, values, strict=True)) if len(set(written)) == len(values) else None


def _needed_for(output: str | None, entries: Entries) -> list[ast.expr]:
    """The output's expression, after those before it that might change what it reads."""
    names = [name for name, _ in entries]
    if output not in names:
        return []
    *before, own = (value for _, value in entries[: names.index(output) + 1])
    return [*(each for each in before if not _is_pure(each)), own]


def _prune(tree: ast.Module, function: str) -> None:
    """Drop definitions, imports and the function's pure assignments that nothing refers to, until none is left."""
    definition = _definition(tree, function)
    assert definition is not None
    while True:
        used = _names_used(tree, ast.Load) | {function}
        if not any(_is_idle(each, used) for each in [*tree.body, *definition.body]):
            return
        tree.body = [each for each in tree.body if not _is_idle(each, used)]
        definition.body = [each for each in definition.body if not _is_idle(each, used)]


def _is_idle(statement: ast.stmt, used: set[str]) -> bool:
    match statement:
        case ast.Assign(targets=[ast.Name(id=name)], value=value):
            return name not in used and _is_pure(value)
        case ast.FunctionDef(name=name, decorator_list=[], args=arguments):
            return name not in used and _is_pure(arguments)
        case ast.Import(names=[alias]):
            package = alias.name.partition(".")[0]
            return (alias.asname or package) not in used and package in _INERT_IMPORTS
    return False


def _is_pure(expression: ast.AST) -> bool:
    """Looping over a name counts as a side effect, since it may use up an iterator."""
    effects = ast.NamedExpr | ast.Await | ast.Yield | ast.YieldFrom | ast.comprehension | ast.Starred | ast.In
    return all(
        _is_pure_call(node) if isinstance(node, ast.Call) else not isinstance(node, effects | ast.NotIn)
        for node in ast.walk(expression)
    )


def _is_pure_call(call: ast.Call) -> bool:
    count = len(call.args)
    match call.func:
        case _ if call.keywords:
            return False
        case ast.Name(id=name):
            return name in _PURE_BUILTINS or (name in ("max", "min") and count > 1)
        case ast.Attribute(value=ast.Name(id="math"), attr=name):
            return name not in ("dist", "fsum", "prod", "sumprod")
        case ast.Attribute(value=ast.Name(id="np" | "numpy"), attr=name):
            return _NUMPY_ARGUMENTS.get(name) == count
        case ast.Attribute(attr=name):
            return name in _REDUCTIONS and not count
    return False


def _names_used(tree: ast.AST, context: type[ast.expr_context] = ast.expr_context) -> set[str]:
    """Attributes and the targets of `+=` count too, which errs toward keeping code."""
    used = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(node.ctx, context):
            used.add(node.id)
        elif isinstance(node, ast.Attribute):
            used.add(node.attr)
        elif isinstance(node, ast.AugAssign) and isinstance(node.target, ast.Name):
            used.add(node.target.id)
    return used


def _is_main_block(statement: ast.stmt) -> bool:
    return isinstance(statement, ast.If) and ast.unparse(statement.test) == "__name__ == '__main__'"
