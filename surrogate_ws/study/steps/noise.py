"""What a study knows of the noise in its runs, and what it tells of that beside a front."""

from surrogate_ws.evaluation.replicates import Replicates
from surrogate_ws.optimizers.recommending import finalists
from surrogate_ws.problem import Runs
from surrogate_ws.study.jobs.workflow import Workflow
from surrogate_ws.study.results.summary import Noise
from surrogate_ws.support.errors import warn

_LUCK = "The best of many single runs is mostly the luckiest, so expect less of it."


def shows_noise(workflow: Workflow) -> bool:
    """As the study says, or else as the replicates among its runs show. Built-in systems have none."""
    config = workflow.config
    if config.simulator_settings.noisy is not None or config.system:
        return bool(config.simulator_settings.noisy)
    return bool(Replicates.of(workflow.store.runs()).noise.keys() & workflow.problem.goal_names)


def describe_noise(workflow: Workflow, runs: Runs, front: Runs) -> Noise | None:
    """None if there is no sign of any. A front that may owe its numbers to luck also gets a warning."""
    problem = workflow.problem
    config = workflow.config
    replicates = Replicates.of(runs)
    measured = {name: replicates.noise[name] for name in problem.goal_names if name in replicates.noise}
    if not len(front):
        return None
    again = finalists(problem, runs).to_frame(problem.space).to_dict("records")
    if measured:
        single = int((front.output("replicates") == 1).sum())
        verdict = f"Replicates show noise with a standard deviation of {_listed(measured)}. "
        verdict += "Each design stands as the mean of its runs, with NAME_se as the standard error."
        if single and not again:
            which = "The best design has" if len(front) == 1 else f"{single:,} of the front's designs have"
            verdict += f" {which} only one run. {_LUCK}"
            warn("unreliable", verdict)
        elif again:
            count = f"{len(again):,} finalist{'s were' if len(again) > 1 else ' was'}"
            verdict += f" {count} run again."
            if not problem.feasible(replicates.means[replicates.is_finalist]).any():
                verdict += f" None is feasible on average, so other designs are reported. {_LUCK}"
                warn("unreliable", verdict)
        return Noise(std=measured, finalists=again, verdict=verdict)
    declared = config.simulator_settings.noisy
    apparent = {} if declared is False or config.system else _apparent(workflow, replicates.means)
    looks = f"The runs look noisy, or rough on a finer scale than their spacing: about {_listed(apparent)}. "
    if again and declared:
        verdict = (
            f"{looks if apparent else ''}Running designs again gave the very same results, so their noise cannot be "
            "averaged out. If the simulator draws random numbers, give each run its own seed; if not, remove simulator.noisy."
        )
    elif declared:
        verdict = f"The simulator is noisy, but no design has been run twice. {_LUCK}"
        by_hand = " with a simulator, or `suggest`," if config.takes_runs_by_hand else ""
        verdict += f" Another `optimize`{by_hand} runs the best designs again."
    elif apparent:
        verdict = (
            f"{looks}If it is noise, the best run is mostly the luckiest: set simulator.noisy = true to have the "
            "finalists run again. If not, simulator.noisy = false ends this warning."
        )
    else:
        return None
    warn("unreliable", verdict)
    return Noise(std=apparent, finalists=again, verdict=verdict)


def _apparent(workflow: Workflow, runs: Runs) -> dict[str, float]:
    from surrogate_ws.optimizers.adaptive.noise import apparent_noise
    from surrogate_ws.optimizers.adaptive.proposer import one_thread

    problem = workflow.problem
    exact = {each.name for each in workflow.config.declared_outputs if each.exact}
    with one_thread():
        found = {
            name: apparent_noise(problem, runs, name) for name in problem.goal_names if name not in exact
        }
    return {name: std for name, std in found.items() if std is not None}


def _listed(stds: dict[str, float]) -> str:
    return ", ".join(f"{std:.2g} in {name}" for name, std in stds.items())
