"""The lines of a program's output that tell why it failed."""

import re
from pathlib import Path

from surrogate_ws.simulators.program.outputs.found import quoted
from surrogate_ws.tables.decoding import plain_text

STDOUT, STDERR = "stdout.log", "stderr.log"

_BYTES_AT_EACH_END = 500_000
_TROUBLE = re.compile(
    r"(?i:error\b|exception\b|\bfatal|\bfail|\babort|\bdiverg|segmentation|\bsingular|\bdenied|\binvalid"
    r"|\bcan ?not\b|\bcan't|\bcould not|\bunable to|\bnot found|\bno such|\b(?:not|no) converg|\btoo small"
    r"|out of memory|\bno licen[cs]e|licen[cs]e.* (?:expired|unavailable))"
)
_HARMLESS = re.compile(
    r"(?i)\b(?:0|no|without) (?:errors?|fail)|^\W*(?:warning|note|info)\b|^(?:raise|File \")"
    r"|(?:error|failed|failures?)\w*\s*[=:]?\s*[-+]?(?:0|\d*\.\d+(?:e[-+]?\d+)?|\d+e[-+]?\d+)(?:[\s,]|$)"
)


def error_lines(folder: Path, starts: tuple[int, int] = (0, 0), *, or_last: bool = True) -> str:
    """The first and last lines that speak of trouble; `or_last`, the last one written.

    `starts` are the sizes of stdout and stderr before the command at fault began.
    """
    out, err = (_lines(folder / name, start) for name, start in zip((STDOUT, STDERR), starts, strict=True))
    if told := _troubles(err):
        return " | ".join(told)
    told = _troubles(out)
    last = err[-1:] or ([] if told else out[-1:])
    return " | ".join([*told, *map(quoted, last if or_last else ())])


def _troubles(lines: list[str]) -> list[str]:
    places = [
        place
        for place, line in enumerate(lines)
        if _TROUBLE.search(line) and not _HARMLESS.search(line.strip())
    ]
    if not places:
        return []
    first = places[0]
    # A message often goes on in the next line, which then stands further in.
    goes_on = first + 1 < len(lines) and (
        lines[first].rstrip().endswith(":") or _indent(lines[first + 1]) > _indent(lines[first])
    )
    told = [
        " ".join(lines[first : first + 1 + goes_on]),
        *(lines[each] for each in places[-1:] if each > first + goes_on),
    ]
    return list(dict.fromkeys(map(quoted, told)))


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())


def _lines(path: Path, start: int) -> list[str]:
    try:
        with path.open("rb") as file:
            file.seek(start)
            content = file.read(_BYTES_AT_EACH_END)
            file.seek(max(file.tell(), path.stat().st_size - _BYTES_AT_EACH_END))
            content += file.read()
    except OSError:
        return []
    return [line[:1000] for line in plain_text(content).split("\n") if re.search(r"[^\W_]", line)]
