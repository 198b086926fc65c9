"""Tables of the stored scores, and the share of problems solved against runs. `run` makes the scores.

Refinement is behind a peer if either one's median lies beyond all seeds of the other, on the peer's side, and the medians
differ by more than 0.01 of the hypervolume, or by 0.0001 of the gap that is usual after 10 runs. It is first if it is
ahead of every peer in that way.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from experiments.markdown_table import print_table
from experiments.optimizers.records import CHECKPOINTS, COMPARED, read_scores
from experiments.optimizers.suite import CASES, TUNING, UNTUNED

BUDGET, SEEDS = 100, 5
LABELS = {"adaptive": "Refinement", "optuna-tpe": "TPE", "optuna-gp": "Optuna GP", "egobox": "egobox"}
LEVEL_HYPERVOLUME, LEVEL_GAP = 0.01, 1e-4
_SOLVED = 0.1
"""The share that may remain of the way from the usual start to the best method's end."""


def stored(field):
    """By problem and method, a row per seed."""
    found = defaultdict(lambda: defaultdict(list))
    for (name, method, budget, _), score in read_scores().items():
        if budget == BUDGET and method in COMPARED:
            found[name][method].append(score[field])
    return {name: {method: np.array(rows) for method, rows in each.items()} for name, each in found.items()}


def usual_start(curves):
    """The median shortfall at the first checkpoint with anything feasible."""
    firsts = [row[np.isfinite(row)][0] for rows in curves.values() for row in rows if np.isfinite(row).any()]
    return np.median(firsts)


def is_behind(own, other, tolerance):
    beyond = np.median(own) > other.max() or np.median(other) < own.min()
    return bool(beyond and np.median(own) > np.median(other) + tolerance)


def table_row(name, curves):
    problem = CASES[name]().problem
    has_front, ends = len(problem.objectives) > 1, {method: rows[:, -1] for method, rows in curves.items()}
    sizes = problem.space.dimension, len(problem.objectives), len(problem.constraints)
    row = {"Problem": name, "Size": ", ".join(map(str, sizes))}
    for method, label in LABELS.items():
        row[label] = ""
        if method in ends:
            median = np.median(ends[method])
            text = (
                f"{1 - median:.3f}"
                if has_front
                else "none"
                if np.isinf(median)
                else f"{float(f'{median:.3g}'):g}"
            )
            row[label] = text + (f" ({len(ends[method])})" if len(ends[method]) < SEEDS else "")
    own, tolerance = (
        ends.pop("adaptive"),
        LEVEL_HYPERVOLUME if has_front else LEVEL_GAP * usual_start(curves),
    )
    winners = [LABELS[method] for method, other in ends.items() if is_behind(own, other, tolerance)]
    is_first = all(is_behind(other, own, tolerance) for other in ends.values())
    return row | {
        "Standing": f"**behind {', '.join(winners)}**" if winners else "first" if is_first else "level"
    }


def draw(shortfalls, path):
    """Over the untuned problems that every method has been run on."""
    import matplotlib.pyplot as plt

    names = [name for name in UNTUNED if len(shortfalls.get(name, ())) == len(COMPARED)]
    figure, axes = plt.subplots(figsize=(6.4, 3.8), layout="constrained")
    for (method, label), marker in zip(LABELS.items(), "os^D", strict=True):
        shares = []
        for curves in map(shortfalls.get, names):
            best = min(np.median(rows[:, -1]) for rows in curves.values())
            shares.append((curves[method] <= best + _SOLVED * (usual_start(curves) - best)).mean(axis=0))
        runs = np.arange(1, CHECKPOINTS + 1) * BUDGET // CHECKPOINTS
        axes.plot(runs, 100 * np.mean(shares, axis=0), marker=marker, label=label)
    axes.set(xlabel="True runs", ylabel="Solved (%)", ylim=(0, 100), title=f"{len(names)} untuned problems")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="Draw the share solved to this file.")
    options, shortfalls, seconds = parser.parse_args(), stored("shortfalls"), stored("seconds")
    for half in (UNTUNED, TUNING):
        print_table(
            [table_row(name, shortfalls[name]) for name in half if "adaptive" in shortfalls.get(name, ())]
        )
    common = [each for each in seconds.values() if len(each) == len(COMPARED)]
    for method, label in LABELS.items():
        lacking = {name: SEEDS - len(seconds.get(name, {}).get(method, ())) for name in CASES}
        versions = {each["versions"] for cell, each in read_scores().items() if cell[1] == method}
        median = np.median([np.median(each[method]) for each in common]) if common else np.nan
        print(
            f"{label} ({'; '.join(sorted(versions))}): a median of {median:.1f} s on the {len(common)} problems that all have. "
            f"{sum(lacking.values())} of {SEEDS * len(CASES)} scores are missing."
        )
    if options.plot:
        draw(shortfalls, options.plot)


if __name__ == "__main__":
    main()
