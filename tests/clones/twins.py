"""The clone model by its definition: every partition and tree listed, and the shares summed on a grid."""

from itertools import product
from math import lgamma, log

import numpy as np

from orchard.model.topology import preorder

STEP = 0.002
GRID = np.arange(0, 1 + STEP / 2, STEP)


def all_trees(n_clones):
    candidates = (np.array(parents) for parents in product(range(n_clones + 1), repeat=n_clones))
    return [parents for parents in candidates if len(preorder(parents)) == n_clones + 1]


def all_partitions(n_mutations):
    """Labels from 1, in the order of their first use."""
    partitions = [(1,)]
    for _ in range(n_mutations - 1):
        partitions = [(*labels, label) for labels in partitions for label in range(1, max(labels) + 2)]
    return [np.array(labels) for labels in partitions]


def share_prior(absent, weights, means):
    """The chance of each step of the grid."""
    edges = np.r_[0, GRID + STEP / 2]
    chances = sum(weight * -np.diff(np.exp(-edges / mean)) for weight, mean in zip(weights, means, strict=True))
    chances[0] += absent
    return chances


def log_evidence(parents, likelihoods, prior):
    """Of one sample. `likelihoods` is clones x grid. The founders sum to at most 1."""

    def summed_children(node):
        total = np.eye(1, len(GRID))[0]
        for child in np.flatnonzero(parents == node) + 1:
            own = np.convolve(summed_children(child), prior)[: len(GRID)] * likelihoods[child - 1]
            total = np.convolve(total, own)[: len(GRID)]
        return total

    return log(summed_children(0).sum() + 1e-300)


def log_shape_prior(parents, founder_cost):
    return -founder_cost * (np.count_nonzero(parents == 0) - 1) - (len(parents) - 1) * log(len(parents))


def log_partition_prior(labels, concentration, small_size):
    sizes = np.bincount(labels)[1:]
    return sum(log(concentration) + lgamma(size) + log(-np.expm1(-size / small_size)) for size in sizes)
