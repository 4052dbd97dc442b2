"""Sends Ctrl-C at random moments to work that runs on threads, and measures how soon it stops.

A hang prints every thread's stack and ends the process with status 1.
"""

import faulthandler
import os
import random
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from typing import Annotated

import typer

import orchard
from orchard.reconstruct.threads import map_on_threads

PATIENCE = 60.0  # seconds after which a wait is taken for a hang
SHORTEST_DELAY = 1e-5
# Another process sends the signals, as a terminal does. It reads a delay, and answers with the time of sending.
SENDER = """
import os, signal, sys, time
for line in sys.stdin:
    time.sleep(float(line))
    sent = time.monotonic()
    os.kill(int(sys.argv[1]), signal.SIGINT)
    print(sent, flush=True)
"""


def workloads() -> dict[str, Callable[[], object]]:
    patient = orchard.simulate_patient(orchard.SimulationOptions(mutations=300, clones=30))
    reads, clones = patient.reads, orchard.fit_trees(patient.reads, patient.truth)
    # Python drops an interrupt that lands in the clean-up after an import. Only the command line sends it again.
    orchard.estimate_support(reads, clones, orchard.SupportOptions(replicates=1))
    orchard.reconstruct_trees(reads, options=orchard.SearchOptions(num_instances=1, refine=1))
    return {
        "support": lambda: orchard.estimate_support(reads, clones, orchard.SupportOptions(replicates=20_000)),
        "search": lambda: orchard.reconstruct_trees(reads, options=orchard.SearchOptions(num_instances=1000)),
        "short jobs": lambda: map_on_threads(lambda item, _: item, range(3)),  # all starting and stopping
    }


def main(
    interrupts: Annotated[int, typer.Option(min=1, help="How many to send to each kind of work.")] = 500,
    longest_delay: Annotated[float, typer.Option(min=SHORTEST_DELAY, help="Seconds; delays are log-uniform.")] = 0.1,
    seed: int = 1,
) -> None:
    """Each interrupt must arrive as a KeyboardInterrupt, and the process must then still work and exit."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with Ctrl-C ignored
    rng = random.Random(seed)
    command = [sys.executable, "-I", "-S", "-c", SENDER, str(os.getpid())]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as sender:
        for name, work in workloads().items():
            waits = []
            for _ in range(interrupts):
                faulthandler.dump_traceback_later(PATIENCE, exit=True)
                delay = SHORTEST_DELAY * (longest_delay / SHORTEST_DELAY) ** rng.random()
                try:
                    sender.stdin.write(f"{delay}\n".encode())
                    while True:
                        work()
                except KeyboardInterrupt:
                    stopped = time.monotonic()
                waits.append(stopped - float(sender.stdout.readline()))
            waits.sort()
            print(f"{name}: {len(waits)} stopped, median {waits[len(waits) // 2]:.3f} s, slowest {waits[-1]:.3f} s")
    faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    typer.run(main)
