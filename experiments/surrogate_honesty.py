"""Set the RMSE and coverage that `fit` reports beside those at fresh points, for each function and plan.

Fresh points are uniform in the box that the runs span, so they include the hole and the space between the levels.
"""

import argparse
import time
import warnings
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import differential_evolution
from scipy.stats import qmc
from threadpoolctl import threadpool_limits

import surrogate_ws as sw
from experiments.markdown_table import print_table

FRESH_POINTS = 2000
LEAST_RATIO, MOST_RATIO = 0.5, 2.0
LEAST_COVERAGE = 0.8
HYPERCUBE_COVERAGE = (0.85, 0.97)


def branin(u):
    x, y = 15 * u[0] - 5, 15 * u[1]
    return (y - 5.1 * x**2 / (4 * np.pi**2) + 5 * x / np.pi - 6) ** 2 + (10 - 1.25 / np.pi) * np.cos(x) + 10


def beam(u):
    width, height, load = 1 + 2 * u
    return 600 * load / (width * height**3)


def ishigami(u):
    x = np.pi * (1.8 * u - 0.85)
    return np.sin(x[0]) * (1 + 0.1 * x[2] ** 4) + 7 * np.sin(x[1]) ** 2


def friedman(u):
    return 10 * np.sin(np.pi * u[0] * u[1]) + 20 * (u[2] - 0.5) ** 2 + 10 * u[3]


def kink(u):
    return 4 * np.abs(u[0] - 0.6 * u[1] - 0.1) + 3 * np.maximum(u[2] + u[0] - 1, 0) + u[1]


def reactor(u):
    return 100 * (1 - np.exp(-(0.3 + 2 * u[0]) * np.exp(1.5 * u[1] - 1))) * (1 - 0.8 * (u[2] - 0.4) ** 2)


def franke(u):
    x, y = 9 * u
    peaks = 0.75 * np.exp(-((x - 2) ** 2 + (y - 2) ** 2) / 4) + 0.5 * np.exp(
        -((x - 7) ** 2 + (y - 3) ** 2) / 4
    )
    return (
        peaks
        + 0.75 * np.exp(-((x + 1) ** 2) / 49 - (y + 1) / 10)
        - 0.2 * np.exp(-((x - 4) ** 2) - (y - 7) ** 2)
    )


def hartmann(u):
    widths = np.array([[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]])
    peaks = 1e-4 * np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]])
    return -np.exp(-(widths * (u.T[:, None] - peaks) ** 2).sum(axis=2)) @ [1, 1.2, 3, 3.2]


def park(u):
    return 2 / 3 * np.exp(u[0] + u[1]) - u[3] * np.sin(u[2]) + u[2]


def resonance(u):
    frequency, damping, force = 0.3 + 1.4 * u[0], 0.15 + 0.35 * u[1], 1 + u[2]
    return force / np.hypot(1 - frequency**2, 2 * damping * frequency)


def pipe(u):
    flow, diameter, length, roughness = 0.01 + 0.04 * u[0], 0.1 + 0.15 * u[1], 50 + 150 * u[2], 90 + 60 * u[3]
    return 10.67 * length * (flow / roughness) ** 1.852 / diameter**4.87


def camel(u):
    x, y = 4 * u[0] - 2, 2 * u[1] - 1
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def circuit(u):
    """The mid-point voltage of an output transformerless push-pull circuit, with two of its inputs fixed."""
    first, second, feedback, gain = 50 + 100 * u[0], 25 + 45 * u[1], 0.5 + 2.5 * u[2], 9.7 * (50 + 250 * u[3])
    return ((12 * second / (first + second) + 0.74) * gain + 11.35 * feedback + 0.4 * feedback * gain) / (
        gain + feedback
    )


def currin(u):
    x = u[0]
    ratio = (2300 * x**3 + 1900 * x**2 + 2092 * x + 60) / (100 * x**3 + 500 * x**2 + 4 * x + 20)
    return (1 - np.exp(-0.5 / np.maximum(u[1], 1e-9))) * ratio


def rosenbrock(u):
    x = 3 * u - 1.5
    return (100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2).sum(axis=0)


def front(u):
    return np.tanh(5 * (u[0] + 0.7 * u[1] - 0.9)) + 0.5 * u[2] ** 2


def ripple(u):
    return np.exp(-2 * u[0]) * np.cos(7 * u[0] * (0.5 + u[1])) + u[1]


def enzyme(u):
    substrate, inhibitor = 0.2 + 5 * u[0], 3 * u[1]
    return substrate / (1 + inhibitor + substrate) * np.exp(-4 * (u[2] - 0.6) ** 2)


# Each function with its number of inputs, and its noise as a share of its standard deviation.
FUNCTIONS = {
    "first": [
        (branin, 2, 0),
        (beam, 3, 0),
        (ishigami, 3, 0),
        (friedman, 4, 0),
        (kink, 3, 0),
        (reactor, 3, 0.05),
    ],
    "second": [
        (franke, 2, 0),
        (hartmann, 3, 0),
        (park, 4, 0),
        (resonance, 3, 0),
        (pipe, 4, 0.02),
        (camel, 2, 0.05),
    ],
    "third": [
        (circuit, 4, 0),
        (currin, 2, 0),
        (rosenbrock, 3, 0),
        (front, 3, 0),
        (ripple, 2, 0.02),
        (enzyme, 3, 0.05),
    ],
}


def hypercube(function, inputs, random, rows_per_input=30):
    return qmc.LatinHypercube(inputs, seed=random).random(rows_per_input * inputs)


def grid(levels):
    return lambda function, inputs, random: np.array(list(product(np.linspace(0, 1, levels), repeat=inputs)))


def one_at_a_time(function, inputs, random):
    base = random.uniform(0.3, 0.7, inputs)
    arms = [
        np.where(np.arange(inputs) == axis, at, base) for axis in range(inputs) for at in np.linspace(0, 1, 7)
    ]
    return np.array([base, *arms])


def central_composite(function, inputs, random):
    corners = np.array(list(product([-1, 1], repeat=inputs))) / 2 ** (inputs / 4)
    return (1 + np.vstack([corners, np.eye(inputs), -np.eye(inputs), np.zeros((5, inputs))])) / 2


def sweep(function, inputs, random):
    designs = random.random((10, inputs - 1))
    return np.array([[*design, step] for design in designs for step in np.linspace(0, 1, 10)])


def optimizer_runs(function, inputs, random):
    """Every run of a differential evolution that starts from a small hypercube."""
    runs = []

    def run(point):
        runs.append(point.copy())
        return function(point[:, None])[0]

    start = hypercube(function, inputs, random, 5)
    differential_evolution(run, [(0, 1)] * inputs, init=start, maxiter=11, tol=0, polish=False, seed=random)
    return np.array(runs)


def hole(function, inputs, random):
    """A hypercube without the quarter of its runs that lie nearest to a point."""
    runs = hypercube(function, inputs, random, 40)
    distances = np.linalg.norm(runs - random.uniform(0.35, 0.65, inputs), axis=1)
    return runs[distances > np.quantile(distances, 0.25)]


PLANS = {
    "hypercube": hypercube,
    **{f"grid-{levels}": grid(levels) for levels in (3, 4, 5)},
    "one-at-a-time": one_at_a_time,
    "composite": central_composite,
    "sweep": sweep,
    "optimizer": optimizer_runs,
    "hole": hole,
}


def cell(function, inputs, noise, plan, seed, model):
    random = np.random.default_rng([seed, *function.__name__.encode()])
    scatter = noise * function(random.random((inputs, FRESH_POINTS))).std()

    def table(points):
        values = function(points.T) + scatter * random.normal(size=len(points))
        return pd.DataFrame(points).add_prefix("x").assign(y=values)

    runs = random.permutation(PLANS[plan](function, inputs, random))
    fresh = table(random.uniform(runs.min(axis=0), runs.max(axis=0), (FRESH_POINTS, inputs)))
    start = time.process_time()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sw.WorkbenchWarning)
        surrogate = sw.fit(table(runs), outputs=["y"], model=model, seed=seed, jobs=1)
    seconds = time.process_time() - start
    reported, true = surrogate.scores().iloc[0], surrogate.validate(fresh).iloc[0]
    bounds = surrogate.predict(fresh)
    misses = np.maximum(bounds["y_lower"] - fresh["y"], fresh["y"] - bounds["y_upper"]).clip(0)
    second_test = surrogate.validate(fresh.head(len(runs))).iloc[0]
    return {
        "function": function.__name__,
        "plan": plan,
        "seed": seed,
        "runs": len(runs),
        "model": f"{reported['model']} ({reported['transform']})",
        "reported_rmse": reported["rmse"],
        "true_rmse": true["rmse"],
        "ratio": reported["rmse"] / true["rmse"],
        "second_test_ratio": second_test["rmse"] / true["rmse"],
        "reported_coverage": reported["coverage"],
        "true_coverage": true["coverage"],
        # Gneiting and Raftery (2007), for 90 %: the width, plus 20 times any miss.
        "interval_score": (bounds["y_upper"] - bounds["y_lower"] + 20 * misses).mean(),
        "flagged": true["extrapolated"] / FRESH_POINTS,
        "warned": any(issubclass(each.category, sw.WorkbenchWarning) for each in caught),
        "seconds": seconds,
    }


def summary(plan, cells):
    honest = (cells["ratio"] >= LEAST_RATIO) & (cells["true_coverage"] >= LEAST_COVERAGE)

    def spread(values, form):
        return f"{values.median():{form}} ({values.min():{form}} to {values.max():{form}})"

    return {
        "Plan": plan,
        "Honest cells": f"{honest.sum()} of {len(cells)}",
        "Others without a warning": (~honest & ~cells["warned"]).sum(),
        "Cells with a warning": cells["warned"].sum(),
        "Reported / true RMSE": spread(cells["ratio"], ".2f"),
        "Reported coverage (%)": f"{100 * cells['reported_coverage'].median():.0f}",
        "True coverage (%)": spread(100 * cells["true_coverage"], ".0f"),
        "Flagged (%)": f"{100 * cells['flagged'].median():.0f}",
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--functions", nargs="+", choices=FUNCTIONS, default=list(FUNCTIONS))
    parser.add_argument("--plans", nargs="+", choices=PLANS, default=list(PLANS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--model", default="auto")
    parser.add_argument("--cells", help="also write every cell to this CSV file")
    arguments = parser.parse_args()
    functions = [each for name in arguments.functions for each in FUNCTIONS[name]]
    cells = pd.DataFrame(
        cell(*function, plan, seed, arguments.model)
        for plan, function, seed in product(arguments.plans, functions, arguments.seeds)
    )
    if arguments.cells:
        cells.to_csv(arguments.cells, index=False)
    print_table([*(summary(*each) for each in cells.groupby("plan", sort=False)), summary("all", cells)])
    cubes = cells[cells["plan"] == "hypercube"]
    medians = cubes.groupby("function")[["ratio", "true_coverage"]].median()
    for name, part in (("Single hypercubes", cubes), ("Functions, by their median hypercube", medians)):
        covers, is_tight = part["true_coverage"].between(*HYPERCUBE_COVERAGE), part["ratio"] <= MOST_RATIO
        print(
            f"{name}: of {len(part)}, {covers.sum()} have 85 to 97 % true coverage, {is_tight.sum()} report at most "
            f"twice the true RMSE, and {(part['ratio'] >= LEAST_RATIO).sum()} at least half."
        )
    within = cubes["second_test_ratio"].between(LEAST_RATIO, MOST_RATIO).sum()
    print(f"As many fresh runs again would give an RMSE within a factor of two for {within} of {len(cubes)}.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
