"""The binomial likelihood that every result is scored by."""

import math

import numpy as np

from orchard.model.arrays import Floats, Ints

# Expected VAFs are kept this far from 0 and 1, so one erroneous read cannot make a tree impossible.
VAF_LIMIT = 1e-5


def log_choose(total: Ints, variant: Ints) -> Floats:
    """Log binomial coefficients, without SciPy: importing it would take longer than most searches."""
    counts = np.stack([total, variant, total - variant])
    highest = int(counts.max())
    if highest <= counts.size:
        values, index = np.arange(highest + 1), counts
    else:
        values, index = np.unique(counts, return_inverse=True)
    log_factorials = np.array([math.lgamma(value + 1) for value in values.tolist()])[index]
    result: Floats = log_factorials[0] - log_factorials[1] - log_factorials[2]
    return result


def log_kernel(variant: Ints | Floats, total: Ints | Floats, omega: Floats, frequencies: Floats) -> Floats:
    """Each cell's log likelihood without the binomial coefficient, which no tree changes."""
    vaf = np.clip(omega * frequencies, VAF_LIMIT, 1 - VAF_LIMIT)
    result: Floats = variant * np.log(vaf) + (total - variant) * np.log1p(-vaf)
    return result


def log_binomial(variant: Ints, total: Ints, omega: Floats, frequencies: Floats) -> Floats:
    """Each cell's log likelihood."""
    return log_choose(total, variant) + log_kernel(variant, total, omega, frequencies)
