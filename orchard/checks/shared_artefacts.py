"""Measures how well a cluster fits an artefact that every sample has, such as reads mapped to the wrong place.

Such a variant has one low VAF in all samples, whatever their purity and copy number, and each has a VAF of its own.
"""

from dataclasses import replace

import numpy as np

from orchard.clones.histories import Course, HistoryList
from orchard.clones.posterior import Posterior, sum_histories
from orchard.model.arrays import Floats, Ints

REASON = "artefact: the same low VAF in every sample, whatever its purity"
VAFS = np.geomspace(0.004, 0.25, 30)
HIGHEST_VAF = 0.12  # of a cluster's mean
WIDTHS = (0.2, 0.35, 0.6)  # of the log VAF between variants
LEAST_SAMPLES = 3
FIT_COST = 3.0  # in log likelihood, for choosing the group's level and width
DOUBTFUL_GAIN = -8.0  # above it a clone is warned of. Of 19 simulated clones with low, even VAFs, none was above -9


def doubtful_rows(fitted: Posterior) -> Ints:
    """The most typical mutation of each clone that may be such an artefact, as a row of the reads."""
    if not fitted.mixture.has_trunk:
        return np.empty(0, np.int64)
    clones = np.flatnonzero(gains_as_artefacts(fitted) > DOUBTFUL_GAIN)
    result: Ints = fitted.evidence.rows[fitted.shares[:, clones].argmax(axis=0)]
    return result


def gains_as_artefacts(fitted: Posterior) -> Floats:
    """For each clone, what its mutations' log likelihood would gain if they were such artefacts."""
    evidence, mixture = fitted.evidence, fitted.mixture
    gains, n_samples = np.full(len(mixture), -np.inf), mixture.fractions.shape[1]
    vaf = mixture.fractions * np.median(evidence.one_copy_vaf(mixture.observation.purity), axis=0)
    is_low = (vaf.mean(axis=1) < HIGHEST_VAF) & (vaf.min(axis=1) > 0.25 * vaf.max(axis=1))
    is_low[: mixture.has_trunk] = False
    rows = np.flatnonzero(np.isin(fitted.labels, np.flatnonzero(is_low)))
    if n_samples < LEAST_SAMPLES or not len(rows):
        return gains
    unscaled = HistoryList(evidence.segments)
    unscaled.add(Course.UNDISTURBED, 1, 1, 1, total=1, total_reliance=0)
    ones = np.ones((len(VAFS), n_samples))
    levels = replace(mixture.take(np.arange(0)), has_trunk=False, outliers=None).observed(purity=ones[0], bias=0.0)
    members = replace(evidence.take(rows), histories=unscaled.finish())
    fit = sum_histories(members, levels.with_clones(ones[:, 0], VAFS[:, None] * ones, ones), margin=30)
    shapes = np.hstack([np.exp(-((np.log(VAFS[:, None] / VAFS) / width) ** 2) / 2) for width in WIDTHS])
    as_artefact = (
        np.log(len(VAFS) * fit.shares[:, :-1] @ (shapes / shapes.sum(axis=0)) + 1e-12) + fit.log_likelihoods[:, None]
    )
    labels = fitted.labels[rows]
    as_clone = fitted.fit.log_likelihoods[rows] + np.log(fitted.shares[rows, labels]) - mixture.log_weights[labels]
    for clone in np.unique(labels).tolist():
        own = labels == clone
        gains[clone] = (as_artefact[own] - as_clone[own, None]).sum(axis=0).max() - FIT_COST
    return gains
