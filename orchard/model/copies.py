"""Copy number at each mutation's locus."""

from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Floats, Ints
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
        if (
            (self.total < 0) | (self.total > MAX_COPIES) | (self.minor < 0) | (2 * self.minor > self.total + 1e-6)
        ).any():
            raise InputError(f"copy numbers must lie between 0 and {MAX_COPIES:,}, the minor at most half the total")
        if not ((self.normal == 1) | (self.normal == 2)).all():
            raise InputError("a normal cell's copy number must be 1 or 2")

    @property
    def major(self) -> Floats:
        """The most copies that one haplotype can have: the total, where the alleles are unknown."""
        return np.where(np.isnan(self.minor), self.total, self.total - self.minor)

    def per_cell(self, purity: Floats) -> Floats:
        """The mean copies in all of a sample's cells. An unknown copy number is taken to be the normal one."""
        normal = self.normal[:, None]
        return purity * np.where(np.isnan(self.total), normal, self.total) + (1 - purity) * normal

    def take(self, rows: Ints) -> "CopyNumbers":
        return CopyNumbers(self.total[rows], self.minor[rows], self.normal[rows])
