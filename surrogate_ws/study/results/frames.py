"""Runs and traces as the tables that users receive."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import Snapshot, State
from surrogate_ws.evaluation.storage.contents import SEARCHED_SCENARIOS
from surrogate_ws.problem import DesignSpace, Runs
from surrogate_ws.problem.derived import Derived
from surrogate_ws.problem.fingerprints import identity, literal
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, unknown_name
from surrogate_ws.systems.base import Trace


def read_runs(folder: str | Path, *, history: bool = False, scenarios: str | None = None) -> pd.DataFrame:
    """Every true run in a study's folder.

    Parameters
    ----------
    folder : str or Path
        The folder.
    history : bool
        Also give the runs that a retry or a correction has replaced, marked in the column `replaced`.
    scenarios : {"runs", "statistics"}, optional
        "runs" gives the runs in all scenarios, with a column per key. That is the default where every design is
        run in scenarios, and there "statistics" gives a row per design instead.

    Returns
    -------
    pandas.DataFrame
        A row per run: variables, outputs, `status`, `error`, `origin` and `seconds`.
    """
    if scenarios not in (None, "runs", "statistics"):
        raise unknown_name(f"value for {argument('scenarios')}", scenarios, ("runs", "statistics"))
    snapshot = Snapshot.read(StudyFolder(Path(folder)).require_database(), plain=scenarios != "statistics")
    if scenarios == "statistics" and snapshot.scenarios is None:
        raise InputError(
            f"The study in {folder} does not run every design in scenarios, so it has no statistics."
        )
    if scenarios == "runs" or (scenarios is None and snapshot.was_searched_over_scenarios):
        return _runs_in_every_context(snapshot, history)
    store = snapshot.store
    ids = store.select(State.MADE if history else State.CURRENT, anywhere=True)
    frame = runs_frame(snapshot.space, store.runs(ids), provenance=True)
    return beside(frame, {"replaced": store.are(ids, State.HISTORY)}) if history else frame


def _runs_in_every_context(snapshot: Snapshot, history: bool) -> pd.DataFrame:
    """Scenario by scenario. Variables are as designed, and a column holds each deviation from them."""
    from surrogate_ws.problem.scenarios import TOLERANCE, Scenario

    meta = snapshot.contents.meta
    space = snapshot.space
    derived = Derived.parse(meta.get("derived"), space)
    fingerprint = meta.get("fingerprint", {})

    def own_value(key: str) -> Any:
        if key.startswith(TOLERANCE):
            return 0
        return None if key.startswith("site.") else literal(fingerprint.get(key))

    by_context = list(snapshot.runs_by_context(history=history))
    own_values = {key: own_value(key) for context, _, _ in by_context for key in context.values}
    searched = meta.get(SEARCHED_SCENARIOS) or {"values": [], "parts": []}
    nominal: dict[str, Any] = next(
        (
            values
            for values, parts in zip(searched["values"], searched["parts"], strict=True)
            if not identity(parts, fingerprint)
        ),
        {},
    )
    all_runs = []
    all_values = []
    for place, (context, runs, is_history) in enumerate(by_context):
        scenario = Scenario(context.values if place else nominal)
        if derived:
            built = scenario.as_built(space, runs.designs)
            more = derived.with_parameters(scenario.section("parameters")).evaluate(built, runs.outputs)
            runs = replace(runs, outputs={**runs.outputs, **more})
        columns = {key: [each] * len(runs) for key, each in {**own_values, **scenario.values}.items()}
        all_runs.append(runs)
        all_values.append(
            pd.DataFrame(columns, dtype=object).reindex(range(len(runs))).assign(replaced=is_history)
        )
    frame = runs_frame(space, Runs.join(all_runs), provenance=True)
    given = pd.concat(all_values, ignore_index=True).infer_objects()
    replaced = given.pop("replaced")
    frame = pd.concat([frame[list(space.names)], given, frame.drop(columns=list(space.names))], axis=1)
    return beside(frame, {"replaced": replaced}) if history else frame


def runs_frame(space: DesignSpace, runs: Runs, *, provenance: bool) -> pd.DataFrame:
    extra = {"status": np.where(runs.ok, "ok", "failed"), "error": runs.failures}
    if provenance:
        extra |= {"origin": runs.origins, "seconds": runs.seconds}
    return beside(runs.to_frame(space), extra)


def beside(frame: pd.DataFrame, columns: Mapping[Any, Any], first: Sequence[str] = ()) -> pd.DataFrame:
    """Add our columns to a table of the user's, those in `first` at its left. A user's column keeps its name."""
    for name, values in columns.items():
        place = first.index(name) if name in first else len(frame.columns)
        frame.insert(place, f"run_{name}" if name in frame else name, values, allow_duplicates=True)
    return frame


def trace_frame(trace: Trace) -> pd.DataFrame:
    frame = pd.DataFrame(
        {
            f"{name} ({series.unit})" if series.unit else name: series.values
            for name, series in trace.series.items()
        }
    )
    frame.insert(0, "time (h)", np.arange(len(frame)) * trace.step_minutes / 60)
    return frame
