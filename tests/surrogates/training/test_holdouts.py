import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from surrogate_ws.problem import DesignSpace, Variable
from surrogate_ws.surrogates.training.holdouts import scheme_for
from surrogate_ws.surrogates.training.layout import factors_of
from surrogate_ws.surrogates.training.sample import Sample, number_repeats
from tests.surrogates import plans
from tests.surrogates.plans import grid, hypercube, sweep

RANDOM = np.random.default_rng(0)
CUBE = grid(4, 4, 4)


def scheme(x, seed=0, **variables):
    space = DesignSpace({f"x{axis}": Variable(low=-9, high=9) for axis in range(x.shape[1])} | variables)
    sample = Sample(np.arange(len(x)), x, np.sin(40 * x.sum(axis=1)), number_repeats(x, seed))
    return scheme_for(sample, factors_of(space, x), None, None, 100, False, seed)


def stepped(x, *levels):
    steps = np.floor(x[:, : len(levels)] * levels) / levels
    return np.column_stack([steps, x[:, len(levels) :]])


@pytest.mark.parametrize(
    ("x", "true_levels"),
    [
        (CUBE, CUBE),
        (np.tile(CUBE, (2, 1)), np.tile(CUBE, (2, 1))),
        (CUBE[kept := RANDOM.random(64) < 0.6], CUBE[kept]),
        (np.vstack([CUBE[::2].round(3), CUBE[1::2].round(5)]), np.vstack([CUBE[::2], CUBE[1::2]])),
        (CUBE + RANDOM.normal(0, 0.004, CUBE.shape), CUBE),
        (1000**CUBE, CUBE),
    ],
    ids=["full", "replicated", "cells missing", "rounded twice", "measured", "logarithmic"],
)
def test_a_grid_in_any_order_holds_out_every_inner_level_whole(x, true_levels):
    order = RANDOM.permutation(len(x))
    holdouts = scheme(x[order]).holdouts
    for holdout, levels in zip(holdouts, true_levels[order].T, strict=True):
        wanted = {tuple(levels == level) for level in np.unique(levels)[1:-1]}
        assert {tuple(fold > 0) for fold in holdout.folds} == wanted


def test_levels_with_nothing_between_them_are_not_held_out():
    x = grid(4, 4, 4) * 3
    found = scheme(x, x0=Variable(low=0, high=3, step=1), x1=Variable(choices=tuple("abcd")))
    assert [each.name for each in found.holdouts] == ["'x2'"]


DESIGNS = hypercube(12, 3)
SWEEP = sweep(DESIGNS)


@pytest.mark.parametrize(
    "x",
    [
        SWEEP,
        SWEEP[RANDOM.random(len(SWEEP)) < 0.7],
        np.column_stack([SWEEP[:, :3], RANDOM.random(len(SWEEP))]),
        np.column_stack([SWEEP, SWEEP[:, 3] ** 2]),
        np.array([[*design, *place] for design in DESIGNS for place in grid(3, 4)]),
    ],
    ids=["full", "rows missing", "own steps", "two columns move", "a field"],
)
def test_no_design_of_a_shuffled_sweep_is_on_both_sides_of_a_fold(x):
    x = RANDOM.permutation(x)
    folds = scheme(x).holdouts[0].folds > 0
    assert (folds.sum(axis=0) == 1).all()
    assert all(set(x[out, 0]).isdisjoint(x[~out, 0]) for out in folds)


@pytest.mark.parametrize("x", [plans.one_at_a_time(3), sweep(plans.one_at_a_time(3))], ids=["plain", "swept"])
def test_one_at_a_time_holds_out_all_that_is_known_of_an_input(x):
    found = scheme(x)
    constant = [
        np.flatnonzero(np.ptp(x[fold == 0], axis=0) == 0).tolist() for fold in found.holdouts[0].folds
    ]
    assert constant == [[0], [1], [2]]
    assert "one input at a time" in found.cautions[0]


def test_a_log_is_held_out_in_stretches():
    for fold in scheme(plans.drifting(300, 3)).holdouts[0].folds:
        assert (np.diff(np.flatnonzero(fold)) == 1).all()


def test_a_cluster_of_runs_is_held_out_whole_and_counts_as_about_one_run():
    folds = scheme(plans.with_cluster(hypercube(60, 3), 80)).holdouts[0].folds
    assert np.count_nonzero(folds[:, 60:].any(axis=1)) == 1
    assert 0.3 < folds[:, 60:].sum() / folds[:, :60].sum() * 60 < 3


@given(st.integers(2, 8), st.integers(12, 150), st.integers(0, 1000), st.booleans())
def test_a_latin_hypercube_is_held_out_by_rows_without_a_caution_even_if_sorted(inputs, rows, seed, sort):
    x = hypercube(rows, inputs, seed)
    found = scheme(x[np.argsort(x[:, 0])] if sort else x, seed)
    assert found.by_rows and not found.cautions
    assert (found.holdouts[0].folds.sum(axis=0) == 1).all()


@pytest.mark.parametrize(
    "x",
    [
        stepped(hypercube(80, 2), 4),
        stepped(hypercube(120, 3), 4, 3),
        stepped(hypercube(200, 4), 10, 10, 10, 10),
        hypercube(400, 2).round(2),
    ],
    ids=["one stepped", "two stepped", "all stepped", "rounded"],
)
def test_steps_and_rounding_make_no_grid(x):
    found = scheme(x)
    assert found.by_rows and not found.cautions


@pytest.mark.parametrize(
    "x", [RANDOM.normal(size=(200, 3)), hypercube(200, 4) ** 2.5], ids=["bell-shaped", "drawn to a corner"]
)
def test_runs_that_leave_much_of_their_box_empty_get_a_caution(x):
    found = scheme(x)
    assert found.by_rows
    assert "spread unevenly" in " ".join(found.cautions)


@pytest.mark.parametrize(("spread_runs", "is_thin"), [(14, True), (120, False)])
def test_a_crowd_among_few_other_runs_gets_a_caution(spread_runs, is_thin):
    found = scheme(plans.with_cluster(hypercube(spread_runs, 3), 16 if is_thin else 80))
    assert found.clusters
    assert any("crowd together" in each for each in found.cautions) == is_thin


def test_a_mixture_is_not_called_uneven():
    assert not scheme(np.random.default_rng(0).dirichlet(np.ones(4), 100)).cautions


@pytest.mark.parametrize(
    ("levels", "is_uneven"),
    [([0, 1, 2, 3, 4, 5, 12], True), (range(7), False), ([1, 2, 5, 10, 20, 50, 100], False)],
)
def test_a_wide_gap_between_levels_gets_a_caution(levels, is_uneven):
    cautions = scheme(sweep(np.array(levels)[:, None] / 100, 8)).cautions
    assert any("leave a wide gap" in each for each in cautions) == is_uneven
