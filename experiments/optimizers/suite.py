"""The problems. Refinement's defaults are tuned on `TUNING` alone, and `UNTUNED` is only ever reported.

A function whose optimum would lie at the centre or in a corner is moved, unless its name ends in `-plain`. Engineering
problems are as published, so their optima lie on constraints and often on bounds.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from pymoo.problems import get_problem

import surrogate_ws as sw
from experiments.optimizers import functions
from surrogate_ws.problem import Constraint, DesignSpace, Objective, Problem, Runs


@dataclass(frozen=True)
class Case:
    """`outputs` gives the noise-free values by name, and `optimum` is the least value of a lone objective."""

    problem: Problem
    outputs: Callable
    optimum: float = 0.0
    noise: float = 0.0
    system: str | None = None

    def truth(self, designs):
        return Runs.of(designs, self.outputs(designs), "true")

    def simulator(self, seed):
        random = np.random.default_rng([seed, 1])

        def evaluate(designs):
            outputs = {
                name: values + self.noise * random.normal(size=len(designs)) if self.noise else values
                for name, values in self.outputs(designs).items()
            }
            return Runs.of(designs, outputs, "true")

        return evaluate


def _case(variables, matrix, objectives=1, constraints=0, **details):
    """`matrix` gives a column per objective, then one per constraint that must not be above 0."""
    problem = Problem(
        DesignSpace.parse({f"x{i}": each for i, each in enumerate(variables)}),
        tuple(Objective(f"f{i}") for i in range(objectives)),
        tuple(Constraint(f"g{i}", max=0) for i in range(constraints)),
    )

    def outputs(designs):
        return dict(zip(problem.output_names, matrix(designs).reshape(len(designs), -1).T, strict=True))

    return Case(problem, outputs, **details)


def _box(dimension, low, high):
    return [{"low": low, "high": high}] * dimension


def _offsets(label, dimension):
    """Positions in the unit interval, 0.1 to 0.35 from its middle, that depend on the label alone."""
    random = np.random.default_rng(zlib.crc32(label.encode()))
    return 0.5 + random.choice([-1, 1], dimension) * random.uniform(0.1, 0.35, dimension)


def _in_place(function, dimension, low, high, **details):
    return _case(_box(dimension, low, high), function, **details)


def _moved(function, dimension, *, rotated=False, reach=5, **details):
    optimum = reach * (2 * _offsets(function.__name__, dimension) - 1)
    rotation = np.linalg.qr(np.random.default_rng(dimension).normal(size=(dimension, dimension)))[0]
    turn = rotation if rotated else np.eye(dimension)
    return _case(_box(dimension, -reach, reach), lambda x: function((x - optimum) @ turn), **details)


def _pymoo(name, *, steps=None, optimum=0.0, change=lambda x: x, **options):
    source = get_problem(name, **options)
    variables = [{"low": float(low), "high": float(high)} for low, high in zip(*source.bounds(), strict=True)]
    for index, step in (steps or {}).items():
        variables[index]["step"] = step

    def matrix(designs):
        return np.hstack(source.evaluate(change(designs), return_values_of=["F", "G"]))

    return _case(variables, matrix, source.n_obj, source.n_ieq_constr, optimum=optimum)


def _moved_front(name, dimension, objectives, rule):
    """A ZDT or DTLZ problem whose distance variables are `rule` of their offsets from a point inside the box."""
    first = objectives - 1
    optimum = _offsets(name, dimension - first)
    options = {"n_obj": objectives} if "dtlz" in name else {}
    return _pymoo(
        name,
        n_var=dimension,
        change=lambda x: np.hstack([x[:, :first], rule(x[:, first:] - optimum)]),
        **options,
    )


def _mixed(function, dimension, categories):
    """Every other number is a whole one. Each category has four choices, which move the optimum and add to it."""
    optimum = np.round(8 * _offsets(f"mixed {function.__name__}", dimension) - 4)
    random = np.random.default_rng(dimension)
    moves, penalties = random.normal(size=(categories, 4, dimension)), random.uniform(1, 4, (categories, 4))
    best = np.arange(categories), random.integers(4, size=categories)
    moves[best], penalties[best] = 0, 0
    numbers = [{"low": -5, "high": 5, **({"step": 1} if i % 2 else {})} for i in range(dimension)]

    def matrix(designs):
        chosen = np.arange(categories), designs[:, dimension:].astype(int)
        z = designs[:, :dimension] - optimum - 0.5 * moves[chosen].sum(axis=1)
        return function(z) + penalties[chosen].sum(axis=1)

    return _case([*numbers, *[{"choices": list("abcd")}] * categories], matrix)


def _two(*cases):
    """Two problems of one objective over the same box, as one."""
    variables = cases[0].problem.space.describe().values()
    return _case(
        variables, lambda designs: np.column_stack([each.outputs(designs)["f0"] for each in cases]), 2
    )


def _built_in(name):
    study = sw.load_study(name)
    system, columns = study.simulator, study.problem.space.columns
    return Case(study.problem, lambda designs: system.run(columns(designs)).outputs, system=name)


def _centred(offsets):
    return 0.5 + offsets


TUNING = {
    "dtlz2-plain": lambda: _pymoo("dtlz2", n_var=7, n_obj=3),
    "ackley-10": lambda: _in_place(functions.ackley, 10, -5, 10),
    "rugged-bowl-20": lambda: _moved(functions.rugged_bowl, 20),
    "zdt1-plain": lambda: _pymoo("zdt1", n_var=10),
    "zdt3-plain": lambda: _pymoo("zdt3", n_var=10),
    "osy": lambda: _pymoo("osy"),
    "welded-beam": lambda: _pymoo("welded_beam", steps={0: 0.125, 3: 0.125}),
    "zdt2": lambda: _moved_front("zdt2", 8, 2, np.square),
    "dtlz2-5-objectives": lambda: _moved_front("dtlz2", 8, 5, _centred),
    "dtlz2-30-variables": lambda: _moved_front("dtlz2", 30, 2, _centred),
    "two-bowls-10": lambda: _two(
        _moved(functions.sphere, 10), _moved(functions.rugged_bowl, 10, rotated=True)
    ),
    "hartmann-6": lambda: _in_place(functions.hartmann, 6, 0, 1),
    "rosenbrock-6": lambda: _moved(functions.rosenbrock, 6),
    "schwefel-3": lambda: _in_place(functions.schwefel, 3, -500, 500),
    "shubert": lambda: _in_place(functions.shubert, 2, -5.12, 5.12),
    "ellipsoid-40": lambda: _moved(functions.ellipsoid, 40, rotated=True),
    "g7": lambda: _pymoo("g7", optimum=24.30620907),
    "mixed-sphere-8": lambda: _mixed(functions.sphere, 6, 2),
    "noisy-sphere-4": lambda: _moved(functions.sphere, 4, reach=1, noise=0.2),
    "noisy-bnh": lambda: replace(_pymoo("bnh"), noise=1.0),
    "pv-wind-ro": lambda: _built_in("pv-wind-ro"),
}
UNTUNED = {
    "branin": lambda: _case([{"low": -5, "high": 10}, {"low": 0, "high": 15}], functions.branin),
    "styblinski-tang-5": lambda: _in_place(functions.styblinski_tang, 5, -5, 5),
    "schaffer-8": lambda: _moved(functions.schaffer, 8, rotated=True),
    "rastrigin-20": lambda: _moved(functions.rastrigin, 20, rotated=True),
    "levy-30": lambda: _moved(functions.levy, 30),
    "different-powers-50": lambda: _moved(functions.different_powers, 50, rotated=True),
    "g9": lambda: _pymoo("g9", optimum=680.63005737),
    "pressure-vessel": lambda: _pymoo("pressure_vessel", steps={0: 1, 1: 1}, optimum=6059.714335),
    "mixed-ridge-7": lambda: _mixed(functions.sharp_ridge, 4, 3),
    "noisy-hartmann-3": lambda: _in_place(functions.hartmann, 3, 0, 1, noise=0.2),
    "kursawe": lambda: _pymoo("kursawe"),
    "tnk": lambda: _pymoo("tnk"),
    "noisy-zdt1": lambda: replace(_moved_front("zdt1", 4, 2, np.square), noise=0.05),
    "dtlz5": lambda: _moved_front("dtlz5", 8, 3, _centred),
    "dtlz7": lambda: _moved_front("dtlz7", 6, 3, np.abs),
    "wfg4-4-objectives": lambda: _pymoo("wfg4", n_var=8, n_obj=4, k=6),
}
CASES = {**TUNING, **UNTUNED}
