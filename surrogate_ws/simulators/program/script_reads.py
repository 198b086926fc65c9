"""Guessing which data files a program's Python script reads. Its code cannot prove that, so this only feeds a warning."""

from pathlib import Path
from types import CodeType

from surrogate_ws.simulators.fingerprint.sources import is_file
from surrogate_ws.simulators.fingerprint.syntax import nested_code

_READING = ("read", "load", "genfromtxt", "fromfile", "open_dataset", "ExcelFile")
_WRITING_MODES = {"w", "a", "x", "wb", "ab", "wt", "at", "w+", "a+"}
_NOT_DATA = (".py", ".pyc", ".log")


def files_read(script: CodeType, folder: Path) -> list[Path]:
    """If the script reads files at all: those in `folder` that its constants name."""
    parts = list(nested_code(script))
    texts = {
        each
        for code in parts
        for each in code.co_consts
        if isinstance(each, str) and not each.endswith(_NOT_DATA)
    }
    return [folder / text for text in texts if is_file(folder / text)] if any(map(_reads, parts)) else []


def _reads(code: CodeType) -> bool:
    is_writing = any(isinstance(each, str) and each in _WRITING_MODES for each in code.co_consts)
    return any(name.startswith(_READING) or (name == "open" and not is_writing) for name in code.co_names)
