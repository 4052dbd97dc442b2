"""Stretches of the genome, and the one that holds a position."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from orchard.formats.table import DELIMITERS, Table, split_line
from orchard.formats.text import AnyPath, read_text
from orchard.model.arrays import Ints
from orchard.model.errors import InputError
from orchard.preprocess.genome.sites import Genome

NOWHERE = -1
BED_COLUMNS = ("chrom", "start", "end")


class Intervals:
    """Positions count from 1, and both ends are inside. Intervals are numbered in the order given."""

    def __init__(self, chromosomes: Sequence[str], starts: Ints, ends: Ints) -> None:
        self.starts, self.ends = starts, ends
        rows_of = defaultdict(list)
        for row in np.argsort(starts, kind="stable").tolist():
            rows_of[chromosomes[row]].append(row)
        self.by_start = {chromosome: np.array(rows) for chromosome, rows in rows_of.items()}

    @classmethod
    def from_table(cls, table: Table, genome: Genome, names: Sequence[str], starts: Ints, ends: Ints) -> "Intervals":
        contigs = table.text(*names)
        chromosome_of = {contig: genome.chromosome(contig) for contig in set(contigs)}
        for row, contig in enumerate(contigs):
            if not contig or starts[row] > ends[row] + 1:
                raise table.fault(row, "the end is before the start" if contig else "the chromosome is empty")
            # Callers that work in bins round the last one up.
            if (length := genome.length(chromosome_of[contig])) and starts[row] > length:
                raise table.fault(
                    row,
                    f"this starts beyond the end of contig {contig}, which has length {length:,} in the calls; "
                    "the genome builds differ, so use files made against one reference",
                )
        return cls([chromosome_of[contig] for contig in contigs], starts, ends)

    def furthest(self, rows: Ints) -> Ints:
        """For each of these intervals, the one that ends last among it and those before it."""
        ends = self.ends[rows]
        return rows[np.maximum.accumulate(np.where(ends == np.maximum.accumulate(ends), np.arange(len(rows)), 0))]

    def find(self, chromosomes: dict[str, Ints], positions: Ints) -> Ints:
        """The interval that holds each position, or NOWHERE. `chromosomes` indexes each one's positions."""
        found = np.full(len(positions), NOWHERE)
        for chromosome in chromosomes.keys() & self.by_start.keys():
            own, rows = chromosomes[chromosome], self.by_start[chromosome]
            before = np.searchsorted(self.starts[rows], positions[own], side="right") - 1
            nearest = self.furthest(rows)[before]
            found[own] = np.where((before >= 0) & (self.ends[nearest] >= positions[own]), nearest, NOWHERE)
        return found

    def neighbours(self, chromosomes: dict[str, Ints], positions: Ints) -> tuple[Ints, Ints]:
        """The intervals on either side of each position that lies in none, or NOWHERE at a chromosome's end."""
        before, after = np.full((2, len(positions)), NOWHERE)
        for chromosome in chromosomes.keys() & self.by_start.keys():
            own, rows = chromosomes[chromosome], self.by_start[chromosome]
            places = np.searchsorted(self.starts[rows], positions[own], side="right")
            before[own], after[own] = np.r_[NOWHERE, self.furthest(rows)][places], np.r_[rows, NOWHERE][places]
        return before, after

    def overlaps(self) -> Iterator[tuple[int, int]]:
        """Pairs that share more than the one base at which they meet."""
        for rows in self.by_start.values():
            earlier, later = self.furthest(rows)[:-1], rows[1:]
            clash = self.starts[later] < self.ends[earlier]
            yield from zip(earlier[clash].tolist(), later[clash].tolist(), strict=True)


def read_regions(path: AnyPath, genome: Genome) -> Intervals:
    """A BED file: it has no header, and its starts count from 0."""
    rows: list[list[str]] = []
    lines = []
    for number, line in enumerate(read_text(path).split("\n"), 1):
        delimiter = next((mark for mark in DELIMITERS if mark in line.strip()), " ")
        cells = split_line(line, delimiter)[:3]
        if not any(cells) or cells[0].startswith(("#", "track", "browser", "```")):
            continue
        # A title or a header may come before the first region.
        if rows or (len(cells) == 3 and cells[1][:1].isdigit()):
            rows.append([*cells, "", ""][:3])
            lines.append(number)
    if not rows:
        raise InputError("there are no regions; give a BED file, with chromosome, start and end on each line", path)
    table = Table(path, BED_COLUMNS, rows, lines, "\t")
    return Intervals.from_table(table, genome, BED_COLUMNS[:1], table.counts("start") + 1, table.counts("end"))
