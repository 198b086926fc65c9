"""The commands that optimize and analyse a study."""

import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from surrogate_ws.cli import options as flags
from surrogate_ws.cli.terminal import progress, say, say_json, show
from surrogate_ws.support.display import Cells, readable


def _search_command(method: str, summary: str) -> Callable[..., None]:
    """`run` and `optimize` take the same flags and print the same result."""

    def command(
        study: flags.StudyName,
        out: flags.Out = None,
        on: Annotated[
            str | None, Option(metavar="ROUTE", help="What to search: simulator, surrogate or adaptive.")
        ] = None,
        algorithm: Annotated[
            str | None, Option(metavar="NAME", help="nsga2, nsga3, dms, pso, ga or grid.")
        ] = None,
        budget: Annotated[
            int | None,
            Option(min=1, metavar="N", help="The most true runs, counting those before an interruption."),
        ] = None,
        overrides: flags.Overrides = None,
        seed: flags.Seed = 0,
        jobs: flags.Jobs = None,
        scheduler: flags.Scheduler = None,
        keep_runs: flags.KeepRuns = False,
        as_json: flags.AsJson = False,
        quiet: flags.Quiet = False,
    ) -> None:
        from surrogate_ws.study.results.summary import describe_outcome

        started = time.perf_counter()
        opened = flags.open_study(study, overrides, seed, jobs, scheduler, keep_runs)
        with progress(quiet):
            result = getattr(opened, method)(out=out, on=on, algorithm=algorithm, budget=budget)
        if as_json:
            say_json(result.summary)
        else:
            took = f"Took {time.perf_counter() - started:,.1f} s. Open {result.folder / 'report.html'}"
            show([*describe_outcome(result.summary, result.problem, result.predicted_front), "", took])
        if result.front.empty and not result.summary.predicted_front_size:
            raise Exit(1)

    command.__doc__ = summary
    return command


run = _search_command("run", "Do the whole job: sample, fit, validate, optimize, recheck, refine, report.")
optimize = _search_command("optimize", "Search the simulator or its surrogate, or refine adaptively.")


def sensitivity(
    study: flags.StudyName,
    out: flags.Out = None,
    on: Annotated[
        str, Option(metavar="ROUTE", help="What to analyse: surrogate or simulator.")
    ] = "surrogate",
    samples: Annotated[
        int | None,
        Option(
            "-n",
            "--samples",
            min=2,
            metavar="N",
            help="Base samples; each costs an evaluation per variable, plus 2.",
        ),
    ] = None,
    overrides: flags.Overrides = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    keep_runs: flags.KeepRuns = False,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Find which variables drive each output, by Sobol indices."""
    opened = flags.open_study(study, overrides, seed, jobs, scheduler, keep_runs)
    with progress(quiet):
        indices = opened.sensitivity(out=out, on=on, samples=samples)
    if as_json:
        say_json(indices.to_dict("records"))
    else:
        kinds = ("first_order", "total")
        rows = [
            [row["output"], row["variable"], *(cell for kind in kinds for cell in _index_cells(row, kind))]
            for row in indices.to_dict("records")
        ]
        header = ["output", "variable", *(title for kind in kinds for title in (kind, "95 % interval"))]
        show([f"Sobol indices on the {on}:", Cells(header, rows, labels=2)])


def _index_cells(row: Mapping[Any, Any], kind: str) -> tuple[float, str]:
    value, lower, upper = (round(row[kind + end], 3) for end in ("", "_lower", "_upper"))
    return value, f"{readable(lower)} to {readable(upper)}"


def report(
    folder: flags.StudyFolder,
    target: Annotated[
        Path | None,
        Option("-o", "--output", metavar="FILE", help="The page to write. Default: DIR/report.html."),
    ] = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Rebuild report.html."""
    from surrogate_ws.study.study import recorded_study

    with progress(quiet):
        path = recorded_study(folder).report(out=folder, file=target)
    if as_json:
        say_json({"file": path})
    else:
        say(f"Wrote {path}")
