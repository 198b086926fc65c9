"""Test functions of one objective, in the manner of the BBOB suite. Each takes a row per point, and its least value is 0.

For a function of `z`, that value lies at the origin, and the suite moves it. A function of `x` is used in place.
"""

import numpy as np

_HARTMANN_WEIGHTS = np.array([1.0, 1.2, 3.0, 3.2])
_HARTMANN = {
    3: (
        [[3, 10, 30], [0.1, 10, 35], [3, 10, 30], [0.1, 10, 35]],
        [[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]],
        3.862779787,
    ),
    6: (
        [
            [10, 3, 17, 3.5, 1.7, 8],
            [0.05, 10, 17, 0.1, 8, 14],
            [3, 3.5, 1.7, 10, 17, 8],
            [17, 8, 0.05, 10, 0.1, 14],
        ],
        [
            [1312, 1696, 5569, 124, 8283, 5886],
            [2329, 4135, 8307, 3736, 1004, 9991],
            [2348, 1451, 3522, 2883, 3047, 6650],
            [4047, 8828, 8732, 5743, 1091, 381],
        ],
        3.322368011,
    ),
}


def sphere(z):
    return (z**2).sum(axis=1)


def ellipsoid(z):
    return z**2 @ np.logspace(0, 3, z.shape[1])


def different_powers(z):
    return np.sqrt((np.abs(z) ** np.linspace(2, 6, z.shape[1])).sum(axis=1))


def sharp_ridge(z):
    return z[:, 0] ** 2 + 10 * np.linalg.norm(z[:, 1:], axis=1)


def rosenbrock(z):
    x = 1 + 0.4 * z
    return (100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (1 - x[:, :-1]) ** 2).sum(axis=1)


def ackley(z):
    funnel, ripples = np.sqrt((z**2).mean(axis=1)), np.cos(2 * np.pi * z).mean(axis=1)
    return 20 + np.e - 20 * np.exp(-0.2 * funnel) - np.exp(ripples)


def rugged_bowl(z):
    return (z**2 + 1 - np.cos(2 * np.pi * z)).sum(axis=1)


def rastrigin(z):
    return (z**2 + 10 * (1 - np.cos(2 * np.pi * z))).sum(axis=1)


def levy(z):
    w = 1 + z / 2
    inner = ((w[:, :-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * w[:, :-1] + 1) ** 2)).sum(axis=1)
    return (
        np.sin(np.pi * w[:, 0]) ** 2 + inner + (w[:, -1] - 1) ** 2 * (1 + np.sin(2 * np.pi * w[:, -1]) ** 2)
    )


def schaffer(z):
    pairs = np.hypot(z[:, :-1], z[:, 1:])
    return (np.sqrt(pairs) * (1 + np.sin(50 * pairs**0.2) ** 2)).mean(axis=1) ** 2


def styblinski_tang(x):
    return (0.5 * (x**4 - 16 * x**2 + 5 * x) + 39.16616570377142).sum(axis=1)


def schwefel(x):
    return (418.9828872724 - x * np.sin(np.sqrt(np.abs(x)))).sum(axis=1)


def shubert(x):
    """Of two variables."""
    k = np.arange(1, 6)
    return 186.7309088 + (k * np.cos((k + 1) * x[..., None] + k)).sum(axis=2).prod(axis=1)


def branin(x):
    a, b = x.T
    valley = b - 5.1 / (4 * np.pi**2) * a**2 + 5 / np.pi * a - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * (np.cos(a) + 1)


def hartmann(x):
    steepness, centres, depth = _HARTMANN[x.shape[1]]
    distances = (steepness * (x[:, None] - np.array(centres) / 1e4) ** 2).sum(axis=2)
    return depth - np.exp(-distances) @ _HARTMANN_WEIGHTS
