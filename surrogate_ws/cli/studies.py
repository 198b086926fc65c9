"""The commands that set a study up and run its simulator."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surrogate_ws.cli import options as flags
from surrogate_ws.cli.results import deliver, say_counts, say_plan
from surrogate_ws.cli.terminal import progress, say, say_json, say_records
from surrogate_ws.support.errors import InputError, RunError


def list_studies(as_json: flags.AsJson = False) -> None:
    """List the built-in studies."""
    from surrogate_ws.systems.registry import system_names, system_summary

    studies = [{"name": name, "summary": system_summary(name)} for name in system_names()]
    (say_json if as_json else say_records)(studies)


def init(
    name: Annotated[
        str, Argument(metavar="NAME", help="A built-in study, or 'custom' for your own simulator.")
    ],
    file: Annotated[
        Path | None, Argument(metavar="FILE", help="The study file to write. Default: NAME.toml.")
    ] = None,
) -> None:
    """Write a commented study file to edit."""
    from surrogate_ws.study.config.starter import init_study

    file = init_study(name, file)
    say(f"Wrote {file}. Edit it, then: surrogate-ws run {file}")


def sample(
    study: flags.StudyName,
    count: Annotated[
        int | None,
        Option("-n", "--samples", min=1, metavar="N", help="The size to reach. Default: doe.samples."),
    ] = None,
    out: flags.Out = None,
    plan: Annotated[
        Path | None, Option(metavar="FILE", help="Run nothing: write the missing designs to this table.")
    ] = None,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Run the failed designs again; without -n, nothing else.")
    ] = False,
    keep_runs: flags.KeepRuns = False,
    overrides: flags.Overrides = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Run a plan: fill, resume or extend the sample to N designs."""
    from surrogate_ws.tables import check_table_path, write_table

    if plan is not None and retry_failed:
        raise InputError("--plan runs nothing, so it does not go with --retry-failed.")
    opened = flags.open_study(study, overrides, seed, jobs, scheduler, keep_runs)
    with progress(quiet):
        if plan is not None:
            check_table_path(plan)
            designs = opened.plan(count, out=out)
            write_table(designs, plan)
            say_plan(plan, len(designs), opened.plan_quality(out=out), as_json)
        else:
            (say_json if as_json else say_counts)(opened.sample(count, out=out, retry_failed=retry_failed))


def import_runs(
    study: flags.StudyName,
    table: Annotated[Path, Argument(metavar="TABLE", help="A table with a column per variable and output.")],
    out: flags.Out = None,
    replace: Annotated[
        bool, Option("--replace", help="The table corrects stored runs of the same designs.")
    ] = False,
    keep_runs: flags.KeepRuns = False,
    overrides: flags.Overrides = None,
    missing: flags.Missing = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    header_row: flags.HeaderRow = None,
    as_json: flags.AsJson = False,
) -> None:
    """Store runs that were made elsewhere."""
    frame = flags.open_table(table, missing, sheet, encoding, decimal, separator, header_row)
    opened = flags.open_study(study, overrides, keep_runs=keep_runs)
    (say_json if as_json else say_counts)(opened.import_runs(frame, out=out, replace=replace))


def simulate(
    study: flags.StudyName,
    designs: Annotated[Path, Argument(metavar="DESIGNS", help="A table with a column per variable.")],
    results: flags.Results = None,
    trace: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the first design's time series here.")
    ] = None,
    overrides: flags.Overrides = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    header_row: flags.HeaderRow = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Run the simulator on a table of designs, row for row."""
    from surrogate_ws.support.errors import warn
    from surrogate_ws.tables import check_table_path, write_table

    for path in filter(None, (results, trace)):
        check_table_path(path)
    opened = flags.open_study(study, overrides, seed, jobs, scheduler)
    frame = flags.open_table(designs, None, sheet, encoding, decimal, separator, header_row)
    with progress(quiet):
        if trace is not None:
            if len(frame) > 1:
                warn("ignored", f"The trace is of the first of the {len(frame):,} designs.")
            write_table(opened.trace(frame.head(1)), trace)
        outcome = opened.simulate(frame)
    deliver(outcome, results, as_json)
    reasons = outcome.iloc[:, -1]
    failed = reasons[reasons != ""]
    if len(failed):
        message = f"{len(failed):,} of {len(outcome):,} runs failed. The first: {failed.iloc[0]}"
        if len(failed) == len(outcome):
            raise RunError(message)
        warn("suspect_input", message)
