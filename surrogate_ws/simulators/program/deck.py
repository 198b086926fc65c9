"""What is put in each run's folder: filled templates, and copies of files."""

import posixpath
import shutil
import stat
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from surrogate_ws.simulators.fingerprint.files import imported_beside
from surrogate_ws.simulators.fingerprint.sources import Source, Stamp, normal, stamp_of, walk
from surrogate_ws.simulators.program.logs import STDERR, STDOUT
from surrogate_ws.simulators.program.settings import Placement, ProgramSettings
from surrogate_ws.simulators.program.templates import Template
from surrogate_ws.simulators.values import digest, joint_digest
from surrogate_ws.support.errors import InputError
from surrogate_ws.tables.decoding import LARGEST_FILE_BYTES, read_bytes

TEMPLATE_SUFFIX = ".template"
JSON_INPUT = "input.json"


@dataclass
class Deck:
    """Keys are paths within a run's folder."""

    templates: dict[str, Template] = field(default_factory=dict)
    sources: dict[str, Source] = field(default_factory=dict)
    """Of templates and copies alike."""
    modes: dict[str, int] = field(default_factory=dict)
    folders: list[str] = field(default_factory=list)
    entries: dict[str, str] = field(default_factory=dict)
    """The fingerprint's name for each path: that of the file or folder which the study names."""
    input_name: str = JSON_INPUT
    listed: dict[Path, Stamp] = field(default_factory=dict)
    """The folders that were searched, so that a new file in one is noticed."""

    @classmethod
    def gather(
        cls, settings: ProgramSettings, base: Path, work_folder: Path, names: Collection[str]
    ) -> "Deck":
        deck = cls()
        files = [_located(each, "files", base, work_folder) for each in settings.files]
        templates = [_located(each, "template", base, work_folder) for each in settings.template]
        for (source, target), entry in zip(files, settings.files, strict=True):
            kind = "folder" if source.is_dir() else "file"
            for path, place in deck._expand(source, target):
                deck._add(place, path, f"the {kind} {target if target != '.' else entry.source}")
        copied = set(deck.sources)
        for number, ((source, target), entry) in enumerate(zip(templates, settings.template, strict=True)):
            if entry.to is None:
                holders = [(folder, place) for folder, place in files if source.parent.is_relative_to(folder)]
                if holders:
                    target = _joined(holders[0][1], source.relative_to(holders[0][0]))
                elif len(templates) == 1:
                    target = source.name
                target = target.removesuffix(TEMPLATE_SUFFIX)
            deck._add_templates(source, target, names, settings.delimiters, copied)
            deck.input_name = deck.input_name if number else target
        deck._add_imports()
        for place in deck.sources.keys() & {STDOUT, STDERR, *(() if templates else [JSON_INPUT])}:
            raise InputError(
                f"Each run writes its own {place}, so {deck.sources[place].path} cannot have that name."
            )
        return deck

    @property
    def copies(self) -> dict[str, Source]:
        return {place: source for place, source in self.sources.items() if place not in self.templates}

    def fingerprint(self) -> dict[str, str]:
        parts: dict[str, list[tuple[str, str]]] = {}
        for place, source in sorted(self.sources.items()):
            parts.setdefault(self.entries[place], []).append((place, source.digest))
        return {name: joint_digest(each) for name, each in parts.items()}

    def has_changed(self) -> bool:
        return any(stamp_of(folder) != stamp for folder, stamp in self.listed.items()) or any(
            stamp_of(source.path) != source.stamp for source in self.sources.values()
        )

    def place(
        self, folder: Path, values: Mapping[str, Any], origins: Mapping[Path, Path]
    ) -> dict[str, Stamp]:
        """Fill a run's folder; `origins` says where a file's frozen copy lies. Returns the stamps of the copies."""
        for place in [*self.folders, *map(posixpath.dirname, self.sources)]:
            (folder / place).mkdir(parents=True, exist_ok=True)
        for place, source in self.sources.items():
            if place in self.templates:
                (folder / place).write_bytes(self.templates[place].fill(values))
            else:
                # A link would let a solver that rewrites its input spoil every other run. The old time is kept
                # so that a rewrite shows even where the clock is coarse.
                shutil.copy2(origins.get(source.path, source.path), folder / place)
            (folder / place).chmod(self.modes[place])
        return {place: stamp_of(folder / place) for place in self.copies}

    def _expand(self, source: Path, target: str) -> Iterator[tuple[Path, str]]:
        if not source.is_dir():
            yield source, _joined(target, Path(source.name)) if target == "." else target
            return
        for path in [source, *walk(source)]:
            place = _joined(target, path.relative_to(source))
            if path.is_dir():
                self.folders.append(place)
                self.listed[path] = stamp_of(path)
            elif path.is_file() or not path.exists():
                yield path, place

    def _add(self, place: str, path: Path, entry: str) -> None:
        if place in self.sources and self.sources[place].path != path:
            raise InputError(
                f"{self.sources[place].path} and {path} would both be {place} in a run's folder. "
                'Give one another place, as in { from = "FILE", to = "PLACE" }.'
            )
        self.sources[place], self.entries[place] = Source.of(path), entry
        self.modes[place] = stat.S_IMODE(path.stat().st_mode) | stat.S_IRUSR | stat.S_IWUSR

    def _add_templates(
        self, source: Path, target: str, names: Collection[str], delimiters: tuple[str, str], copied: set[str]
    ) -> None:
        for path, place in self._expand(source, target):
            is_named = path == source
            if not is_named and path.with_name(path.name + TEMPLATE_SUFFIX).is_file():
                continue
            place = place if place == target else place.removesuffix(TEMPLATE_SUFFIX)
            # A template takes the place of the original deck, and is not itself copied.
            for other in [each for each in copied if each == place or self.sources[each].path == path]:
                copied.remove(other)
                del self.sources[other]
            self._add(place, path, f"the template {target}")
            if is_named or path.stat().st_size <= LARGEST_FILE_BYTES:
                content = read_bytes(path)
                template = Template.parse(content, names, delimiters)
                if "\0" in template.blanks.text and is_named:
                    raise InputError(
                        f"simulator.template: {path} is not a text file. Name it in simulator.files."
                    )
                if is_named or (template.blanks.placeholders and "\0" not in template.blanks.text):
                    self.templates[place] = template
                    marks = [(each.start, each.end) for each in template.blanks.placeholders]
                    # The same text gives another deck once one of its {words} is a variable's name.
                    self.sources[place].digest = digest(content + repr(marks).encode())

    def _add_imports(self) -> None:
        """What a script imports from beside it goes with it."""
        for place, source in self.copies.items():
            for path in imported_beside(source.path):
                beside = _joined(posixpath.dirname(place), path.relative_to(source.path.parent))
                if beside not in self.sources and not beside.startswith(".."):
                    self._add(beside, path, f"the file {beside}")


def _located(entry: Placement, key: str, base: Path, work_folder: Path) -> tuple[Path, str]:
    """It keeps its path from the study file; from elsewhere, only its name."""
    source = normal(base / entry.source)
    if not source.exists():
        raise InputError(f"simulator.{key}: {source} does not exist.")
    if base.is_relative_to(source) or work_folder.is_relative_to(source):
        raise InputError(
            f"simulator.{key}: {source} holds the study or its results. Name the files and folders that a run needs."
        )
    return source, entry.to or (
        source.relative_to(base).as_posix() if source.is_relative_to(base) else source.name
    )


def _joined(place: str, path: Path) -> str:
    return posixpath.normpath(posixpath.join(place, path.as_posix()))
