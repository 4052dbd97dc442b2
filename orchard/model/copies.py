"""Copy number at each mutation's locus."""

from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Floats, Ints, row_blocks
from orchard.model.errors import InputError

MAX_COPIES = 10_000


@dataclass(frozen=True, eq=False)
class CopyNumbers:
    """Mean copies per cancer cell, mutations x samples. A subclonal change gives a fraction.

    The major allele has `total - minor` copies. Which haplotype that is may differ between samples.
    """

    total: Floats  # NaN where nothing is known, as in a sample without segments
    minor: Floats  # NaN where the total alone is known, or nothing
    normal: Floats  # one per mutation: copies in a normal cell, 1 or 2

    def __post_init__(self) -> None:
        for name in ("total", "minor", "normal"):
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name), dtype=np.float64))
        if self.total.ndim != 2 or self.minor.shape != self.total.shape or self.normal.shape != self.total.shape[:1]:
            raise InputError("copy numbers must be mutations x samples, and normal copy numbers one per mutation")
        for rows in row_blocks(self.total):
            total, minor = self.total[rows], self.minor[rows]
            if ((total < 0) | (total > MAX_COPIES) | (minor < 0) | (2 * minor > total + 1e-6)).any():
                raise InputError(
                    f"copy numbers must lie between 0 and {MAX_COPIES:,}, the minor at most half the total"
                )
        if not ((self.normal == 1) | (self.normal == 2)).all():
            raise InputError("a normal cell's copy number must be 1 or 2")

    @property
    def major(self) -> Floats:
        """The most copies that one haplotype can have: the total, where the alleles are unknown."""
        return np.where(np.isnan(self.minor), self.total, self.total - self.minor)

    def per_cell(self, purity: Floats, rows: slice = slice(None), ploidy: float = 2.0) -> Floats:
        """The mean copies in all of a sample's cells. An unknown copy number is taken from the ploidy."""
        total, normal = self.total[rows], self.normal[rows, None]
        return purity * np.where(np.isnan(total), normal * ploidy / 2, total) + (1 - purity) * normal

    def take(self, rows: Ints | slice) -> "CopyNumbers":
        return CopyNumbers(self.total[rows], self.minor[rows], self.normal[rows])
