"""Time and memory of whole processes, start-up included."""

import os
import shlex
import signal
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ORCHARD = (sys.executable, "-m", "orchard_tools")
STOPWATCH = (sys.executable, "-I", "-S", str(Path(__file__).with_name("stopwatch.py")))
# A program gets only the cores that its own options ask for.
ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")


class RunError(Exception):
    """A measured program failed or ran out of time."""


@dataclass(frozen=True)
class Usage:
    wall_seconds: float
    cpu_seconds: float  # with those of the processes that it started and waited for
    peak_mb: float  # resident, of the largest one process

    def __add__(self, later: "Usage") -> "Usage":
        """The cost of one step and then another."""
        wall, cpu = self.wall_seconds + later.wall_seconds, self.cpu_seconds + later.cpu_seconds
        return Usage(wall, cpu, max(self.peak_mb, later.peak_mb))


def split_command(text: str) -> list[str]:
    """The words of a command that was given as an option, so that it also runs from another folder."""
    program, *words = shlex.split(text)
    return [str(Path(program).absolute()) if os.sep in program else program, *words]


def measure(
    command: Sequence[object], timeout: float | None = None, repeats: int = 1, cwd: Path | None = None
) -> Usage:
    """Run a command, and give the run with the median wall time."""
    runs = [measure_once([str(word) for word in command], timeout, cwd) for _ in range(repeats)]
    return sorted(runs, key=lambda usage: usage.wall_seconds)[repeats // 2]


def measure_once(command: list[str], timeout: float | None, cwd: Path | None) -> Usage:
    with subprocess.Popen(
        [*STOPWATCH, *command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        cwd=cwd,
        env=os.environ | ONE_THREAD,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            figures, messages = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            raise RunError(f"stopped after {timeout:g} s") from None
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
    if process.returncode or not figures.startswith("0 "):
        raise RunError(f"failed\n{shlex.join(command)}\n{messages[-2000:]}")
    wall, cpu, peak = map(float, figures.split()[1:])
    return Usage(wall, cpu, peak / 1e6)
