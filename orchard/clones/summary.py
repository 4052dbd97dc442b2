"""Picks the partition and the tree that stand for the posterior's draws."""

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.posterior import OUTSIDE, Posterior, draw_ancestry, overlaps
from orchard.model.topology import ancestry
from orchard.model.trees import SizeScores

CANDIDATES, JUDGES = 16, 40  # draws
LARGE = 10  # mutations; in a smaller clone each one moves the CCFs
TOGETHER = 0.5
CRITERION = "minus log posterior"


def spread_over(labels: Ints, count: int) -> Ints:
    return labels[:: -(-len(labels) // count)]


def central_draw(labels: Ints) -> int:
    """The one whose partition has the least expected variation of information."""

    def concentration(counts: Ints) -> float:
        counts = counts[counts > 1]
        return float(counts @ np.log(counts))

    judges = spread_over(labels, JUDGES)
    apart = (judges + np.arange(len(judges))[:, None] * labels.max()).ravel()

    def loss(draw: int) -> float:
        own = labels[draw]
        joint = overlaps(np.tile(own, len(judges)), apart, int(own.max()) + 1)
        return concentration(np.bincount(own)) - 2 * concentration(joint) / len(judges)

    return int(min(spread_over(np.arange(len(labels)), CANDIDATES), key=loss))


def votes(labels: Ints, nodes: Ints) -> tuple[Floats, Floats]:
    """Mutations x nodes: how often its cluster is mainly of that node; and how often it also holds most of the node."""
    n_nodes, places = int(nodes.max()) + 1, np.arange(len(nodes))
    near, inside = np.zeros((2, len(nodes), n_nodes))
    for own in labels:
        shared = overlaps(nodes, own, n_nodes)
        main = shared.argmax(axis=0)[own]
        near[places, main] += 1
        inside[places, main] += shared.argmax(axis=1)[main] == own
    return near / len(labels), inside / len(labels)


def with_fewest_wrong_pairs(labels: Ints, nodes: Ints) -> Ints:
    """Move each mutation of a small node to the node whose members it is most often with, or to one of its own."""
    movable = np.flatnonzero(np.bincount(nodes)[nodes] < LARGE)
    together = np.array([(labels == labels[:, place, None]).mean(axis=0) - TOGETHER for place in movable])
    nodes = nodes.copy()
    for _ in range(3):
        for place, gains in zip(movable.tolist(), together, strict=True):
            nodes[place] = 0
            by_node = np.bincount(nodes, gains)[1:]
            nodes[place] = by_node.argmax() + 1 if by_node.max(initial=0) > 0 else len(by_node) + 1
    return np.unique(nodes, return_inverse=True)[1] + 1


def likeliest_partition(posterior: Posterior, start: int, keeps_size: bool) -> tuple[Ints, Floats]:
    """Each sampled mutation's node, from 1, and its probability there. That draw's are the first guess."""
    nodes = posterior.labels[start]
    for _ in range(0 if keeps_size else 2):
        nodes = np.unique(votes(posterior.labels, nodes)[0].argmax(axis=1), return_inverse=True)[1] + 1
    if not keeps_size:
        nodes = with_fewest_wrong_pairs(posterior.labels, nodes)
    return nodes, votes(posterior.labels, nodes)[1][np.arange(len(nodes)), nodes]


def induced_tree(parents: Ints, stands_for: Ints, sizes: Ints) -> Ints:
    """One draw's tree over the nodes. `stands_for` gives each node's cluster, root first.

    Of several nodes in one cluster, the largest is the others' parent. A node outside the tree goes below a founder.
    """
    by_size = np.argsort(sizes, kind="stable") + 1
    owner = np.full(len(parents) + 1, -1)
    owner[stands_for[by_size]] = by_size
    owner[0], above, clusters = 0, np.r_[0, parents], stands_for[1:]
    nearest = above[clusters]
    while (skips := (nearest > 0) & (owner[nearest] < 0)).any():
        nearest = np.where(skips, above[nearest], nearest)
    found: Ints = np.where(owner[clusters] == np.arange(1, len(stands_for)), owner[nearest], owner[clusters])
    is_outside = (nearest == OUTSIDE) | (clusters == 0)
    founders = np.flatnonzero((found == 0) & ~is_outside)
    found[is_outside] = founders[sizes[founders].argmax()] + 1 if len(founders) else 0
    return found


def likeliest_tree(posterior: Posterior, stands_for: Ints, sizes: Ints) -> Ints:
    """Of the draws' trees over the nodes, that with the fewest expected wrong pairs. Large clones weigh more."""
    above, apart = np.zeros((2, len(sizes) + 1, len(sizes) + 1))
    for parents, clusters in zip(posterior.parents, stands_for, strict=True):
        own = draw_ancestry(parents)[clusters][:, clusters]
        above += own
        apart += ~own & ~own.T & (clusters[:, None] != clusters) & own[0] & own[0, :, None]
    weights = np.sqrt(np.r_[0, sizes])
    gains = (above - apart) * np.outer(weights, weights)
    trees = np.unique([induced_tree(*own, sizes) for own in zip(posterior.parents, stands_for, strict=True)], axis=0)
    return max(trees, key=lambda parents: gains[ancestry(parents)].sum())


def size_scores(posterior: Posterior, reported: int) -> SizeScores:
    """Of each number of clones that was drawn, and of the reported one, which counts as half a draw if it never was."""
    drawn = (posterior.parents != OUTSIDE).sum(axis=1)
    sizes = np.union1d(drawn, [reported])
    counts = np.maximum((drawn[:, None] == sizes).sum(axis=0), 0.5)
    return SizeScores(sizes, np.log(len(drawn) / counts), CRITERION)
