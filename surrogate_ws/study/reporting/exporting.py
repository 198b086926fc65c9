"""Exporting the surrogate in a `.sws` file or a study's folder."""

from dataclasses import replace
from pathlib import Path

from surrogate_ws.evaluation import Snapshot
from surrogate_ws.study.config.record import recorded_config
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.surrogates import Surrogate, load_surrogate
from surrogate_ws.surrogates.exporting.formats import FORMATS

_EXPLORER = ".html"
MODEL_FORMATS = {**FORMATS, _EXPLORER: "Open it in a browser; it needs no network."}
"""The suffixes that ask for the model and not the runs, with what to say once the file is written."""


def export(model: Surrogate | str | Path, path: str | Path, *, intervals: bool = False) -> None:
    """Write a surrogate as the `export` command does: as in `Surrogate.export`, or as a what-if explorer.

    Parameters
    ----------
    model : Surrogate, str or Path
        A surrogate, its `.sws` file, or a study's folder. The explorer of a folder also shows the study's
        constraints, derived quantities and recommended designs.
    path : str or Path
        The suffix chooses the format: `.html` for the explorer, or one of those of `Surrogate.export`. An
        existing file is replaced.
    intervals : bool, default False
        Make the intervals and `extrapolated` outputs of an ONNX model or an FMU. The other formats always have them.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
    >>> sw.export(sw.fit(runs, outputs=["y"], model="polynomial", jobs=1), "line.html")
    >>> "Predicting y" in open("line.html", encoding="utf-8").read()
    True
    """
    target = Path(path)
    if target.suffix.lower() not in MODEL_FORMATS:
        raise InputError(f"A surrogate exports to {', '.join(MODEL_FORMATS)}, not to {target}.")
    surrogate, folder = (model, None) if isinstance(model, Surrogate) else _loaded(Path(model))
    if target.suffix.lower() == _EXPLORER:
        _write_explorer(surrogate, folder, target)
        return
    surrogate.export(target, intervals=intervals)
    if folder:
        _name_unfitted(folder, surrogate, target)


def _loaded(source: Path) -> tuple[Surrogate, StudyFolder | None]:
    """The surrogate, and the folder if one was given and holds a study's runs."""
    if not source.is_dir():
        return load_surrogate(source), None
    folder = StudyFolder(source)
    if not folder.surrogate.exists():
        raise InputError(f"{source} holds no {folder.surrogate.name}. Make one with `fit {source}`.")
    return load_surrogate(folder.surrogate), folder if folder.database.is_file() else None


def _write_explorer(surrogate: Surrogate, folder: StudyFolder | None, target: Path) -> None:
    # The report's libraries are slow to import.
    from surrogate_ws.report import write_explorer

    if folder is None:
        write_explorer(surrogate, target)
        return
    from surrogate_ws.study.reporting.report import runs_and_goals

    report, _ = runs_and_goals(recorded_config(folder), folder)
    write_explorer(replace(report, surrogate=surrogate), target)


def _name_unfitted(folder: StudyFolder, surrogate: Surrogate, target: Path) -> None:
    """A surrogate knows its system's exact outputs and names them itself. Only the study knows of the rest."""
    try:
        snapshot = Snapshot.read(folder.database)
    except InputError as error:
        warn(
            "left_out",
            f"{target} may lack some of the study's outputs, as its database cannot be read. {error}",
        )
        return
    exact = {output.name for output in snapshot.outputs if output.exact}
    named = {output.name for output in surrogate.outputs} | (
        exact if "system" in surrogate.provenance else set()
    )
    if unfitted := [name for name in snapshot.runs().outputs if name not in named]:
        advice = f" To add one, name it in `fit` with {argument('outputs')}." if set(unfitted) - exact else ""
        warn(
            "left_out",
            f"Left out of {target}, as the study's surrogate has no model of them: {', '.join(unfitted)}.{advice}",
        )
