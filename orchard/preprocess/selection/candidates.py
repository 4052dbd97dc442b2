"""The mutations that are still in the running, and the record of those that are not."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Bools, Ints
from orchard.model.errors import InputError
from orchard.model.reads import check_size
from orchard.preprocess.calls.records import PASSED, UNMEASURED, Calls
from orchard.preprocess.exclusions import Exclusion, Reason, count_reasons
from orchard.preprocess.genome.sites import Site, chromosome_order


@dataclass
class Candidates:
    """Rows are the mutations with a usable call, in genome order. Excluding one clears its place in `kept`."""

    calls: Calls
    mutations: list[int]  # the number that each has in `calls`
    is_insertion: Bools
    positions: Ints
    chromosomes: dict[str, Ints]  # the rows on each
    variant: Ints  # rows x samples, UNMEASURED where there is no count
    total: Ints
    kept: Bools
    exclusions: list[Exclusion]
    passing_left_out: Counter[Reason]  # of the calls that passed their caller's filter and are somatic

    def sites(self, rows: Ints) -> list[Site]:
        return [self.calls.sites[self.mutations[row]] for row in rows.tolist()]

    def on(self, *chromosomes: str) -> Bools:
        mask = np.zeros(len(self.kept), dtype=bool)
        for chromosome in self.chromosomes.keys() & chromosomes:
            mask[self.chromosomes[chromosome]] = True
        return mask

    def require_positions(self, what: str) -> None:
        if "" in self.chromosomes:
            raise InputError(f"{what} cannot be used with a table that names its mutations without giving positions")

    def exclude(self, bad: Bools, reason: Reason, detail: Callable[[int, int], str] = lambda *_: "") -> None:
        """`bad` has a value per row, or per row and sample; `detail` is given the row and the first bad sample."""
        by_sample = bad.reshape(len(bad), -1)
        rows = np.flatnonzero(by_sample.any(axis=1) & self.kept)
        for row, sample in zip(rows.tolist(), by_sample[rows].argmax(axis=1).tolist(), strict=True):
            cause = self.calls.samples[sample] if bad.ndim == 2 else ""
            self.exclusions.append(exclusion(self.calls, self.mutations[row], cause, reason, detail(row, sample)))
        self.kept[rows] = False
        self.passing_left_out += Counter({reason: len(rows)})
        if not self.kept.any():
            raise InputError(f"no mutation is left: {count_reasons(self.exclusions)}")


def exclusion(calls: Calls, mutation: int, sample: str, reason: Reason, detail: str) -> Exclusion:
    return Exclusion(calls.names[mutation], sample, reason, detail, calls.annotations.get(mutation, ("",))[0])


def gather_candidates(calls: Calls, place: str | None) -> Candidates:
    """A mutation needs a usable call in one sample. The others' records then give its reads, usable or not."""
    if not calls.sites:
        raise InputError("there are no records, so no mutations to work with", place)
    is_small = np.ones(len(calls.sites), dtype=bool)
    is_small[list(calls.not_small)] = False
    is_called = np.zeros(len(calls.sites), dtype=bool)
    first_records = np.zeros((len(calls.sites), 2), dtype=np.int64)  # the first sample with a record, and its rejection
    exclusions: list[Exclusion] = []
    best = []
    for sample, name in reversed(list(enumerate(calls.samples))):
        records, repeats = best_records(calls.take_records(sample))
        best.append(records)
        is_called[records[records[:, 3] == PASSED, 0]] = True
        first_records[records[:, 0], 0], first_records[records[:, 0], 1] = sample, records[:, 3]
        exclusions[:0] = [
            exclusion(calls, mutation, name, Reason.DUPLICATE, "another record of it in this sample was preferred")
            for mutation in repeats.tolist()
        ]
    rejected = np.flatnonzero(~(is_called & is_small))
    passing_left_out: Counter[Reason] = Counter()
    for mutation, (sample, rejection) in zip(rejected.tolist(), first_records[rejected].tolist(), strict=True):
        cause = calls.rejections[rejection] if is_small[mutation] else (Reason.NOT_SMALL, "")
        exclusions.append(exclusion(calls, mutation, calls.samples[sample], *cause))
        if is_called[mutation] or calls.rejections[rejection][0] is Reason.NO_COUNTS:
            passing_left_out[cause[0]] += 1
    if len(rejected) == len(calls.sites):
        raise InputError(f"there are no passing somatic calls with read counts: {count_reasons(exclusions)}", place)
    mutations, positions, chromosomes = in_genome_order(calls.sites, np.flatnonzero(is_called & is_small))
    check_size(len(mutations), len(calls.samples))
    variant, total = np.full((2, len(mutations), len(calls.samples)), UNMEASURED, dtype=np.int64)
    row_of = np.full(len(calls.sites), -1)
    row_of[mutations] = np.arange(len(mutations))
    for sample, records in enumerate(reversed(best)):
        used = records[row_of[records[:, 0]] >= 0]
        rows = row_of[used[:, 0]]
        variant[rows, sample], total[rows, sample] = used[:, 1], used[:, 2]
    is_insertion = np.array([not site.ref for site in calls.sites])[mutations]
    kept = np.ones(len(mutations), dtype=bool)
    return Candidates(
        calls,
        mutations.tolist(),
        is_insertion,
        positions,
        chromosomes,
        variant,
        total,
        kept,
        exclusions,
        passing_left_out,
    )


def best_records(records: Ints) -> tuple[Ints, Ints]:
    """One record per mutation (passing, else with counts, else the first), and the mutations of the other records."""
    records = records[np.lexsort((records[:, 2] == UNMEASURED, records[:, 3] != PASSED, records[:, 0]))]
    is_first = np.diff(records[:, 0], prepend=-1) > 0
    return records[is_first], records[~is_first, 0]


def in_genome_order(all_sites: list[Site], mutations: Ints) -> tuple[Ints, Ints, dict[str, Ints]]:
    """The mutations and their positions, sorted, and the rows on each chromosome. Labels keep their order."""
    # Going through the sites in their own order, and picking afterwards, keeps to the processor's cache.
    contigs = [site.chromosome for site in all_sites]
    names = sorted(set(contigs), key=chromosome_order)
    rank = {name: index for index, name in enumerate(names)}
    ranks = np.fromiter(map(rank.__getitem__, contigs), np.int64, len(contigs))[mutations]
    positions = np.array([site.position for site in all_sites])[mutations]
    order = np.lexsort((positions, ranks))
    rows = np.split(np.arange(len(order)), np.cumsum(np.bincount(ranks, minlength=len(names)))[:-1])
    return mutations[order], positions[order], {name: own for name, own in zip(names, rows, strict=True) if len(own)}
