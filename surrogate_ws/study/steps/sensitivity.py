"""Sobol indices of a study, on its surrogate or on its simulator."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from surrogate_ws.evaluation.origins import SENSITIVITY
from surrogate_ws.problem import DesignSpace, Floats
from surrogate_ws.sensitivity import FEWEST_SAMPLES, main_effects, sobol_indices, warn_if_poor
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.steps.modelling import fit, predictor
from surrogate_ws.study.steps.sampling import sample_if_few
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError, warn
from surrogate_ws.support.json import write_json
from surrogate_ws.surrogates import Surrogate
from surrogate_ws.tables import write_table

_SURROGATE_SAMPLES = 4096
_SIMULATOR_SAMPLES = 512


def analyse(workflow: Workflow, on: str, samples: int | None) -> pd.DataFrame:
    """Write sensitivity.csv and, on a surrogate, main_effects.csv."""
    space = workflow.problem.space
    folder = workflow.folder
    surrogate = None
    if constraints := workflow.problem.design_constraints:
        broken = "are not run" if on == "simulator" else "were never run, so the surrogate extrapolates there"
        warn(
            "unreliable",
            f"Sobol indices span the whole box. Designs that break {'; '.join(map(str, constraints))} {broken}.",
        )
    if on == "simulator":
        samples = samples or _affordable_samples(workflow)
        indices = sobol_indices(
            space, lambda designs: _true_outputs(workflow, designs), samples=samples, seed=workflow.seed
        )
    else:
        if workflow.evaluator_or_none:
            sample_if_few(workflow, 1.0)
        surrogate = fit(workflow, all_outputs=True)
        warn_if_poor(surrogate.scores())
        evaluate = predictor(workflow, surrogate)

        def outputs(designs: Floats) -> Mapping[str, Floats]:
            return evaluate(designs).outputs

        indices = sobol_indices(space, outputs, samples=samples or _SURROGATE_SAMPLES, seed=workflow.seed)
        write_table(main_effects(space, outputs, seed=workflow.seed), folder.main_effects)
    write_table(indices.assign(source=on), folder.sensitivity)
    write_json(folder.sensitivity_basis, basis(space, surrogate))
    return indices


def basis(space: DesignSpace, surrogate: Surrogate | None) -> dict[str, Any]:
    """What indices describe. The report shows stored ones only while this stays the same."""
    model = surrogate and {key: surrogate.provenance.get(key) for key in ("runs_digest", "settings")}
    return {"variables": space.describe(), "surrogate": model}


def _affordable_samples(workflow: Workflow) -> int:
    budget = workflow.evaluator.design_budget
    runs_per_sample = workflow.problem.space.dimension + 2
    if budget is None or budget >= _SIMULATOR_SAMPLES * runs_per_sample:
        return _SIMULATOR_SAMPLES
    if budget >= FEWEST_SAMPLES * runs_per_sample:
        warn(
            "budget",
            f"optimizer.budget allows {budget // runs_per_sample:,} base samples, not the usual {_SIMULATOR_SAMPLES}.",
        )
    return max(budget // runs_per_sample, FEWEST_SAMPLES)


def _true_outputs(workflow: Workflow, designs: Floats) -> Mapping[str, Floats]:
    evaluator = workflow.evaluator
    needed = evaluator.count_unrun(designs)
    if needed > evaluator.designs_left:
        raise InputError(
            f"These indices take {needed * evaluator.runs_per_design:,} more true runs, "
            f"but optimizer.budget leaves {evaluator.runs_left:,.0f}. "
            f"Raise it, or use {argument('on', 'surrogate')}."
        )
    workflow.expect(needed)
    outputs = evaluator.evaluate(designs, SENSITIVITY).outputs
    return {name: outputs[name] for name in workflow.config.essential(outputs)}
