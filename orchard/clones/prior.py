"""What a clone costs: the log of the factor by which integrating over its parameters lowers the best likelihood.

Frequencies are taken as angles, arcsin(sqrt(VAF)), whose variance is 1 / (4 x reads) whatever the VAF.
"""

import math

import numpy as np

from orchard.model.arrays import Floats

ANGLE_RANGE = math.pi / 4  # frequencies 0 to 1
NEIGHBOURS = 4  # the nearest larger clones, of which the cheapest is copied
LEAST_COST = 0.5  # so that an exact copy is never free
DIFFERING_SHARES = np.array([0.03, 0.1, 0.3, 0.6, 0.9])  # of the samples; each is equally likely


def angles(vaf: Floats) -> Floats:
    result: Floats = np.arcsin(np.sqrt(vaf))
    return result


def angle_variance(total: Floats) -> Floats:
    return 1 / (4 * total + 1)


def free_factor(variance: Floats) -> Floats:
    """For an angle that could be anywhere, and is measured with this variance."""
    result: Floats = 1 / np.sqrt(1 + ANGLE_RANGE**2 / (2 * math.pi * variance))
    return result


def squared_distances(points: Floats) -> Floats:
    lengths = np.einsum("ij,ij->i", points, points)
    result: Floats = lengths[:, None] + lengths - 2 * points @ points.T
    return result


def clone_costs(sizes: Floats, fractions: Floats, exposure: Floats, has_trunk: bool = False) -> Floats:
    """Each clone is a copy of a larger one, or of a clone that is absent everywhere, changed in some samples."""
    vaf = np.minimum(fractions / 2, 1)
    total = 2 * exposure * np.maximum(1 - vaf, 0.1)
    ranks = -sizes
    ranks[:has_trunk] = -np.inf
    order = np.argsort(ranks, kind="stable")
    angle = np.vstack([np.zeros(vaf.shape[1]), angles(vaf[order])])
    variance = np.vstack([np.zeros(vaf.shape[1]), angle_variance(total[order])])
    distances = np.where(np.tri(len(angle), k=-1, dtype=bool), squared_distances(angle), np.inf)[1:]
    models = np.argsort(distances, axis=1, kind="stable")[:, :NEIGHBOURS]
    own = variance[1:, None]
    spread = own + variance[models]
    gap = (angle[1:, None] - angle[models]) ** 2
    same = np.sqrt(own / spread) * np.exp(-np.minimum(gap / (2 * spread), 60))
    changed = free_factor(own)
    share = DIFFERING_SHARES[:, None, None, None]
    by_model = np.logaddexp.reduce(np.log(same + share * (changed - same)).sum(axis=3)) - math.log(len(share))
    by_model[np.isinf(np.take_along_axis(distances, models, axis=1))] = -np.inf
    costs = np.empty(len(sizes))
    costs[order] = -by_model.max(axis=1)
    costs[:has_trunk] = 0
    return costs + LEAST_COST


def log_prior_of_sizes(sizes: Floats) -> float:
    """The log factor for the mixing weights, under a flat Dirichlet prior."""
    n_mutations = sizes.sum()
    integral = (
        sum(map(math.lgamma, (sizes + 1).tolist())) + math.lgamma(len(sizes)) - math.lgamma(n_mutations + len(sizes))
    )
    return float(integral - sizes @ np.log(np.maximum(sizes, 1e-9) / n_mutations))
