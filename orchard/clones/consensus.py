"""The tree that claims only what is well supported."""

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.topology import founder_of
from orchard.model.trees import WELL_SUPPORTED


def consensus_tree(ancestors: Floats, best: Ints) -> Ints:
    """A parent vector with the founders of `best`, and below them each clone as deep as sure relations allow.

    Two sure ancestors of a clone may be in an unknown order themselves. A tree can then keep only one of them.
    """
    sure, founders = ancestors >= WELL_SUPPORTED, founder_of(best)
    parents = np.where(founders == np.arange(len(founders)), 0, founders)
    depths = (parents > 0).astype(np.int64)
    # A sure ancestor nearly always has fewer ancestors itself, so it has its place by the time that it is needed.
    placed = np.zeros(len(parents), dtype=bool)
    order = np.argsort(ancestors.sum(axis=0), kind="stable")
    for clone in order[parents[order] > 0].tolist():
        allowed = {int(founders[clone])}
        for above in order[(placed & sure[:, clone])[order]].tolist():
            if parents[above] in allowed:
                allowed.add(above)
        parent = max(allowed, key=lambda above: (depths[above], ancestors[above, clone], -above))
        parents[clone], depths[clone], placed[clone] = parent, depths[parent] + 1, True
    return parents[1:]
