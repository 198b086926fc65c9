"""From a user's file to text."""

import codecs
from contextlib import suppress
from pathlib import Path

from surrogate_ws.support.errors import InputError, warn

LARGEST_FILE_BYTES = 500_000_000
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODE_PAGE = "cp1252"


def read_bytes(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST_FILE_BYTES:
            raise InputError(f"{path} is over the limit of {LARGEST_FILE_BYTES // 10**6} MB.")
        return path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"The file {path} does not exist.") from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """A text file's content, with "\\n" line ends."""
    content = read_bytes(Path(path))
    if encoding is None:
        encoding = _marked_encoding(content) or encoding_of(content)
        if encoding == _CODE_PAGE:
            warn(
                "assumed",
                f"{Path(path).name} is not UTF-8 and was read as Windows-1252. If names look wrong, name its encoding.",
            )
    try:
        text = content.decode(encoding)
    except (LookupError, UnicodeError) as error:
        raise InputError(f"Cannot decode {path}: {error}. Name its encoding, or save it as UTF-8.") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file.")
    return _without_marks(text)


def plain_text(content: bytes) -> str:
    """For reading only, whatever the bytes are: no byte order mark, and "\\n" line ends."""
    return _without_marks(content.decode(encoding_of(content), "replace"))


def encoding_of(content: bytes) -> str:
    """One that gives the same bytes back, with "surrogateescape". Any 8-bit code page passes as Windows-1252."""
    for encoding in filter(None, (_marked_encoding(content), "utf-8")):
        with suppress(UnicodeError):
            content.decode(encoding)
            return encoding
    return _CODE_PAGE


def _marked_encoding(content: bytes) -> str | None:
    """By a byte order mark, or by the zeros that UTF-16 puts between Latin letters."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:400]
    if head.count(0) > len(head) / 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    return None


def _without_marks(text: str) -> str:
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
