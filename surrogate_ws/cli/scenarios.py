"""The command that runs designs through a study's scenarios."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surrogate_ws.cli import options as flags
from surrogate_ws.cli.terminal import progress, say_json, show


def scenarios(
    study: flags.StudyName,
    designs: Annotated[
        Path | None,
        Argument(
            metavar="DESIGNS", help="A table with a column per variable. Default: the recommended designs."
        ),
    ] = None,
    out: flags.Out = None,
    front: Annotated[bool, Option("--front", help="Run every design of the front.")] = False,
    retry_failed: Annotated[
        bool, Option("--retry-failed", help="Run the failed designs again, in the scenarios that failed.")
    ] = False,
    overrides: flags.Overrides = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    keep_runs: flags.KeepRuns = False,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    header_row: flags.HeaderRow = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Check whether designs still hold in the scenarios."""
    from surrogate_ws.study.results.scenario_result import describe_scenarios

    opened = flags.open_study(study, overrides, 0, jobs, scheduler, keep_runs)
    table = designs and flags.open_table(designs, None, sheet, encoding, decimal, separator, header_row)
    with progress(quiet):
        result = opened.scenarios(table, out=out, front=front, retry_failed=retry_failed)
    if as_json:
        tables = {name: getattr(result, name).to_dict("records") for name in ("spread", "effects")}
        say_json({"folder": result.folder, "new_runs": result.new_runs, "designs": result.verdicts, **tables})
        return
    show([*describe_scenarios(result), f"Open {result.folder / 'report.html'}"])
