import numpy as np
import pytest

from surrogate_ws.evaluation.outages import StreakWatch
from surrogate_ws.problem.failures import Failure, like_failures


def test_failures_that_differ_in_numbers_and_paths_are_alike():
    reasons = [
        Failure(f"diverged at step {n} in /runs/{n:x}a/log", f"C:\\my runs {'ab'[n > 9]}") for n in (9, 250)
    ]
    assert like_failures(["no licence", *reasons]) == {reasons[0]: 2, "no licence": 1}


@pytest.mark.parametrize("rate", [0.05, 0.3, 0.7])
def test_designs_that_fail_at_random_seldom_raise_an_alarm(rate):
    def alarms(failed):
        watch = StreakWatch(0, 0, None)
        for start, has_failed in enumerate(failed):
            watch.failed(start, start, "mesh") if has_failed else watch.succeeded(start, 1)
            if watch.alarm:
                return True
        return False

    assert np.mean([alarms(each) for each in np.random.default_rng(0).random((200, 300)) < rate]) <= 0.05


def test_quick_failures_between_slow_runs_are_no_streak_until_those_fail_too():
    watch = StreakWatch(20, 0, None)
    for start in range(0, 20, 2):
        watch.failed(start, start, "mesh")
    assert watch.alarm is None
    for start in (5, 7, 3):
        watch.failed(start, start, "mesh")
    assert watch.alarm.ids == [2, 3, 4, 5, 6, 7, 8]
