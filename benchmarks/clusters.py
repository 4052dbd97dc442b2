"""The accuracy of `orchard cluster`: against experts, against simulated truth and peers, and with garbage."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

import pandas as pd
import typer

from benchmarks.cases import Case, ceiling_ari, find_cases, simulate_case
from benchmarks.options import Output, Patterns
from benchmarks.process import ORCHARD, measure
from benchmarks.table import Results, print_table
from orchard.clones.options import ClusterOptions
from orchard.formats.params import read_params
from orchard.reconstruct import SearchOptions, reconstruct_trees
from orchard.simulate import SimulationOptions
from orchard.workflow.clustering import cluster_mutations

METHODS = {
    "likelihood": ClusterOptions(),
    "ward": ClusterOptions(method="ward"),
    "ward, BIC": ClusterOptions(method="ward", criterion="bic"),
}
CONDITIONS: dict[str, dict[str, Any]] = {
    "1 sample": {"samples": 1, "clones": 4},
    "3 samples": {"samples": 3},
    "10 samples": {},
    "100 samples": {"samples": 100, "depth": 50},
    "overdispersed, 3 samples": {"samples": 3, "overdispersion": 0.01},
    "overdispersed, 10 samples": {"overdispersion": 0.01},
    "copy number, uneven depth": {"copy_number": 0.5, "purity": (0.7,), "uneven_depth": 0.5},
}
MUTATIONS, CLONES, GARBAGE = 380, 10, 20  # 5% of the mutations are garbage
FIRST_SEED = 2000
Folder = Annotated[Path | None, typer.Option(exists=True, file_okay=False, help="A folder of cases.")]


def main(
    real: Folder = None,
    simulated: Folder = None,
    peers: Annotated[
        Path | None,
        typer.Option(exists=True, help="A TSV with the columns case, pyclone_vi_ari and phyclone_relation_error."),
    ] = None,
    patterns: Patterns = None,
    seeds: Annotated[int, typer.Option(min=0, help="Patients to simulate for each condition.")] = 10,
    large: Annotated[int, typer.Option(min=0, help="Mutations in the tree that is timed; 0 skips it.")] = 10_000,
    output: Output = None,
) -> None:
    """Cluster the default reconstruction of each case, and score the clone tree."""
    results = Results(output)
    for part, folder in (("real", real), ("simulated", simulated)):
        for case in find_cases([folder], patterns) if folder else ():
            run_case(results, part, case)
    with TemporaryDirectory() as scratch:
        for condition, settings in (CONDITIONS | {"5% garbage": {"garbage": GARBAGE}}).items():
            for seed in range(FIRST_SEED, FIRST_SEED + seeds):
                options = SimulationOptions(**{"mutations": MUTATIONS, "clones": CLONES, "seed": seed, **settings})
                run_case(results, condition, simulate_case(Path(scratch), str(seed), options))
        if results.rows:
            print_accuracy(results.frame, peers)
        if large:
            print_table(f"A tree of {large:,} mutations x 10 samples, on one core", costs(Path(scratch), large))


def run_case(results: Results, part: str, case: Case) -> None:
    trees = reconstruct_trees(case.reads, read_params(case.path("params.json")), SearchOptions(num_cpu_cores=1))
    garbage, ceiling = set(case.truth.garbage) - set(trees.garbage), ceiling_ari(case.reads, case.truth)
    for method, options in METHODS.items():
        started = time.process_time()
        clones = cluster_mutations(case.reads, trees, options)
        seconds = time.process_time() - started
        flagged = set(clones.garbage) - set(trees.garbage)
        results.add(
            {"part": part, "case": case.name, "method": method, "true_nodes": case.truth.n_nodes}
            | case.score(clones)
            | {"ceiling_ari": ceiling, "others_flagged": len(flagged - garbage) / case.n_mutations}
            | {"garbage_flagged": len(flagged & garbage) / len(garbage) if garbage else float("nan")}
            | {"cpu_seconds": seconds}
        )


def print_accuracy(frame: pd.DataFrame, peers: Path | None) -> None:
    ours = frame[frame.method == "likelihood"]
    figures = ["ari", "ceiling_ari", "relation_error", "nodes", "true_nodes", "others_flagged", "cpu_seconds"]
    print_table("Real cases", ours[ours.part == "real"][["case", *figures]])
    simulated = ours[ours.part == "simulated"][["case", *figures]]
    if peers:
        simulated = simulated.merge(pd.read_csv(peers, sep="\t")[["case", "pyclone_vi_ari", "phyclone_relation_error"]])
        both = simulated.dropna(subset="phyclone_relation_error")
        summary = {
            "ari_less_pyclone_vi_at_worst": (simulated.ari - simulated.pyclone_vi_ari).min(),
            "cases_with_phyclone": len(both),
            "relation_error": both.relation_error.mean(),
            "phyclone_relation_error": both.phyclone_relation_error.mean(),
        }
        print_table("Beside the peers", pd.DataFrame([summary]))
    print_table("Simulated cases", simulated)
    means = frame.groupby(["part", "method"], sort=False)[[*figures, "garbage_flagged"]].mean()
    print_table('Means; "5% garbage" has the patients of "10 samples"', means.reset_index())


def costs(scratch: Path, n_mutations: int) -> pd.DataFrame:
    case = simulate_case(scratch, "large", SimulationOptions(mutations=n_mutations, clones=30))
    inputs, trees = (case.path("ssm"), case.path("params.json")), scratch / "trees.npz"
    clustering = ("cluster", *inputs, trees, scratch / "clones.npz", "--replicates", 0)
    commands = {
        "reconstruct -i 1": ("reconstruct", *inputs, trees, "-i", 1),
        "cluster": clustering,
        "cluster --method ward": (*clustering, "--method", "ward"),
    }
    return pd.DataFrame(
        {"command": name, **vars(measure([*ORCHARD, *command, "-n", 1]))} for name, command in commands.items()
    )


if __name__ == "__main__":
    typer.run(main)
