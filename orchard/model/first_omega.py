"""A guess at omega that needs no clones, for the programs that take omega as known."""

import numpy as np

from orchard.model.arrays import Floats, Ints, row_blocks
from orchard.model.copies import CopyNumbers
from orchard.model.likelihood import log_kernel

STRONG_EVIDENCE = np.log(10)  # a likelihood ratio
MAX_VAF = 0.999  # leaves room for sequencing errors
FEWEST_COPIES = 0.01  # keeps a pure sample's deleted locus from dividing by zero
DECIMALS = 8


def first_omega(variant: Ints, total: Ints, copies: CopyNumbers, purity: Floats) -> Floats:
    """Mutant copies in a cell that has the mutation, over the mean copies in all cells; at most 1.

    `purity` has one value per sample. Where it is unknown, give 1 or NaN.
    """
    purity = np.nan_to_num(np.asarray(purity, dtype=np.float64), nan=1)
    omega = np.empty(variant.shape)
    for rows in row_blocks(omega):
        own = 1 / copies.per_cell(purity, rows).clip(FEWEST_COPIES)
        if (copies.total[rows] >= 1.5).any():
            major = np.rint(np.nan_to_num(copies.take(rows).major, nan=1))
            gained = np.flatnonzero((major >= 2).any(axis=1))
            counts = variant[rows][gained], total[rows][gained]
            own[gained] *= estimate_multiplicity(*counts, purity * own[gained], major[gained])
        omega[rows] = own.clip(max=1).round(DECIMALS)
    return omega


def estimate_multiplicity(variant: Ints, total: Ints, one_copy_vaf: Floats, major: Floats) -> Floats:
    """Mutant copies per cell, as mutations x samples. `one_copy_vaf` is that of one copy in every cancer cell.

    Several copies in every cancer cell are weighed against one copy in as many cells as fits best. Being copied is an
    early event that samples share, so those that lean towards it can add up to the evidence that each alone lacks.
    """

    def log_likelihood(expected_vaf: Floats) -> Floats:
        return log_kernel(variant, total, np.minimum(expected_vaf, MAX_VAF), np.ones(1))

    vaf = variant / np.maximum(total, 1)
    best_copies = np.divide(vaf, one_copy_vaf, out=np.ones_like(vaf), where=one_copy_vaf > 0)
    near = [rounded(best_copies).clip(2, np.maximum(major, 2)) for rounded in (np.floor, np.ceil)]
    fewer, more = (log_likelihood(copies * one_copy_vaf) for copies in near)
    evidence = np.where(major >= 2, np.maximum(fewer, more) - log_likelihood(np.minimum(vaf, one_copy_vaf)), 0)
    pooled = evidence.clip(0).sum(axis=1, keepdims=True)
    return np.where((evidence > 0) & (pooled > STRONG_EVIDENCE), np.where(more > fewer, near[1], near[0]), 1)
