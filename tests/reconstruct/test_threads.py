import subprocess
import sys
import time
from itertools import count
from pathlib import Path

import pytest

from orchard.model import workers
from orchard.reconstruct.threads import map_on_threads
from orchard_tools.cli import resend_interrupt


@pytest.fixture(autouse=True)
def four_cores(monkeypatch):
    monkeypatch.setattr(workers, "available_cores", lambda: 4)


@pytest.mark.parametrize("n_items", [0, 1, 1000])
@pytest.mark.parametrize("cores", [None, 1, 3])
def test_results_come_in_the_order_of_the_items(n_items, cores):
    assert map_on_threads(lambda item, _: -item, iter(range(n_items)), cores) == [-item for item in range(n_items)]


def test_an_error_stops_the_other_jobs_and_waits_for_them():
    started, ended = [], []

    def job(item, control):
        if item == 2:
            while len(started) < 2:
                time.sleep(0.001)
            raise ValueError("the cause")
        started.append(item)
        while not control.stopped:
            time.sleep(0.001)
        time.sleep(0.02)
        ended.append(item)

    with pytest.raises(ValueError, match="the cause"):
        map_on_threads(job, range(100))
    assert sorted(ended) == sorted(started)
    assert 2 <= len(started) <= 3


def test_an_interrupt_after_any_call_leaves_no_job_running():
    """Python raises an interrupt as a function starts or a call into C returns, so this tries each such moment."""
    for moment in count():
        running, moments = set(), count()

        def job(item, _, running=running):
            running.add(item)
            time.sleep(0.002)
            running.remove(item)

        def interrupt(frame, event, argument, moments=moments, moment=moment):
            if event in ("call", "c_return") and next(moments) == moment:
                raise KeyboardInterrupt

        try:
            sys.setprofile(interrupt)
            map_on_threads(job, range(6))
            sys.setprofile(None)
            break
        except KeyboardInterrupt:
            assert not running
    assert moment > 10


def test_ctrl_c_at_random_moments_never_hangs():
    command = [sys.executable, "-m", "benchmarks.interrupts", "--interrupts", "20"]
    done = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("20 stopped") == 3


def test_the_command_line_resends_an_interrupt_that_a_finaliser_dropped(monkeypatch):
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    monkeypatch.setattr(sys, "unraisablehook", resend_interrupt)
    with pytest.raises(KeyboardInterrupt):
        Interrupted()
        for _ in range(3000):
            time.sleep(0.01)
