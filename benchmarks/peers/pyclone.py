"""PyClone-VI clusters the mutations, and PhyClone builds a tree over its clusters (both Roth-Lab)."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.process import RunError, Usage
from benchmarks.trials import BareTree, Job, Program
from orchard.model.reads import Reads

# PhyClone's manual advises 40 clusters. It runs with its defaults, but for a tenth of its 10,000 iterations.
PYCLONE_FLAGS = ("--density", "binomial", "--num-clusters", 40, "--num-restarts", 10, "--seed", 1)
PHYCLONE_FLAGS = ("--num-iters", 1000, "--num-chains", 1, "--seed", 1)
# For a panel, whose few mutations PhyClone clusters itself.
ALONE_FLAGS = ("--num-iters", 500, "--num-particles", 20, "--num-chains", 1, "--seed", 1)


def pyclone_then_phyclone(pyclone: Sequence[str], phyclone: Sequence[str]) -> Program:
    def run(job: Job) -> tuple[Usage, BareTree]:
        return run_both(pyclone, phyclone, count_table(job.case.reads), job.scratch, job.measure)

    return run


def run_both(
    pyclone: Sequence[str], phyclone: Sequence[str], table: pd.DataFrame, scratch: Path, measure: Callable[..., Usage]
) -> tuple[Usage, BareTree]:
    names = ("counts.tsv", "fit.h5", "clusters.tsv", "trace.h5", "clones.tsv", "tree.nwk")
    counts, fit, clusters, trace, clones, tree = (scratch / name for name in names)
    table.to_csv(counts, sep="\t", index=False)
    usage = (
        measure(*pyclone, "fit", "-i", counts, "-o", fit, *PYCLONE_FLAGS)
        + measure(*pyclone, "write-results-file", "-i", fit, "-o", clusters)
        + measure(*phyclone, "run", "-i", counts, "--cluster-file", clusters, "-o", trace, *PHYCLONE_FLAGS)
        + measure(*phyclone, "map", "-i", trace, "-o", clones, "-t", tree)
    )
    return usage, clone_tree(pd.read_csv(clones, sep="\t", dtype=str), tree.read_text())


def run_phyclone_alone(
    phyclone: Sequence[str],
    table: pd.DataFrame,
    scratch: Path,
    measure: Callable[..., Usage],
    burnin: int | None = None,
) -> tuple[Usage, BareTree]:
    counts, trace, clones, tree = (scratch / name for name in ("counts.tsv", "trace.h5", "clones.tsv", "tree.nwk"))
    table.to_csv(counts, sep="\t", index=False)
    usage = measure(
        *phyclone, "run", "-i", counts, "-o", trace, *ALONE_FLAGS, *(("--burnin", burnin) if burnin else ())
    )
    usage += measure(*phyclone, "map", "-i", trace, "-o", clones, "-t", tree)
    return usage, clone_tree(pd.read_csv(clones, sep="\t", dtype=str), tree.read_text())


def count_table(reads: Reads, purity: Sequence[float | None] = ()) -> pd.DataFrame:
    """Copy numbers are rounded, as both programs need, with at least one copy of the major allele."""
    major = minor = np.ones(reads.total.shape)
    if reads.copies is not None:
        major, minor = (np.rint(np.nan_to_num(values, nan=1)) for values in (reads.copies.major, reads.copies.minor))
    elif (reads.omega != 0.5).any():
        raise RunError("not run: its input needs copy numbers, which a plain .ssm only implies where diploid")
    return pd.DataFrame(
        {
            "mutation_id": np.repeat(reads.ids, reads.n_samples),
            "sample_id": np.tile(reads.samples, reads.n_mutations),
            "ref_counts": (reads.total - reads.variant).ravel(),
            "alt_counts": reads.variant.ravel(),
            "major_cn": major.clip(1).astype(int).ravel(),
            "minor_cn": minor.astype(int).ravel(),
            "normal_cn": 2,
            "tumour_content": np.tile(
                [value or 1.0 for value in purity or [None] * reads.n_samples], reads.n_mutations
            ),
        }
    )


def clone_tree(assignments: pd.DataFrame, newick: str) -> BareTree:
    """Outliers are in no clone of the tree, so they count as dropped. A clone without mutations is bridged."""
    parent_of: dict[str, str] = {}
    ancestors, label = [], ""
    # Read backwards, a node's label comes just before the bracket that holds its children.
    for token in reversed(re.findall(r"[()]|[^(),;\s]+", newick)):
        if token == ")":
            ancestors.append(label)
        elif token == "(":
            ancestors.pop()
        else:
            label = token
            parent_of |= {label: ancestors[-1]} if ancestors else {}
    groups = assignments.drop_duplicates("mutation_id").groupby("clone_id").mutation_id
    members = {clone: tuple(ids) for clone, ids in groups if clone in parent_of}
    number = {clone: node for node, clone in enumerate(members, 1)}

    def parent(clone: str) -> int:
        above = parent_of[clone]
        return number.get(above) or (parent(above) if above in parent_of else 0)

    return BareTree(tuple(members.values()), np.array([parent(clone) for clone in members]))
