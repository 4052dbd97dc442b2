"""Where each mutation lies and what it changes, as far as its name says."""

import re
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
        chromosomes, positions, refs, alts = zip(*map(locus, names), strict=True)
        index = {name: number for number, name in enumerate(filter(None, dict.fromkeys(chromosomes)))}
        return cls(
            tuple(index),
            np.array([index.get(name, UNPLACED) for name in chromosomes], dtype=np.int64),
            np.array([int(position[:18]) if position else 0 for position in positions], dtype=np.int64),
            tuple(ref or "" for ref in refs),
            tuple(alt or "" for alt in alts),
        )
