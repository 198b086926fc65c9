"""`simulate` and `try`, which store nothing, in a study's scenarios."""

from dataclasses import replace

import pandas as pd

from surrogate_ws.evaluation import Evaluator, Execution, RunStore
from surrogate_ws.evaluation.scenarios import over_scenarios
from surrogate_ws.evaluation.storage.contents import Contents
from surrogate_ws.problem import Floats, Runs
from surrogate_ws.study.config.definition import StudyConfig
from surrogate_ws.study.results.trial import Trial, try_design
from surrogate_ws.support import progress
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.errors import InputError
from surrogate_ws.support.signals import exit_on_termination


def simulate(config: StudyConfig, designs: Floats, execution: Execution) -> Runs:
    """The statistics of each design, row for row."""
    space = config.problem.space
    variants = config.variants
    budget = config.optimizer.budget
    contents = Contents.empty(space)
    contents.meta["fingerprint"] = config.simulator.fingerprint()
    store, groups = over_scenarios(RunStore(contents, config.run_problem), config.problem, variants.set)
    ids = groups.first_evaluations(store.encoded(designs))
    distinct = pd.unique(ids)
    cost = f"{len(distinct):,} designs in {len(variants.set.scenarios):,} scenarios take"
    runs = len(distinct) * variants.runs_per_design
    if budget is not None and runs > budget:
        raise InputError(f"{cost} {runs:,} runs, but optimizer.budget allows {budget:,}. Raise it.")
    progress.note(f"{cost} {runs:,} runs.")
    job = store.new_job("simulate")
    evaluator = Evaluator(
        store, config.simulator, execution, job, variants.variations, stops_on_failures=False
    )
    with exit_on_termination(), evaluator:
        evaluator.run(distinct, title="Running the scenarios")
    return store.runs(ids)


def try_in_scenario(config: StudyConfig, design: Floats, execution: Execution, number: int) -> Trial:
    variants = config.variants
    problem = config.run_problem
    if not 1 <= number <= len(variants.variations):
        raise InputError(
            f"{argument('scenario', number)}: the study has scenarios 1 to {len(variants.variations):,}."
        )
    scenario = variants.set.scenarios[number - 1]
    derived = problem.derived and problem.derived.with_parameters(scenario.section("parameters"))
    simulator = variants.variations[number - 1](config.simulator)
    trial = try_design(
        replace(problem, derived=derived), simulator, scenario.as_built(problem.space, design), execution
    )
    return replace(trial, scenario=f"{number} of {len(variants.variations):,}: {scenario}")
