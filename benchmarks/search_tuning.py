"""What a change to one of the search's tuned constants does to its fit, relation error and time."""

import time
from ast import literal_eval
from contextlib import AbstractContextManager, nullcontext
from enum import StrEnum
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated
from unittest.mock import patch

import pandas as pd
import typer

from benchmarks.cases import simulate_case
from benchmarks.table import print_table
from orchard.reconstruct import SearchOptions, reconstruct_trees, tuning
from orchard.simulate import SimulationOptions

DEFAULTS = "defaults"


class Suite(StrEnum):
    SMALL = "small"
    LARGE = "large"
    DEEP = "deep"


# Mutations, clones and samples. Each is simulated at every depth.
SIZES = {
    Suite.SMALL: [*product((50, 100, 200), [None], (5, 10, 30)), *product([200], (10, 30), (5, 10, 30))],
    Suite.LARGE: [*product((600, 1000), [None], (5, 10, 30))],
    Suite.DEEP: [*product([2000], (10, 30, 100), (4, 10)), *product([10_000], (30, 100), [10])],
}
DEPTHS = (50, 200)


def main(
    suite: Suite,
    changes: Annotated[list[str] | None, typer.Argument(help="NAME=VALUE, from orchard/reconstruct/tuning.py.")] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the first simulated case.")] = 100,
) -> None:
    """Run one search on each case, with the defaults and with each change alone, and give the means."""
    rows = []
    with TemporaryDirectory() as folder:
        for number, (size, depth) in enumerate(product(SIZES[suite], DEPTHS), seed):
            case = simulate_case(Path(folder), str(number), SimulationOptions(*size, depth=depth, seed=number))
            reads = case.reads
            for change in (DEFAULTS, *(changes or ())):
                with changed(change):
                    start = time.process_time()
                    trees = reconstruct_trees(reads, options=SearchOptions(num_instances=1, num_cpu_cores=1))
                    seconds = time.process_time() - start
                rows.append({"change": change, "cpu_seconds": seconds, **case.score(trees)})
    means = pd.DataFrame(rows).groupby("change", sort=False)[["bits", "relation_error", "cpu_seconds"]].mean()
    means["times_default"] = means.cpu_seconds / means.cpu_seconds[DEFAULTS]
    print_table(f"Means of {len(SIZES[suite]) * len(DEPTHS)} {suite} cases", means.reset_index())


def changed(change: str) -> AbstractContextManager[object]:
    if change == DEFAULTS:
        return nullcontext()
    name, _, value = change.partition("=")
    return patch.object(tuning, name, literal_eval(value))


if __name__ == "__main__":
    typer.run(main)
