"""The report's tables and Newick trees, whole at any size."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.loci import UNPLACED
from orchard.model.topology import ancestry
from orchard.report.blocks import BlockTable, Column, by_mutation, in_blocks, numbers, picked, unless_zero
from orchard.report.clonality import CLONALITY
from orchard.report.findings import Findings
from orchard.report.seeding import find_seeding
from orchard.report.spectra import SBS96, SUBSTITUTIONS, ninety_six_classes, six_classes
from orchard.report.wording import support_text

NEWICK_GENES = 3
TABLE_GENES = 100  # in one cell; a whole genome's would be more than a spreadsheet's cell holds


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterable[Sequence[object]]  # may be read only once


class LabelledTree(NamedTuple):
    parents: Ints
    labels: Sequence[str]
    lengths: Sequence[float]


def mutation_table(findings: Findings) -> BlockTable:
    reads, loci, (likeliest, probability) = findings.reads, findings.reads.loci, findings.likeliest

    def block(rows: Ints) -> list[Column]:
        def text(labels: Sequence[str]) -> Column:
            return by_mutation(picked(labels, rows))

        return [
            *map(text, (reads.ids, findings.names)),
            Column((None, *loci.chromosome_names), loci.chromosome[rows] + 1),
            by_mutation(np.where(loci.chromosome[rows] == UNPLACED, np.array(None), loci.position[rows]).tolist()),
            *(by_mutation([allele or None for allele in picked(alleles, rows)]) for alleles in (loci.ref, loci.alt)),
            *map(text, (reads.genes, reads.consequences)),
            unless_zero(findings.clone_of[rows]),
            numbers(probability[rows], 6),
            text(findings.flags),
            *(unless_zero(values[rows]) for values in (likeliest, findings.multiplicity, findings.lost_in)),
            text(reads.protein_changes),
            Column(("no", "yes"), findings.is_driver[rows].astype(np.int64)),
            Column(findings.patient_clonality, findings.clone_of[rows]),
        ]

    header = (
        "id name chromosome position ref alt gene consequence clone probability flags likeliest_clone "
        "multiplicity lost_in protein_change driver clonality"
    )
    return BlockTable(header.split(), map(block, in_blocks(np.arange(reads.n_mutations), 1)))


def clone_table(findings: Findings) -> Table:
    view, support = findings.view, findings.trees.support
    consensus = support.consensus.tolist() if support else [None] * findings.trees.n_nodes
    lost = np.bincount(findings.lost_in, minlength=len(findings.sizes)).tolist()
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
            findings.patient_clonality[clone],
            ",".join(findings.drivers.get(clone, [])[:TABLE_GENES]),
            lost[clone] if findings.trees.histories else None,
        )
        for clone, parent in enumerate(findings.parents.tolist(), 1)
    )
    header = "clone parent mutations support consensus_parent colour genes clonality drivers lost_mutations"
    return Table(header.split(), rows)


def frequency_table(findings: Findings) -> Table:
    def rows() -> Iterator[Sequence[object]]:
        purity = findings.purity
        columns = findings.trees.samples, purity.used.round(6).tolist(), purity.sources, purity.detection_limit.tolist()
        samples = list(zip(*columns, strict=True))
        kinds = findings.prevalence, findings.ccf, findings.own_share, *findings.ccf_intervals
        # Rounding keeps the solver's last bits from showing as 1e-17.
        for clone, values in enumerate(np.stack(kinds, axis=2).round(6) + 0.0):
            cells = zip(samples, values.tolist(), findings.clonality[clone].tolist(), strict=True)
            for (sample, *source, limit), (prevalence, ccf, own, low, high), code in cells:
                clonality = CLONALITY[code] if clone else None
                yield clone, sample, prevalence, ccf, own, *source, ccf, low, high, clonality, limit

    header = (
        "clone sample cellular_prevalence cancer_cell_fraction own_share purity purity_source "
        "ccf ccf_low ccf_high clonality detection_limit"
    )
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


def seeding_table(findings: Findings) -> Table:
    def rows() -> Iterator[Sequence[object]]:
        primary = ",".join(findings.sites.primary)
        for site in find_seeding(findings):
            alternatives = ",".join(f"{clone}:{support_text(support)}" for clone, support in site.alternatives.items())
            seeds: list[tuple[object, ...]] = list(zip(site.clones, site.shares, site.supports, strict=True))
            for seed in seeds or [(None,) * 3]:
                yield site.site, primary, site.pattern, site.pattern_support, *seed, alternatives

    header = "site primary_site seeding seeding_support clone share support other_candidates"
    return Table(header.split(), rows())


def spectrum_table(findings: Findings) -> Table:
    counts = six_classes(findings.reads.loci, findings.clone_of, findings.trees.n_nodes)[1:].tolist()
    rows = ((clone, *row, findings.sizes[clone] - sum(row)) for clone, row in enumerate(counts, 1))
    return Table(("clone", *SUBSTITUTIONS, "other"), rows)


def sbs96_table(findings: Findings) -> Table:
    """SigProfiler's matrix, with a clone in the place of each sample. A clone with nothing to count is left out."""
    if findings.contexts is None:
        return Table(("MutationType",), ())
    counts = ninety_six_classes(findings.reads.loci, findings.contexts, findings.clone_of, findings.trees.n_nodes)
    clones = np.flatnonzero(counts[1:].any(axis=1)) + 1
    rows = ((name, *row) for name, row in zip(SBS96, counts[clones].T.tolist(), strict=True))
    return Table(("MutationType", *(f"clone_{clone}" for clone in clones)), rows if len(clones) else ())


def labelled_tree(findings: Findings, parents: Ints) -> LabelledTree:
    """Each clone is labelled with its number and first genes; the length of its branch is its number of mutations."""
    clones = range(len(parents) + 1)
    labels = [" ".join([str(clone), *findings.genes.get(clone, [])[:NEWICK_GENES]]) for clone in clones]
    return LabelledTree(parents, labels, findings.sizes)
