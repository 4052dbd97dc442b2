"""Makes chromosomes and alleles comparable between files."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from orchard.formats.table import parse_count
from orchard.formats.text import AnyPath
from orchard.model.arrays import Bools, Ints
from orchard.model.errors import InputError

# By the length of X, which tells GRCh37 from GRCh38.
PSEUDOAUTOSOMAL = {
    155_270_560: ((60_001, 2_699_520), (154_931_044, 155_260_560)),
    156_040_895: ((10_001, 2_781_479), (155_701_383, 156_030_895)),
}
SEQUENCE = re.compile(r"[ACGTN]+|-", re.IGNORECASE)


class Site(NamedTuple):
    """A change without shared bases. `position` is that of the first base of `ref`, or the one after an insertion.

    A mutation known only by a label has no chromosome, and the label in `alt`.
    """

    chromosome: str
    position: int
    ref: str
    alt: str

    @property
    def is_change(self) -> bool:
        return self.ref != self.alt and not (self.ref + self.alt).strip("ACGTN")


class Genome:
    """The contigs that a patient's files declare, checked against each other."""

    def __init__(self, declarations: Iterable[tuple[AnyPath, Mapping[str, int | None]]] = ()) -> None:
        declarations = list(declarations)
        # 23 and 24 mean X and Y, except in a species that has autosomes with those numbers.
        bare = [{bare_name(name) for name in contigs} for _, contigs in declarations]
        has_more_autosomes = any("26" in names or {"23", "X"} <= names or {"23", "25"} <= names for names in bare)
        self._aliases = {"M": "MT"} | ({} if has_more_autosomes else {"23": "X", "24": "Y"})
        self.declared = {self.chromosome(name) for names in bare for name in names}
        self._lengths: dict[str, tuple[int, AnyPath]] = {}
        for path, contigs in declarations:
            self.check(path, contigs)

    def chromosome(self, name: str) -> str:
        name = bare_name(name)
        return self._aliases.get(name, name)

    def length(self, chromosome: str) -> int | None:
        return self._lengths[chromosome][0] if chromosome in self._lengths else None

    def check(self, path: AnyPath, contigs: Mapping[str, int | None]) -> None:
        for name, length in contigs.items():
            chromosome = self.chromosome(name)
            # hg19 and GRCh37 differ in their mitochondrion alone, and its mutations are never used.
            if length and chromosome != "MT":
                known, source = self._lengths.setdefault(chromosome, (length, path))
                if known != length:
                    raise InputError(
                        f"contig {name} has length {length:,} here but {known:,} in {source}; "
                        "the genome builds differ, so use files made against one reference",
                        path,
                    )

    def is_pseudoautosomal(self, x_positions: Ints) -> Bools:
        inside = np.zeros(len(x_positions), dtype=bool)
        for start, end in PSEUDOAUTOSOMAL.get(self.length("X") or 0, ()):
            inside |= (x_positions >= start) & (x_positions <= end)
        return inside


def contig_name(cell: str) -> str:
    """Undoes a spreadsheet's "1.0" for chromosome 1."""
    number = parse_count(cell)
    return f"{number:.0f}" if number < 100 else cell


def bare_name(name: str) -> str:
    return contig_name(name.strip().upper().removeprefix("CHR"))


def chromosome_order(chromosome: str) -> tuple[bool, int, str]:
    return not chromosome.isdecimal(), len(chromosome), chromosome


def minimal_site(chromosome: str, position: int, ref: str, alt: str) -> Site:
    """One form for the VCF and MAF spellings of a change. Alleles that are not plain sequence stay as they are."""
    if not (SEQUENCE.fullmatch(ref) and SEQUENCE.fullmatch(alt)) or ref.upper() == alt.upper():
        return Site(chromosome, position, ref or ".", alt or ".")
    position += ref == "-"
    ref, alt = ref.upper().strip("-"), alt.upper().strip("-")
    shortest = min(len(ref), len(alt))
    # Trimming the end first, but not the first base, keeps a left-aligned indel where it is.
    tail = next((n for n in range(shortest - 1) if ref[-1 - n] != alt[-1 - n]), max(shortest - 1, 0))
    head = next((n for n in range(shortest - tail) if ref[n] != alt[n]), shortest - tail)
    if head + tail < shortest and ref[-1 - tail] == alt[-1 - tail]:
        tail += 1
    return Site(chromosome, position + head, ref[head : len(ref) - tail], alt[head : len(alt) - tail])
