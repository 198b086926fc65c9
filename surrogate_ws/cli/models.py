"""The commands that fit, check, use and export surrogates."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surrogate_ws.cli import options as flags
from surrogate_ws.cli.results import deliver, say_outliers, say_scores
from surrogate_ws.cli.terminal import progress, say, say_json, say_records
from surrogate_ws.support.errors import InputError, warn

_LEADERS_SHOWN = 5


def fit(
    source: Annotated[Path, Argument(metavar="DIR_OR_TABLE", help="A study's folder, or a table of runs.")],
    target: Annotated[
        Path | None,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="The surrogate to write. Default: DIR/surrogate.sws, or the table's name with .sws.",
        ),
    ] = None,
    model: Annotated[
        str | None,
        Option(
            metavar="FAMILY",
            help="Such as kriging, polynomial or forest. Default: auto, which compares them.",
        ),
    ] = None,
    outputs: Annotated[
        str | None, Option(metavar="COLUMNS", help="The columns to predict, separated by commas.")
    ] = None,
    inputs: Annotated[
        str | None,
        Option(metavar="COLUMNS", help="The input columns. Default: all others, except bookkeeping."),
    ] = None,
    group: Annotated[
        str | None, Option(metavar="COLUMN", help="Rows with the same value here are held out together.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the validation as this HTML page.")
    ] = None,
    overrides: flags.Overrides = None,
    seed: flags.Seed = 0,
    jobs: flags.Jobs = None,
    missing: flags.Missing = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    header_row: flags.HeaderRow = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Fit, validate and store a surrogate."""
    from surrogate_ws.study.folder import StudyFolder
    from surrogate_ws.study.models import fitting
    from surrogate_ws.tables.units import with_unit

    settings = {}
    for key, value in flags.parse_overrides(overrides).items():
        if not key.startswith("surrogate."):
            raise InputError(f"--set {key}: `fit` takes only keys of the surrogate section.")
        settings[key.removeprefix("surrogate.")] = value
    if target is not None and target.suffix.lower() != ".sws":
        raise InputError(f"-o {target}: a surrogate's file name ends in .sws.")
    table = (
        None
        if source.is_dir()
        else flags.open_table(source, missing, sheet, encoding, decimal, separator, header_row)
    )
    target = target or (StudyFolder(source).surrogate if table is None else Path(f"{source.stem}.sws"))
    columns = [] if table is None else list(table.columns)
    with progress(quiet):
        surrogate = fitting.fit(
            source if table is None else table,
            outputs=_names(outputs, columns),
            inputs=_names(inputs, columns),
            group=group,
            settings=settings,
            model=model,
            seed=seed,
            jobs=jobs,
            out=target,
            report=report,
        )
    scores, leaderboard = surrogate.scores().to_dict("records"), surrogate.leaderboard()
    outliers = surrogate.outliers().to_dict("records")
    if as_json:
        leaders, names = leaderboard.to_dict("records"), surrogate.space.names
        say_json(
            {"file": target, "inputs": names, "scores": scores, "leaderboard": leaders, "outliers": outliers}
        )
        return
    say("Leading candidates, by cross-validation:")
    say_records(leaderboard.groupby("output", sort=False).head(_LEADERS_SHOWN).to_dict("records"))
    say("\nErrors of the chosen model:")
    say_scores(scores)
    if outliers:
        say_outliers(outliers)
    labelled = (with_unit(name, variable.unit) for name, variable in surrogate.space.variables.items())
    say(f"\nInputs: {', '.join(labelled)}\nWrote {target}")


def validate(
    model: flags.ModelFile,
    table: Annotated[
        Path, Argument(metavar="TABLE", help="Inputs and true outputs that the model has not seen.")
    ],
    missing: flags.Missing = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    header_row: flags.HeaderRow = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Measure a surrogate's errors on new data."""
    from surrogate_ws.study.models import predicting

    with progress(quiet):
        errors = predicting.validate(
            model, flags.open_table(table, missing, sheet, encoding, decimal, separator, header_row)
        )
    (say_json if as_json else say_records)(errors.to_dict("records"))


def predict(
    model: flags.ModelFile,
    points: Annotated[Path, Argument(metavar="POINTS", help="A table with a column per input.")],
    results: flags.Results = None,
    gradients: Annotated[
        bool, Option("--gradients", help="Add each output's slope along each input.")
    ] = False,
    missing: flags.Missing = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    decimal: flags.Decimal = None,
    separator: flags.Separator = None,
    header_row: flags.HeaderRow = None,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Predict outputs with 90 % intervals, row for row."""
    from surrogate_ws.study.models import predicting

    with progress(quiet):
        predicted = predicting.predict(
            model,
            flags.open_table(points, missing, sheet, encoding, decimal, separator, header_row),
            gradients=gradients,
        )
    deliver(predicted, results, as_json)


def export(
    source: Annotated[Path, Argument(metavar="DIR_OR_MODEL", help="A study's folder, or a surrogate.")],
    target: Annotated[
        Path,
        Option(
            "-o",
            "--output",
            metavar="FILE",
            help="Runs: .csv, .tsv, .xlsx, .parquet. A model: .py, .c, .onnx, .fmu, .html.",
        ),
    ],
    history: Annotated[
        bool, Option("--history", help="Also the runs that were retried or corrected.")
    ] = False,
    scenarios: Annotated[
        str | None,
        Option(
            metavar="ROWS", help="runs gives a row per run in a scenario, and statistics a row per design."
        ),
    ] = None,
    intervals: Annotated[
        bool,
        Option("--intervals", help="Make the intervals and the extrapolation flag outputs of .onnx or .fmu."),
    ] = False,
    as_json: flags.AsJson = False,
    quiet: flags.Quiet = False,
) -> None:
    """Write a database as a table, or a surrogate as a file that runs without the workbench."""
    from surrogate_ws.study.results.frames import read_runs
    from surrogate_ws.tables.writing import TABLE_SUFFIXES

    if not source.exists():
        raise InputError(f"{source} does not exist.")
    suffix = target.suffix.lower()
    if source.is_dir() and suffix in TABLE_SUFFIXES:
        if intervals:
            warn("ignored", "--intervals is ignored, as true runs have none.")
        with progress(quiet):
            deliver(read_runs(source, history=history, scenarios=scenarios), target, as_json)
        return
    from surrogate_ws.study.reporting.exporting import MODEL_FORMATS
    from surrogate_ws.study.reporting.exporting import export as export_model

    if suffix not in MODEL_FORMATS:
        raise InputError(
            f"Cannot export to {target}. A surrogate exports to {', '.join(MODEL_FORMATS)}, "
            f"and the runs of a study's folder to {', '.join(TABLE_SUFFIXES)}."
        )
    if history or scenarios:
        warn("ignored", "--history and --scenarios choose among runs, so they are ignored for a model.")
    with progress(quiet):
        export_model(source, target, intervals=intervals)
    if as_json:
        say_json({"file": target})
    else:
        say(f"Wrote {target}. {MODEL_FORMATS[suffix]}")


def _names(text: str | None, columns: list[str]) -> list[str] | None:
    """Split at commas, except those inside a column's own name."""
    if text is None:
        return None
    pieces, names = text.split(","), []
    while pieces:
        whole = (end for end in range(len(pieces), 1, -1) if ",".join(pieces[:end]).strip() in columns)
        end = next(whole, 1)
        names.append(",".join(pieces[:end]).strip())
        pieces = pieces[end:]
    return list(filter(None, names))
