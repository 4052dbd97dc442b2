"""The paper's order of merges: along linear segments, then along any edge, then among the root's children."""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from orchard.clones.ward.linkage import PairLinkage, WardLinkage
from orchard.model.arrays import Ints

Merge = tuple[int, int]  # the cluster that keeps its number, and the one that joins it


def agglomerate(parents: Ints, linkage: WardLinkage | PairLinkage) -> Iterator[Merge]:
    """All the merges down to one cluster, closest pair first. The root is never merged."""
    tree = ShrinkingTree(parents, linkage)
    yield from tree.contract(linear_only=True)
    yield from tree.contract(linear_only=False)
    yield from merge_freely((np.flatnonzero(parents == 0) + 1).tolist(), linkage)


class ShrinkingTree:
    """`below[u]` maps each child of cluster u to its distance. The root's stays empty."""

    def __init__(self, parents: Ints, linkage: WardLinkage | PairLinkage) -> None:
        self.linkage = linkage
        self.parent: list[int] = [0, *parents.tolist()]
        self.below: list[dict[int, float]] = [{} for _ in self.parent]
        for child, parent in enumerate(self.parent):
            if parent:
                self.below[parent][child] = linkage.distances(parent, [child]).item()

    def contract(self, linear_only: bool) -> Iterator[Merge]:
        heap: list[tuple[float, int, int]] = []

        def offer(cluster: int) -> None:
            children = self.below[cluster]
            if len(children) == 1 or (children and not linear_only):
                nearest = min(children, key=children.__getitem__)
                heappush(heap, (children[nearest], cluster, nearest))

        for cluster in range(len(self.parent)):
            offer(cluster)
        while heap:
            distance, cluster, child = heappop(heap)
            if self.below[cluster].get(child) == distance:  # otherwise a merge has outdated the entry
                self.absorb(cluster, child)
                offer(cluster)
                offer(self.parent[cluster])
                yield cluster, child

    def absorb(self, cluster: int, child: int) -> None:
        above, own, adopted = self.parent[cluster], self.below[cluster], self.below[child]
        del own[child]
        if above:
            own[above] = self.below[above][cluster]
        merged = dict(zip([*own, *adopted], self.linkage.merge(cluster, child, own, adopted).tolist(), strict=True))
        if above:
            self.below[above][cluster] = merged.pop(above)
        for node in adopted:
            self.parent[node] = cluster
        self.below[cluster], self.below[child] = merged, {}


def merge_freely(clusters: list[int], linkage: WardLinkage | PairLinkage) -> Iterator[Merge]:
    """Merge any two. A merge never brings clusters closer, so an outdated entry is a lower bound."""
    merged_at = dict.fromkeys(clusters, 0)
    heap: list[tuple[float, int, int, int]] = []
    clock = 0

    def offer(cluster: int) -> None:
        if others := [other for other in merged_at if other != cluster]:
            distances = linkage.distances(cluster, others)
            heappush(heap, (distances.min(), cluster, others[distances.argmin()], clock))

    for cluster in clusters:
        offer(cluster)
    while len(merged_at) > 1:
        _, cluster, nearest, measured_at = heappop(heap)
        if cluster not in merged_at:
            continue
        if nearest in merged_at and merged_at[nearest] <= measured_at:
            clock += 1
            linkage.merge(cluster, nearest, {}, {})
            merged_at[cluster] = clock
            del merged_at[nearest]
            yield cluster, nearest
        offer(cluster)


def cut(parents: Ints, merges: list[Merge]) -> tuple[Ints, Ints]:
    """After these merges: the cluster of each node, root first and from 1, and the parent vector of the clusters."""
    owner = np.arange(len(parents) + 1)
    for kept, gone in reversed(merges):
        owner[gone] = owner[kept]
    tops, cluster_of = np.unique(owner, return_inverse=True)
    return cluster_of, cluster_of[parents[tops[1:] - 1]]
