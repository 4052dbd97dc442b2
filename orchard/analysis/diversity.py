"""How mixed each sample's cancer cells are."""

import numpy as np

from orchard.model.arrays import Bools, Floats


def shannon_diversity(own_share: Floats, detected: Bools) -> Floats:
    """By sample, Shannon's index in natural logarithms; NaN without cancer. `own_share` has the root first."""
    cancer = own_share[1:].sum(axis=0)
    shares = own_share[1:] / np.where(cancer > 0, cancer, 1)
    index = (shares * -np.log(np.where(shares > 0, shares, 1))).sum(axis=0)
    return np.where(detected & (cancer > 0), index.round(6) + 0.0, np.nan)
