"""The commands that close the loop by hand, and that tell how a campaign stands."""

from typing import Annotated

from typer import Option

from surrogate_ws.cli import options as flags
from surrogate_ws.cli.results import deliver
from surrogate_ws.cli.terminal import progress, say_json, say_records, show

_SUGGESTIONS_SHOWN = 30


def suggest(
    study: flags.StudyName,
    count: Annotated[
        int, Option("-n", "--count", min=0, metavar="N", help="How many designs to suggest.")
    ] = 1,
    out: flags.Out = None,
    results: flags.Results = None,
    drop_pending: Annotated[
        bool,
        Option("--drop-pending", help="First forget the designs that were handed out and never imported."),
    ] = False,
    keep_runs: flags.KeepRuns = False,
    overrides: flags.Overrides = None,
    seed: flags.Seed = 0,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Choose the next designs to run; they stay pending until imported."""
    from surrogate_ws.tables import check_table_path

    if results is not None:
        check_table_path(results)
    opened = flags.open_study(study, overrides, seed, keep_runs=keep_runs)
    with progress(quiet):
        designs = opened.suggest(count, out=out, drop_pending=drop_pending)
    if results is not None and not as_json and len(designs) <= _SUGGESTIONS_SHOWN:
        say_records(designs.to_dict("records"))
    deliver(designs, results, as_json)


def status(folder: flags.StudyFolder, as_json: flags.AsJson = False) -> None:
    """Count the runs, and show the best so far and the time left."""
    from surrogate_ws.study.config.record import recorded_problem
    from surrogate_ws.study.folder import StudyFolder
    from surrogate_ws.study.results.status import describe_status, read_status

    files = StudyFolder(folder)
    problem, over_scenarios = recorded_problem(files) if files.record.is_file() else (None, True)
    standing = read_status(files, problem, plain=not over_scenarios)
    if as_json:
        say_json(standing)
    else:
        show(describe_status(standing))
