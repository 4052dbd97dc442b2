"""Slow and plain definitions of what the clone model's kernels compute."""

from itertools import product

import numpy as np
from scipy.special import logsumexp
from scipy.stats import betabinom, binom, norm


def cell_log_likelihoods(variant, depth, vaf, correlation):
    """Beta-binomial, relative to a binomial at the observed VAF."""
    precision = 1 / np.clip(correlation, 1e-7, 0.6) - 1
    own = binom.logpmf(variant, depth, variant / np.maximum(depth, 1))
    return betabinom.logpmf(variant, depth, precision * vaf, precision * (1 - vaf)) - own


def expectation(table, noise, segment, history, fraction, is_trunk):
    """One history under one clone: the factor on its prior, and the mean and variance of the VAF."""
    shift, shift_variance, total, total_variance, room = table.courses[history].astype(float)
    multiplicity, purity, error = float(table.multiplicity[history]), noise.purity, noise.error_rate
    start = multiplicity * fraction
    held = np.clip(shift, -start, np.inf if is_trunk else 2 * start)
    factor = 0.03 + 0.97 / (1 + np.mean((shift - held) ** 2 / (shift_variance + 0.003))) ** 2
    if multiplicity > 1 and not is_trunk:
        factor /= (1 + 100 * (np.maximum(fraction - room, 0) ** 2).sum()) ** 2
    per_copy = purity / np.maximum(purity * total + (1 - purity) * table.normal[segment], 1e-3)
    signal = (start + held) * per_copy
    deviation = np.minimum(np.sqrt(shift_variance), 0.6 * start) * per_copy
    vaf = np.minimum(np.maximum(signal, 0.4 * deviation) + error, 1 - np.maximum(error, 2e-3))
    return factor, vaf, deviation**2 + (signal * per_copy) ** 2 * total_variance


def clone_histories(table, noise, clones, segment, clone):
    """The priors, mean VAFs and variances of the histories that are open to a clone. At most eight samples."""
    is_trunk, found = clone < clones.n_trunks, []
    for history in range(table.starts[segment], table.starts[segment + 1]):
        factor, vaf, variance = expectation(table, noise, segment, history, clones.fractions[clone], is_trunk)
        prior = factor * table.base_priors[history, int(not is_trunk)] * clones.kind_priors[clone, table.kinds[history]]
        if prior > (0 if is_trunk else 0.003):
            found.append((prior, vaf, variance))
    priors, vaf, variance = map(np.array, zip(*found, strict=True))
    return priors / priors.sum(), vaf, variance


def sum_histories(mutations, table, noise, clones):
    """Each mutation's log likelihood, and its shares. Nothing is skipped. For counted cells without a bias."""
    log_likelihoods, shares, trunk_counts = [], [], {}
    for (variant, depth, _), segment, as_outlier in zip(
        mutations.cells.astype(float), table.segment_of, mutations.as_outlier, strict=True
    ):
        by_clone = []
        for clone in range(len(clones.fractions)):
            priors, vaf, variance = clone_histories(table, noise, clones, segment, clone)
            if clone < clones.n_trunks:
                counts = trunk_counts.setdefault(segment, noise.concentration * priors)
                priors = counts / counts.sum()
            correlation = noise.overdispersion + variance / (vaf * (1 - vaf))
            fits = cell_log_likelihoods(variant, depth, vaf, correlation).sum(axis=1)
            by_clone.append(clones.log_weights[clone] + np.log(priors) + fits)
        joint = np.array([*map(logsumexp, by_clone), as_outlier])
        log_likelihoods.append(logsumexp(joint))
        shares.append(np.exp(joint - log_likelihoods[-1]))
        if clones.n_trunks:
            trunk_counts[segment] = trunk_counts[segment] + np.exp(by_clone[0] - log_likelihoods[-1])
    return np.array(log_likelihoods), np.array(shares)


def tree_log_likelihood(parents, fractions, variances, slab_odds, n_points=600):
    """With every own share integrated out on a grid. The arrays are nodes x samples, with the root first."""
    grid, step = np.linspace(0, 1.5, n_points, retstep=True)
    own_share = np.r_[1 + slab_odds * step / 2, np.full(n_points - 1, slab_odds * step)]

    def weights(node, sample):
        total = own_share
        for child in np.flatnonzero(parents == node) + 1:
            total = np.convolve(total, weights(child, sample))[:n_points]
        return total * norm.pdf(grid, fractions[node, sample], np.sqrt(variances[node, sample]))

    return sum(np.log(weights(0, sample).sum()) for sample in range(fractions.shape[1]))


def all_trees(n_clones):
    for parents in product(range(n_clones + 1), repeat=n_clones):
        nodes = np.arange(n_clones + 1)
        for _ in range(n_clones):
            nodes = np.r_[0, parents][nodes]
        if not nodes.any():
            yield np.array(parents)
