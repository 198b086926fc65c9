"""What users' programs can rely on, as plain data.

At a release, `python -m tests.promises.surface FILE` records it. `broken` then names what a later version lacks.
"""

import dataclasses
import inspect
import json
import sys
import tomllib
from importlib import import_module
from pathlib import Path

import typer
from pydantic import BaseModel

from surrogate_ws.cli.main import app
from surrogate_ws.optimizers import OptimizerSettings
from surrogate_ws.problem import Variable
from surrogate_ws.sampling import DoeSettings
from surrogate_ws.simulators import SimulatorSettings
from surrogate_ws.study.config.document import SECTIONS
from surrogate_ws.study.config.problem import _Limits as Limits
from surrogate_ws.surrogates import SurrogateSettings
from surrogate_ws.systems.registry import find_system, system_names

PUBLIC_PACKAGES = ("surrogate_ws", "surrogate_ws.problem", "surrogate_ws.surrogates")
PUBLIC_FOR_SYSTEMS = (
    "surrogate_ws.sites.series:SiteSeries",
    "surrogate_ws.support.settings:Settings",
    "surrogate_ws.systems.base:System",
    "surrogate_ws.systems.base:Trace",
    "surrogate_ws.systems.base:TraceSeries",
)
RETURNED_BY_PUBLIC_CALLS = (
    "surrogate_ws.study.results.status:StudyStatus",
    "surrogate_ws.study.results.counts:RunCounts",
    "surrogate_ws.study.results.scenario_result:ScenarioResult",
    "surrogate_ws.study.results.summary:Summary",
    "surrogate_ws.study.results.trial:Trial",
    "surrogate_ws.sampling.quality:PlanQuality",
    "surrogate_ws.tables:Table",
    "surrogate_ws.sites.wind.long_term:LongTermWind",
)
_SECTION_TYPES = {
    "simulator": SimulatorSettings,
    "variables.*": Variable,
    "constraints.*": Limits,
    "doe": DoeSettings,
    "surrogate": SurrogateSettings,
    "optimizer": OptimizerSettings,
}
_REQUIRED = "required"


def public_objects():
    """Each public object by its path. One that users only receive goes by its bare name, and may move."""
    paths = [f"{package}:{name}" for package in PUBLIC_PACKAGES for name in import_module(package).__all__]
    found = {path: _find(path) for path in (*paths, *PUBLIC_FOR_SYSTEMS)}
    return found | {path.partition(":")[2]: _find(path) for path in RETURNED_BY_PUBLIC_CALLS}


def public_members(cls):
    """A class's own public attributes and those that it inherits from this package."""
    ours = [base for base in cls.__mro__ if base.__module__.startswith("surrogate_ws")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")) or name == "model_version")


def describe():
    return {"python": python_names(), "commands": commands(), "study": study_keys()}


def python_names():
    """The arguments of each callable; None for any other name."""
    names = {}
    for path, value in public_objects().items():
        names[path] = _arguments(value) if inspect.isfunction(value) else None
        if inspect.isclass(value) and value.__module__.startswith("surrogate_ws"):
            is_built_by_users = not issubclass(value, BaseException | BaseModel) and ":" in path
            names[path] = _arguments(value) if is_built_by_users and not _has_private_fields(value) else None
            for name in public_members(value):
                member = getattr(value, name, None)
                names[f"{path}.{name}"] = (
                    _arguments(member) if callable(member) and inspect.isroutine(member) else None
                )
            for name in getattr(value, "__abstractmethods__", ()):
                names[f"{path}.{name}"].append({"name": "(abstract)", "kind": "duty", "default": _REQUIRED})
    return names


def commands():
    root = typer.main.get_command(app)
    return {name: _flags(command) for name, command in {"": root, **root.commands}.items()}


def study_keys():
    """Each key with the words that it accepts; for a system, also its variables and outputs."""
    keys = {section: [] for section in SECTIONS}
    for section, settings in _SECTION_TYPES.items():
        keys |= _schema_keys(section, settings.model_json_schema())
    keys["surrogate.model"] = [name for name in _MODELS if _accepts(SurrogateSettings, model=name)]
    for name in system_names():
        system = find_system(name)
        keys |= _schema_keys(f"{name}: parameters", system.parameters_type.model_json_schema())
        keys |= _schema_keys(f"{name}: site", system.site_type.model_json_schema())
        keys[f"{name}: variables"] = list(tomllib.loads(system.default_study())["variables"])
        keys[f"{name}: outputs"] = [output.name for output in system.outputs]
    return keys


def broken(released, now):
    """A line for each thing that worked in `released` and would not work `now`."""
    faults = []
    for part in ("python", "commands"):
        for name, before in released[part].items():
            if name not in now[part]:
                faults.append(f"{name} is gone")
            elif before is not None:
                faults += [f"{name}: {fault}" for fault in _changed_arguments(before, now[part][name] or [])]
    for key, words in released["study"].items():
        if key not in now["study"]:
            faults.append(f"the study key {key} is gone")
        faults += [f"{key} lost '{word}'" for word in words if word not in now["study"].get(key, words)]
    return faults


def key_paths(content, path=""):
    """The dotted path of each key in JSON data. A list's entries stand as []."""
    if isinstance(content, list):
        return {found for each in content for found in key_paths(each, f"{path}[]")}
    if not isinstance(content, dict):
        return set()
    paths = {f"{path}.{key}".lstrip("."): value for key, value in content.items()}
    return set(paths).union(*(key_paths(value, name) for name, value in paths.items()))


_MODELS = ("auto", "kriging", "spline", "additive", "polynomial", "forest", "boosting", "krg", "kpls", "rmtb")


def _accepts(settings, **values):
    try:
        settings(**values)
    except ValueError:
        return False
    return True


def _find(path):
    module, _, name = path.partition(":")
    return getattr(import_module(module), name)


def _has_private_fields(cls):
    return dataclasses.is_dataclass(cls) and any(each.name[0] == "_" for each in dataclasses.fields(cls))


def _arguments(function):
    def default(parameter):
        if parameter.default is parameter.empty:
            return "any" if parameter.kind.name.startswith("VAR") else _REQUIRED
        is_plain = isinstance(parameter.default, str | int | float | tuple | None)
        return repr(parameter.default) if is_plain else "an object"

    return [
        {
            "name": name,
            "kind": "named" if each.kind is each.KEYWORD_ONLY else "placed",
            "default": default(each),
        }
        for name, each in inspect.signature(function).parameters.items()
    ]


def _flags(command):
    placed = [each for each in command.params if each.param_type_name == "argument"]
    return [
        {"name": f"argument {place}", "kind": "placed", "default": _REQUIRED if each.required else "any"}
        for place, each in enumerate(placed, 1)
    ] + [
        {
            "name": flag,
            "kind": "switch" if each.is_flag else "repeatable" if each.multiple else "named",
            "default": _REQUIRED if each.required else repr(each.default),
        }
        for each in command.params
        if each not in placed
        for flag in each.opts
    ]


def _changed_arguments(before, now):
    by_name = {each["name"]: each for each in now}
    for old in before:
        new = by_name.pop(old["name"], None)
        if new is None:
            if old["kind"] != "duty":
                yield f"{old['name']} is gone"
        elif old["default"] not in (_REQUIRED, new["default"]):
            yield f"{old['name']} no longer defaults to {old['default']}"
        elif old["kind"] != new["kind"] and (old["kind"], new["kind"]) != ("named", "placed"):
            yield f"{old['name']} is no longer {old['kind']}"
    yield from (f"{name} is new and required" for name, new in by_name.items() if new["default"] == _REQUIRED)
    old_order, new_order = (
        [each["name"] for each in one if each["kind"] == "placed"] for one in (before, now)
    )
    if set(old_order) <= set(new_order) and new_order[: len(old_order)] != old_order:
        yield "its arguments changed places"


def _schema_keys(path, schema, definitions=None):
    definitions = schema.get("$defs", definitions)
    if "$ref" in schema:
        return _schema_keys(path, definitions[schema["$ref"].rpartition("/")[2]], definitions)
    keys = {path: list(schema.get("enum", ()))}
    parts = [(path, option) for option in schema.get("anyOf", ())]
    parts += [(f"{path}.{name}", each) for name, each in schema.get("properties", {}).items()]
    parts += [(f"{path}.*", each) for each in [schema.get("additionalProperties")] if isinstance(each, dict)]
    parts += [(f"{path}[]", each) for each in [schema.get("items")] if each and "$ref" in each]
    for name, part in parts:
        for key, words in _schema_keys(name, part, definitions).items():
            keys[key] = keys.get(key, []) + words
    return keys


if __name__ == "__main__":
    parts = [
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(k)}: {json.dumps(v)}" for k, v in names.items())
        + "\n }"
        for part, names in describe().items()
    ]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(parts) + "\n}\n")
