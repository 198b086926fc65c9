"""Why a run failed, and which failures are alike."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

_NUMBERS_AND_PATHS = re.compile(r"\S*[/\\]\S+|[-+]?\b[\da-f]*\d[\w.+-]*")


class Failure(str):
    """A reason that names the run's folder. It reads as one text, and keeps its two parts for the logic."""

    cause: str
    folder: str

    def __new__(cls, cause: str, folder: str) -> "Failure":
        failure = super().__new__(cls, f"{cause}; its files are in {folder}")
        failure.cause = cause
        failure.folder = folder
        return failure

    def __reduce__(self) -> tuple[Any, ...]:
        return Failure, (self.cause, self.folder)


def cause_of(reason: str) -> str:
    return reason.cause if isinstance(reason, Failure) else reason


def with_prefix(prefix: str, reason: str) -> str:
    return Failure(prefix + reason.cause, reason.folder) if isinstance(reason, Failure) else prefix + reason


def failure_kind(reason: str) -> str:
    """Its cause, whatever that says, without the numbers and paths that differ from run to run."""
    return _NUMBERS_AND_PATHS.sub("#", cause_of(reason))


def like_failures(reasons: Iterable[str]) -> dict[str, int]:
    """The count of each kind of failure under its first reason, the commonest first."""
    firsts: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for reason, count in Counter(reasons).items():
        counts[firsts.setdefault(failure_kind(reason), str(reason))] += count
    return dict(counts.most_common())
