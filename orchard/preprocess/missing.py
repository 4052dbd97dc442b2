"""The cells in which a sample has no record of a mutation."""

import numpy as np
from numpy.typing import NDArray

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.copies import CopyNumbers
from orchard.model.limits import MAX_DEPTH
from orchard.model.reads import CellState
from orchard.preprocess.calls import UNMEASURED
from orchard.preprocess.candidates import Candidates
from orchard.preprocess.options import Missing

USUAL_PURITY = 0.6  # stands in for an unknown one, only to say how far depth follows the copy number
LEAST_DOSAGE = 0.1  # stray reads map even to a deleted locus
MIN_SHARED_SITES = 20
ROUNDS = 3
WHAT_WAS_DONE = {
    Missing.THRESHOLD: "no call. Each was taken to have fewer variant reads than that sample's caller reports, "
    "which may be none. BAM files (--bam) would give exact counts.",
    Missing.IMPUTE: "no read counts and were imputed as zero variant reads, which asserts that the mutation is absent. "
    "Give BAM files to count them, or use --missing threshold.",
    Missing.UNKNOWN: "no read counts and were left unknown. Give BAM files to count them.",
}


def fill_gaps(
    candidates: Candidates, missing: Missing, copies: CopyNumbers, purity: list[float | None]
) -> NDArray[np.int8]:
    """Give the cells without counts zero variant reads, at a likely depth or at none. Returns each cell's state."""
    gaps = candidates.total == UNMEASURED
    candidates.variant[gaps] = candidates.total[gaps] = 0
    gaps &= candidates.kept[:, None]
    states = np.full(gaps.shape, CellState.COUNTED, dtype=np.int8)
    if count := gaps.sum():
        n_cells = candidates.kept.sum() * len(purity)
        candidates.calls.warnings.append(
            f"{count:,} of {n_cells:,} mutation-sample pairs have {WHAT_WAS_DONE[missing]}"
        )
        if missing is not Missing.UNKNOWN:
            shares = np.array([USUAL_PURITY if share is None else share for share in purity])
            dosage = (copies.per_cell(shares) / 2).clip(LEAST_DOSAGE)
            candidates.total[gaps] = likely_depths(candidates.total, dosage, gaps)
        if missing is Missing.THRESHOLD:
            states[gaps] = CellState.NOT_CALLED
    states[candidates.total == 0] = CellState.NOT_ASSAYED
    return states


def likely_depths(total: Ints, dosage: Floats, gaps: Bools) -> Ints:
    """Depth is roughly a sample's level, times a site's level, times the DNA that the sample has there."""
    is_covered = total > 0
    depths = total / dosage
    n_covered = is_covered.sum(axis=1)
    overall = np.median(depths[is_covered]) if is_covered.any() else 1
    levels = np.array([np.median(column[column > 0]) if column.any() else overall for column in depths.T])

    def site_levels() -> Floats:
        return np.where(n_covered > 0, (depths / levels).sum(axis=1) / n_covered.clip(1), 1)

    # Samples are best compared at the sites that they share: a panel's sites are not an exome's usual ones.
    for _ in range(ROUNDS):
        sites = site_levels()
        for sample, is_shared in enumerate(is_covered.T & (n_covered > 1)):
            if is_shared.sum() >= MIN_SHARED_SITES:
                levels[sample] = np.median(depths[is_shared, sample] / sites[is_shared])
    rows, samples = np.nonzero(gaps)
    return np.asarray(np.rint(site_levels()[rows] * levels[samples] * dosage[gaps]).clip(1, MAX_DEPTH), dtype=np.int64)
