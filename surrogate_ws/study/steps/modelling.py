"""Keeping the folder's surrogate in step with its runs."""

from collections.abc import Sequence
from contextlib import suppress

from surrogate_ws.evaluation.plan_layouts import known_layout
from surrogate_ws.optimizers.objective import PREDICTION
from surrogate_ws.problem import Evaluate, Floats, Runs
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.models.fitting import fit_runs, was_fitted_to
from surrogate_ws.study.models.side_outputs import fittable
from surrogate_ws.support.errors import InputError, RunError, warn
from surrogate_ws.surrogates import Surrogate, SurrogateSettings, load_surrogate

_MOST_OUTPUTS_FITTED_UNASKED = 4
_FEWEST_RUNS_FOR_DRAFT = 2500


def fit(workflow: Workflow, *, all_outputs: bool = False, is_draft: bool = False) -> Surrogate:
    """The folder's surrogate if it was fitted to these very runs, or else a new one.

    A draft only leads a search to where refinement starts, and is then replaced. Comparing the families on
    thousands of runs would take longer than that search, so kriging stands in for `auto`.
    """
    runs = workflow.store.runs()
    if not runs.ok.any():
        raise RunError("No run has succeeded yet, so there is nothing to fit a surrogate to.")
    names = fitted_outputs(workflow, runs, all_outputs=all_outputs)
    settings = workflow.config.surrogate
    if is_draft and settings.model == "auto" and runs.ok.sum() >= _FEWEST_RUNS_FOR_DRAFT:
        settings = settings.model_copy(update={"model": "kriging"})
    return _fitted(workflow, runs, names, settings)


def fitted_outputs(workflow: Workflow, runs: Runs, *, all_outputs: bool = False) -> list[str]:
    exact = {output.name for output in workflow.config.declared_outputs if output.exact}
    names = fittable(
        runs,
        [name for name in workflow.config.essential(runs.outputs) if name not in exact],
        workflow.problem.goal_names,
    )
    if not names:
        raise InputError("Every output is computed exactly, so there is nothing to fit a surrogate to.")
    if len(names) > _MOST_OUTPUTS_FITTED_UNASKED and not all_outputs:
        names = [name for name in names if name in workflow.problem.goal_names] or names
    return names


def refit(workflow: Workflow) -> None:
    """If the folder has a surrogate, let it include the runs made since, with the outputs and settings that it had."""
    stored = stored_surrogate(workflow)
    runs = workflow.store.runs()
    if stored is None:
        return
    try:
        asked = {**stored.provenance.get("settings", {}), **workflow.config.document["surrogate"]}
        names = [output.name for output in stored.outputs if output.name in runs.outputs]
        if names:
            _fitted(workflow, runs, names, SurrogateSettings.parse(asked, "surrogate"))
    except InputError as error:
        warn(
            "unreliable",
            f"{workflow.folder.surrogate} lacks the latest runs, as it could not be fitted again. {error}",
        )


def predictor(workflow: Workflow, surrogate: Surrogate) -> Evaluate:
    def predict(designs: Floats) -> Runs:
        outputs = {**surrogate.predict_designs(designs, jobs=workflow.jobs), **workflow.config.exact(designs)}
        return Runs.of(designs, outputs, PREDICTION)

    return predict


def _fitted(workflow: Workflow, runs: Runs, names: Sequence[str], settings: SurrogateSettings) -> Surrogate:
    config = workflow.config
    space = workflow.problem.space
    with workflow.timed("fit"):
        surrogate = stored_surrogate(workflow)
        if not (
            surrogate
            and was_fitted_to(surrogate, runs)
            and (surrogate.space.names, surrogate.space) == (space.names, space)
            and set(names) <= {output.name for output in surrogate.outputs}
            and config.document["surrogate"].items() <= surrogate.provenance["settings"].items()
        ):
            group = surrogate.provenance.get("group") if surrogate else None
            surrogate = fit_runs(
                space,
                runs,
                names,
                declared=config.declared_outputs,
                document=config.document,
                settings=settings,
                seed=workflow.seed,
                jobs=workflow.jobs,
                layout=known_layout(workflow.store.contents, runs),
                group=group if group in space.names else None,
            )
            surrogate.save(workflow.folder.surrogate)
    workflow.surrogate = surrogate
    return surrogate


def stored_surrogate(workflow: Workflow) -> Surrogate | None:
    with suppress(InputError):
        return load_surrogate(workflow.folder.surrogate)
    return None
