"""The files that a study names for a Python model. The model reads them where they lie."""

from collections.abc import Iterable
from pathlib import Path

from surrogate_ws.simulators.fingerprint.sources import Source, normal, require_unchanged, walk
from surrogate_ws.simulators.values import joint_digest
from surrogate_ws.support.errors import InputError

DATA = "the data in "
"""Naming a file, or no longer naming it, changes no result, so such a part counts only if both sides have it."""
_LARGEST_SHIPMENT_BYTES = 200_000_000


class DataFiles:
    def __init__(self, names: Iterable[str] = (), base: Path = Path()) -> None:
        self._entries: dict[str, tuple[Path, list[Source]]] = {}
        for name in names:
            path = normal(base / name)
            if not path.exists():
                raise InputError(f"simulator.files: {path} does not exist.")
            if normal(base).is_relative_to(path):
                raise InputError(
                    f"simulator.files: {path} holds the study. Name the files that the model reads."
                )
            self._entries[name] = path, [Source.of(each) for each in _files_in(path)]

    @property
    def sources(self) -> list[Source]:
        return [source for _, sources in self._entries.values() for source in sources]

    def fingerprint(self) -> dict[str, str]:
        return {
            DATA + name: joint_digest(
                (each.path.relative_to(path).as_posix(), each.digest) for each in sources
            )
            for name, (path, sources) in self._entries.items()
        }

    def is_outdated(self) -> bool:
        now = [each for path, _ in self._entries.values() for each in _files_in(path)]
        return now != [each.path for each in self.sources] or any(each.has_changed() for each in self.sources)

    def require_unchanged(self) -> None:
        require_unchanged(self.sources)

    def contents_within(self, folder: Path) -> dict[str, bytes]:
        """By their paths from `folder`, to be sent to a cluster's workers."""
        paths = [each.path for each in self.sources if each.path.is_relative_to(normal(folder))]
        if sum(each.stat().st_size for each in paths) > _LARGEST_SHIPMENT_BYTES:
            raise InputError(
                f"simulator.files holds over {_LARGEST_SHIPMENT_BYTES // 10**6} MB beside the model, too much to send "
                "to a cluster. Put the largest in another folder, on a disk that the workers share."
            )
        return {each.relative_to(normal(folder)).as_posix(): each.read_bytes() for each in paths}


def _files_in(path: Path) -> list[Path]:
    return [each for each in (walk(path) if path.is_dir() else [path]) if each.is_file()]
