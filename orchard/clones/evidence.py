"""A set of mutations with all that the sampler needs to know of them."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orchard.clones.cells import Cells
from orchard.clones.histories import list_histories
from orchard.clones.segments import Segments, chromosome_ranks, find_segments
from orchard.core.sampler_types import HistoryTable, Mutations
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.reads import Reads

CELLS_AT_ONCE = 200_000  # mutations x samples


@dataclass(frozen=True, eq=False)
class Evidence:
    """The mutations are in the order of their segments."""

    rows: Ints  # in the reads
    cells: Cells
    segments: Segments
    segment_of: Ints
    table: HistoryTable

    @classmethod
    def of_reads(cls, reads: Reads, rows: Ints, observation: ObservationModel) -> "Evidence":
        segments, segment_of = find_segments(reads, rows, observation.ploidy)
        order = np.argsort(segment_of, kind="stable")
        cells = Cells.of_reads(reads, rows[order], observation.least_reads, observation.least_vaf)
        is_local = np.bincount(segment_of, reads.loci.chromosome[rows] >= 0) * (not segments.omega_known) > 0
        table = list_histories(segments).table(segments, np.bincount(segment_of), is_local)
        return cls(rows[order], cells, segments, segment_of[order], table)

    def __len__(self) -> int:
        return len(self.rows)

    def one_copy_vaf(self, purity: Floats) -> Floats:
        """Mutations x samples: the VAF of one copy in every cancer cell."""
        total, normal = self.segments.total, self.segments.normal[:, None]
        per_cell = total if self.segments.omega_known else purity * total + (1 - purity) * normal
        result: Floats = (purity / np.maximum(per_cell, 1e-3))[self.segment_of]
        return result

    @cached_property
    def mutations(self) -> Mutations:
        return Mutations(self.cells.packed(), -self.cells.saturated(), self.segment_of)


def in_canonical_order(reads: Reads, rows: Ints) -> Ints:
    """By chromosome, counts and name, so that the order of a file's rows cannot change a result."""
    names = reads.names or reads.ids
    by_name = np.fromiter(
        (zlib.crc32(names[row].encode(errors="replace")) for row in rows.tolist()), np.int64, len(rows)
    )
    weights = np.random.default_rng(0).integers(1, 1 << 20, (2, reads.n_samples))
    by_counts = (reads.variant @ weights[0] + reads.total @ weights[1])[rows]
    result: Ints = rows[np.lexsort((by_name, by_counts, chromosome_ranks(reads)[rows]))]
    return result


def in_parts(reads: Reads, rows: Ints, observation: ObservationModel) -> Iterator[Evidence]:
    """These rows, a few at a time, so that a genome takes no more memory than its reads."""
    for part in np.array_split(rows, -(-len(rows) * reads.n_samples // CELLS_AT_ONCE)):
        yield Evidence.of_reads(reads, part, observation)
