"""A study file as nested tables: reading it, adding a system's defaults, and applying overrides."""

import copy
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from surrogate_ws.support.errors import InputError, unknown_name
from surrogate_ws.systems.registry import find_system, system_names
from surrogate_ws.tables import read_text

Document = dict[str, Any]

SECTIONS = (
    "simulator",
    "variables",
    "derived",
    "objectives",
    "constraints",
    "doe",
    "surrogate",
    "optimizer",
    "parameters",
    "site",
    "scenarios",
)
_LARGEST_FILE_BYTES = 5_000_000
_RANGE_KEYS = {"low", "high", "step", "scale"}


def read_document(source: str | Path) -> tuple[Document, str, Path]:
    """The tables of a study file or built-in study, its name, and the folder that its paths start from."""
    path = Path(source)
    if not path.is_file():
        if str(source) in system_names():
            return {"simulator": {"system": str(source)}}, str(source), Path.cwd()
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a study file or a built-in study's name.")
        if path.suffix or len(path.parts) > 1:
            raise InputError(f"The study file {path} does not exist.")
        raise unknown_name("study file or built-in study", source, system_names())
    if path.stat().st_size > _LARGEST_FILE_BYTES:
        raise InputError(f"{path} is over {_LARGEST_FILE_BYTES // 10**6} MB, too large for a study file.")
    try:
        return tomllib.loads(read_text(path)), path.stem, path.absolute().parent
    except tomllib.TOMLDecodeError as error:
        hint = " Write a Windows path in 'single quotes' or with forward slashes."
        about_escapes = any(word in str(error) for word in ("Unescaped", "hex value"))
        raise InputError(f"{path} is not valid TOML: {error}.{hint if about_escapes else ''}") from None


def complete(document: Mapping[str, Any], overrides: Mapping[str, Any]) -> Document:
    """Every section of a study: its system's defaults, then the file, then `section.key` overrides."""
    for section, table in document.items():
        if section not in SECTIONS:
            raise unknown_name("section", section, SECTIONS)
        if not isinstance(table, Mapping):
            raise InputError(f"'{section}' must be a table, written [{section}], not {table!r}.")
    result: Document = {section: {} for section in SECTIONS}
    system = overrides.get("simulator.system", document.get("simulator", {}).get("system"))
    if system is not None:
        result.update(tomllib.loads(find_system(str(system)).default_study()))
    for section, table in copy.deepcopy(dict(document)).items():
        if section in ("objectives", "constraints"):
            result[section] = dict(table)
        elif section == "scenarios":
            result[section] = {}
            for key, entry in table.items():
                group, _, name = key.partition(".")
                result[section][group] = _merged(
                    result[section].get(group), {name: entry} if name else entry, 1
                )
        elif section == "variables":
            for name, entry in table.items():
                _change_variable(result[section], name, entry, is_closed=system is not None)
        else:
            result[section].update(table)
    for key, value in overrides.items():
        _override(result, key, os.fspath(value) if isinstance(value, os.PathLike) else value)
    result["scenarios"] = _with_lists(result["scenarios"])
    return result


def _with_lists(entry: Any) -> Any:
    """A range or an array from Python becomes a list, so that the study can be recorded."""
    if isinstance(entry, Mapping):
        return {key: _with_lists(each) for key, each in entry.items()}
    return (
        list(entry)
        if isinstance(entry, range | tuple)
        else entry.tolist()
        if hasattr(entry, "tolist")
        else entry
    )


def _change_variable(variables: Document, name: str, entry: Any, *, is_closed: bool) -> None:
    """A new bound keeps the rest of the range; another kind of variable keeps only the unit."""
    if is_closed and name not in variables:
        raise unknown_name("variable", name, variables)
    kept = variables.get(name)
    if isinstance(entry, Mapping) and isinstance(kept, Mapping):
        if entry.keys() & {"value", "choices"}:
            kept = {key: kept[key] for key in kept.keys() & {"unit"}}
        elif entry.keys() & _RANGE_KEYS:
            kept = {key: kept[key] for key in kept.keys() & {"unit", *_RANGE_KEYS}}
        entry = {**kept, **entry}
    variables[name] = entry


def _override(document: Document, key: str, value: Any) -> None:
    section, *path = key.split(".")
    if section not in SECTIONS:
        raise unknown_name("section", section, SECTIONS)
    if not path:
        raise InputError(f"'{key}' is a whole section. Name a key in it, as {key}.KEY=VALUE.")
    for name in reversed(path[1:]):
        value = {name: value}
    table = document[section]
    name = path[0]
    if section == "variables":
        _change_variable(table, name, value, is_closed=True)
    elif section in ("objectives", "constraints") and value == "off":
        if name not in table:
            raise unknown_name(section.removesuffix("s"), name, table)
        del table[name]
    elif (
        section == "scenarios"
        and len(path) == 2
        and isinstance(value[path[1]], str)
        and value[path[1]] == "off"
    ):
        if path[1] not in table.get(name, ()):
            raise unknown_name(f"key of scenarios.{name}", path[1], table.get(name, ()))
        del table[name][path[1]]
    else:
        if section == "scenarios" and name == "site" and isinstance(value, Mapping):
            value = {key: _from_working_folder(each) for key, each in value.items()}
        if section == "site":
            value = _from_working_folder(value)
            if len(path) > 1 and isinstance(table.get(name), str | list):
                table[name] = {"file": table[name]}
        table[name] = _merged(table.get(name), value, depth=len(path) - 1)


def _merged(old: Any, new: Any, depth: int) -> Any:
    if depth == 0 or not (isinstance(old, Mapping) and isinstance(new, Mapping)):
        return new
    return {**old, **{key: _merged(old.get(key), value, depth - 1) for key, value in new.items()}}


def _from_working_folder(value: Any) -> Any:
    """A path typed on the command line starts from the working folder, not from the study file's."""
    if isinstance(value, Mapping):
        return {key: _from_working_folder(each) if key == "file" else each for key, each in value.items()}
    if isinstance(value, list):
        return [_from_working_folder(each) for each in value]
    if isinstance(value, str) and Path(value).is_file():
        return str(Path(value).absolute())
    return value
