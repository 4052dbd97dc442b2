"""The time of `orchard run` on solid tumours, from calls to report, beside PyClone-VI followed by PhyClone."""

import shlex
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from benchmarks.options import TIMEOUT, Folders, Output, Patterns, Timeout
from benchmarks.peers.pyclone import count_table, run_both
from benchmarks.process import ORCHARD, measure, split_command
from benchmarks.solid import find_arguments
from benchmarks.table import Results, print_table
from orchard.formats.params import read_inputs


def main(
    folders: Folders,
    pyclone_vi: Annotated[str, typer.Option(help="The command that runs pyclone-vi.")],
    phyclone: Annotated[str, typer.Option(help="The command that runs phyclone.")],
    patterns: Patterns = None,
    output: Output = None,
    timeout: Timeout = TIMEOUT,
) -> None:
    """Each has one core. The peers get the counts, copy numbers and purities that our preprocessing read."""
    results, peers = Results(output), (split_command(pyclone_vi), split_command(phyclone))
    for path in find_arguments(folders):
        if not any(fnmatch(path.parent.name, pattern) for pattern in patterns or ["*"]):
            continue
        with TemporaryDirectory() as scratch:
            folder = Path(scratch)
            command = [*ORCHARD, "run", *shlex.split(path.read_text()), "-n", 1, "--outdir", folder]
            ours = measure(command, timeout, repeats=3, cwd=path.parent)
            reads, params = read_inputs(folder / "reads.ssm", folder / "reads.params.json")
            table = count_table(reads, params.purity)
            theirs, _ = run_both(*peers, table, folder, lambda *words: measure(words, timeout))
        results.add({"case": path.parent.name, "our_cpu_seconds": ours.cpu_seconds, "peers": theirs.cpu_seconds})
    if not results.rows:
        raise typer.BadParameter("no case matches; each needs a folder with args.txt")
    print_table("CPU seconds", results.frame.assign(ratio=results.frame.peers / results.frame.our_cpu_seconds))


if __name__ == "__main__":
    typer.run(main)
