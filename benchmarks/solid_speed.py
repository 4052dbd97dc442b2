"""Time and peak memory of `orchard run` on simulated solid tumours, from VCFs to the report, beside another Orchard."""

import shlex
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from benchmarks.options import REPEATS, TIMEOUT, Output, Timeout
from benchmarks.process import ORCHARD, measure, split_command
from benchmarks.solid import read_table
from benchmarks.table import Results, print_table

TUMOUR = (
    "--solid --vcfs --clones-per-sample 3 --trunk-share 0.4 --copy-number 0.4 --subclonal-copy-number 0.3 "
    "--uneven-depth 0.3 --overdispersion 0.001 --error-rate 0.0005 --min-variant-reads 3 --joint-calling"
)
OURS, PEER = "orchard", "peer"


def main(
    peer: Annotated[str | None, typer.Option(help="The command that runs another Orchard.")] = None,
    peer_args: Annotated[str, typer.Option(help="Further arguments of the peer's `run`.")] = "",
    exome: Annotated[int, typer.Option(min=0, help="Mutations of the exome, in 4 samples; 0 skips it.")] = 400,
    genome: Annotated[int, typer.Option(min=0, help="Mutations of the genome, in 10 samples; 0 skips it.")] = 100_000,
    cores: Annotated[int, typer.Option(min=1, help="Cores that each run may use.")] = 1,
    repeats: Annotated[int, typer.Option(min=1, help="Runs of each program, in turn; the median counts.")] = REPEATS,
    output: Output = None,
    timeout: Timeout = TIMEOUT,
) -> None:
    """Copy numbers are fractional. The mutations placed are shown too, since a run that drops many has less to do."""
    programs = {OURS: [*ORCHARD, "run"]}
    if peer:
        programs[PEER] = [*split_command(peer), "run", *shlex.split(peer_args)]
    sizes = {"exome": (exome, 4, 7, 150), "genome": (genome, 10, 12, 60)}
    results = Results(output)
    for case, (mutations, samples, clones, depth) in sizes.items():
        if not mutations:
            continue
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            size = ["--mutations", mutations, "--samples", samples, "--clones", clones, "--depth", depth]
            measure([*ORCHARD, "simulate", "--out-prefix", folder / "p", *TUMOUR.split(), *size])
            for program, command in [*programs.items()] * repeats:
                inputs = ["--samplesheet", folder / "p.samplesheet.csv", "--outdir", folder / program, "-n", cores]
                usage = measure([*command, *inputs], timeout)
                placed = int((read_table(folder / program / "tables/mutations.tsv").clone != "NA").sum())
                results.add({"case": case, "program": program, "mutations": mutations, "placed": placed, **vars(usage)})
    if not results.rows:
        raise typer.BadParameter("there is nothing to run; give --exome or --genome some mutations")
    medians = results.frame.groupby(["case", "program"], sort=False).median()
    if peer:
        for figure in ("wall_seconds", "cpu_seconds", "peak_mb"):
            medians[f"{figure}_over_peer"] = medians[figure].div(
                medians[figure].xs(PEER, level="program"), level="case"
            )
    print_table(f"Medians of {repeats} runs on {cores} cores", medians.reset_index())


if __name__ == "__main__":
    typer.run(main)
