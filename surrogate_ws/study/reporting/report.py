"""Gathering a folder's files into what the report shows."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure

from surrogate_ws.evaluation import Snapshot, State
from surrogate_ws.problem.fingerprints import model_change
from surrogate_ws.report import ReportData, study_figures, write_study_report
from surrogate_ws.sensitivity import main_effects, poor_fit_warning, sobol_indices
from surrogate_ws.sites.series import site_warnings
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.steps.sensitivity import basis
from surrogate_ws.support.errors import InputError, caught_warnings, warn
from surrogate_ws.support.json import read_json
from surrogate_ws.support.progress import step
from surrogate_ws.surrogates import load_surrogate
from surrogate_ws.systems.base import System
from surrogate_ws.tables import read_table

_QUICK_SAMPLES = 512


def write_report(config: StudyConfig, folder: Path, file: Path | None = None) -> Path:
    files = StudyFolder(folder)
    files.require_database()
    if file is None and not os.access(folder, os.W_OK):
        file = Path(f"{folder.resolve().name}-report.html")
        warn("environment", f"{folder} cannot be written, so the report goes to the working folder.")
    with step("Writing the report"):
        write_study_report(_gather(config, files), file or files.report)
    return file or files.report


def figures(config: StudyConfig, folder: Path) -> dict[str, Figure]:
    return study_figures(_gather(config, StudyFolder(folder)))


def runs_and_goals(config: StudyConfig, folder: StudyFolder) -> tuple[ReportData, dict[str, str]]:
    """What the database holds, and the fingerprint of the simulator that made its runs."""
    snapshot = Snapshot.read(folder.require_database(), plain=not config.over_scenarios)
    space = config.problem.space
    meta = snapshot.contents.meta
    store = snapshot.store_for(config.problem)
    runs = store.runs()
    units = {name: each.unit for name, each in space.variables.items()}
    units |= {each.name: each.unit for each in snapshot.outputs}
    report = ReportData(config.name, config.problem, runs, units, document=config.document, doe=config.doe)
    report.exact = config.system.exact if config.system else None
    if snapshot.scenarios:
        report.scenario_counts = len(snapshot.scenarios.scenarios), len(store.true_runs())
    if outside := len(store.select(State.CURRENT, anywhere=True)) - len(runs):
        report.cautions.append(f"{outside:,} stored runs lie outside this study's bounds and are left out.")
    report.cautions += [
        f"{kept['runs']:,} runs were made before {', '.join(kept['changed'])} changed, and were kept on request."
        for kept in meta.get("kept_runs", ())
    ]
    return report, meta.get("fingerprint", {})


def _gather(config: StudyConfig, folder: StudyFolder) -> ReportData:
    report, fingerprint = runs_and_goals(config, folder)
    with _optional(report, "The predicted front"):
        report.predicted_front = (
            read_table(folder.predicted_front).frame if folder.predicted_front.is_file() else None
        )
    with _optional(report, "The summary"):
        report.summary = read_json(folder.summary) if folder.summary.is_file() else {}
    with _optional(report, "The scenarios"):
        report.scenarios = read_json(folder.scenario_spread) if folder.scenario_spread.is_file() else None
    with _optional(report, "The recheck"):
        report.recheck = read_table(folder.recheck).frame if folder.recheck.is_file() else None
    with _optional(report, "The surrogate"):
        report.surrogate = load_surrogate(folder.surrogate) if folder.surrogate.is_file() else None
    with _optional(report, "Sensitivity"):
        _add_sensitivity(report, folder)
    if config.system is not None:
        with _optional(report, "The site"):
            _add_system(report, config.system, fingerprint)
    return report


@contextmanager
def _optional(report: ReportData, part: str) -> Iterator[None]:
    """A damaged or moved file costs its own part of the report, and the report says so."""
    try:
        yield
    except InputError as error:
        report.cautions.append(f"{part} is left out of the report. {error}")
        warn("left_out", report.cautions[-1])


def _add_sensitivity(report: ReportData, folder: StudyFolder) -> None:
    """Stored indices are shown only if they are known to describe this design space and this surrogate."""
    space = report.problem.space
    surrogate = report.surrogate
    if space.blend:
        return
    has_indices = folder.sensitivity.is_file()
    described = (
        read_json(folder.sensitivity_basis) if has_indices and folder.sensitivity_basis.is_file() else None
    )
    if described == basis(space, None):
        report.indices = _read_by_output(folder.sensitivity)
        report.sensitivity_note = "The indices are from the true simulator."
        return
    if surrogate and described == basis(space, surrogate):
        report.indices = _read_by_output(folder.sensitivity)
        report.effects = _read_by_output(folder.main_effects) if folder.main_effects.is_file() else None
        report.sensitivity_note = "The indices are from the surrogate."
    elif surrogate and surrogate.space == space and space.dimension:
        with caught_warnings():
            report.indices = sobol_indices(surrogate.space, surrogate.predict_designs, samples=_QUICK_SAMPLES)
        report.effects = main_effects(surrogate.space, surrogate.predict_designs, points=11, samples=32)
        report.sensitivity_note = (
            "This is a quick estimate on the surrogate; the sensitivity command refines it."
        )
    elif has_indices:
        report.cautions.append(
            "sensitivity.csv may describe other bounds or runs, so it is not shown. Run sensitivity again."
        )
    report.sensitivity_caution = (poor_fit_warning(surrogate.scores()) if surrogate else None) or ""


def _read_by_output(path: Path) -> pd.DataFrame:
    table = read_table(path)
    return table.frame.astype({table.find("output"): str, table.find("variable"): str})


def _add_system(report: ReportData, system: System[Any, Any], fingerprint: dict[str, str]) -> None:
    if change := model_change(fingerprint, system.fingerprint()):
        report.cautions.append(
            f"These {change}. The site and the time series would not match them, and are not drawn. "
            "To go on, run the study into another folder."
        )
        warn("left_out", report.cautions[-1])
        return
    report.site = system.site_series
    report.cautions += site_warnings(report.site)
    synthetic = [name for name, each in report.site.items() if each.is_synthetic]
    if synthetic:
        report.cautions.append(f"Synthetic site data, not measurements: {', '.join(synthetic)}.")
    if report.choices:
        report.trace = system.trace(report.problem.space.columns(report.front.designs[[report.traced_row]]))
