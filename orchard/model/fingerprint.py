"""A record of the read counts that a result came from."""

import zlib
from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.errors import InputError
from orchard.model.reads import Reads

UNNAMED = 0


@dataclass(frozen=True, eq=False)
class Fingerprint:
    """32-bit digests of each mutation. Archives store them, so the way in which they are made must never change.

    Omega is left out, since clustering corrects it.
    """

    ids: tuple[str, ...]
    samples: tuple[str, ...]
    counts: Ints  # of its variant and total reads
    names: Ints  # of its name; UNNAMED if it has none besides its id

    def __post_init__(self) -> None:
        if not self.counts.shape == self.names.shape == (len(self.ids),):
            raise InputError("the fingerprint must hold two digests for each mutation")

    @classmethod
    def of(cls, reads: Reads) -> "Fingerprint":
        # The upper half of a sum of odd multiples, modulo 2**64: multiply-shift hashing.
        keys = np.arange(1, 2 * reads.n_samples + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        keys = (keys ^ keys >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9) | np.uint64(1)
        counts = reads.variant.view(np.uint64) @ keys[::2] + reads.total.view(np.uint64) @ keys[1::2]
        names = [
            zlib.crc32(name.encode(errors="replace")) if name and name != mutation else UNNAMED
            for mutation, name in zip(reads.ids, map(str.strip, map(str, reads.names or reads.ids)), strict=True)
        ]
        return cls(reads.ids, reads.samples, (counts >> np.uint64(32)).astype(np.int64), np.array(names, np.int64))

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
