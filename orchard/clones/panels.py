"""Notices a sample that was sequenced on a panel among exomes, whose regions nobody gave."""

import numpy as np

from orchard.clones import priors
from orchard.clones.cells import Cells
from orchard.model.arrays import Floats

FEW_CALLS = 0.5  # of the number that the other samples have
MOST_ASSAYED = {True: 0.6, False: 0.4}  # by whether the sample is far deeper
FAR_DEEPER = 2.5  # than the other samples, as panels are


def possible_panels(cells: Cells) -> tuple[Floats, float]:
    """The share of the sites that each sample would have assayed, NaN if it is no suspect; and what supposing so costs.

    The cost includes the chance that each of the suspects' calls was assayed, which the likelihood leaves out.
    """
    called, missing = (cells.variant > 0) & (cells.threshold == 0), cells.threshold > 0
    n_calls = called.sum(axis=0)
    suspect = missing.any(axis=0) & (n_calls > 0) & (n_calls < FEW_CALLS * np.quantile(n_calls, 0.75, method="higher"))
    shares, cost = np.full(len(n_calls), np.nan), 0.0
    if not suspect.any():
        return shares, cost
    widespread = ~missing[:, ~suspect].any(axis=1) & called[:, ~suspect].any(axis=1)
    if np.count_nonzero(~suspect) == 1:  # then the most frequent stand for the trunk
        vaf = cells.vaf[:, ~suspect][:, 0]
        widespread &= vaf > 0.6 * np.quantile(vaf[widespread], 0.9)
    usual_depth = np.median(cells.depth[:, ~suspect][called[:, ~suspect]])
    for sample in np.flatnonzero(suspect).tolist():
        seen, unseen = called[widespread, sample].sum(), missing[widespread, sample].sum()
        is_deeper = bool(np.median(cells.depth[called[:, sample], sample]) > FAR_DEEPER * usual_depth)
        if seen and seen < MOST_ASSAYED[is_deeper] * (seen + unseen):
            shares[sample] = seen / (seen + unseen)
            cost += priors.PANEL_COST * (not is_deeper) - n_calls[sample] * np.log(shares[sample])
    return shares, float(cost)
