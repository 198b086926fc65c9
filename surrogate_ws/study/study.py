"""A study, with one method for each command."""

import dataclasses
from collections.abc import Callable, Mapping
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from surrogate_ws.evaluation import Snapshot, State, run_designs
from surrogate_ws.optimizers import OptimizerSettings
from surrogate_ws.problem import Floats, Problem, Simulator
from surrogate_ws.problem.display import describe_goal
from surrogate_ws.sampling.quality import PlanQuality, plan_quality
from surrogate_ws.study.by_hand.importing import import_results
from surrogate_ws.study.by_hand.results_table import read_results
from surrogate_ws.study.commands.access import Folder, FolderAccess
from surrogate_ws.study.commands.conclusion import Result, count_runs
from surrogate_ws.study.config.definition import StudyConfig, describe_study
from surrogate_ws.study.config.document import read_document
from surrogate_ws.study.config.record import read_record
from surrogate_ws.study.folder import StudyFolder
from surrogate_ws.study.reporting.site import describe_site
from surrogate_ws.study.results.counts import RunCounts
from surrogate_ws.study.results.frames import runs_frame, trace_frame
from surrogate_ws.study.results.scenario_result import ScenarioResult
from surrogate_ws.study.results.status import StudyStatus, read_status
from surrogate_ws.study.results.trial import Trial, complete_design, try_design
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.display import as_html
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.lazy import DeferredModule
from surrogate_ws.support.progress import ProgressCallback, watched
from surrogate_ws.tables.inputs import TableSource, as_frame

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

    from surrogate_ws.study.by_hand import suggesting
    from surrogate_ws.study.commands import sequences as commands
    from surrogate_ws.study.steps import sampling
else:
    commands = DeferredModule("surrogate_ws.study.commands.sequences")
    suggesting = DeferredModule("surrogate_ws.study.by_hand.suggesting")
    sampling = DeferredModule("surrogate_ws.study.steps.sampling")


_MOST_SUGGESTIONS = 10_000


class Study:
    """Variables, goals and a simulator, with a method for each command.

    Parameters
    ----------
    sections : mapping
        The tables of a study file, such as "variables" and "objectives".
    simulator : callable, optional
        Keyword arguments in, a dict of outputs back. It stands in for `[simulator] python`.
    overrides : mapping, optional
        Values by dotted key, such as {"doe.samples": 500}.
    name : str
        Names the default folder and the report.
    base_folder : str or Path
        Where relative paths in `sections` start.
    seed : int
        The same seed gives the same results.
    jobs : int, optional
        Parallel workers; by default one per core.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    keep_runs : bool
        Vouch that a changed simulator gives the same results, so that a folder's runs are kept. The database records it.

    Examples
    --------
    >>> import surrogate_ws as sw
    >>> sections = {"variables": {"x": {"low": 0, "high": 4, "step": 1}}, "objectives": {"y": "min"}}
    >>> study = sw.Study(sections, simulator=lambda x: {"y": (x - 3) ** 2}, jobs=1)
    >>> result = study.optimize(on="simulator", report=False)
    >>> result.front
       x    y
    0  3  0.0
    >>> result.summary.simulator_runs
    5
    """

    def __init__(
        self,
        sections: Mapping[str, Any],
        *,
        simulator: Callable[..., Any] | None = None,
        overrides: Mapping[str, Any] | None = None,
        name: str = "study",
        base_folder: str | Path = ".",
        seed: int = 0,
        jobs: int | None = None,
        scheduler: str | None = None,
        keep_runs: bool = False,
    ) -> None:
        if not 0 <= seed < 2**32:
            raise InputError(f"The seed must be from 0 to {2**32 - 1}, not {seed}.")
        self._config = StudyConfig(
            sections,
            overrides or {},
            name,
            Path(base_folder).absolute(),
            simulator,
            is_local=scheduler is None,
        )
        self._execution = self._config.execution(jobs, scheduler)
        self._access = FolderAccess(self._config, self._execution, seed, keep_runs)

    def __repr__(self) -> str:
        problem = self.problem
        goals = ", ".join([*map(describe_goal, problem.objectives), *map(str, problem.constraints)])
        return f"Study({self.name!r}: {', '.join(problem.space.names)}{' -> ' if goals else ''}{goals})"

    def _repr_html_(self) -> str:
        return as_html(describe_study(self._config))

    @property
    def name(self) -> str:
        """The study's name."""
        return self._config.name

    @property
    def problem(self) -> Problem:
        """The variables, objectives and constraints."""
        return self._config.problem

    @property
    def simulator(self) -> Simulator:
        """The simulator, loaded on first use."""
        return self._config.simulator

    def simulate(
        self, designs: TableSource, *, progress: ProgressCallback | None = None, cancel: Event | None = None
    ) -> pd.DataFrame:
        """Run designs on the true simulator. Nothing is stored.

        Parameters
        ----------
        designs : DataFrame, str or Path
            A table with a column per variable.
        progress : callable, optional
            Is given a `Progress` as each step begins and advances, and for each note and warning.
        cancel : threading.Event, optional
            Once it is set, from any thread, the call raises `Cancelled`.

        Returns
        -------
        pandas.DataFrame
            Row for row: variables, outputs, `status` and `error`. Where every design is run in scenarios, the
            outputs are their statistics.
        """
        with watched(progress, cancel):
            space = self.problem.space
            matrix = self._as_given(designs)
            budget = self._config.optimizer.budget
            if budget is not None and len(matrix) > budget:
                raise InputError(
                    f"The table has {len(matrix):,} designs, but optimizer.budget allows {budget:,} runs. Raise it."
                )
            self._config.work_in(StudyFolder(self._config.work_folder))
            if self._config.over_scenarios:
                from surrogate_ws.study.scenarios.stateless import simulate

                runs = simulate(self._config, matrix, self._execution)
            else:
                runs = run_designs(self.simulator, space, matrix, self._execution)
            return runs_frame(space, self.problem.with_derived(runs), provenance=False)

    def try_design(
        self, design: Mapping[str, Any] | None = None, *, out: Folder = None, scenario: int | None = None
    ) -> Trial:
        """Run one design on this machine, to check a study's set-up. Nothing is stored; a program's folder is kept.

        Parameters
        ----------
        design : mapping, optional
            Values by variable. The others take the middle of their ranges, or values that the constraints allow.
        out : str or Path, optional
            The study's folder, under which a program runs; by default artifacts/NAME.
        scenario : int, optional
            The scenario to run it in, counted from 1. By default, the study's own values; or the first scenario,
            where every design is run in them all.

        Returns
        -------
        Trial
            The outputs or the reason for a failure; for a program, also its filled files, its commands and the line
            that each value came from.

        Examples
        --------
        >>> import surrogate_ws as sw
        >>> study = sw.Study({"variables": {"x": {"low": 0, "high": 4}}}, simulator=lambda x: {"y": x**2})
        >>> study.try_design({"x": 3}).outputs
        {'y': 9.0}
        """
        matrix = complete_design(self.problem, dict({} if design is None else design))
        self._config.work_in(self._config.folder(out))
        here = self._execution.model_copy(update={"scheduler": None, "retries": 0})
        if scenario is not None or self._config.over_scenarios:
            from surrogate_ws.study.scenarios.stateless import try_in_scenario

            return try_in_scenario(self._config, matrix, here, 1 if scenario is None else scenario)
        return try_design(self.problem, self.simulator, matrix, here)

    def trace(self, design: TableSource | Mapping[str, Any]) -> pd.DataFrame:
        """Follow one design of a system through its year.

        Parameters
        ----------
        design : mapping, DataFrame, str or Path
            A value per variable, or a table of one row.

        Returns
        -------
        pandas.DataFrame
            A row per time step and a column per flow or level.
        """
        system = self._config.require_system("a trace")
        space = self.problem.space
        frame = as_frame(pd.DataFrame([design]) if isinstance(design, Mapping | pd.Series) else design, space)
        if len(frame) != 1:
            raise InputError(f"A trace is of one design, but the table has {len(frame):,} rows.")
        return trace_frame(system.trace(space.columns(space.from_frame(frame))))

    def site(self, *, report: str | Path | None = None) -> pd.DataFrame:
        """What was understood of a system's site.

        Parameters
        ----------
        report : str or Path, optional
            An HTML page to write, with each series through the year and its mean day.

        Returns
        -------
        pandas.DataFrame
            A row per series: its source, period, step, unit, mean, range, notes and warnings, the number of
            `years` that are used, and in `yearly_means` the mean of each whole year of a longer record.
        """
        return describe_site(self._config, None if report is None else Path(report))

    def sample(
        self,
        count: int | None = None,
        *,
        out: Folder = None,
        retry_failed: bool = False,
        progress: ProgressCallback | None = None,
        cancel: Event | None = None,
    ) -> RunCounts:
        """Fill, resume or extend the sample.

        Parameters
        ----------
        count : int, optional
            The sampled and imported designs to reach; by default `doe.samples`.
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        retry_failed : bool
            Run the failed designs again. Without `count`, nothing else is run.
        progress : callable, optional
            Is given a `Progress` as each step begins and advances, and for each note and warning.
        cancel : threading.Event, optional
            Once it is set, from any thread, the call raises `Cancelled`.

        Returns
        -------
        RunCounts
            The runs now in the folder.
        """
        with watched(progress, cancel):
            _check_count(count)
            return commands.sample(self._access, out, count, retry_failed)

    def plan(self, count: int | None = None, *, out: Folder = None) -> pd.DataFrame:
        """Plan the sample, to be run elsewhere. Its designs are pending until they are imported.

        Parameters
        ----------
        count : int, optional
            The runs to reach; by default `doe.samples`.
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.

        Returns
        -------
        pandas.DataFrame
            The missing designs in a random order, a column per variable.
        """
        _check_count(count)
        with self._access.without_runs(out) as workflow:
            return self._config.design_frame(sampling.hand_out(workflow, count))

    def plan_quality(self, designs: TableSource | None = None, *, out: Folder = None) -> PlanQuality:
        """What a plan can tell, before it is run.

        Parameters
        ----------
        designs : pandas.DataFrame, dict of columns, or path, optional
            A column per variable. By default, the folder's good runs with its pending designs.
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.

        Returns
        -------
        PlanQuality
            `runs`, `smallest_distance`, `largest_correlation`, the terms that are `estimable`, `aliases` and more.
        """
        space = self.problem.space
        if designs is not None:
            return plan_quality(space, space.from_frame(as_frame(designs, space)))
        store = Snapshot.read(self._config.folder(out).require_database()).store_for(Problem(space, ()))
        return plan_quality(space, store.designs(store.select(State.OK | State.PENDING)))

    def suggest(self, count: int = 1, *, out: Folder = None, drop_pending: bool = False) -> pd.DataFrame:
        """Choose the next designs to run, for a laboratory or a batch queue.

        The first are spread over the space; later ones are chosen by models of the imported runs. They stay pending,
        and are not suggested again, until they are imported or dropped.

        Parameters
        ----------
        count : int
            How many designs to choose.
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        drop_pending : bool
            First forget the suggested and planned designs that were never imported.

        Returns
        -------
        pandas.DataFrame
            A column per variable. Once models choose, a rough NAME_predicted follows for each goal.

        Examples
        --------
        >>> import surrogate_ws as sw
        >>> study = sw.Study({"variables": {"x": {"low": 0, "high": 1}}, "objectives": {"y": "min"}})
        >>> for _ in range(3):
        ...     designs = study.suggest(4)
        ...     counts = study.import_runs(designs.assign(y=(designs.x - 0.3) ** 2))
        >>> round(study.status().best["y"]["x"], 2)
        0.3
        """
        if not (0 if drop_pending else 1) <= count <= _MOST_SUGGESTIONS:
            raise InputError(f"Ask for 1 to {_MOST_SUGGESTIONS:,} designs, not {count:,}.")
        with self._access.without_runs(out) as workflow:
            if drop_pending:
                suggesting.drop_handed_out(workflow)
            return (
                suggesting.suggest(workflow, count)
                if count
                else pd.DataFrame(columns=self.problem.space.names)
            )

    def status(self, *, out: Folder = None) -> StudyStatus:
        """How the folder stands. It changes nothing, and works while a command is running there.

        Parameters
        ----------
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.

        Returns
        -------
        StudyStatus
            The runs that are ok, failed and pending, the best so far, the job's budget and the time left.
        """
        return read_status(self._config.folder(out), self.problem, plain=not self._config.over_scenarios)

    def import_runs(self, table: TableSource, *, out: Folder = None, replace: bool = False) -> RunCounts:
        """Store runs that were made elsewhere. A warning tells of each row that is not stored plainly.

        Parameters
        ----------
        table : DataFrame, str or Path
            A column per variable and output, and perhaps `status`.
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        replace : bool
            The table corrects stored runs of the same designs, which are kept as history. Otherwise a differing
            run is a replicate.

        Returns
        -------
        RunCounts
            The runs now in the folder.
        """
        self._access.require_plain_runs()
        results = read_results(table, self.problem, self._config.declared_outputs)
        with self._access.without_runs(out) as workflow:
            imported = import_results(workflow, results, replace=replace)
            return dataclasses.replace(count_runs(workflow), new_runs=imported)

    def optimize(
        self,
        *,
        out: Folder = None,
        on: str | None = None,
        algorithm: str | None = None,
        budget: int | None = None,
        report: bool = True,
        progress: ProgressCallback | None = None,
        cancel: Event | None = None,
    ) -> Result:
        """Make one search.

        Parameters
        ----------
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        on : {"adaptive", "simulator", "surrogate"}, optional
            Refine adaptively (the default), search the simulator, or search the surrogate and recheck.
        algorithm : str, optional
            "nsga2", "nsga3", "dms", "pso", "ga" or "grid".
        budget : int, optional
            The most true runs of the job. Those of an interrupted call, which this one resumes, count too.
        report : bool
            Whether to write report.html.
        progress : callable, optional
            Is given a `Progress` as each step begins and advances, and for each note and warning.
        cancel : threading.Event, optional
            Once it is set, from any thread, the call raises `Cancelled`.

        Returns
        -------
        Result
            The front, from true runs only, and the summary.
        """
        with watched(progress, cancel):
            settings = self._optimizer(on, algorithm, budget)
            is_asked = bool(algorithm) or self._config.names_algorithm
            return self._reported(commands.optimize(self._access, out, settings, is_asked), report)

    def run(
        self,
        *,
        out: Folder = None,
        on: str | None = None,
        algorithm: str | None = None,
        budget: int | None = None,
        report: bool = True,
        progress: ProgressCallback | None = None,
        cancel: Event | None = None,
    ) -> Result:
        """Do the whole job: sample, fit, validate, optimize, recheck, refine and report.

        Parameters
        ----------
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        on : {"surrogate", "simulator", "adaptive"}, optional
            What to search after sampling; by default the surrogate.
        algorithm : str, optional
            "nsga2", "nsga3", "dms", "pso", "ga" or "grid".
        budget : int, optional
            The most true runs of the job. Those of an interrupted call, which this one resumes, count too.
        report : bool
            Whether to write report.html.
        progress : callable, optional
            Is given a `Progress` as each step begins and advances, and for each note and warning.
        cancel : threading.Event, optional
            Once it is set, from any thread, the call raises `Cancelled`.

        Returns
        -------
        Result
            The front, from true runs only, and the summary.
        """
        with watched(progress, cancel):
            settings = self._optimizer(on, algorithm, budget)
            is_asked = bool(algorithm) or self._config.names_algorithm
            return self._reported(commands.run(self._access, out, settings, is_asked), report)

    def sensitivity(
        self,
        *,
        out: Folder = None,
        on: str = "surrogate",
        samples: int | None = None,
        progress: ProgressCallback | None = None,
        cancel: Event | None = None,
    ) -> pd.DataFrame:
        """Find which variables drive each output.

        Parameters
        ----------
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        on : {"surrogate", "simulator"}
            What to analyse.
        samples : int, optional
            Base samples; each costs two evaluations more than there are variables.
        progress : callable, optional
            Is given a `Progress` as each step begins and advances, and for each note and warning.
        cancel : threading.Event, optional
            Once it is set, from any thread, the call raises `Cancelled`.

        Returns
        -------
        pandas.DataFrame
            First-order and total Sobol indices with 95 % intervals, a row per output and variable.
        """
        with watched(progress, cancel):
            if on not in ("surrogate", "simulator"):
                raise unknown_name(f"value for {argument('on')}", on, ("surrogate", "simulator"))
            _check_count(samples)
            return commands.sensitivity(self._access, out, on, samples)

    def scenarios(
        self,
        designs: TableSource | None = None,
        *,
        out: Folder = None,
        front: bool = False,
        retry_failed: bool = False,
        report: bool = True,
        progress: ProgressCallback | None = None,
        cancel: Event | None = None,
    ) -> ScenarioResult:
        """Run designs through the study's scenarios, to see whether they still hold. The runs are stored.

        Parameters
        ----------
        designs : DataFrame, str or Path, optional
            A table with a column per variable. By default, the designs that the folder's front recommends.
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        front : bool
            Run every design of the front.
        retry_failed : bool
            Make the runs again that failed.
        report : bool
            Whether to write report.html.
        progress : callable, optional
            Is given a `Progress` as each step begins and advances, and for each note and warning.
        cancel : threading.Event, optional
            Once it is set, from any thread, the call raises `Cancelled`.

        Returns
        -------
        ScenarioResult
            Each design's spread, how often it is feasible, and how far each assumption moves it.

        Examples
        --------
        >>> import pandas as pd
        >>> import surrogate_ws as sw
        >>> sections = {
        ...     "variables": {"area": {"low": 1, "high": 4}},
        ...     "constraints": {"stress": {"max": 1}},
        ...     "scenarios": {"parameters": {"load": [1, 2, 3]}},
        ... }
        >>> study = sw.Study(sections, simulator=lambda area, load: {"stress": load / area}, jobs=1)
        >>> study.scenarios(pd.DataFrame({"area": [2, 3]}), report=False).designs.feasible.tolist()
        [2, 3]
        """
        with watched(progress, cancel):
            if front and designs is not None:
                raise InputError(f"Give either a table of designs or {argument('front', True)}.")
            matrix = None if designs is None else self._as_given(designs)
            result = commands.scenarios(self._access, out, matrix, front, retry_failed)
            if report:
                self.report(out=result.folder)
            return result

    def report(self, *, out: Folder = None, file: str | Path | None = None) -> Path:
        """Rebuild report.html from the folder's files.

        Parameters
        ----------
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.
        file : str or Path, optional
            Where to write it instead. For a read-only folder, the default is the working folder.

        Returns
        -------
        Path
            The report.
        """
        from surrogate_ws.study.reporting.report import write_report

        return write_report(self._config, self._config.folder(out).path, Path(file) if file else None)

    def figures(self, *, out: Folder = None) -> "dict[str, Figure]":
        """The report's figures, for a notebook.

        Parameters
        ----------
        out : str or Path, optional
            The study's folder; by default artifacts/NAME.

        Returns
        -------
        dict of str to plotly.graph_objects.Figure
            By name, in the report's order.
        """
        from surrogate_ws.study.reporting.report import figures

        return figures(self._config, self._config.folder(out).path)

    def _as_given(self, designs: TableSource) -> Floats:
        space = self.problem.space
        matrix = space.from_frame(as_frame(designs, space))
        if outside := int(np.sum(~space.contains(matrix))):
            warn(
                "assumed",
                f"{outside:,} of the designs are outside the study's bounds or steps; they run as given.",
            )
        if broken := int(np.sum(~self.problem.allows(matrix))):
            warn("assumed", f"{broken:,} of the designs break a constraint on variables; they run as given.")
        return matrix

    def _optimizer(self, on: str | None, algorithm: str | None, budget: int | None) -> OptimizerSettings:
        if not self.problem.objectives:
            raise InputError('The study has nothing to optimize. Add [objectives], such as mass = "min".')
        given = {"on": on, "algorithm": algorithm, "budget": budget}
        changes = {key: value for key, value in given.items() if value is not None}
        return OptimizerSettings.parse({**self._config.document["optimizer"], **changes}, "optimizer")

    def _reported(self, result: Result, report: bool) -> Result:
        if report:
            self.report(out=result.folder)
        return result


def load_study(
    source: str | Path,
    overrides: Mapping[str, Any] | None = None,
    *,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    keep_runs: bool = False,
) -> Study:
    """Read a study file or a built-in study.

    Parameters
    ----------
    source : str or Path
        A TOML file, or a built-in study's name.
    overrides : mapping, optional
        Values by dotted key, such as {"doe.samples": 500}.
    seed : int
        The same seed gives the same results.
    jobs : int, optional
        Parallel workers; by default one per core.
    scheduler : str, optional
        The address of a Dask scheduler to run on.
    keep_runs : bool
        Vouch that a changed simulator gives the same results, so that a folder's runs are kept. The database records it.

    Returns
    -------
    Study
        The study. None of its code has run yet.

    Examples
    --------
    >>> import surrogate_ws as sw
    >>> study = sw.load_study("pv-wind-ro", {"variables.pv_area.high": 150})
    >>> study.problem.space.variables["pv_area"].bounds
    (20.0, 150.0)
    """
    document, name, folder = read_document(source)
    return Study(
        document,
        overrides=overrides,
        name=name,
        base_folder=folder,
        seed=seed,
        jobs=jobs,
        scheduler=scheduler,
        keep_runs=keep_runs,
    )


def recorded_study(path: Path) -> Study:
    """The study that last worked in a folder."""
    record = read_record(StudyFolder(path))
    return Study(
        record["document"], name=record["name"], base_folder=record["base_folder"], seed=record["seed"]
    )


def _check_count(count: int | None) -> None:
    if count is not None and count < 1:
        raise InputError(f"The number of samples must be at least 1, not {count}.")
