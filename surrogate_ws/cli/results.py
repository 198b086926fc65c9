"""Printing and writing the results that several commands share."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from surrogate_ws.cli.terminal import say, say_json, show
from surrogate_ws.support.display import counted, readable

if TYPE_CHECKING:
    import pandas as pd

    from surrogate_ws.sampling.quality import PlanQuality
    from surrogate_ws.study.results.counts import RunCounts

_OUTLIERS_SHOWN = 10


def say_counts(counts: "RunCounts") -> None:
    from surrogate_ws.study.results.counts import describe_counts

    show(describe_counts(counts))


def say_scores(scores: Sequence[Mapping[str, Any]]) -> None:
    from surrogate_ws.surrogates.explaining.accounts import describe_scores

    show(describe_scores(scores))


def say_outliers(outliers: Sequence[Mapping[str, Any]]) -> None:
    say("\nRuns that look like outliers. They are in the fit, so check them:")
    for each in outliers[:_OUTLIERS_SHOWN]:
        inputs = ", ".join(f"{name} = {readable(value)}" for name, value in each["inputs"].items())
        run = f"At {inputs}" if each["row"] is None else f"Row {each['row']}"
        say(
            f"  {run}: {each['output']} is "
            f"{each['value']:.6g}, but the other runs suggest {each['expected']:.6g}."
        )
    if len(outliers) > _OUTLIERS_SHOWN:
        say(f"  `explain --json` lists {len(outliers) - _OUTLIERS_SHOWN:,} more.")


def say_plan(path: Path, rows: int, quality: "PlanQuality", as_json: bool) -> None:
    from surrogate_ws.sampling.quality import describe_quality

    if as_json:
        say_json({"file": path, "rows": rows, "quality": quality})
        return
    others = (
        f" With the {quality.runs - rows:,} designs that are run or pending:" if quality.runs > rows else ""
    )
    show([f"Wrote {counted(rows, 'row')} to {path}." + others, *describe_quality(quality)])


def deliver(frame: "pd.DataFrame", path: Path | None, as_json: bool) -> None:
    """Write a table to its file, or else print it."""
    from surrogate_ws.tables import table_text, write_table

    if path is not None:
        write_table(frame, path)
    if as_json:
        say_json(frame.to_dict("records") if path is None else {"file": path, "rows": len(frame)})
    elif path is None:
        print(table_text(frame), end="")
    else:
        say(f"Wrote {counted(len(frame), 'row')} to {path}")
