"""Counts each clone's single-base substitutions, named by the pyrimidine of the base pair."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.loci import Loci

SUBSTITUTIONS = ("C>A", "C>G", "C>T", "T>A", "T>C", "T>G")
# In the order of the rows of SigProfiler's matrices and signatures.
SBS96 = tuple(f"{before}[{change}]{after}" for before in "ACGT" for change in SUBSTITUTIONS for after in "ACGT")
COMPLEMENT = str.maketrans("ACGT", "TGCA")


@dataclass(frozen=True, eq=False)
class Contexts:
    triplets: Sequence[str]  # for each mutation, the reference's three bases around it; "" where unknown
    warnings: Sequence[str]


def six_classes(loci: Loci, clone_of: Ints, n_nodes: int) -> Ints:
    """Clones x classes, root first; the root's row counts the mutations that are in no clone."""
    index = {name: number for number, name in enumerate(SUBSTITUTIONS)}
    index |= {name.translate(COMPLEMENT): number for name, number in index.items()}
    classes = [index.get(f"{ref}>{alt}".upper(), -1) for ref, alt in zip(loci.ref, loci.alt, strict=True)]
    return tally(np.array(classes), len(SUBSTITUTIONS), clone_of, n_nodes)


def ninety_six_classes(loci: Loci, contexts: Contexts, clone_of: Ints, n_nodes: int) -> Ints:
    index = {(name[0] + name[2] + name[6], name[4]): number for number, name in enumerate(SBS96)}
    index |= {(bases.translate(COMPLEMENT)[::-1], alt.translate(COMPLEMENT)): at for (bases, alt), at in index.items()}
    classes = [index.get((bases, alt.upper()), -1) for bases, alt in zip(contexts.triplets, loci.alt, strict=True)]
    return tally(np.array(classes), len(SBS96), clone_of, n_nodes)


def tally(classes: Ints, n_classes: int, clone_of: Ints, n_nodes: int) -> Ints:
    cells = (clone_of * n_classes + classes)[classes >= 0]
    return np.bincount(cells, minlength=(n_nodes + 1) * n_classes).reshape(-1, n_classes)
