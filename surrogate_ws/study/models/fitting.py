"""Fitting a surrogate to a study's folder or to a table."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path
from threading import Event
from typing import Any

import numpy as np

from surrogate_ws.evaluation import Snapshot
from surrogate_ws.evaluation.plan_layouts import known_layout
from surrogate_ws.problem import DesignSpace, Floats, Output, Runs
from surrogate_ws.problem.runs import PlanLayout
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.models.side_outputs import fittable
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.json import read_json
from surrogate_ws.support.progress import ProgressCallback, watched
from surrogate_ws.surrogates import Surrogate, SurrogateSettings, fit_surrogate, fit_table
from surrogate_ws.tables.inputs import TableSource, filled_frame

ColumnNames = str | int | Iterable[str | int]


def fit(
    source: TableSource,
    *,
    outputs: ColumnNames | None = None,
    inputs: ColumnNames | None = None,
    group: str | int | None = None,
    settings: Mapping[str, Any] | None = None,
    model: str | None = None,
    seed: int = 0,
    jobs: int | None = None,
    out: str | Path | None = None,
    report: str | Path | None = None,
    progress: ProgressCallback | None = None,
    cancel: Event | None = None,
) -> Surrogate:
    """Fit and validate a surrogate on a table, or on the runs in a study's folder.

    Parameters
    ----------
    source : pandas.DataFrame, dict of columns, array, or path
        A table with a row per run, or a study's folder. An array's columns are called 0, 1 and so on. For a
        file that needs options, such as `header_row` or `missing`, pass the result of `read_table`.
    outputs : sequence of str, optional
        The columns to predict. A table needs them; for a folder the default is every output that is not
        exact.
    inputs : sequence of str, optional
        A table's input columns. By default, its other columns, but for empty ones, row labels and bookkeeping.
    group : str, optional
        The column, or a study's variable, whose equal values mark rows that must be held out together.
    settings : mapping, optional
        Keys of a study's `[surrogate]` section.
    model : str, optional
        A model family, such as "kriging". Short for ``settings={"model": ...}``.
    seed : int, default 0
        The same seed gives the same surrogate, for any `jobs`.
    jobs : int, optional
        Threads, at most 4. By default, enough to keep every core busy.
    out : str or Path, optional
        Save the surrogate as this `.sws` file.
    report : str or Path, optional
        Then write its validation as this HTML page.
    progress : callable, optional
        Is given a `Progress` as each step begins and advances, and for each note and warning.
    cancel : threading.Event, optional
        Once it is set, from any thread, the call raises `Cancelled`.

    Returns
    -------
    Surrogate
        Trained on all usable rows, with its errors on held-out ones.

    Examples
    --------
    >>> import numpy as np, pandas as pd, surrogate_ws as sw
    >>> runs = pd.DataFrame({"x": np.linspace(0, 1, 20)}).eval("y = 1 + 2 * x")
    >>> model = sw.fit(runs, outputs=["y"], model="polynomial", jobs=1)
    >>> model.scores()[["output", "model", "r2"]].round(3)
      output       model   r2
    0      y  polynomial  1.0
    """
    with watched(progress, cancel):
        chosen = {**(settings or {}), **({"model": model} if model else {})}
        outputs = _column_names(outputs, "outputs")
        inputs = _column_names(inputs, "inputs")
        groups = _column_names(group, "group")
        if len(groups) > 1:
            raise InputError(f"{argument('group')} takes one column. Add one that labels the groups.")
        group = groups[0] if groups else None
        if isinstance(source, str | os.PathLike) and Path(source).is_dir():
            if inputs:
                raise InputError(
                    "A study's inputs are its variables. To choose others, export its runs and fit that table."
                )
            surrogate = _fit_folder(StudyFolder(Path(source)), outputs, group, chosen, seed, jobs)
        else:
            parsed = SurrogateSettings.parse(chosen, "surrogate")
            frame = filled_frame(source)
            if not outputs:
                columns = ", ".join(map(str, frame.columns))
                raise InputError(
                    f"Name the columns to predict with {argument('outputs')}. The table has: {columns}."
                )
            surrogate = fit_table(
                frame, outputs=outputs, inputs=inputs, group=group, settings=parsed, seed=seed, jobs=jobs
            )
        if out is not None:
            surrogate.save(out)
        if report is not None:
            # The plotting libraries are slow to import.
            from surrogate_ws.report import write_validation_report

            write_validation_report(surrogate, Path(report))
        return surrogate


def fit_runs(
    space: DesignSpace,
    runs: Runs,
    names: Sequence[str],
    *,
    declared: Sequence[Output],
    document: Mapping[str, Any],
    settings: SurrogateSettings,
    seed: int,
    jobs: int | None,
    group: str | None = None,
    layout: PlanLayout | None = None,
) -> Surrogate:
    provenance: dict[str, Any] = {
        "runs_digest": runs_digest(runs),
        "settings": settings.model_dump(mode="json"),
    }
    if group is not None:
        provenance["group"] = group
    # The system would compute its exact outputs at the study's own values, which are not their statistics.
    is_of_statistics = (scenarios := document.get("scenarios")) and scenarios.get("apply_to", "all") == "all"
    if (
        any(each.exact for each in declared)
        and "system" in document.get("simulator", {})
        and not is_of_statistics
    ):
        provenance |= {"system": document["simulator"]["system"], "parameters": document["parameters"]}
    good = runs[runs.ok]
    if len(good) < len(runs):
        warn("left_out", f"{len(runs) - len(good):,} failed runs are left out of the fit.")
    return fit_surrogate(
        space,
        good.designs,
        {name: good.outputs[name] for name in names},
        groups=None if group is None else good.designs[:, space.names.index(group)],
        layout=layout,
        declared=[replace(output, exact=False) for output in declared if output.name in names],
        settings=settings,
        seed=seed,
        jobs=jobs,
        provenance=provenance,
    )


def runs_digest(runs: Runs) -> str:
    """Identifies the successful runs, in whatever order they come."""
    table = _successful(runs)
    return _digest(table[np.lexsort(table.T)])


def was_fitted_to(surrogate: Surrogate, runs: Runs) -> bool:
    """The first release sorted each column on its own, and its folders keep their surrogates."""
    released = _digest(np.sort(_successful(runs), axis=0))
    return surrogate.provenance.get("runs_digest") in (runs_digest(runs), released)


def _successful(runs: Runs) -> Floats:
    return np.column_stack([runs.designs, *(runs.outputs[name] for name in sorted(runs.outputs))])[runs.ok]


def _digest(table: Floats) -> str:
    return hashlib.sha256(table.tobytes()).hexdigest()[:16]


def _fit_folder(
    folder: StudyFolder,
    outputs: Sequence[str],
    group: str | None,
    chosen: dict[str, Any],
    seed: int,
    jobs: int | None,
) -> Surrogate:
    snapshot = Snapshot.read(folder.require_database())
    space = snapshot.space
    declared = snapshot.outputs
    runs = snapshot.runs()
    usual = (
        snapshot.scenarios.statistics.essential(runs.outputs) if snapshot.scenarios else list(runs.outputs)
    )
    document = read_json(folder.record).get("document", {}) if folder.record.is_file() else {}
    settings = SurrogateSettings.parse({**document.get("surrogate", {}), **chosen}, "surrogate")
    if group is not None and group not in space.names:
        raise unknown_name("variable", group, space.names)
    for name in outputs:
        if name not in runs.outputs:
            raise unknown_name("output", name, runs.outputs)
    if not runs.ok.any():
        raise InputError(f"{folder.database} holds no successful run to fit.")
    exact = {output.name for output in declared if output.exact}
    names = [name for name in outputs or fittable(runs, usual) if name not in exact]
    if not names:
        raise InputError(
            f"{', '.join(sorted(exact))}: an exact output is computed, never fitted. Name another."
        )
    return fit_runs(
        space,
        runs,
        names,
        declared=declared,
        document=document,
        settings=settings,
        seed=seed,
        jobs=jobs,
        group=group,
        layout=known_layout(snapshot.contents, runs),
    )


def _column_names(given: ColumnNames | None, setting: str) -> list[str]:
    """An array's columns, and those of a frame made from one, go by their numbers."""
    if given is None:
        return []
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(name, str | Integral) for name in names):
        raise InputError(
            f"{argument(setting)} takes the names or numbers of columns, not values. "
            "Put inputs and outputs in one table, such as a dict of columns."
        )
    return list(map(str, names))
