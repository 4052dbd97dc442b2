"""The paper's merging, against a twin that recomputes every distance at every step."""

from itertools import combinations

import numpy as np
import pytest

from orchard.clones.ward import linkage as linkages
from orchard.clones.ward.agglomerate import agglomerate, cut


def distance(kind, phi, first, second):
    if kind == "ward":
        gap = phi[first].mean(axis=0) - phi[second].mean(axis=0)
        return len(first) * len(second) / (len(first) + len(second)) * gap @ gap
    pairs = [np.linalg.norm(phi[a] - phi[b]) for a in first for b in second]
    return min(pairs) if kind == "minimum" else np.mean(pairs)


def naive_partitions(kind, parents, phi):
    parent = dict(enumerate(parents.tolist(), 1))
    members = {node: [node] for node in parent}
    linear = True
    while len(members) > 1:
        edges = [(above, node) for node, above in parent.items() if above]
        segments = [edge for edge in edges if list(parent.values()).count(edge[0]) == 1]
        linear = linear and bool(segments)
        pairs = segments if linear else edges or list(combinations(members, 2))
        kept, gone = min(pairs, key=lambda pair: distance(kind, phi, members[pair[0]], members[pair[1]]))
        members[kept] += members.pop(gone)
        parent = {node: kept if above == gone else above for node, above in parent.items() if node != gone}
        yield {frozenset(nodes): frozenset(members.get(parent[top], ())) for top, nodes in members.items()}


def make_linkage(kind, phi):
    if kind == "ward":
        return linkages.WardLinkage(phi, np.ones(len(phi)))
    return linkages.PairLinkage(phi, average=kind == "average")


@pytest.mark.parametrize("kind", ["ward", "minimum", "average"])
@pytest.mark.parametrize("extend", [0.0, 0.7, None])
def test_every_cut_is_that_of_the_slow_twin(kind, extend, monkeypatch):
    monkeypatch.setattr(linkages, "BLOCK", 4)
    rng = np.random.default_rng(1)
    nodes = np.arange(24)
    parents = 0 * nodes if extend is None else np.where(rng.random(24) < extend, nodes, rng.integers(0, nodes + 1))
    phi = rng.random((25, 3))
    merges = list(agglomerate(parents, make_linkage(kind, phi)))
    assert len(merges) == 23
    for count, expected in enumerate(naive_partitions(kind, parents, phi), 1):
        cluster_of, above = cut(parents, merges[:count])
        members = [frozenset(np.flatnonzero(cluster_of == cluster)) - {0} for cluster in range(len(above) + 1)]
        assert {members[cluster]: members[parent] for cluster, parent in enumerate(above, 1)} == expected


@pytest.mark.parametrize("kind", ["ward", "minimum", "average"])
def test_equal_frequencies_merge_down_to_one_cluster(kind):
    parents = np.array([0, 1, 1, 2, 0, 5, 0])
    cluster_of, above = cut(parents, list(agglomerate(parents, make_linkage(kind, np.ones((8, 2))))))
    assert (cluster_of.tolist(), above.tolist()) == ([0] + [1] * 7, [0])
