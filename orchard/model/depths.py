"""The depth that a sample is likely to have where it has no record."""

from collections.abc import Sequence

import numpy as np

from orchard.model.arrays import Bools, Floats, Ints, row_blocks
from orchard.model.copies import CopyNumbers
from orchard.model.limits import MAX_DEPTH

USUAL_PURITY = 0.6  # stands in for an unknown one, only to say how far depth follows the copy number
LEAST_DOSAGE = 0.1  # some reads map even to a deleted locus
MIN_SHARED_SITES = 20  # if depths scatter by 30%, the median of this many has an error of 8%
ROUNDS = 3  # of fitting the sites' and the samples' levels in turn


def likely_depths(total: Ints, copies: CopyNumbers, purity: Sequence[float | None], gaps: Bools) -> Ints:
    """Depth is roughly a sample's level, times a site's level, times the DNA that the sample has there."""
    shares = np.array([USUAL_PURITY if share is None else share for share in purity])

    def dosage(rows: slice) -> Floats:
        return (copies.per_cell(shares, rows) / 2).clip(LEAST_DOSAGE)

    depths = np.empty(total.shape)
    for rows in row_blocks(total):
        depths[rows] = total[rows] / dosage(rows)
    is_covered = total > 0
    n_covered = np.count_nonzero(is_covered, axis=1)
    levels = np.array(
        [np.median(own[seen]) if seen.any() else 0 for own, seen in zip(depths.T, is_covered.T, strict=True)], float
    )
    if not levels.all():
        levels[levels == 0] = np.median(depths[is_covered]) if is_covered.any() else 1

    # Samples are best compared at the sites that they share: a panel's sites are not an exome's usual ones.
    is_shared = is_covered & (n_covered > 1)[:, None]
    for _ in range(ROUNDS if is_shared.any() else 0):
        sites = np.einsum("ms,s->m", depths, 1 / levels) / n_covered.clip(1)
        for sample, own in enumerate(is_shared.T):
            if np.count_nonzero(own) >= MIN_SHARED_SITES:
                levels[sample] = np.median(depths[own, sample] / sites[own])
    sites = np.where(n_covered > 0, np.einsum("ms,s->m", depths, 1 / levels) / n_covered.clip(1), 1)
    del depths
    likely, done = np.empty(np.count_nonzero(gaps), np.int64), 0
    for rows in row_blocks(total):
        own = np.rint((sites[rows, None] * levels * dosage(rows))[gaps[rows]]).clip(1, MAX_DEPTH)
        likely[done : (done := done + len(own))] = own
    return likely
