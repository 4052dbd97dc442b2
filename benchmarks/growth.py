"""How cost grows with mutations, beam width and samples, and falls with cores. The cases are simulated."""

from dataclasses import replace
from enum import StrEnum
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from benchmarks.cases import Case, ceiling_ari, simulate_case
from benchmarks.options import TIMEOUT, Output, Repeats, Timeout
from benchmarks.process import split_command
from benchmarks.table import Results, print_table
from benchmarks.trials import ONE_SEARCH, Trials, reconstruct, whole_job
from orchard.simulate import SimulationOptions

DEEP_CLONES = (10, 30, 100)


class Experiment(StrEnum):
    MUTATIONS = "mutations"
    DEEP = "deep"
    BEAM = "beam"
    CORES = "cores"
    MEMORY = "memory"
    GENOME = "genome"


def main(
    experiments: Annotated[list[Experiment] | None, typer.Argument(help="Which to run.  [default: all]")] = None,
    size: Annotated[int, typer.Option(min=3, help="Mutations in the smallest case; the others are multiples.")] = 1000,
    genome_steps: Annotated[int, typer.Option(min=1, help="Tenfold steps above --size for `orchard run`.")] = 3,
    deep_steps: Annotated[int, typer.Option(min=1, help="Tenfold steps above --size for deep trees.")] = 2,
    earlier: Annotated[
        str | None, typer.Option(help="The command of another version of Orchard, to run on the smaller deep trees.")
    ] = None,
    output: Output = None,
    timeout: Timeout = TIMEOUT,
    repeats: Repeats = 1,
) -> None:
    """Time whole processes, and give each one's cost as a multiple of the previous row's in its experiment."""
    trials = Trials(Results(output), timeout, repeats)
    with TemporaryDirectory() as folder:

        def case(mutations: int, samples: int = 10, clones: int | None = None) -> Case:
            name = f"n{mutations}_m{samples}" + (f"_k{clones}" if clones else "")
            return simulate_case(Path(folder), name, SimulationOptions(mutations, clones, samples))

        for experiment in experiments or Experiment:
            label = {"experiment": experiment.value}
            match experiment:
                case Experiment.MUTATIONS:
                    for factor in (1, 10):
                        trials.run(case(size * factor), "orchard, one search", reconstruct(*ONE_SEARCH), **label)
                case Experiment.DEEP:  # many mutations per clone make long chains, the search's worst case
                    for clones, step in product(DEEP_CLONES, range(deep_steps + 1)):
                        deep, name = case(size * 10**step, clones=clones), f"deep, {clones} clones"
                        trials.run(deep, "orchard, one search", reconstruct(*ONE_SEARCH), experiment=name)
                        if earlier and step < 2:
                            search = reconstruct(*ONE_SEARCH, command=[*split_command(earlier), "reconstruct"])
                            replace(trials, repeats=1).run(deep, "earlier", search, experiment=f"{name}, earlier")
                case Experiment.BEAM:
                    for name, flags in (("beam", ()), ("beam, unrefined", ("--refine", 0))):
                        for width in (1, 10):
                            search = reconstruct("-n", 1, "-i", 1, "-k", width, *flags)
                            trials.run(case(size), f"-k {width}", search, experiment=name)
                case Experiment.CORES:
                    for cores in (1, 2):
                        trials.run(case(size, 100), f"-n {cores}", reconstruct("-n", cores), **label)
                    for cores in (1, 2):
                        search = reconstruct("-n", cores, "-i", 1)
                        trials.run(case(size, 100), f"-n {cores} -i 1", search, experiment="cores, one search")
                case Experiment.MEMORY:
                    trials.run(case(size, 100), "orchard, one search", reconstruct(*ONE_SEARCH), **label)
                case Experiment.GENOME:
                    for step in range(1, genome_steps + 1):
                        genome = case(size * 10**step, clones=30)
                        ceiling = ceiling_ari(genome.reads, genome.truth)
                        trials.run(genome, "orchard run", whole_job(), **label, ceiling_ari=ceiling)
    frame = trials.results.frame
    frame["times_previous"] = frame.wall_seconds / frame.groupby("experiment").wall_seconds.shift()
    frame["cpu_times_previous"] = frame.cpu_seconds / frame.groupby("experiment").cpu_seconds.shift()
    if "ceiling_ari" in frame:
        frame["share_of_ceiling"] = frame.ari / frame.ceiling_ari
    for experiment, rows in frame.groupby("experiment", sort=False):
        print_table(str(experiment), rows.drop(columns="experiment").dropna(axis=1, how="all"))


if __name__ == "__main__":
    typer.run(main)
