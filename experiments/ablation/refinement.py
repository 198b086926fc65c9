"""What each rule of refinement buys, on the tuning half of the optimizer suite.

A trial's score is the geometric mean of its shortfall after 50, 75 and 100 runs, plus what the suite counts as level.
"""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1"))

import time
from functools import cache

import numpy as np

from experiments.ablation.rules import (
    NOTHING,
    Results,
    Rule,
    parse_arguments,
    percent_change,
    switched_off,
    touches,
)
from experiments.markdown_table import print_table
from experiments.optimizers import ours
from experiments.optimizers.__main__ import LEVEL_GAP, LEVEL_HYPERVOLUME, stored, usual_start
from experiments.optimizers.scoring import shortfall
from experiments.optimizers.suite import TUNING
from surrogate_ws.optimizers.adaptive import marginals, retuning
from surrogate_ws.optimizers.adaptive.multi_objective import _Turn
from surrogate_ws.optimizers.adaptive.proposer import warm_up
from surrogate_ws.optimizers.recommending import recommended_front
from surrogate_ws.surrogates.gaussian_process import Hyperparameters
from surrogate_ws.surrogates.gaussian_process.priors import IndependentLengths
from tests.optimizers.refinement import refine

PACKAGE = "surrogate_ws.optimizers.adaptive"
CHECKPOINTS = (50, 75, 100)
MOST_FACTOR = 4
"""That one trial counts with. Whether a seed finds the deepest valley would otherwise decide the mean."""
ONE, FRONT, CONSTRAINED, NOISY = ("one",), ("front",), ("one, constrained",), ("noisy front",)


def front_turns(*turns):
    return Rule({"multi_objective._TURNS": [_Turn(*each) for each in turns]}, FRONT)


RULES = {
    "quadratic trend": Rule({"retuning.Hyperparameters": lambda *parts: Hyperparameters(*parts[:3])}),
    "warps": Rule({"warps._SHAPES": (), "warps._OBJECTIVE_SHAPES": ()}),
    "square warp": Rule({"warps._OBJECTIVE_SHAPES": ()}),
    "pooled lengths": Rule({"retuning.PooledLengths": IndependentLengths}),
    "three first starts": Rule({"retuning._FIRST_STARTS": 1}),
    "restarts of the tuning": Rule({"retuning._RESTART_GROWTH": 1e9}),
    "choice of kernel": Rule({"retuning.STARTS": [("matern52", *each[1:]) for each in retuning.STARTS]}),
    "attainable range": Rule({"models.attainable_range": lambda *_: marginals.UNLIMITED}),
    "doubting the range": Rule({"models._ROUNDS_PER_DOUBT": 10**9}),
    "steps down the gradient": Rule({"candidates.evolution._DOWNHILL_SHARE": 0}),
    "jumps of one variable": Rule({"candidates.evolution._JUMPING_SHARE": 0}),
    "short first sample": Rule({"proposer._ENOUGH_TO_START": 10**9}),
    "local rounds of a front": front_turns((False, 0, 0.15), (False, 0, 1), (False, 0, 0.15), (False, 2, 1)),
    "global rounds of a front": front_turns((True, 0, 0.15), (True, 0, 1), (True, 0, 0.15), (True, 2, 1)),
    "optimistic round": front_turns((True, 0, 0.15), (False, 0, 1)),
    "two margins": front_turns((True, 0, 0.4), (False, 0, 0.4), (True, 0, 0.4), (False, 2, 0.4)),
    "halved deviations in EHVI": Rule({"multi_objective._STD_SCALE": 1}, FRONT),
    "maximising EHVI": Rule({"multi_objective._GENERATIONS": 0}, FRONT),
    "alpha-domination": Rule({"dominance._ALPHA": 0}, FRONT),
    "trust region": Rule(
        {"single_objective.trust_region": lambda *_: None, "single_objective._RESTART_STD_SCALE": 1}, ONE
    ),
    "small deviations in the trust region": Rule({"single_objective._LOCAL_STD_SCALE": 1}, ONE),
    "large deviations after it": Rule({"single_objective._RESTART_STD_SCALE": 1}, ONE),
    "leaving exhausted valleys": Rule({"candidates.regions._EXHAUSTED_RADII": (0, 0)}, ONE),
    "hill-valley test": Rule({"candidates.regions._lies_behind_a_ridge": lambda *_: True}, ONE),
    "exploring on stagnation": Rule({"candidates.exploration.stagnates": lambda *_: False}, ONE),
    "exploring along axes": Rule(
        {"single_objective._STAGNANT_TURNS": ("local", "gap", "gap", "local", "global", "gap")}, ONE
    ),
    "exploring gaps": Rule(
        {"single_objective._STAGNANT_TURNS": ("local", "axis", "axis", "local", "global", "axis")}, ONE
    ),
    "ranking by the models": Rule({"models.GoalModels.smoothed": lambda self, runs: runs}, ONE),
    "SLSQP": Rule(
        {"candidates.slsqp.towards_optimum": lambda models, start, region: start[None]}, CONSTRAINED
    ),
    "SLSQP's waypoints": Rule({"candidates.slsqp._WAYPOINTS": np.ones((1, 1))}, CONSTRAINED),
    "finalists' true feasibility": Rule({"noise._TRUE_FEASIBILITY_POWER": 0}, NOISY),
}


def kinds(case):
    kind = "front" if len(case.problem.objectives) > 1 else "one"
    return [
        kind,
        *[f"{kind}, constrained"] * bool(case.problem.constraints),
        *[f"noisy {kind}"] * bool(case.noise),
    ]


@cache
def start_of(name):
    return usual_start(stored("shortfalls")[name])


def measure(name, case, seed):
    started = time.process_time()
    # Only a study runs finalists again. Without noise, the proposer alone chooses the same way, and sooner.
    runs = (
        ours.adaptive(case, 100, seed)
        if case.noise
        else refine(case.problem, case.truth, budget=100, seed=seed)
    )
    seconds = time.process_time() - started
    gaps = np.array(
        [
            shortfall(name, case, recommended_front(case.problem, runs[:count]).designs)
            for count in CHECKPOINTS
        ]
    )
    level = LEVEL_HYPERVOLUME if "front" in kinds(case) else LEVEL_GAP * start_of(name)
    return {
        "score": np.log(np.where(np.isfinite(gaps), gaps, start_of(name)).clip(0) + level).mean(),
        "seconds": seconds,
    }


def main():
    arguments = parse_arguments(__doc__, seeds=range(10, 14))
    results = Results(arguments.results)
    cases = {name: make() for name, make in TUNING.items()}
    wanted = {name: case for name, case in cases.items() if arguments.kind in (None, *kinds(case))}
    warm_up()
    for seed in arguments.seeds:
        for rule in (NOTHING, *(arguments.rules or RULES)):
            for name, case in wanted.items():
                if touches(RULES, rule, kinds(case)) and not results.has(rule, name, seed):
                    with switched_off(PACKAGE, RULES, rule):
                        results.add(rule, name, seed, measure(name, case, seed))
    rows = []
    for rule, off, on in results.pairs():
        change = off["score"] - on["score"]
        is_front = np.array(["front" in kinds(cases[name]) for name, _ in change.index])
        by_case = change.groupby("case").mean()
        change = change.clip(-np.log(MOST_FACTOR), np.log(MOST_FACTOR))
        rows.append(
            {
                "Without": rule,
                "Trials": len(change),
                "One objective (%)": percent_change(change[~is_front]) if not is_front.all() else "",
                "Fronts (%)": percent_change(change[is_front]) if is_front.any() else "",
                "Worst hit": f"{by_case.idxmax()} {np.exp(by_case.max()):.1f}x",
                "Time": f"{off['seconds'].sum() / on['seconds'].sum():.2f}",
            }
        )
    print_table(rows)


if __name__ == "__main__":
    main()
