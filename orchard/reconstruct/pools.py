"""A deep tree seen as a shallow one, whose nodes are pools of alike neighbours along its chains."""

from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.topology import depths
from orchard.reconstruct import tuning

TIE_BREAK = 1e-6


@dataclass(frozen=True, eq=False)
class PooledTree:
    pools: Ints  # of each node, from 1; no pool is empty
    parents: Ints  # of each pool

    def regrouped(self, pools: Ints) -> "PooledTree":
        """With the nodes in these pools instead. A pool that is left empty passes its children to its parent."""
        used = np.bincount(pools, minlength=len(self.parents) + 1) > 0
        used[0] = True
        nearest_used = nearest_marked(np.r_[0, self.parents], used)
        renumbered = np.cumsum(used) - 1
        return PooledTree(renumbered[pools], renumbered[nearest_used[self.parents[used[1:]]]])

    def expanded(self, heights: Floats) -> Ints:
        """The parents of the nodes when each pool becomes a chain, with its highest node on top."""
        nodes = np.lexsort((-heights, self.pools)) + 1
        pools = self.pools[nodes - 1]
        is_top = np.r_[True, pools[1:] != pools[:-1]]
        lowest = np.r_[0, nodes[np.r_[is_top[1:], True]]]
        parents = np.empty_like(nodes)
        parents[nodes - 1] = np.where(is_top, lowest[self.parents[pools - 1]], np.r_[0, nodes[:-1]])
        return parents


def cut_chains(parents: Ints, length: int) -> PooledTree:
    """Cut every unbranched run of nodes into pools of at most this length."""
    above = np.r_[0, parents]
    branches = np.bincount(parents, minlength=len(above)) != 1
    is_top = (above == 0) | branches[above] | (depths(parents) % length == 0)
    pools = (np.cumsum(is_top) - 1)[nearest_marked(above, is_top)]
    return PooledTree(pools[1:], pools[above[is_top]][1:])


def nearest_marked(above: Ints, marked: Bools) -> Ints:
    """For each node, root first, itself if it is marked or else its lowest marked ancestor. The root is marked."""
    nearest = np.where(marked, np.arange(len(above)), above)
    while not marked[nearest].all():
        nearest = nearest[nearest]
    return nearest


def pool_chains(tree: PooledTree, phi: Floats, variances: Floats, n_pools: int) -> PooledTree:
    """Join pools to their only children by Ward's criterion, until `n_pools` are left or no neighbours are alike."""
    above, centres = np.r_[0, tree.parents], phi.copy()
    variances = np.vstack([variances[0], variances])  # root first, though it never joins
    sizes, pools = np.maximum(np.bincount(tree.pools), 1), np.arange(len(above))
    while len(above) - 1 > n_pools:
        losses = ((centres - centres[above]) ** 2 / (variances + variances[above])).sum(axis=1) / 2
        only_child = (np.bincount(above[1:], minlength=len(above))[above] == 1) & (above > 0)
        alike = only_child & (losses * (1 / sizes + 1 / sizes[above]) < tuning.ALIKE)
        if not alike.any():
            break
        # Many losses are zero. Scattered ranks let a long run of them pool in many places at once.
        scattered = np.arange(len(above)) * np.sqrt(2) % 1
        cheapest = np.argsort(np.where(alike, losses + TIE_BREAK * scattered, np.inf), kind="stable")
        cheapest = cheapest[: min(len(above) - 1 - n_pools, int(alike.sum()) // 3 + 1)]
        rank, rank_below = np.full((2, len(above)), len(above))
        rank[cheapest] = rank_below[above[cheapest]] = np.arange(len(cheapest))
        joins = (rank < rank[above]) & (rank < rank_below)  # of two edges that share a node, only the cheaper

        upper = above[joins]
        weights = variances[upper] / (variances[upper] + variances[joins])
        centres[upper] += weights * (centres[joins] - centres[upper])
        variances[upper] = weights * variances[joins]
        sizes[upper] += sizes[joins]
        renumbered = np.cumsum(~joins) - 1
        renumbered[joins] = renumbered[upper]
        pools, above = renumbered[pools], renumbered[above[~joins]]
        centres, variances, sizes = centres[~joins], variances[~joins], sizes[~joins]
    return PooledTree(pools[tree.pools], above[1:])
