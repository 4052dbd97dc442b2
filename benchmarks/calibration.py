"""Whether support values mean what they say, on simulated patients taken through the steps of `orchard run`.

Each found clone is matched to the true clone that gave it most of its mutations. A relation "u is an ancestor of v"
is right if u's match is a proper ancestor of v's, so one between two parts of a single true clone is wrong. Relations
with the root are left out, being always right. A true relation is recovered if a relation that matches it is well
supported, so those of a true clone that no found clone matches are all missed; `true_matched` is the share that is left
to recover. `mutation_pairs_*` need no matching: they score each pair of mutations by its two clones.
"""

import logging
from dataclasses import replace
from typing import Annotated

import numpy as np
import pandas as pd
import typer

from benchmarks.table import print_table
from orchard.clones.support import UNRESOLVED
from orchard.model.arrays import Ints
from orchard.model.params import Params
from orchard.model.topology import ancestry
from orchard.model.trees import WELL_SUPPORTED, Trees
from orchard.simulate import SimulationOptions, simulate_patient
from orchard.workflow.pipeline import RunOptions, infer_phylogeny

RICH = (10, 200)  # samples and depth of every third patient
BINS = (0, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, np.inf)
BIN_NAMES = ("below 0.1", "0.1 to 0.3", "0.3 to 0.5", "0.5 to 0.7", "0.7 to 0.9", "0.9 to 0.99", "0.99 to 1")


def draw_design(seed: int) -> SimulationOptions:
    random = np.random.default_rng([seed, 1])
    samples, depth = RICH if seed % 3 == 0 else (random.choice([2, 3, 4, 6, 8, 10]), random.choice([50, 100, 200]))
    clones = int(random.choice([5, 10, 20]))
    return SimulationOptions(
        mutations=clones * int(random.choice([10, 20, 50])),
        clones=clones,
        samples=int(samples),
        depth=int(depth),
        uneven_depth=0.3,
        overdispersion=float(random.choice([0, 0.003])),
        seed=seed,
    )


def shared_mutations(found: Trees, truth: Params) -> Ints:
    """Found clones x true clones, roots included: how many mutations are in both."""
    true_node = {mutation: node for node, cluster in enumerate(truth.clusters, 1) for mutation in cluster}
    nodes = [[0], *([true_node[mutation] for mutation in cluster] for cluster in found.clusters)]
    return np.array([np.bincount(own, minlength=len(truth.clusters) + 1) for own in nodes])


def compare_relations(found: Trees, truth: Params) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, int]]:
    """A row per ordered pair of found clones, a row per edge, and the patient's counts."""
    assert found.support is not None and truth.structures is not None
    shared, true_parents = shared_mutations(found, truth), truth.structures[0]
    match, is_above = shared.argmax(axis=1), ancestry(true_parents)
    makeup = shared / shared.sum(axis=1, keepdims=True)
    upper, lower = np.argwhere(~np.eye(found.n_nodes, dtype=bool)).T + 1
    support, right = found.support.ancestors[upper, lower], is_above[match[upper], match[lower]]
    relations = pd.DataFrame(
        {"support": support, "right": right, "pairs_right": (makeup @ is_above @ makeup.T)[upper, lower]}
    )

    # An edge is right if it skips only true clones that were not found.
    nearest_found = true_parents[match[1:] - 1]
    while (skipped := ~np.isin(nearest_found, match)).any():
        nearest_found[skipped] = true_parents[nearest_found[skipped] - 1]
    edges = pd.DataFrame({"support": found.support.edges, "right": match[found.best.parents] == nearest_found})

    sure = right & (support >= WELL_SUPPORTED)
    in_consensus = ancestry(found.support.consensus)[upper, lower]
    true_sizes = np.array([len(cluster) for cluster in truth.clusters])
    # The other way round: each true clone goes to the found clone that holds most of it, so merged ones share a match.
    home = shared.argmax(axis=0)
    sure_at_home = found.support.ancestors[np.ix_(home, home)] >= WELL_SUPPORTED
    counts = {
        "recovered_if_shared": int((is_above & sure_at_home & (home > 0)[:, None]).sum()),
        "true": int(is_above[1:].sum()),
        "recovered": len(set(zip(match[upper[sure]], match[lower[sure]], strict=True))),
        "matched": int(is_above[np.ix_(*[np.unique(match[1:])] * 2)].sum()),
        "true_pairs": int(true_sizes @ is_above[1:, 1:] @ true_sizes),
        "recovered_pairs": int((shared @ is_above @ shared.T)[upper, lower][support >= WELL_SUPPORTED].sum()),
        "consensus": int(in_consensus.sum()),
        "consensus_right": int((in_consensus & right).sum()),
        "warned": any(warning.startswith(UNRESOLVED) for warning in found.warnings),
    }
    return relations, edges, counts


def by_bin(rows: pd.DataFrame) -> pd.DataFrame:
    bins = rows.groupby(pd.cut(rows.support, BINS, right=False, labels=BIN_NAMES), observed=True)
    return bins.agg(count=("right", "size"), mean_support=("support", "mean"), right=("right", "mean")).reset_index()


def summarise(group: str, patients: pd.DataFrame, relations: pd.DataFrame) -> dict[str, object]:
    sure = relations[relations.patient.isin(patients.index) & (relations.support >= WELL_SUPPORTED)]
    return {
        "group": group,
        "patients": len(patients),
        "well_supported": len(sure),
        "right": sure.right.mean(),
        "mutation_pairs_right": sure.pairs_right.mean(),
        "true_recovered": patients.recovered.sum() / max(patients.true.sum(), 1),
        "true_recovered_if_shared": patients.recovered_if_shared.sum() / max(patients.true.sum(), 1),
        "true_matched": patients.matched.sum() / max(patients.true.sum(), 1),
        "mutation_pairs_recovered": patients.recovered_pairs.sum() / max(patients.true_pairs.sum(), 1),
        "consensus_right": patients.consensus_right.sum() / max(patients.consensus.sum(), 1),
        "warned": patients.warned.mean(),
    }


def main(
    patients: Annotated[int, typer.Option(min=1)] = 300,
    seed: Annotated[int, typer.Option(min=0, help="Of the first patient; the others follow.")] = 100_000,
    alpha: Annotated[float, typer.Option(help="Of the proportions; at 1 each sample holds every clone.")] = (
        SimulationOptions.alpha
    ),
    extend_probability: Annotated[float, typer.Option(help="Lower gives bushier trees.")] = (
        SimulationOptions.extend_probability
    ),
    num_cpu_cores: Annotated[int | None, typer.Option("-n", "--num-cpu-cores", min=1)] = None,
) -> None:
    """Simulate patients of 2 to 10 samples, and compare each support value with the truth."""
    logging.disable(logging.WARNING)
    all_relations, all_edges, rows = [], [], []
    for number in range(patients):
        design = replace(draw_design(seed + number), alpha=alpha, extend_probability=extend_probability)
        patient = simulate_patient(design)
        found = infer_phylogeny(patient.reads, patient.params, RunOptions(num_cpu_cores=num_cpu_cores)).clones
        relations, edges, counts = compare_relations(found, patient.truth)
        all_relations.append(relations.assign(patient=number))
        all_edges.append(edges)
        rows.append({"samples": design.samples, "depth": design.depth, "clones": design.clones, **counts})
    frame, relations = pd.DataFrame(rows), pd.concat(all_relations)
    rich, rich_name = frame[(frame.samples == RICH[0]) & (frame.depth == RICH[1])], "{} samples at {}x".format(*RICH)
    groups = {
        "all": frame,
        **{f"{samples} samples": group for samples, group in frame.groupby("samples")},
        rich_name: rich,
        **{f"{rich_name}, {clones} clones": group for clones, group in rich.groupby("clones")},
    }
    summary = pd.DataFrame([summarise(name, group, relations) for name, group in groups.items()])
    print_table(f"Ancestor relations with support of {WELL_SUPPORTED} or more", summary)
    print_table("Ancestor relations by support", by_bin(relations))
    print_table("Edges by support", by_bin(pd.concat(all_edges)))


if __name__ == "__main__":
    typer.run(main)
