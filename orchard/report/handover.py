"""Inputs for clonevol, REVOLVER, MACHINA and Metient. Their readers split on spaces or colons, so names are plain."""

import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.topology import preorder
from orchard.report.blocks import BlockTable, Column, by_mutation, by_sample, in_blocks, numbers, picked
from orchard.report.clonality import founder_of, with_ancestors
from orchard.report.findings import Findings
from orchard.report.mutation_ccf import own_fractions
from orchard.report.seeding import clones_by_site
from orchard.report.tables import Table

NOT_PLAIN = re.compile(r"[^A-Za-z0-9_.]")
LOGICAL = ("FALSE", "TRUE")
REVOLVER_COLUMNS = ("Misc", "patientID", "variantID", "cluster", "is.driver", "is.clonal", "CCF")
METIENT_COLUMNS = (
    *("anatomical_site_index", "anatomical_site_label", "cluster_index", "character_index", "character_label"),
    *("ref", "var", "var_read_prob", "site_category"),
)
# Names that R or pandas would read as missing, or that REVOLVER has as columns beside the samples.
RESERVED = ("NA", "NaN", "nan", "None", "null", "NULL", "id", "cluster", "cluster_size", "nMuts", *REVOLVER_COLUMNS)


def plain_names(names: Iterable[str]) -> list[str]:
    """Distinct names that start with a letter and that R takes as they are."""
    taken, result = set(RESERVED), []
    for name in names:
        plain = NOT_PLAIN.sub("_", name)
        plain = stem = plain if plain[:1].isalpha() else f"X{plain}"
        number = 1
        while plain in taken:
            number += 1
            plain = f"{stem}_{number}"
        taken.add(plain)
        result.append(plain)
    return result


def largest_cancer(findings: Findings) -> Ints:
    """The clones of the founder whose subtree has the most mutations, founder first, for programs that need one."""
    founders, order = founder_of(findings.parents), preorder(findings.parents)[1:]
    clones: Ints = order[founders[order] == np.bincount(founders, findings.sizes).argmax()]
    return clones


def clonevol_table(findings: Findings) -> BlockTable:
    """Each mutation's own CCF in per cent. clonevol takes no missing value, so its clone's stands in for one."""
    reads, columns = findings.reads, np.flatnonzero(findings.purity.detected)

    def block(rows: Ints) -> list[Column]:
        own = own_fractions(findings, rows).ccf
        # Noise above 100% is kept, since cutting it off would pull a clonal cluster's mean down.
        ccf = np.where(np.isnan(own), findings.ccf[findings.clone_of[rows]], np.minimum(own, 2))
        return [
            numbers(findings.clone_of[rows]),
            by_mutation(picked(reads.ids, rows)),
            by_mutation([NOT_PLAIN.sub("_", gene) for gene in picked(reads.genes, rows)]),
            Column(LOGICAL, findings.is_driver[rows].astype(np.int64)),
            *(numbers(100 * ccf[:, column], 2) for column in columns),
        ]

    samples = plain_names(reads.samples)
    rows = np.argsort(findings.clone_of, kind="stable")[np.count_nonzero(findings.clone_of == 0) :]
    header = "cluster", "id", "gene", "is.driver", *(f"{samples[column]}.ccf" for column in columns)
    return BlockTable(header, map(block, in_blocks(rows, reads.n_samples)))


def revolver_table(findings: Findings) -> Table:
    """REVOLVER matches drivers across patients by name, and refuses one twice in a patient: the earliest stands."""
    reads, clones = findings.reads, largest_cancer(findings).tolist()
    samples, detected = plain_names(reads.samples), np.flatnonzero(findings.purity.detected).tolist()
    ccf, patient = findings.ccf.tolist(), findings.options.patient
    order = np.argsort(findings.clone_of, kind="stable")
    starts = np.searchsorted(findings.clone_of[order], np.arange(findings.trees.n_nodes + 2)).tolist()

    def rows() -> Iterator[Sequence[object]]:
        named, is_driver = set(), findings.is_driver.tolist()
        for clone in clones if detected else ():
            fractions = ";".join(f"{samples[column]}:{ccf[clone][column]:.3f}" for column in detected)
            for row in order[starts[clone] : starts[clone + 1]].tolist():
                drives = is_driver[row] and reads.genes[row] not in named
                variant = reads.genes[row] if drives else reads.ids[row]
                if drives:
                    named.add(variant)
                flags = LOGICAL[drives], LOGICAL[clone == clones[0]]
                yield findings.names[row], patient, variant, clone, *flags, fractions

    return Table(REVOLVER_COLUMNS, rows())


def machina_files(findings: Findings) -> tuple[str, str, str]:
    """The clone tree, its leaves' sites and a colour for each site. A leaf is a clone's own cells at one site."""
    by_site = clones_by_site(findings)
    sites = [(name, clones) for name, clones in zip(plain_names(by_site), by_site.values(), strict=True) if clones]
    leaves = [(clone, f"{clone}_{name}", name) for name, clones in sites for clone in clones]
    has_leaf = np.isin(np.arange(findings.trees.n_nodes + 1), [clone for clone, _, _ in leaves])
    kept = with_ancestors(findings.parents, has_leaf)
    # The normal cells join several founders under the one root that MACHINA needs.
    needs_root = kept[findings.founders].sum() > 1
    edges = [(parent, clone) for clone, parent in enumerate(findings.parents.tolist(), 1) if kept[clone]]
    return (
        lines([*(edge for edge in edges if edge[0] or needs_root), *((clone, leaf) for clone, leaf, _ in leaves)]),
        lines((leaf, name) for _, leaf, name in leaves),
        lines((name, colour) for colour, (name, _) in enumerate(sites, 1)),
    )


def metient_table(findings: Findings) -> BlockTable:
    """Metient pools the rows of a cluster and site itself."""
    reads, sites, clones = findings.reads, findings.sites, largest_cancer(findings)
    cluster_of = np.full(findings.trees.n_nodes + 1, -1)
    cluster_of[clones] = np.arange(len(clones))
    placed = np.flatnonzero(cluster_of[findings.clone_of] >= 0)
    labels, found = dict(zip(sites.columns, plain_names(sites.columns), strict=True)), findings.purity.detected
    names = [name for name, columns in sites.columns.items() if found[columns].any()]
    kept = [(index, name, at) for index, name in enumerate(names) for at in sites.columns[name] if found[at]]
    columns, n_samples = [at for _, _, at in kept], len(kept)

    def block(rows: Ints) -> list[Column]:
        cells, characters = np.ix_(rows, np.array(columns)), np.searchsorted(placed, rows).tolist()
        genes = zip(picked(reads.genes, rows), findings.is_driver[rows].tolist(), characters, strict=True)
        mutations = [NOT_PLAIN.sub("_", f"{gene}_{at}") if drives else f"m{at}" for gene, drives, at in genes]
        return [
            by_sample([index for index, _, _ in kept], len(rows)),
            by_sample([labels[name] for _, name, _ in kept], len(rows)),
            numbers(np.repeat(cluster_of[findings.clone_of[rows]], n_samples)),
            by_mutation(characters, n_samples),
            by_mutation(mutations, n_samples),
            numbers(reads.total[cells] - reads.variant[cells]),
            numbers(reads.variant[cells]),
            numbers(np.minimum(findings.omega[cells], 1), 4),
            by_sample(["primary" if name in sites.primary else "metastasis" for _, name, _ in kept], len(rows)),
        ]

    return BlockTable(METIENT_COLUMNS, map(block, in_blocks(placed, n_samples)) if kept else ())


def metient_tree(findings: Findings) -> str:
    clones, parents = largest_cancer(findings).tolist(), findings.parents.tolist()
    cluster_of = {clone: index for index, clone in enumerate(clones)}
    return lines((cluster_of[parents[clone - 1]], cluster_of[clone]) for clone in clones[1:])


def lines(pairs: Iterable[tuple[object, object]]) -> str:
    return "".join(f"{first} {second}\n" for first, second in pairs)
