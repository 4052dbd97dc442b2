"""Distances between clusters of a tree's nodes. A cluster goes by the number of one of its nodes."""

from itertools import chain

import numpy as np

from orchard.model.arrays import Floats

BLOCK = 1024  # nodes; bounds the matrix of distances that exists at any time


class WardLinkage:
    """The rise in the sum of squares about the clusters' mean frequencies."""

    def __init__(self, phi: Floats, sizes: Floats) -> None:
        self.means, self.sizes = phi.copy(), sizes.copy()

    def distances(self, cluster: int, others: list[int]) -> Floats:
        gaps, sizes, size = self.means[others] - self.means[cluster], self.sizes[others], self.sizes[cluster]
        result: Floats = np.einsum("ij,ij->i", gaps, gaps) * sizes * size / (sizes + size)
        return result

    def merge(self, kept: int, gone: int, near_kept: dict[int, float], near_gone: dict[int, float]) -> Floats:
        """Join two clusters. Given each one's distances to its neighbours, return the union's to them all, in order."""
        self.sizes[kept] += self.sizes[gone]
        self.means[kept] += (self.means[gone] - self.means[kept]) * (self.sizes[gone] / self.sizes[kept])
        return self.distances(kept, [*near_kept, *near_gone])


class PairLinkage:
    """The smallest or the mean Euclidean distance between a node of one cluster and a node of the other."""

    def __init__(self, phi: Floats, average: bool) -> None:
        self.phi, self.average = phi, average
        self.members = [[node] for node in range(len(phi))]

    def distances(self, cluster: int, others: list[int]) -> Floats:
        from scipy.spatial.distance import cdist  # only these linkages need it, and it is slow to import

        if not others:
            return np.empty(0)
        sizes = np.array([len(self.members[other]) for other in others])
        own, far = self.phi[self.members[cluster]], self.phi[list(chain(*(self.members[other] for other in others)))]
        combine = np.add if self.average else np.minimum
        by_node = np.full(len(far), 0 if self.average else np.inf, dtype=np.float64)
        for start in range(0, len(far), BLOCK):
            part = by_node[start : start + BLOCK]
            for own_start in range(0, len(own), BLOCK):
                block = cdist(own[own_start : own_start + BLOCK], far[start : start + BLOCK])
                combine(part, combine.reduce(block, axis=0), out=part)
        result: Floats = combine.reduceat(by_node, np.cumsum(sizes) - sizes)
        return result / (sizes * len(own)) if self.average else result

    def merge(self, kept: int, gone: int, near_kept: dict[int, float], near_gone: dict[int, float]) -> Floats:
        """As `WardLinkage.merge`. Reusing the known distances measures each pair of nodes at most once."""
        to_kept = np.concatenate([list(near_kept.values()), self.distances(kept, list(near_gone))])
        to_gone = np.concatenate([self.distances(gone, list(near_kept)), list(near_gone.values())])
        share = len(self.members[gone]) / (len(self.members[gone]) + len(self.members[kept]))
        smaller, larger = sorted((self.members[kept], self.members[gone]), key=len)
        larger.extend(smaller)
        self.members[kept], self.members[gone] = larger, []
        result: Floats = to_kept + share * (to_gone - to_kept) if self.average else np.minimum(to_kept, to_gone)
        return result
