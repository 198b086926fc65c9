"""What the ablations share: switching rules off, keeping measurements, and comparing them in pairs."""

import argparse
import json
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

NOTHING = "nothing"


@dataclass(frozen=True)
class Rule:
    """`patches` switch it off: a replacement for each name below a package. `cases` are the kinds that it can touch."""

    patches: dict
    cases: tuple = ()


@contextmanager
def switched_off(package, rules, names):
    """`names` are joined by " + "."""
    with ExitStack() as stack:
        for name in names.split(" + ") if names != NOTHING else ():
            for target, replacement in rules[name].patches.items():
                stack.enter_context(
                    patch(
                        target if target.startswith("surrogate_ws.") else f"{package}.{target}", replacement
                    )
                )
        yield


def touches(rules, names, kinds):
    """Whether any of the rules can change a case of these kinds."""
    return names == NOTHING or any(
        not rules[each].cases or set(rules[each].cases) & set(kinds) for each in names.split(" + ")
    )


def parse_arguments(description, seeds):
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "results", type=Path, help="A file that gathers the measurements, so that the script resumes."
    )
    parser.add_argument("--rules", nargs="*", help='Some of the rules; "one + other" switches off both.')
    parser.add_argument("--kind", help="Only the cases of this kind.")
    parser.add_argument(
        "--seeds", nargs="*", type=int, default=seeds, help="With none, it only prints the table."
    )
    return parser.parse_args()


class Results:
    def __init__(self, path):
        self._path = path
        self._rows = [json.loads(line) for line in path.read_text().splitlines()] if path.exists() else []
        self._done = {(row["rule"], row["case"], row["seed"]) for row in self._rows}

    def has(self, rule, case, seed):
        return (rule, case, seed) in self._done

    def add(self, rule, case, seed, measures):
        self._rows.append({"rule": rule, "case": case, "seed": seed, **measures})
        with self._path.open("a") as file:
            file.write(json.dumps(self._rows[-1], default=float) + "\n")

    def pairs(self):
        """For each rule, its measurements and those with nothing switched off, by case and seed."""
        table = pd.DataFrame(self._rows).drop_duplicates(["rule", "case", "seed"]).set_index(["case", "seed"])
        plain = table[table["rule"] == NOTHING]
        for rule, rows in table[table["rule"] != NOTHING].groupby("rule", sort=False):
            yield rule, rows, plain.loc[rows.index]


def percent_change(log_ratios):
    """The change of the geometric mean, with its standard error over the seeds of each case."""
    by_case = log_ratios.groupby("case")
    error = np.sqrt((by_case.var() / by_case.count()).sum()) / by_case.ngroups
    return f"{100 * np.expm1(by_case.mean().mean()):+.0f} ± {100 * error:.0f}"
