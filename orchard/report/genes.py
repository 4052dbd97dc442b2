"""Which mutations count as drivers, and which of a clone's genes to name first."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from orchard.model.arrays import Bools, Ints
from orchard.model.reads import Reads
from orchard.report.cancer_genes import CANCER_GENES

# Sequence Ontology terms, as VEP and SnpEff write them, and MAF's Variant_Classification.
TRUNCATING = re.compile(r"stop_gained|frame_?shift|nonsense|nonstop|st(art|op)_lost|splice_(site|acceptor|donor_var)")
ALTERING = re.compile(r"missense|in_?frame|protein_altering|translation_start|non_?synonymous")
HARMLESS = re.compile(r"synonymous|silent|retained|intron|utr|stream|flank|intergenic|igr|non_?coding|rna|intragenic")
PROMOTER = re.compile(r"upstream|5'flank|promoter|regulatory|5_prime_utr|5'utr")
NO_GENE = frozenset({"", ".", "NA", "Unknown"})


@lru_cache(1000)
def harm_rank(consequence: str) -> int:
    """0 for a change that truncates the protein, 1 for one that alters it, 2 if unknown, 3 for the rest."""
    term = consequence.casefold()
    return 0 if TRUNCATING.search(term) else 1 if ALTERING.search(term) else 3 if term else 2


def may_matter(gene: str, consequence: str) -> bool:
    """Whether the change is not known to be silent. Splicing and TERT's promoter matter without changing a codon."""
    term = consequence.casefold()
    if harm_rank(consequence) < 3 or "splice" in term or not HARMLESS.search(term):
        return True
    return gene.upper() == "TERT" and bool(PROMOTER.search(term))


def in_genes(reads: Reads, genes: Sequence[str]) -> Bools:
    """Which mutations lie in one of these genes, whatever its letter case."""
    wanted = {gene.casefold() for gene in genes}
    found = {gene for gene in set(reads.genes) if gene.casefold() in wanted}
    return np.array([gene in found for gene in reads.genes] or [False] * reads.n_mutations)


def find_drivers(reads: Reads, genes: Sequence[str]) -> Bools:
    """The mutations that may matter in these genes or, if there are none, in the built-in ones."""
    is_driver = in_genes(reads, genes or CANCER_GENES)
    if reads.consequences:
        rows = np.flatnonzero(is_driver).tolist()
        is_driver[rows] = [may_matter(reads.genes[row], reads.consequences[row]) for row in rows]
    return is_driver


def ranked_genes(reads: Reads, clone_of: Ints, favoured: Sequence[str], is_driver: Bools) -> dict[int, list[str]]:
    """Each clone's genes: the favoured ones in their order, then drivers, then by the worst change, then by name."""
    if not reads.genes:
        return {}
    consequences = reads.consequences or ("",) * reads.n_mutations
    place_of = {gene.casefold(): place - len(favoured) - 1 for place, gene in enumerate(favoured)}
    ranked: dict[int, list[tuple[int, str]]] = defaultdict(list)
    mutations = set(zip(clone_of.tolist(), reads.genes, consequences, is_driver.tolist(), strict=True))
    for clone, gene, consequence, drives in mutations:
        if clone and gene not in NO_GENE:
            ranked[clone].append((place_of.get(gene.casefold(), -1 if drives else harm_rank(consequence)), gene))
    return {clone: list(dict.fromkeys(gene for _, gene in sorted(genes))) for clone, genes in ranked.items()}
