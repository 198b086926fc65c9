"""The classical plans: central composite, Box-Behnken, fractional factorial and Plackett-Burman."""

import itertools
import math

import numpy as np

from surrogate_ws.problem import Floats, Problem
from surrogate_ws.sampling.orthogonal import MOST_FRACTION_RUNS, fraction, plackett_burman, resolution
from surrogate_ws.sampling.plans import plan
from surrogate_ws.sampling.settings import RESPONSE_SURFACE, DoeSettings
from surrogate_ws.sampling.terms import from_coded, to_coded
from surrogate_ws.support.errors import InputError, warn

_USUAL_CENTRE_POINTS = 3
_MOST_IMPLIED_CENTRE_POINTS = 12
_USUAL_RESOLUTION = 4
_FACTOR_LIMITS = {"ccd": (2, 12), "box-behnken": (3, 12), "fractional": (2, 63), "plackett-burman": (2, 199)}
_MOST_PLACKETT_BURMAN_RUNS = 200
_OFF_LEVEL = 1e-6


class SizeError(InputError):
    """The method has no plan with the number of runs asked for."""


def classical_plan(problem: Problem, settings: DoeSettings, count: int | None, *, is_noisy: bool) -> Floats:
    """The whole plan in standard order, with `count` runs if that is given. Only noisy runs are worth repeating."""
    _check_variables(problem, settings.method)
    space, factors = problem.space, problem.space.dimension
    if settings.method == "factorial":
        size = ((count or 0) - (settings.centre_points or 0)) // settings.replicates
        smallest = math.prod(len(each.choices or (0, 1)) for each in space.free.values())
        body, centres = (
            plan(space, size if count else smallest, method="factorial"),
            settings.centre_points or 0,
        )
    else:
        if settings.method in RESPONSE_SURFACE:
            coded, centres = _response_surface(settings, factors, count, is_noisy)
        else:
            coded, centres = _two_level(settings, factors, count), settings.centre_points or 0
        body = _designs(problem, coded)
    designs = np.vstack([*[body] * settings.replicates, _centre_points(problem, centres)])
    if broken := int((~problem.allows(designs)).sum()):
        limits = " and ".join(map(str, problem.design_constraints))
        raise _unsuited(
            settings.method, f"cannot keep to {limits}: {broken} of its {len(designs)} runs break that"
        )
    return designs


def _check_variables(problem: Problem, method: str) -> None:
    space, (fewest, most) = problem.space, _FACTOR_LIMITS.get(method, (1, math.inf))
    if space.blend:
        raise _unsuited(method, "sets each variable by itself, so it cannot keep a mixture's sum")
    if space.dimension < fewest:
        other = "ccd" if space.dimension == 2 else "factorial"
        raise _unsuited(
            method, f"needs at least {fewest} free variables, and the study has {space.dimension}", other
        )
    if space.dimension > most:
        raise _unsuited(method, f"takes at most {most} free variables, and the study has {space.dimension}")
    for name, variable in space.free.items():
        if method in RESPONSE_SURFACE and (variable.choices is not None or variable.levels == 2):
            kind = "is a category" if variable.choices is not None else "has only two levels"
            raise _unsuited(method, f"needs a middle value of each variable, and '{name}' {kind}")
        if method != "factorial" and len(variable.choices or ()) > 2:
            raise _unsuited(
                method, f"has two levels of each variable, and '{name}' has {variable.levels} choices"
            )


def _response_surface(
    settings: DoeSettings, factors: int, count: int | None, is_noisy: bool
) -> tuple[Floats, int]:
    """The plan without its centre, and the number of centre points."""
    if settings.method == "ccd":
        smallest = _smallest_fraction(factors, 5)
        cubes = [
            smallest,
            *([fraction(factors, 2**factors)] if len(smallest) < 2**factors <= MOST_FRACTION_RUNS else []),
        ]
        plans = [_central_composite(cube, settings.axial == "inscribed") for cube in cubes]
    else:
        plans = [_box_behnken(factors)]
    given = settings.centre_points
    # On a sphere, the squares cannot be told from the intercept without a run at the centre.
    fewest = int(settings.method == "box-behnken" or settings.axial == "inscribed")
    if given is not None and given < fewest:
        raise InputError("doe.centre_points = 0: this plan needs a run at the centre to estimate curvature.")
    if count is None:
        return plans[0], (_USUAL_CENTRE_POINTS if is_noisy else 1) if given is None else given
    allowed = range(fewest, _MOST_IMPLIED_CENTRE_POINTS + 1) if given is None else [given]
    for coded in plans[::-1]:
        if (centres := count - settings.replicates * len(coded)) in allowed:
            return coded, centres
    sizes = " or ".join(str(settings.replicates * len(each)) for each in plans)
    plus = f"{fewest} to {_MOST_IMPLIED_CENTRE_POINTS}" if given is None else str(given)
    raise _wrong_size(
        settings.method, f"of {factors} variables has {sizes} runs plus {plus} at the centre", count
    )


def _central_composite(cube: Floats, is_inscribed: bool) -> Floats:
    """Box and Wilson (1951). The inscribed form is rotatable, and shrunk until its axial runs meet the bounds."""
    axial = np.kron(np.eye(cube.shape[1]), [[-1], [1]])
    return np.vstack([cube / len(cube) ** 0.25 if is_inscribed else cube, axial])


def _box_behnken(factors: int) -> Floats:
    """Box and Behnken (1960): a two-level factorial in each pair of variables; for six or seven, in cyclic triples."""
    if factors in (6, 7):
        blocks = [[(start + each) % factors for each in (0, 1, 3)] for start in range(factors)]
    else:
        blocks = [list(pair) for pair in itertools.combinations(range(factors), 2)]
    return np.vstack([fraction(len(block), 2 ** len(block)) @ np.eye(factors)[block] for block in blocks])


def _two_level(settings: DoeSettings, factors: int, count: int | None) -> Floats:
    is_fraction, centres = settings.method == "fractional", settings.centre_points or 0
    if is_fraction:
        sizes = _fraction_sizes(factors)
    else:
        multiples = range(4 * (factors // 4 + 1), _MOST_PLACKETT_BURMAN_RUNS + 1, 4)
        sizes = [each for each in multiples if plackett_burman(each) is not None]
    totals = [settings.replicates * each + centres for each in sizes]
    if count is not None and count not in totals:
        nearest = sorted(sorted(totals, key=lambda each: abs(each - count))[:3])
        is_screening = is_fraction and count > factors and plackett_burman(count) is not None
        other = '"plackett-burman"' if is_screening else '"d-optimal" with model = "linear" or "interaction"'
        raise _wrong_size(
            settings.method, f"of {factors} variables has {' or '.join(map(str, nearest))} runs", count, other
        )
    size = sizes[0 if count is None else totals.index(count)]
    if not is_fraction:
        columns = plackett_burman(size)
        assert columns is not None
        return columns[:, :factors]
    if count is None:
        return _smallest_fraction(factors, settings.resolution or _USUAL_RESOLUTION)
    if settings.resolution and size < len(needed := _smallest_fraction(factors, settings.resolution)):
        rule = (
            f"of {factors} variables needs {settings.replicates * len(needed) + centres} runs for resolution"
        )
        raise _wrong_size(settings.method, f"{rule} {settings.resolution}", count)
    return fraction(factors, size)


def _fraction_sizes(factors: int) -> list[int]:
    return [2**power for power in range(factors.bit_length(), factors + 1) if 2**power <= MOST_FRACTION_RUNS]


def _smallest_fraction(factors: int, wanted: int) -> Floats:
    for runs in _fraction_sizes(factors):
        if (resolution(signs := fraction(factors, runs)) or math.inf) >= wanted:
            return signs
    raise _unsuited(
        "fractional", f"of {factors} variables needs over {MOST_FRACTION_RUNS} runs for resolution {wanted}"
    )


def _designs(problem: Problem, coded: Floats) -> Floats:
    space = problem.space
    designs, moved = space.from_unit(np.zeros(coded.shape)), []
    for (name, variable), wanted in zip(space.free.items(), coded.T, strict=True):
        designs[:, space.names.index(name)] = values = from_coded(variable, wanted)
        if (np.abs(to_coded(variable, values) - wanted) > _OFF_LEVEL).any():
            moved.append(name)
    if moved:
        warn(
            "assumed",
            f"The plan's levels of {', '.join(moved)} fall between steps. They are moved to the nearest step.",
        )
    return designs


def _centre_points(problem: Problem, count: int) -> Floats:
    """A variable with no middle takes its levels in turn."""
    coded, period = np.zeros((count, problem.space.dimension)), 1
    for axis, variable in enumerate(problem.space.free.values()):
        if variable.choices is not None or variable.levels == 2:
            levels = variable.levels or 0
            coded[:, axis] = np.linspace(-1, 1, levels)[np.arange(count) // period % levels]
            period = min(period * levels, max(count, 1))
    return _designs(problem, coded)


def _unsuited(method: str, why: str, other: str = "d-optimal") -> InputError:
    return InputError(f'A {method} plan {why}. Use doe.method = "{other}".')


def _wrong_size(method: str, rule: str, count: int, other: str = '"d-optimal"') -> SizeError:
    return SizeError(
        f"A {method} plan {rule}, not {count:,}. Give no number of samples, or use doe.method = {other}."
    )
