"""The report's tables and Newick trees, whole at any size."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.loci import locus
from orchard.model.topology import ancestry
from orchard.report.findings import Findings

NEWICK_GENES = 3
TABLE_GENES = 100  # in one cell; a whole genome's would be more than a spreadsheet's cell holds


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]  # may be read only once


class LabelledTree(NamedTuple):
    parents: Ints
    labels: Sequence[str]
    lengths: Sequence[float]


def mutation_table(findings: Findings) -> Table:
    reads, (likeliest, probability) = findings.reads, findings.likeliest
    blank = ("",) * reads.n_mutations
    columns = reads.ids, findings.names, reads.genes or blank, reads.consequences or blank, findings.flags
    numbers = findings.clone_of.tolist(), probability.tolist(), likeliest.tolist()
    header = "id name chromosome position ref alt gene consequence clone probability flags likeliest_clone"
    rows = (
        (key, name, *locus(name), gene, consequence, clone or None, chance, flag, nearest or None)
        for key, name, gene, consequence, flag, clone, chance, nearest in zip(*columns, *numbers, strict=True)
    )
    return Table(header.split(), rows)


def clone_table(findings: Findings) -> Table:
    view, support = findings.view, findings.trees.support
    consensus = support.consensus.tolist() if support else [None] * findings.trees.n_nodes
    colour_of = dict(zip(view.clones, view.colours, strict=True))
    rows = (
        (
            clone,
            parent,
            findings.sizes[clone],
            findings.edge_support[clone],
            consensus[clone - 1],
            colour_of.get(clone),
            ",".join(findings.genes.get(clone, [])[:TABLE_GENES]),
        )
        for clone, parent in enumerate(findings.parents.tolist(), 1)
    )
    return Table(("clone", "parent", "mutations", "support", "consensus_parent", "colour", "genes"), rows)


def frequency_table(findings: Findings) -> Table:
    def rows() -> Iterator[Sequence[object]]:
        sources = ["fitted" if given is None else "given" for given in findings.given_purity]
        samples = list(zip(findings.trees.samples, findings.purity.round(6).tolist(), sources, strict=True))
        kinds = findings.prevalence, findings.cancer_cell_fraction, findings.own_share
        # Rounding keeps the solver's last bits from showing as 1e-17.
        for clone, values in enumerate(np.stack(kinds, axis=2).round(6) + 0.0):
            for (sample, purity, source), frequencies in zip(samples, values.tolist(), strict=True):
                yield clone, sample, *frequencies, purity, source

    header = "clone sample cellular_prevalence cancer_cell_fraction own_share purity purity_source"
    return Table(header.split(), rows())


def ancestor_table(findings: Findings) -> Table:
    header, support = ("ancestor", "descendant", "support", "in_tree"), findings.trees.support
    if support is None:
        return Table(header, ())
    values, in_tree = support.ancestors, ancestry(findings.parents)
    pairs = permutations(range(1, len(values)), 2)
    return Table(header, ((*pair, float(values[pair]), "yes" if in_tree[pair] else "no") for pair in pairs))


def exclusion_table(findings: Findings) -> Table:
    return Table(("name", "sample", "reason", "detail", "gene"), findings.exclusions)


def labelled_tree(findings: Findings, parents: Ints) -> LabelledTree:
    """Each clone is labelled with its number and first genes; the edge above it is as long as it has mutations."""
    clones = range(len(parents) + 1)
    labels = [" ".join([str(clone), *findings.genes.get(clone, [])[:NEWICK_GENES]]) for clone in clones]
    return LabelledTree(parents, labels, findings.sizes)
