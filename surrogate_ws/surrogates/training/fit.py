"""Fitting a surrogate: checking the rows, and running the fit of each output."""

from collections.abc import Iterable, Mapping, Sequence
from contextvars import copy_context
from threading import Semaphore
from typing import Any, get_args

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from threadpoolctl import threadpool_limits

from surrogate_ws.problem import DesignSpace, Floats, Output
from surrogate_ws.problem.runs import PlanLayout
from surrogate_ws.support import progress
from surrogate_ws.support.arguments import argument
from surrogate_ws.support.cores import core_count
from surrogate_ws.support.errors import InputError, unknown_name, warn
from surrogate_ws.support.version import VERSION
from surrogate_ws.surrogates.model import InputEncoding
from surrogate_ws.surrogates.prediction.portable import encode
from surrogate_ws.surrogates.settings import SurrogateSettings
from surrogate_ws.surrogates.surrogate import Surrogate
from surrogate_ws.surrogates.training.candidates import Task
from surrogate_ws.surrogates.training.output_fit import OutputFit
from surrogate_ws.surrogates.training.sample import Labels, Sample, number_repeats

FEWEST_ROWS = 8
MOST_ROWS = 200_000
MOST_COLUMNS = 200
_MOST_THREADS = 4
_ROWS_OF_LARGE_FACTOR = 5500
_MOST_LARGE_FACTORS = 2  # Each takes 130 to 250 MB.
_LARGEST = 1e100
_DEFAULTS = SurrogateSettings()
_NARROW_RATIO = 1.5  # Of an output's greatest value to its least.
_RESTING_SHARE = 0.1  # Of the rows, at exactly zero.


def fit_surrogate(
    space: DesignSpace,
    designs: Floats,
    outputs: Mapping[str, Floats],
    *,
    groups: ArrayLike | None = None,
    layout: PlanLayout | None = None,
    declared: Sequence[Output] = (),
    settings: SurrogateSettings = _DEFAULTS,
    seed: int = 0,
    jobs: int | None = None,
    provenance: Mapping[str, Any] | None = None,
) -> Surrogate:
    """Fit and validate a surrogate of each output over a design space.

    Parameters
    ----------
    space : DesignSpace
        The variables.
    designs : ndarray of shape (rows, variables)
        A row per run.
    outputs : mapping of str to ndarray of shape (rows,)
        A row whose value is not finite is left out for that output.
    groups : array_like of shape (rows,), optional
        A label per row. Rows that share a label are held out together.
    layout : {"scattered", "factorial", "designed"}, optional
        How the designs were planned, which decides what is held out: spread over the space, as every combination of
        some levels, or as a classical or optimal plan. By default, it is recognised from the designs.
    settings : SurrogateSettings, optional
        The model family and transform. By default, cross-validation chooses both.
    seed : int, default 0
        The same seed gives the same surrogate, for any `jobs`.
    jobs : int, optional
        Threads, at most 4. By default, enough to keep every core busy.
    declared : sequence of Output, optional
        Units of outputs, and limits that their predictions keep to.
    provenance : mapping, optional
        JSON data to store with the surrogate.

    Returns
    -------
    Surrogate
        Trained on all usable rows, with its errors on held-out ones.
    """
    if layout not in (None, *get_args(PlanLayout)):
        raise unknown_name("layout", layout, get_args(PlanLayout))
    added = {"extrapolated", *(name + end for name in outputs for end in ("_lower", "_upper"))}
    if clashes := sorted(added & set(outputs)):
        raise InputError(
            f"The output '{clashes[0]}' has the name of a column that `predict` adds. Rename it."
        )
    inputs = _describe_inputs(space, designs)
    points = encode(inputs, designs)
    known = {output.name: output for output in declared}
    labels = None if groups is None else _group_numbers(groups, len(designs))
    # With a stated number of threads, several outputs already take them all.
    factor_threads = min(max(jobs // max(len(outputs), 1), 1) if jobs else core_count(), _MOST_THREADS)
    work = dict[str, OutputFit]()
    models = {}
    # BLAS sums in another order on more threads, so the threads here are the only ones.
    with progress.step("Fitting surrogates", len(outputs)) as advance, threadpool_limits(1):
        for name, values in outputs.items():
            output = known.get(name, Output(name))
            sample = _sample(name, points, values, seed, work.values())
            transforms = _transforms(name, sample.values, settings.transform)
            task = Task(settings, transforms, *_limits(output, sample.values), seed, factor_threads)
            work[name] = OutputFit(output, task, space, inputs, designs, sample, labels, layout)
        # Three outputs on two threads would leave one core idle for half of the time.
        threads = min(jobs or 2 * core_count() - 1, _MOST_THREADS)
        room = Semaphore(_MOST_LARGE_FACTORS if len(designs) > _ROWS_OF_LARGE_FACTOR else threads)
        pool = Parallel(threads, backend="threading", return_as="generator", batch_size=1)
        # In a copy of this thread's context, so that each fit can be cancelled.
        tasks = [delayed(copy_context().run)(each.run, room) for each in work.values()]
        for name, model in zip(work, pool(tasks), strict=True):
            models[name] = model
            advance(1)
    cautions = list(dict.fromkeys(caution for each in work.values() for caution in each.cautions))
    for caution in cautions:
        warn("unreliable", caution)
    record = {
        "version": VERSION,
        "seed": seed,
        "settings": settings.model_dump(mode="json"),
        "cautions": cautions,
        **(provenance or {}),
    }
    return Surrogate(space, inputs, models, record)


def _group_numbers(groups: ArrayLike, rows: int) -> Labels:
    labels = np.asarray(groups, dtype=object)
    if labels.shape != (rows,):
        raise InputError(
            f"The groups have the shape {labels.shape}, but need one label for each of {rows:,} rows."
        )
    numbers = pd.factorize(labels)[0]
    if missing := np.count_nonzero(numbers < 0):
        raise InputError(
            f"{missing:,} of {rows:,} rows have no group. Give each a label, or leave those rows out."
        )
    return numbers


def _sample(name: str, points: Floats, values: Floats, seed: int, others: Iterable[OutputFit]) -> Sample:
    """The rows in which the output has a value."""
    rows = np.flatnonzero(np.isfinite(values))
    usable = np.asarray(values, float)[rows]
    _require_rows(len(rows), f"'{name}' has a value in only")
    if np.abs(usable).max() > _LARGEST:
        raise InputError(
            f"'{name}' reaches {np.abs(usable).max():g}; the limit is {_LARGEST:g}. "
            "If that marks a failed run, name it as a missing value."
        )
    if len(rows) < len(values):
        warn(
            "left_out",
            f"'{name}' has no value in {len(values) - len(rows):,} of {len(values):,} rows; its fit leaves them out.",
        )
    alike = (each.sample.repeats for each in others if np.array_equal(each.sample.rows, rows))
    if (repeats := next(alike, None)) is None:
        repeats = number_repeats(points[rows], seed)
    _require_rows(int(repeats.max()) + 1, f"Without repeats, '{name}' has only")
    return Sample(rows, points[rows], usable, repeats)


def _transforms(name: str, values: Floats, asked: str) -> tuple[str, ...]:
    least = values.min()
    possible = ("none",) + ("sqrt",) * int(least >= 0) + ("log",) * int(least > 0)
    if asked == "auto":
        # Over a narrow range every transform is a straight line, so trying them would only take time.
        return possible if values.max() > _NARROW_RATIO * least else possible[:1]
    if asked not in possible:
        raise InputError(
            f"surrogate.transform = '{asked}' does not suit '{name}', which falls to {least:g}. "
            f"Choose auto or {' or '.join(possible)}."
        )
    return (asked,)


def _limits(output: Output, values: Floats) -> tuple[float, float]:
    low, high = output.low, output.high
    # An output that rests on zero in many rows and never goes below has a floor there.
    if low is None and values.min() == 0 and np.mean(values == 0) >= _RESTING_SHARE:
        low = 0.0
    return -np.inf if low is None else float(low), np.inf if high is None else float(high)


def _describe_inputs(space: DesignSpace, designs: Floats) -> list[InputEncoding]:
    """What `portable.encode` and `portable.outside` need to know of each variable."""
    _require_rows(len(designs), "There are only")
    if len(designs) > MOST_ROWS:
        raise InputError(
            f"There are {len(designs):,} rows, and the limit is {MOST_ROWS:,}. Fit a random part."
        )
    inputs: list[InputEncoding] = []
    for (name, variable), values in zip(space.variables.items(), designs.T, strict=True):
        labels = list(variable.labels or ())
        inputs.append(
            InputEncoding(
                name=name,
                low=float(values.min()),
                high=float(values.max()),
                log=bool(variable.scale == "log" and values.min() > 0),
                labels=labels,
                unseen=sorted(set(range(len(labels))) - set(values.tolist())),
            )
        )
    columns = sum(len(entry.labels) or 1 for entry in inputs if entry.low < entry.high)
    if not columns:
        raise InputError(f"No input varies ({', '.join(space.names)}), so there is nothing to learn from.")
    if columns > MOST_COLUMNS:
        raise InputError(
            f"The inputs make {columns:,} columns, counting one per label, and the limit is {MOST_COLUMNS}. "
            f"Name fewer with {argument('inputs')}."
        )
    return inputs


def _require_rows(count: int, opening: str) -> None:
    if count < FEWEST_ROWS:
        raise InputError(
            f"{opening} {count} rows. Fitting and validating needs at least {FEWEST_ROWS}: add runs."
        )
