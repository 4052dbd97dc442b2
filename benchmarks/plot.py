"""Plots time against size from the rows that `mutation_trees` and `growth` wrote."""

from pathlib import Path
from typing import Annotated

import pandas as pd
import typer
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

# Label, marker and a colour-blind-safe colour of each program.
SERIES = {
    "original": ("Original Orchard, beam width 1", "s", "#D55E00"),
    "fastBE": ("fastBE, beam width 1", "^", "#E69F00"),
    "orchard, one search": ("orchard reconstruct, beam width 1", "o", "#0072B2"),
    "deep, 30 clones": ("orchard reconstruct, mutations of 30 clones", "v", "#56B4E9"),
    "orchard run": ("orchard run (whole job, 30 clones)", "D", "#009E73"),
}
LINE_SAMPLES = 10


def main(
    tables: Annotated[list[Path], typer.Argument(exists=True, dir_okay=False, help="TSV files of rows.")],
    output: Annotated[Path, typer.Option(help="The image; its suffix gives the format.")],
) -> None:
    """Draw every finished run, and join the cases of equal sample count."""
    rows = pd.concat(pd.read_csv(table, sep="\t") for table in tables).dropna(subset="cpu_seconds")
    if "experiment" in rows:
        rows["program"] = rows.program.mask(rows.experiment.str.startswith("deep", na=False), rows.experiment)
    figure = Figure(figsize=(7.5, 4.5), layout="constrained")
    axes = figure.add_subplot(xscale="log", yscale="log", xlabel="Mutations", ylabel="CPU seconds, whole process")
    for program, (label, marker, colour) in SERIES.items():
        runs = rows[rows.program == program]
        if len(runs):
            line = runs[runs.samples == LINE_SAMPLES].groupby("mutations").cpu_seconds.median()
            others = runs[runs.samples != LINE_SAMPLES]
            axes.plot(line.index, line, marker=marker, color=colour, label=label)
            axes.scatter(others.mutations, others.cpu_seconds, marker=marker, facecolors="none", edgecolors=colour)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    hollow = " Hollow: other numbers of samples." if (rows.samples != LINE_SAMPLES).any() else ""
    axes.set_title(f"Filled: {LINE_SAMPLES} samples.{hollow}", loc="left", fontsize="medium")
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(output, dpi=150)


if __name__ == "__main__":
    typer.run(main)
