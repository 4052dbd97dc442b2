"""Tells two cancers that happen to share a mutation from one cancer."""

import numpy as np

from orchard.model.arrays import Floats, Ints

REASON = "recurrent: in cancers that share nothing else, so it probably arose in each of them"
MOST_SHARED = 2  # mutations; or else this share of the smaller founder's:
SHARED_SHARE = 0.005
LEAST_FOUNDER = 8  # mutations
CLONAL, ABSENT = 0.45, 0.05  # CCFs. So few mutations as the trunk has measure a purity badly


def chance_trunk(parents: Ints, sizes: Ints, phi: Floats) -> int | None:
    """A founder of a mutation or two, if the samples form groups that share nothing else, each with its own trunk.

    The arrays follow the nodes, without the root.
    """
    founders = np.flatnonzero(parents == 0)
    if len(founders) != 1:
        return None
    trunk = int(founders[0])
    fractions = np.delete(phi, trunk, axis=0)[:, phi[trunk] > 0] / phi[trunk, phi[trunk] > 0]
    others = np.delete(sizes, trunk)
    present = fractions > ABSENT
    linked = present[others > MOST_SHARED].T @ present[others > MOST_SHARED]
    for _ in range(len(linked).bit_length()):
        linked = linked @ linked
    groups = np.unique(linked, axis=0)
    own_trunks = [others[(fractions[:, group] > CLONAL).all(axis=1)].sum() * group.any() for group in groups]
    if len(groups) < 2 or min(own_trunks) < LEAST_FOUNDER:
        return None
    return trunk + 1 if sizes[trunk] <= max(MOST_SHARED, SHARED_SHARE * min(own_trunks)) else None
