"""Operations on parent vectors: entry i is the parent of node i + 1, and node 0 is the root.

Nothing here recurses, so a chain of any depth is fine.
"""

import numpy as np

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.errors import InputError


def children_of(parents: Ints) -> list[list[int]]:
    """Each node's children in rising order, root first."""
    children: list[list[int]] = [[] for _ in range(len(parents) + 1)]
    for child, parent in enumerate(parents.tolist(), 1):
        children[parent].append(child)
    return children


def preorder(parents: Ints) -> Ints:
    """The nodes that the root reaches, each followed at once by its subtree."""
    children = children_of(parents)
    order, waiting = [], [0]
    while waiting:
        node = waiting.pop()
        order.append(node)
        waiting.extend(reversed(children[node]))
    return np.array(order, dtype=np.int64)


def check_trees(parents: Ints) -> None:
    """Refuse a trees x nodes array unless each row is a tree."""
    if parents.ndim != 2 or not parents.size:
        raise InputError("trees must be one or more parent vectors, such as [[0, 1, 1]]")
    n_nodes = parents.shape[1]
    outside = ((parents < 0) | (parents > n_nodes)).any(axis=1)
    if outside.any():
        raise InputError(f"tree {outside.argmax() + 1} names a parent outside 0 to {n_nodes}")
    # Doubling the jump each round takes every node of a tree to the root.
    above = np.pad(parents, ((0, 0), (1, 0)))
    for _ in range(n_nodes.bit_length()):
        above = np.take_along_axis(above, above, axis=1)
    if above.any():
        tree, node = np.argwhere(above)[0]
        raise InputError(f"tree {tree + 1} has a cycle: node {node} does not descend from the root, node 0")


def depths(parents: Ints) -> Ints:
    """The number of edges between each node and the root, root first."""
    above = np.r_[0, parents]
    depth = (np.arange(len(above)) > 0).astype(np.int64)
    while above.any():
        depth, above = depth + depth[above], above[above]
    return depth


def mean_depth(parents: Ints) -> float:
    return float(depths(parents)[1:].mean())


def subtree_spans(parents: Ints) -> tuple[Ints, Ints]:
    """Half-open preorder ranges: v is u or below it exactly where start[u] <= start[v] < end[u]."""
    order = preorder(parents)
    start = np.empty_like(order)
    start[order] = np.arange(len(order))
    size, parent_of = [1] * len(order), [0, *parents.tolist()]
    for node in order[:0:-1].tolist():
        size[parent_of[node]] += size[node]
    return start, start + np.array(size)


def ancestry(parents: Ints) -> Bools:
    """Entry [u, v] is true where u is a proper ancestor of v. Quadratic in size: meant for clone trees."""
    start, end = subtree_spans(parents)
    return (start[:, None] < start[None, :]) & (start[None, :] < end[:, None])


def founder_of(parents: Ints) -> Ints:
    """For each node, the child of the root that it is or descends from; 0 for the root."""
    founders, parent_of = [0] * (len(parents) + 1), [0, *parents.tolist()]
    for node in preorder(parents)[1:].tolist():
        founders[node] = founders[parent_of[node]] or node
    return np.array(founders)


def own_shares(parents: Ints, phi: Floats) -> Floats:
    """Each node's frequency less its children's (eta): the share of cells that are exactly that clone."""
    shares = phi.copy()
    np.subtract.at(shares, parents, phi[1:])
    return np.maximum(shares, 0)


def frequencies(parents: Ints, shares: Floats) -> Floats:
    """The inverse of `own_shares`: each node's share summed over its subtree."""
    phi = shares.copy()
    for node in preorder(parents)[:0:-1].tolist():
        phi[parents[node - 1]] += phi[node]
    return phi


def without_node(parents: Ints, node: int) -> Ints:
    """The parent vector in which the node's children have gone to its parent, and the later nodes have moved up."""
    rest = np.delete(np.where(parents == node, parents[node - 1], parents), node - 1)
    result: Ints = rest - (rest > node)
    return result
