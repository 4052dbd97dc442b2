"""The time of `orchard run` on gene panels, from calls to report, beside PhyClone on its own."""

import shlex
from collections.abc import Iterator, Sequence
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from benchmarks.options import REPEATS, TIMEOUT, Output, Patterns, Repeats, Timeout
from benchmarks.peers.pyclone import count_table, run_phyclone_alone
from benchmarks.process import ORCHARD, Usage, measure, split_command
from benchmarks.solid import find_arguments
from benchmarks.table import Results, print_table
from orchard.formats.params import read_inputs

OURS = {"orchard run": (), "orchard run, no figures": ("--figure-formats", "none")}
PEER = "PhyClone"
PANEL = "--solid --vcfs --joint-calling --depth 2000 --uneven-depth 0.3 --error-rate 0.0005"
SIZES = ((4, 3, 3), (8, 4, 4), (12, 6, 5))  # mutations, clones and samples of the simulated panels, in turn


def main(
    phyclone: Annotated[str, typer.Option(help="The command that runs phyclone.")],
    folders: Annotated[
        list[Path] | None, typer.Argument(exists=True, file_okay=False, help="Folders of cases, each with args.txt.")
    ] = None,
    patterns: Patterns = None,
    panels: Annotated[int, typer.Option(min=1, help="Panels to simulate if no folder is given.")] = 6,
    burnin: Annotated[
        int | None, typer.Option(min=1, show_default="PhyClone's own", help="PhyClone's burn-in iterations.")
    ] = None,
    repeats: Repeats = REPEATS,
    output: Output = None,
    timeout: Timeout = TIMEOUT,
) -> None:
    """Each has one core. PhyClone gets the counts and copy numbers that we read, and any purities that were given."""
    results, peer = Results(output), split_command(phyclone)
    with TemporaryDirectory() as scratch:
        cases = stored_panels(folders, patterns) if folders else simulated_panels(Path(scratch), panels)
        for case, arguments in cases:
            for program, usage in time_programs(case, arguments, peer, burnin, repeats, timeout):
                results.add({"case": case.name, "program": program, **vars(usage)})
    if not results.rows:
        raise typer.BadParameter("no case matches; each needs a folder with args.txt")
    frame, figures = results.frame, ["wall_seconds", "cpu_seconds"]
    programs, theirs = frame.groupby("program", sort=False), frame[frame.program == PEER]
    totals = programs[figures].sum()
    for figure in figures:
        kind = figure.removesuffix("_seconds")
        totals[f"{kind}_speedup"] = theirs[figure].sum() / totals[figure]
        totals[f"least_{kind}_speedup"] = [
            (theirs[figure].to_numpy() / own.to_numpy()).min() for _, own in programs[figure]
        ]
    print_table(f"Totals over {len(theirs)} panels, and PhyClone's time over each program's", totals.reset_index())


def stored_panels(folders: list[Path], patterns: list[str] | None) -> Iterator[tuple[Path, list[str]]]:
    for path in find_arguments(folders):
        if any(fnmatch(path.parent.name, pattern) for pattern in patterns or ["*"]):
            yield path.parent, shlex.split(path.read_text())


def simulated_panels(scratch: Path, count: int) -> Iterator[tuple[Path, list[str]]]:
    for seed in range(1, count + 1):
        folder, (mutations, clones, samples) = scratch / f"panel{seed}", SIZES[(seed - 1) % len(SIZES)]
        folder.mkdir()
        size = ["--mutations", mutations, "--clones", clones, "--samples", samples, "--seed", seed]
        measure([*ORCHARD, "simulate", "--out-prefix", folder / "p", *PANEL.split(), *size])
        yield folder, ["--samplesheet", "p.samplesheet.csv"]


def time_programs(
    case: Path, arguments: list[str], phyclone: Sequence[str], burnin: int | None, repeats: int, timeout: float
) -> Iterator[tuple[str, Usage]]:
    with TemporaryDirectory() as scratch:
        for number, (name, flags) in enumerate(OURS.items()):
            outdir = Path(scratch) / str(number)
            yield (
                name,
                measure([*ORCHARD, "run", *arguments, *flags, "-n", 1, "--outdir", outdir], timeout, repeats, case),
            )
        reads, params = read_inputs(outdir / "reads.ssm", outdir / "reads.params.json")
        estimated = params.purity_estimated or [False] * len(params.purity)
        given = [None if is_ours else purity for purity, is_ours in zip(params.purity, estimated, strict=True)]
        table = count_table(reads, given)
        yield (
            PEER,
            run_phyclone_alone(phyclone, table, Path(scratch), lambda *words: measure(words, timeout), burnin)[0],
        )


if __name__ == "__main__":
    typer.run(main)
