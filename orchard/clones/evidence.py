"""A set of mutations with all that the E step needs to know of them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from orchard.clones.cells import Cells
from orchard.clones.histories import Histories, list_histories
from orchard.clones.segments import Segments, find_segments
from orchard.core.history_types import HistoryTable, Singles
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.reads import Reads


@dataclass(frozen=True, eq=False)
class Evidence:
    """The mutations are in the order of their segments."""

    rows: Ints  # in the reads
    chromosome: Ints  # a number for each; -1 where unknown
    cells: Cells
    segments: Segments
    segment_of: Ints
    histories: Histories
    without_events: Histories  # those of `histories` that need no clones to be known
    tables: dict[float, HistoryTable] = field(default_factory=dict, init=False)  # by copy error

    @classmethod
    def of_reads(cls, reads: Reads, rows: Ints, observation: ObservationModel) -> "Evidence":
        segments, segment_of = find_segments(reads, rows, observation.ploidy)
        order = np.argsort(segment_of, kind="stable")
        cells = Cells.of_reads(reads, rows[order], observation.least_reads, observation.least_vaf)
        histories = list_histories(segments)
        return cls(
            rows[order], reads.loci.chromosome[rows[order]], cells, segments, segment_of[order], histories, histories
        )

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, kept: Ints) -> "Evidence":
        """`kept` must be in rising order."""
        cells = Cells(self.cells.variant[kept], self.cells.depth[kept], self.cells.threshold[kept])
        return replace(
            self, rows=self.rows[kept], chromosome=self.chromosome[kept], cells=cells, segment_of=self.segment_of[kept]
        )

    def table(self, copy_error: float) -> HistoryTable:
        if copy_error not in self.tables:
            if len(self.tables) > 3:
                self.tables.clear()
            self.tables[copy_error] = self.histories.table(self.segments, self.segment_of, copy_error)
        return self.tables[copy_error]

    @cached_property
    def packed(self) -> Singles:
        return self.cells.packed()

    @cached_property
    def constants(self) -> Floats:
        """What makes a log likelihood relative to that of the mutation's own VAFs."""
        return -self.cells.saturated()

    @cached_property
    def as_outlier(self) -> Floats:
        """Each mutation's log likelihood if its VAFs could be anything up to a half."""
        cells = self.cells
        width = (math.pi / 4) ** 2 / (2 * math.pi)
        counted = -np.log1p(width * (4 * cells.depth + 1) * (cells.depth > 0)) / 2
        below = np.minimum(np.sqrt(2 * cells.threshold / np.maximum(cells.depth, 1e-9)), 1)
        result: Floats = np.where(cells.threshold > 0, np.log(np.maximum(below, 1e-9)), counted).sum(axis=1)
        return result

    def one_copy_vaf(self, purity: Floats) -> Floats:
        """Mutations x samples: the VAF of one mutant copy in every cancer cell."""
        per_cell = purity * self.segments.total + (1 - purity) * self.segments.normal[:, None]
        result: Floats = (purity / np.maximum(per_cell, 1e-3))[self.segment_of]
        return result
