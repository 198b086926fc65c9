"""A ribbed plate. It logs each call, and stops its command at the call that STOP_AT names."""

import os
import signal
import time


def simulate(width, ribs, steel, load):
    with open("calls.log", "a+") as log:  # noqa: PTH123
        print(width, ribs, steel, file=log)
        log.seek(0)
        calls = len(log.readlines())
    if str(calls) == os.environ.get("STOP_AT"):
        os.kill(os.getppid(), signal.SIGKILL)
        time.sleep(60)
    if ribs == 7:
        raise ValueError("the mesh failed")
    strength = {"S235": 1.0, "S355": 1.5}[steel]
    section = 0.4 * width + 0.02 * ribs
    return {
        "mass": 780 * section * (1 + 0.1 * strength),
        "stiffness": 4 * width**0.5 + 0.4 * ribs**0.5,
        "stress": load / (section * strength),
    }
