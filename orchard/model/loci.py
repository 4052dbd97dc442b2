"""Where each mutation lies and what it changes, as far as its name says."""

import re
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Ints

# CHROM:POS:REF:ALT as preprocess writes it (a contig's name may hold colons), or a human CHROM_POS or CHROM:POS.
FULL_LOCUS = re.compile(r"(.+):(\d+):([A-Za-z-]+):(.+)")
BARE_LOCUS = re.compile(r"((?:chr)?(?:\d\d?|X|Y|MT?))[_:](\d+)")
# The same within a longer label, as in PATIENT:7:55259515:T.
INNER_LOCUS = re.compile(r"(?:^|[_:])((?:chr)?(?:\d\d?|X|Y))[_:](\d{4,})(?:[_:]|$)")
UNPLACED = -1


def locus(name: str) -> tuple[str | None, ...]:
    """Chromosome, position, reference and variant allele; None for what the name does not give."""
    if match := FULL_LOCUS.fullmatch(name):
        return match.groups()
    match = BARE_LOCUS.fullmatch(name) or INNER_LOCUS.search(name)
    return (*match.groups(), None, None) if match else (None,) * 4


@dataclass(frozen=True, eq=False)
class Loci:
    """One entry per mutation."""

    chromosome_names: tuple[str, ...]
    chromosome: Ints  # an index into `chromosome_names`, or UNPLACED
    position: Ints  # from 1; 0 where unplaced
    ref: tuple[str, ...]  # "" where unknown
    alt: tuple[str, ...]

    @classmethod
    def from_names(cls, names: Sequence[str]) -> "Loci":
        index: dict[str, int] = {}
        chromosomes, positions, refs, alts = array("q"), array("q"), [], []
        # One at a time: a million parsed names, all held at once, would take far more memory than the result.
        for name, position, ref, alt in map(locus, names):
            chromosomes.append(index.setdefault(name, len(index)) if name else UNPLACED)
            positions.append(int(position[:18]) if position else 0)
            refs.append(ref or "")
            alts.append(alt or "")
        return cls(tuple(index), np.array(chromosomes), np.array(positions), tuple(refs), tuple(alts))
