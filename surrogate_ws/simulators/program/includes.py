"""The files that a deck brings in by itself, as far as the usual directives show."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path

from surrogate_ws.simulators.fingerprint.sources import LARGEST_SCRIPT_BYTES, is_file, normal
from surrogate_ws.simulators.program.deck import Deck
from surrogate_ws.support.errors import warn
from surrogate_ws.tables.decoding import plain_text

_DIRECTIVE = re.compile(
    r"""^[ \t]*(?:
        \.(?:include|inc|lib)[ \t]+             # SPICE
      | \*[a-z][^\n]*?,[ \t]*input[ \t]*=[ \t]*  # CalculiX and Abaqus
      | \*include[ \t]*\r?\n[ \t]*              # LS-DYNA
      | (?:\#?include|merge)[ \t]+              # Nastran, OpenFOAM, LAMMPS and Gmsh
    )(?:"([^"\n]+)"|'([^'\n]+)'|([^\s,;]+))""",
    re.IGNORECASE | re.MULTILINE | re.VERBOSE,
)


def included_in_place(deck: Deck, base: Path) -> Iterator[Path]:
    """The files that a deck includes by a full path. One that a run will not find gets a warning."""
    for place, source in deck.sources.items():
        text = deck.templates[place].blanks.text if place in deck.templates else start_of(source.path)
        for word in _included(text):
            places = (
                posixpath.normpath(posixpath.join(start, word)) for start in ("", posixpath.dirname(place))
            )
            if not any(is_file(start / word) for start in (base, source.path.parent)):
                continue
            if Path(word).is_absolute():
                yield normal(Path(word))
            elif deck.sources.keys().isdisjoint(places):
                warn(
                    "unchecked_change",
                    f"{source.path.name} includes {word}, which is neither put in a run's folder nor fingerprinted. "
                    "Name it in simulator.files.",
                )


def included_by(path: Path) -> list[Path]:
    return [path.parent / word for word in _included(start_of(path)) if is_file(path.parent / word)]


def start_of(path: Path) -> str:
    """All of a script or a deck, but only the start of a mesh."""
    with path.open("rb") as file:
        return plain_text(file.read(LARGEST_SCRIPT_BYTES))


def _included(text: str) -> list[str]:
    return list(dict.fromkeys("".join(groups) for groups in _DIRECTIVE.findall(text)))
