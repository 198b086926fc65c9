"""What each rule of model selection, validation and intervals buys, on the honesty benchmark.

Two kinds of table are added, which that benchmark lacks: hypercubes of 300 rows, and responses with steps.
"""

import pickle
from contextlib import contextmanager
from itertools import product
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from experiments import surrogate_honesty as honesty
from experiments.ablation.rules import NOTHING, Results, Rule, parse_arguments, switched_off, touches
from experiments.markdown_table import print_table
from surrogate_ws.surrogates.estimators.base import Estimator

PACKAGE = "surrogate_ws.surrogates.training"
SCATTERED = ("hypercube", "optimizer", "hole", "large")
LEVELS = ("grid-3", "grid-4", "grid-5", "sweep", "composite")
GROUPED = ("grid-3", "grid-4", "grid-5", "sweep", "optimizer", "hole")


def best_alone(errors):
    return np.eye(errors.shape[1])[np.linalg.norm(errors, axis=0).argmin()]


RULES = {
    "blends": Rule({"selection._blend_weights": best_alone}),
    "least weight in a blend": Rule({"selection._LEAST_WEIGHT": 0}),
    "margin for a blend or transform": Rule({"selection._WORTHWHILE": 1}),
    "leaving out models that swing": Rule(
        {"selection._steady": lambda candidates, *_: np.ones(len(candidates), bool)}, GROUPED
    ),
    "not refitting hopeless trees": Rule({"selection._HOPELESS": 1e100}, SCATTERED),
    "choosing by single rows too": Rule({"selection._NEGLIGIBLE": 1e100}, GROUPED),
    "floor under single rows' errors": Rule({"selection._NEGLIGIBLE": 0}, GROUPED),
    "sharp boosting": Rule({"selection._STEPPED": 0}),
    "no transform of a narrow output": Rule({"fit._NARROW_RATIO": 0}),
    "tuning in each fold": Rule({"candidates._AMPLE_UNITS": 0}),
    "cold tuning in each fold": Rule({"candidates._SCARCE_UNITS": 0}),
    "more folds for few rows": Rule({"holdouts._FOLDS_BY_ROWS": ((30, 30), (1500, 10))}),
    "one-at-a-time plans": Rule({"layout.arms": lambda factors: None}, ("one-at-a-time",)),
    "designed experiments": Rule({"layout.is_designed_experiment": lambda *_, **__: False}, LEVELS),
    "pivotal centre": Rule(
        {"layout.pivotal": lambda points: np.zeros(len(points), bool)}, ("composite", "grid-3")
    ),
    "grids and sweeps": Rule({"layout.crossing": lambda factors: None}, LEVELS),
    "caution of a wide gap": Rule({"layout._WIDE_GAP": np.inf}, LEVELS),
    "clusters": Rule({"spacing.clusters": lambda *_: None}, SCATTERED),
    "clusters' weights": Rule({"spacing._VOLUME_BOUNDS": (1, 1)}, SCATTERED),
    "caution of crowding": Rule({"holdouts._CLUSTERS_PER_INPUT": 0}, SCATTERED),
    "holes": Rule({"spacing.hole_radius": lambda *_: None}, SCATTERED),
    "caution of uneven runs": Rule({"spacing.is_uneven": lambda *_: False}, SCATTERED),
    "caution of lack of fit": Rule({"output_fit._LACK_OF_FIT": np.inf}, ("composite",)),
    "shorter reach at a hole": Rule({"intervals._WITHIN_REACH_OF_HOLE": 0.997}, ("hole", "optimizer")),
    "reach of the tested gaps": Rule({"intervals._TESTED_MARGIN": 0}),
    "Student's t for few errors": Rule({"intervals.stdtrit": lambda *_: 0}),
    "errors' spread by place": Rule({"intervals._FEWEST_UNITS_FOR_SPREAD": 10**9}, SCATTERED),
    "fitted growth with distance": Rule({"intervals._FLOORS": (0.3,), "intervals._POWERS": (1.0,)}),
    "nearer gaps between levels": Rule({"spacing.typical_gap": lambda *_: np.inf}, LEVELS),
}


def adding_steps(u):
    return np.floor(3 * u.T) @ [5, 3, 2]


def interacting_steps(u):
    return np.floor(4 * u[0]) * (1 + (u[1] > 0.6)) + 2 * (u[2] > 0.3)


def cases():
    honesty.PLANS["large"] = lambda function, inputs, random: honesty.hypercube(
        function, inputs, random, 300 // inputs
    )
    functions = [each for group in honesty.FUNCTIONS.values() for each in group]
    steps = [(adding_steps, 3, 0), (interacting_steps, 3, 0)]
    return [*product(functions, honesty.PLANS), *product(steps, ("hypercube", "large"))]


@contextmanager
def fitting_once():
    """Most rules leave most fits as they are, so each is made once for all the rules."""
    fit, known = Estimator.fit, {}

    def remembered(self, X, y):
        key = pickle.dumps(
            (type(self), repr(self.get_params()), np.asarray(X).tobytes(), np.asarray(y).tobytes())
        )
        if key not in known:
            known[key] = dict(vars(fit(self, X, y)))
        vars(self).update(known[key])
        return self

    with patch.object(Estimator, "fit", remembered), np.printoptions(precision=17):
        yield


def summary(rule, off, on):
    def count(marks):
        return f"{int(marks(off).sum() - marks(on).sum()):+d}"

    def change(column):
        return f"{100 * np.expm1(np.log(off[column] / on[column]).mean()):+.1f}"

    def is_honest(cells):
        return (cells["ratio"] >= honesty.LEAST_RATIO) & (cells["true_coverage"] >= honesty.LEAST_COVERAGE)

    return {
        "Without": rule,
        "Cells": len(off),
        "Honest": count(is_honest),
        "Unwarned, not honest": count(lambda cells: ~is_honest(cells) & ~cells["warned"]),
        "True RMSE (%)": change("true_rmse"),
        "Reported RMSE (%)": change("reported_rmse"),
        "Interval score (%)": change("interval_score"),
        "Flagged (points)": f"{100 * (off['flagged'] - on['flagged']).mean():+.1f}",
    }


def main():
    arguments = parse_arguments(__doc__, seeds=range(2))
    results = Results(arguments.results)
    for seed, (function, plan) in product(arguments.seeds, cases()):
        name = f"{function[0].__name__}, {plan}"
        with fitting_once():
            for rule in (NOTHING, *(arguments.rules or RULES)):
                if (
                    arguments.kind in (None, plan)
                    and touches(RULES, rule, [plan])
                    and not results.has(rule, name, seed)
                ):
                    with switched_off(PACKAGE, RULES, rule):
                        results.add(rule, name, seed, honesty.cell(*function, plan, seed, "auto"))
    print_table([summary(*each) for each in results.pairs()])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
