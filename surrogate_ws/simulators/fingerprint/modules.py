"""Telling a user's own modules from installed libraries, which a fingerprint knows only by name."""

import sys
import sysconfig
from collections.abc import Iterable
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from surrogate_ws.problem.fingerprints import both, either
from surrogate_ws.simulators.fingerprint.files import imported_beside, module_files, script_digest
from surrogate_ws.simulators.values import digest

_MOST_FILES = 2000
_COMPILED_READERS = {
    "duckdb",
    "h5py",
    "netCDF4",
    "polars",
    "pyarrow",
    "rasterio",
    "sqlite3",
    "tables",
    "xarray",
}
_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}


@lru_cache(maxsize=4096)
def is_installed(file: str) -> bool:
    """Whether a file belongs to Python, to an installed library or to the workbench."""
    path = Path(file)
    workbench = Path(__file__).parents[2]
    is_standard = file.startswith("<frozen") or path.is_relative_to(sysconfig.get_path("stdlib"))
    return is_standard or path.is_relative_to(workbench) or not _LIBRARY_FOLDERS.isdisjoint(path.parts)


def module_digests(names: Iterable[str]) -> tuple[dict[str, str], list[str]]:
    """A digest of the files of each module that is the user's own, and the modules too large for one."""
    digests = {}
    too_large = []
    for name in sorted(set(names)):
        files = _own_files(name)
        if len(files) > _MOST_FILES:
            too_large.append(f"the package {name}")
        elif files:
            sides = zip(*(both(script_digest(each.name, each.read_bytes())) for each in files), strict=True)
            digests[f"the module {name}"] = either(*(digest("".join(sorted(side))) for side in sides))
    return digests, too_large


def unseen_readers(imported: Iterable[str]) -> list[str]:
    """Of these modules, the libraries that open files in compiled code, past Python's audit hooks."""
    return sorted(_COMPILED_READERS.intersection(imported))


def _own_files(name: str) -> set[Path]:
    try:
        spec = None if name in sys.stdlib_module_names else find_spec(name)
    except (ImportError, ValueError):
        return set()
    if spec is None:
        return set()
    if spec.submodule_search_locations is not None:
        folders = [Path(each) for each in spec.submodule_search_locations if not is_installed(each)]
        return {file for folder in folders for file in module_files(folder.parent, folder.name)}
    if not spec.has_location or is_installed(str(spec.origin)):
        return set()
    return {Path(str(spec.origin)), *imported_beside(Path(str(spec.origin)))}
