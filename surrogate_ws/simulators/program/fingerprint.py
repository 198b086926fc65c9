"""What a program's results depend on, and what of that has changed since runs were stored."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from surrogate_ws.problem.fingerprints import OUTPUT, changed_parts, literal
from surrogate_ws.simulators.fingerprint.sources import raw_digest
from surrogate_ws.simulators.values import digest
from surrogate_ws.tables.decoding import plain_text

BY_NAME = "by name"
"""Stands for the rule of an output that has none."""
EXIT_CODES = "simulator.exit_codes"
_FIRST_RELEASE_TEMPLATE = "simulator.template"
"""Only the first release's fingerprints have this name."""


@dataclass(frozen=True)
class Fingerprint:
    parts: dict[str, str]
    by_name: Collection[str]
    """The outputs that the study expects and gives no rule for."""
    named_files: Mapping[str, Path]
    """The files that the command names, by their names in `parts`."""
    unseen_at_first: Collection[str]
    """The parts that the first release did not look at."""
    templates: Mapping[str, Path]

    def changes_since(self, stored: Mapping[str, str]) -> list[str]:
        now = self._as_first_released() if _FIRST_RELEASE_TEMPLATE in stored else dict(self.parts)
        now |= {OUTPUT + name: BY_NAME for name in self.by_name}
        before, after = literal(stored.get(EXIT_CODES)), literal(now.pop(EXIT_CODES))
        # Further exit codes leave every good run good.
        is_narrowed = any(set(old) - set(new) for old, new in zip(before or [[0]], after, strict=False))
        changed = changed_parts({name: stored[name] for name in stored if name != EXIT_CODES}, now)
        return [self._described(name, stored) for name in changed] + ([EXIT_CODES] if is_narrowed else [])

    def _described(self, name: str, stored: Mapping[str, str]) -> str:
        shadowed = {each.replace("the template", "the file", 1) for each in self.templates}
        if _FIRST_RELEASE_TEMPLATE in stored and name in stored and name in shadowed:
            return f"{name} (stored runs read the unfilled one beside the study, so their numbers are wrong)"
        return f"simulator.{name}" if name.startswith(OUTPUT) else name

    def _as_first_released(self) -> dict[str, str]:
        """It took files byte for byte, and one template as text."""
        parts = {name: each for name, each in self.parts.items() if name not in self.unseen_at_first}
        parts |= {name: raw_digest(path) for name, path in self.named_files.items()}
        parts[_FIRST_RELEASE_TEMPLATE] = digest("")
        for name, path in list(self.templates.items())[:1]:
            del parts[name]
            parts[_FIRST_RELEASE_TEMPLATE] = digest(plain_text(path.read_bytes()))
        return parts
