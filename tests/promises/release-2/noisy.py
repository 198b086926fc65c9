"""Its f-string holds quotes, which versions of Python write back in different ways."""

import random

from model import simulate as log_call

UNITS = {"x": "m"}


def simulate(x, aim):
    if x < 0:
        raise ValueError(f"{x:.2f} {UNITS['x']} is negative")
    log_call(x, 2, "S235", aim)
    return {"loss": (x - aim) ** 2 + random.gauss(0, 0.05)}
