"""Gathers the records of all of a patient's files, whatever their format."""

from array import array
from collections.abc import Sequence
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from orchard.formats.table import MISSING
from orchard.model.arrays import Ints
from orchard.preprocess.exclusions import Reason
from orchard.preprocess.genome.sites import Genome, Site, contig_name, minimal_site
from orchard.preprocess.options import ALL, Keep, PreprocessOptions

PASSED = 0  # in place of a rejection, for a usable call
UNMEASURED = -1  # in place of a read count
SUBSTITUTIONS = frozenset(permutations("ACGT", 2))
PASSING_FILTERS = frozenset({"pass", ".", ""})

new_tuple = tuple.__new__


class StatedCopies(NamedTuple):
    """Copy number that a count table gives beside a mutation's reads. NaN is unknown."""

    major: float
    minor: float
    normal: float


class Annotation(NamedTuple):
    gene: str = ""
    consequence: str = ""
    protein_change: str = ""


class Calls:
    """Mutations are numbered as they are met, and so are rejections, the reasons for not using a record."""

    def __init__(self, samples: Sequence[str], genome: Genome, options: PreprocessOptions) -> None:
        self.samples = samples
        self.genome = genome
        self.sites: list[Site] = []
        self.names: list[str] = []
        self.annotations: dict[int, Annotation] = {}
        self.not_small: set[int] = set()
        self.multi_base: list[int] = []  # the substitutions of several bases
        self.records = [array("q") for _ in samples]  # runs of mutation, variant reads, total reads, rejection
        self.rejections: list[tuple[Reason, str]] = [(Reason.DUPLICATE, "")]  # a passing record can only be a repeat
        self.stated_copies: list[dict[int, StatedCopies]] = [{} for _ in samples]
        self.stated_purity: dict[int, float] = {}  # by sample
        self.stated_omega: dict[int, float] = {}  # by mutation
        self.warnings: list[str] = []
        self.keeps_germline = Keep.GERMLINE in options.keep
        self._accepted = PASSING_FILTERS | {name.casefold() for name in options.accept_filters}
        self._numbers: dict[Site, int] = {}
        self._names_of = cache(self._contig_names)
        self._rejection_numbers: dict[tuple[Reason, str], int] = {}
        self._filter_rejections: dict[str, int] = {}

    def mutations(
        self, contigs: Sequence[str], positions: Sequence[int], alleles: Sequence[Sequence[str]]
    ) -> list[int]:
        """The number of each change from REF to ALT. It is named as its first record spells it, in capitals."""
        names, known = [*map(self._names_of, contigs)], self._numbers
        sites = [
            new_tuple(Site, (chromosome, position, pair[0], pair[1]))  # Site(...) takes three times as long
            if pair in SUBSTITUTIONS
            else minimal_site(chromosome, position, *pair)
            for (_, chromosome), position, pair in zip(names, positions, alleles, strict=True)
        ]
        numbers = [known.setdefault(site, len(known)) for site in sites]
        if len(known) > (fresh := len(self.sites)):
            for number, site, (contig, _), position, pair in zip(
                numbers, sites, names, positions, alleles, strict=True
            ):
                if number == fresh:
                    ref, alt = pair if pair in SUBSTITUTIONS else self._note_kind(number, site, *pair)
                    self.sites.append(site)
                    self.names.append(f"{contig}:{position}:{ref}:{alt}")
                    fresh += 1
        return numbers

    def _note_kind(self, number: int, site: Site, ref: str, alt: str) -> tuple[str, str]:
        """Returns the alleles as they are to be shown."""
        if not site.is_change:
            self.not_small.add(number)
            return ref, alt
        if len(site.ref) == len(site.alt) > 1:
            self.multi_base.append(number)
        return ref.upper(), alt.upper()

    def _contig_names(self, contig: str) -> tuple[str, str]:
        """The name to show, and the one by which files are matched."""
        if contig.casefold() in MISSING:
            self.warnings.append(
                f"Some mutations are on a chromosome called {contig!r}, as X and Y are once a program has read the "
                "column as numbers. They were taken to be on an autosome; restore the names."
            )
        return contig_name(contig), self.genome.chromosome(contig)

    def find(self, site: Site) -> int | None:
        return self._numbers.get(site)

    def labelled_mutation(self, label: str) -> int:
        site = Site("", 0, "", label)
        if site not in self._numbers:
            self._numbers[site] = len(self.sites)
            self.sites.append(site)
            self.names.append(label)
        return self._numbers[site]

    def take_records(self, sample: int) -> Ints:
        """A sample's records as rows, once all files are read. The memory that reading needed is released."""
        self._numbers.clear()
        records, self.records[sample] = self.records[sample], array("q")
        return np.array(records, dtype=np.int64).reshape(-1, 4)

    def rejection(self, reason: Reason, detail: str) -> int:
        number = self._rejection_numbers.setdefault((reason, detail), len(self.rejections))
        if number == len(self.rejections):
            self.rejections.append((reason, detail))
        return number

    def not_called(self, detail: str) -> int:
        return PASSED if ALL in self._accepted else self.rejection(Reason.NOT_CALLED, detail)

    def filter_rejection(self, filters: str) -> int:
        rejection = self._filter_rejections.get(filters)
        if rejection is None:
            names = {name.strip() for name in filters.casefold().replace(",", ";").split(";")}
            passes = ALL in self._accepted or names <= self._accepted
            rejection = self._filter_rejections[filters] = (
                PASSED if passes else self.rejection(Reason.FILTERED, filters)
            )
        return rejection
