"""The tree that claims only what is well supported."""

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.trees import WELL_SUPPORTED


def consensus_tree(ancestors: Floats) -> Ints:
    """A parent vector in which every ancestor relation is well supported, with each clone as deep as that allows.

    Two sure ancestors of a clone may be in an unknown order themselves. A tree can then keep only one of them.
    """
    sure = ancestors >= WELL_SUPPORTED
    parents = np.zeros(len(ancestors), dtype=np.int64)
    depths = np.zeros_like(parents)
    # A sure ancestor nearly always has fewer ancestors itself, so it has its place by the time that it is needed.
    placed = [0]
    for clone in (np.argsort(ancestors.sum(axis=0)[1:], kind="stable") + 1).tolist():
        allowed = {0}
        for above in np.array(placed)[sure[placed, clone]].tolist():
            if parents[above] in allowed:
                allowed.add(above)
        parent = max(allowed, key=lambda above: (depths[above], ancestors[above, clone], -above))
        parents[clone], depths[clone] = parent, depths[parent] + 1
        placed.append(clone)
    return parents[1:]
