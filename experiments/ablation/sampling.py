"""What each rule of sampling to an accuracy buys, on the functions of its benchmark."""

import numpy as np
from threadpoolctl import threadpool_limits

from experiments import adaptive_sampling
from experiments.ablation.rules import NOTHING, Results, Rule, parse_arguments, percent_change, switched_off
from experiments.markdown_table import print_table
from surrogate_ws.optimizers.adaptive.error_map import ErrorMap

PACKAGE = "surrogate_ws.optimizers.adaptive"
TARGET = 0.99


def with_one_scale(process, points):
    posterior = process.posterior(points)
    variance = np.maximum(posterior.relative_variance, 0) + process.hyperparameters.noise
    scale = np.full(len(points), (process.leave_one_out_errors() * process.weights).mean())
    return ErrorMap(posterior, scale, scale * variance)


RULES = {
    "probes of the least known point": Rule({"accuracy._PICKS_PER_PROBE": 10**9}),
    "candidates on the bounds": Rule({"accuracy._STRETCH": 1}),
    "change still to come": Rule({"accuracy._CHANGE_TO_COME": 0}),
    "local scale of errors": Rule({"error_map.ErrorMap.of": with_one_scale}),
    "floor under the prequential ratio": Rule({"error_map._LEAST_RATIO": 0}),
}


def main():
    arguments = parse_arguments(__doc__, seeds=range(3))
    results = Results(arguments.results)
    for seed in arguments.seeds:
        for rule in (NOTHING, *(arguments.rules or RULES)):
            for function, dimension in (adaptive_sampling.LOCAL | adaptive_sampling.SMOOTH).items():
                if not results.has(rule, function.__name__, seed):
                    variables = {f"x{axis}": {"low": 0, "high": 1} for axis in range(dimension)}
                    with switched_off(PACKAGE, RULES, rule):
                        runs, r2 = adaptive_sampling.adaptive(function, variables, TARGET, seed)
                    results.add(rule, function.__name__, seed, {"runs": runs, "r2": r2})
    rows = [
        {
            "Without": rule,
            "Trials": len(off),
            "Stops over 0.01 short": f"{(off['r2'] < TARGET - 0.01).sum() - (on['r2'] < TARGET - 0.01).sum():+d}",
            "Runs (%)": percent_change(np.log(off["runs"] / on["runs"])),
            "1 - R2 (%)": percent_change(np.log((1 - off["r2"]) / (1 - on["r2"]))),
        }
        for rule, off, on in results.pairs()
    ]
    print_table(rows)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
