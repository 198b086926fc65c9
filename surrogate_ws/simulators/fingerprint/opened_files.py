"""The data files that a Python model really reads, as an audit hook in its worker sees them."""

import os
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from surrogate_ws.problem.fingerprints import is_same_part
from surrogate_ws.simulators.fingerprint.modules import is_installed
from surrogate_ws.simulators.fingerprint.sources import Stamp, content_digest, is_file, normal, stamp_of

FilesRead = Mapping[str, str | None]
"""Digests by path: from the model's folder if it lies within. None for a file that runs write, which is no data."""

_CODE_SUFFIXES = (".py", ".pyc")
_SYSTEM_FOLDERS = ("/proc", "/sys", "/dev", "/etc", "/usr", sys.prefix, sys.base_prefix)


class OpenedFiles:
    """An audit hook cannot be removed, so make this only in a worker process, before the model loads."""

    def __init__(self) -> None:
        self._started_ns = time.time_ns()
        self._is_written: dict[str, bool] = {}
        """By path, the files that were opened since the last `news`."""
        self._reported: dict[str, Stamp] = {}
        sys.addaudithook(self._listen)

    def news(self, folder: Path | None) -> FilesRead:
        """The data files that were read for the first time, or have changed. `folder` is the model's."""
        opened = self._is_written
        self._is_written = {}
        news: dict[str, str | None] = {}
        for text, is_written in opened.items():
            path = Path(text)
            is_beside = folder is not None and path.is_relative_to(normal(folder))
            name = path.relative_to(normal(folder)).as_posix() if folder and is_beside else text
            if is_written and name in self._reported:
                del self._reported[name]
                news[name] = None
            elif not is_written and (name in self._reported or self._is_data(path, is_beside)):
                with suppress(OSError):
                    if (stamp := stamp_of(path)) != self._reported.get(name):
                        news[name] = content_digest(path)
                        self._reported[name] = stamp
        return news

    def _listen(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and not isinstance(arguments[0], int):
            # An error here would be the model's.
            with suppress(Exception):
                path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100 - Links stay as the user named them.
                is_written = bool(arguments[2] & (os.O_WRONLY | os.O_RDWR))
                if not path.endswith(_CODE_SUFFIXES):
                    self._is_written[path] = is_written or self._is_written.get(path, False)

    def _is_data(self, path: Path, is_beside: bool) -> bool:
        """Not a library's file or cache, nor one that has been written since the worker began, as by a solver."""
        if is_installed(str(path)) or "__pycache__" in path.parts or not is_file(path):
            return False
        if not is_beside and (
            any(map(path.is_relative_to, _SYSTEM_FOLDERS)) or path.is_relative_to(Path.home() / ".cache")
        ):
            return False
        stamp = stamp_of(path)
        return stamp is not None and not self._started_ns <= stamp[1] <= time.time_ns()


def changed_files(stored: FilesRead, folder: Path | None) -> dict[str, str]:
    """The present digests of the files that differ. One that is not on this machine cannot be judged."""
    changed = {}
    for name, before in stored.items():
        with suppress(OSError):
            if before is not None and not is_same_part(
                before, now := content_digest((folder or Path()) / name)
            ):
                changed[name] = now
    return changed
