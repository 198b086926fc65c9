"""Text with placeholders, and template files that keep their encoding and line ends."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from surrogate_ws.simulators.program.numbers import FIELD_WIDTH, write_number
from surrogate_ws.simulators.program.settings import BRACES
from surrogate_ws.support.errors import InputError
from surrogate_ws.tables.decoding import encoding_of

_BARE_WIDTH = re.compile(r"([<>^]?)([1-9]\d*)")
_NARROWEST_FIELD = 8
"""Nastran's. A smaller width cannot hold every number, so it only pads."""


class Placeholder(NamedTuple):
    name: str
    format: str
    start: int
    end: int


@dataclass(frozen=True)
class PlaceholderText:
    """A text and the places in it that a design fills."""

    text: str
    placeholders: tuple[Placeholder, ...]

    @classmethod
    def find(
        cls, text: str, names: Collection[str], delimiters: tuple[str, str] = BRACES
    ) -> "PlaceholderText":
        """Only the given names count, so that a deck's own braces stay as they are."""
        opening, closing = map(re.escape, delimiters)
        known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        matches = re.finditer(rf"{opening}({known})(?::((?:(?!{opening}|{closing}).)*))?{closing}", text)
        found = (Placeholder(each[1], each[2] or "", *each.span()) for each in matches)
        return cls(text, tuple(each for each in found if not _is_mapping(each.format)))

    def fill(self, values: Mapping[str, Any]) -> str:
        parts, position = [], 0
        for each in self.placeholders:
            before = self.text[position : each.start]
            # A sign that the deck puts in front shares the number's field.
            parts += [
                before,
                _written(values[each.name], each.format, FIELD_WIDTH - before.endswith(("-", "+"))),
            ]
            position = each.end
        return "".join([*parts, self.text[position:]])

    def line_of(self, placeholder: Placeholder) -> int:
        return self.text.count("\n", 0, placeholder.start) + 1

    def check(self, where: str, samples: Mapping[str, Collection[Any]], encoding: str = "utf-8") -> None:
        """Refuse, before any run, a format or an encoding that cannot hold a value."""
        for each in {(each.name, each.format): each for each in reversed(self.placeholders)}.values():
            for value in samples.get(each.name, ()):
                try:
                    _written(value, each.format).encode(encoding)
                except UnicodeError:
                    raise InputError(
                        f"{where} is not UTF-8, so it cannot hold {value!r}. Save it as UTF-8."
                    ) from None
                except (ValueError, TypeError) as error:
                    line = f", line {self.line_of(each)}" if "\n" in self.text else ""
                    raise InputError(
                        f"{where}{line}: {self.text[each.start : each.end]} cannot write {value!r} ({error}). "
                        'Correct the format; or, if the braces are the deck\'s own, set simulator.delimiters = ["<<", ">>"].'
                    ) from None


@dataclass(frozen=True)
class Template:
    blanks: PlaceholderText
    encoding: str

    @classmethod
    def parse(cls, content: bytes, names: Collection[str], delimiters: tuple[str, str]) -> "Template":
        encoding = encoding_of(content)
        return cls(
            PlaceholderText.find(content.decode(encoding, "surrogateescape"), names, delimiters), encoding
        )

    def fill(self, values: Mapping[str, Any]) -> bytes:
        return self.blanks.fill(values).encode(self.encoding, "surrogateescape")

    def filled_lines(self) -> Iterator[int]:
        line, position = 1, 0
        for each in self.blanks.placeholders:
            line, position = line + self.blanks.text.count("\n", position, each.start), each.start
            yield line


def _is_mapping(format_text: str) -> bool:
    """YAML's {x: 1} is no placeholder, though {x: .3f} is."""
    return format_text.startswith(" ") and not re.fullmatch(r" \d*(\.\d+)?[deEfFgG]", format_text)


def _written(value: Any, format_text: str, width: int = FIELD_WIDTH) -> str:
    if isinstance(value, float):
        if not format_text:
            return write_number(value, width)
        if (field := _BARE_WIDTH.fullmatch(format_text)) and int(field[2]) >= _NARROWEST_FIELD:
            return format(write_number(value, int(field[2])), f"{field[1] or '>'}{field[2]}")
    return format(value, format_text)
