"""The depth that a sample is likely to have where it has no record."""

from collections.abc import Sequence

import numpy as np

from orchard.model.arrays import Bools, Ints
from orchard.model.copies import CopyNumbers
from orchard.model.limits import MAX_DEPTH

USUAL_PURITY = 0.6  # stands in for an unknown one, only to say how far depth follows the copy number
LEAST_DOSAGE = 0.1  # some reads map even to a deleted locus
MIN_SHARED_SITES = 20
ROUNDS = 3


def likely_depths(total: Ints, copies: CopyNumbers, purity: Sequence[float | None], gaps: Bools) -> Ints:
    """Depth is roughly a sample's level, times a site's level, times the DNA that the sample has there."""
    shares = np.array([USUAL_PURITY if share is None else share for share in purity])
    dosage = (copies.per_cell(shares) / 2).clip(LEAST_DOSAGE)
    is_covered = total > 0
    depths = total / dosage
    n_covered = is_covered.sum(axis=1)
    overall = np.median(depths[is_covered]) if is_covered.any() else 1
    levels = np.array([np.median(column[column > 0]) if column.any() else overall for column in depths.T])

    # Samples are best compared at the sites that they share: a panel's sites are not an exome's usual ones.
    shared, n_sharing = depths[n_covered > 1], n_covered[n_covered > 1]
    for _ in range(ROUNDS):
        sites = (shared / levels).sum(axis=1) / n_sharing
        for sample, is_shared in enumerate(shared.T > 0):
            if is_shared.sum() >= MIN_SHARED_SITES:
                levels[sample] = np.median(shared[is_shared, sample] / sites[is_shared])
    sites = np.where(n_covered > 0, (depths / levels).sum(axis=1) / n_covered.clip(1), 1)
    return np.asarray(np.rint((sites[:, None] * levels * dosage)[gaps]).clip(1, MAX_DEPTH), dtype=np.int64)
