"""The files that runs read where they lie: those that a command names or a deck includes, and what they bring in."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from surrogate_ws.simulators.fingerprint.files import imported_beside
from surrogate_ws.simulators.fingerprint.sources import Source, is_file, normal, require_unchanged
from surrogate_ws.simulators.program.commands import Commands
from surrogate_ws.simulators.program.deck import Deck
from surrogate_ws.simulators.program.includes import included_by, included_in_place, start_of
from surrogate_ws.simulators.program.script_reads import files_read
from surrogate_ws.support.errors import warn


class InPlace:
    def __init__(self, commands: Commands, deck: Deck, base: Path) -> None:
        words = {word: normal(path) for word, path in commands.beside.items()}
        self.named = {f"the file {word}": path for word, path in words.items()}
        """Those that a command names, by their names in the fingerprint."""
        paths, taken = dict(self.named), set(deck.entries.values())
        for path in _with_brought_in([*words.values(), *included_in_place(deck, base)]):
            name = f"the file {(path.relative_to(base) if path.is_relative_to(base) else path).as_posix()}"
            if path not in words.values():
                paths[f"{name} itself" if name in taken else name] = path
        self.sources = {name: Source.of(path) for name, path in paths.items()}
        travelling = _with_brought_in(path for word, path in words.items() if not Path(word).is_absolute())
        self.travelling = [each for each in self.sources.values() if each.path in travelling]
        """What a command names by a path from the study. It is sent to a cluster's workers."""
        programs = [words.get(step.run[0]) for step in commands.steps]
        self.stationary = [
            each for each in self.sources.values() if each.path not in [*travelling, *programs]
        ]
        """What is given by a full path, but for programs, of which each machine may have its own build."""
        self._warn_of_unseen(commands, deck, base)

    def require_unchanged(self) -> None:
        require_unchanged(
            self.sources.values(),
            " If the program itself writes that file, move it away. "
            "Files in simulator.files are copied at the start, and safe to edit.",
        )

    def _warn_of_unseen(self, commands: Commands, deck: Deck, base: Path) -> None:
        """Of files beside the study that a full path or a Python script leads to."""
        texts = [each.text for each in commands.texts] + [
            each.blanks.text for each in deck.templates.values()
        ]
        # What follows a redirection is written, not read.
        full_path = re.compile(rf"""(>\s*["']?)?({re.escape(str(base))}/[^\s"',;:)]+)""")
        read = [Path(path) for text in texts for written, path in full_path.findall(text) if not written]
        for script in (each.path for each in self.travelling if each.path.suffix == ".py"):
            with suppress(SyntaxError, ValueError):
                if "__file__" in (code := start_of(script)):
                    read += files_read(compile(code, script, "exec"), script.parent)
        seen = {each.path for each in self.sources.values()}
        if unseen := sorted({str(each) for each in map(normal, read) if each not in seen and is_file(each)}):
            warn(
                "unchecked_change",
                f"The program may read {', '.join(unseen)}, where a change would go unnoticed. "
                "Name its input files in simulator.files, and let it read them from the run's folder.",
            )


def _with_brought_in(paths: Iterable[Path]) -> list[Path]:
    found = list(dict.fromkeys(paths))
    imported = [normal(each) for path in found for each in imported_beside(path)]
    for path in found:
        found += [each for each in dict.fromkeys(map(normal, included_by(path))) if each not in found]
    return list(dict.fromkeys([*found, *imported]))
