"""The paper's pooled counts, for its own clustering method and for grouping similar mutations."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orchard.model.arrays import Floats, Ints

PRIOR_READS = 0.1  # of each allele
BLOCK_CELLS = 500_000


@dataclass(frozen=True, eq=False)
class Supervariants:
    """Counts, mutations x samples, as if every omega were 1/2: the expected VAF is half the frequency."""

    variant: Floats
    total: Floats

    @classmethod
    def pooled(cls, variant: Ints | Floats, total: Ints | Floats, omega: Floats) -> "Supervariants":
        scaled = 2 * omega * total
        return cls(np.minimum(variant, scaled), scaled)

    def __len__(self) -> int:
        return len(self.variant)

    def take(self, rows: Ints | slice) -> "Supervariants":
        return Supervariants(self.variant[rows], self.total[rows])

    def summed(self, labels: Ints, n_labels: int) -> "Supervariants":
        """One row for each label."""
        return Supervariants(sum_by(labels, self.variant, n_labels), sum_by(labels, self.total, n_labels))

    def blocks(self, n_clones: int) -> Iterator[tuple[slice, "Supervariants"]]:
        """Runs of rows that are short enough to score against this many clones at once."""
        step = max(BLOCK_CELLS // max(n_clones, self.total.shape[1]), 1)
        for start in range(0, len(self), step):
            yield slice(start, start + step), self.take(slice(start, start + step))

    @cached_property
    def vaf(self) -> Floats:
        """Observed, but never exactly 0 or 1."""
        return (self.variant + PRIOR_READS) / (self.total + 2 * PRIOR_READS)

    @cached_property
    def saturated(self) -> Floats:
        """Each mutation's log likelihood at its own observed VAFs."""
        vaf = np.clip(self.variant / np.maximum(self.total, 1e-100), 1e-15, 1 - 1e-15)
        result: Floats = (self.variant * np.log(vaf) + (self.total - self.variant) * np.log1p(-vaf)).sum(axis=1)
        return result

    def log_likelihoods(self, vaf: Floats) -> Floats:
        """Clones x mutations: binomial, relative to `saturated`."""
        reference = np.log1p(-vaf)
        result: Floats = (np.log(vaf) - reference) @ self.variant.T + reference @ self.total.T - self.saturated
        return result


def sum_by(labels: Ints, values: Floats, n_labels: int) -> Floats:
    """The sum of the rows with each label."""
    return np.stack([np.bincount(labels, column, n_labels) for column in values.T], axis=1)
