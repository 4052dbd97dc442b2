"""A record of the read counts that a result came from."""

import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from orchard.model.arrays import Ints
from orchard.model.errors import InputError
from orchard.model.reads import Reads

UNNAMED = 0


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """32-bit digests of each mutation. Archives store them, so the way in which they are made must never change.

    Omega is left out of these, since clustering corrects it.
    """

    ids: tuple[str, ...]
    samples: tuple[str, ...]
    counts: Ints  # of its variant and total reads
    names: Ints  # of its name; UNNAMED if it has none besides its id
    fitted: int | None = None  # `likelihood_digest` of the reads that a search fitted, after any rescaling

    def __post_init__(self) -> None:
        if not self.counts.shape == self.names.shape == (len(self.ids),):
            raise InputError("the fingerprint must hold two digests for each mutation")

    @classmethod
    def of(cls, reads: Reads, fitted: Reads | None = None) -> "Fingerprint":
        names = [
            zlib.crc32(name.encode(errors="replace")) if name and name != mutation else UNNAMED
            for mutation, name in zip(reads.ids, map(str.strip, map(str, reads.names or reads.ids)), strict=True)
        ]
        counts = (hash_rows(reads.variant, reads.total) >> np.uint64(32)).astype(np.int64)
        digest = None if fitted is None else likelihood_digest(fitted)
        return cls(reads.ids, reads.samples, counts, np.array(names, np.int64), digest)

    def differences(self, other: "Fingerprint") -> tuple[str, list[str]]:
        """What differs ("read counts", or else "names"), and for which of the mutations that both have."""
        mine = theirs = np.arange(len(self.ids))
        if self.ids != other.ids:
            row_of = {mutation: row for row, mutation in enumerate(other.ids)}
            found = np.array([row_of.get(mutation, -1) for mutation in self.ids], dtype=np.int64)
            mine, theirs = mine[found >= 0], found[found >= 0]
        what, differs = "read counts", self.counts[mine] != other.counts[theirs]
        if not differs.any():
            names = self.names[mine], other.names[theirs]
            what, differs = "names", (names[0] != names[1]) & (names[0] != UNNAMED) & (names[1] != UNNAMED)
        return what, [self.ids[row] for row in mine[differs].tolist()]


def likelihood_digest(reads: Reads) -> int:
    """One digest of all counts and omegas, in any order of mutations. Where two agree, likelihoods can be compared."""
    rows = hash_rows(reads.variant, reads.total, np.rint(reads.omega * 1e6).astype(np.int64))
    return int(scramble(rows).sum() >> np.uint64(32))


def hash_rows(*matrices: Ints) -> NDArray[np.uint64]:
    """For each row, a sum of odd multiples modulo 2**64. Its upper half is a multiply-shift hash."""
    n_rows, n_columns = matrices[0].shape
    keys = np.arange(1, len(matrices) * n_columns + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    keys = scramble(keys) | np.uint64(1)
    sums = np.zeros(n_rows, np.uint64)
    for index, matrix in enumerate(matrices):
        sums += matrix.view(np.uint64) @ keys[index :: len(matrices)]
    return sums


def scramble(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    return (values ^ values >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
