"""Finds the clones: from read counts to a tree over clones, with what is no clone set aside."""

from orchard.cluster.clustering import cluster_mutations, find_clones, fit_given_clones, with_fitted_omegas
from orchard.cluster.groups import GROUP_ABOVE, group_mutations
from orchard.cluster.options import ClusterOptions

__all__ = [
    "GROUP_ABOVE",
    "ClusterOptions",
    "cluster_mutations",
    "find_clones",
    "fit_given_clones",
    "group_mutations",
    "with_fitted_omegas",
]
