"""The likeliest trees over the reported clones, by how often the posterior drew each."""

from typing import NamedTuple

import numpy as np

from orchard.model.arrays import Ints
from orchard.model.trees import Trees

MOST_TREES = 20


class LikelyTree(NamedTuple):
    rank: int  # from 1, among all that were drawn
    probability: float
    parents: Ints
    moved: list[int]  # the clones whose parent is not the reported one

    @property
    def is_reported(self) -> bool:
        return not self.moved


def likeliest_trees(trees: Trees, most: int = MOST_TREES) -> list[LikelyTree]:
    """Likeliest first and, among equals, nearest the reported tree first. That one is always listed, if only last."""
    if trees.support is None or trees.support.drawn is None:
        return []
    reported, drawn = trees.best.parents, trees.support.drawn
    distinct, counts = np.unique(np.vstack([reported, drawn]), axis=0, return_counts=True)
    differs = distinct != reported
    counts -= ~differs.any(axis=1)
    order = np.lexsort((differs.sum(axis=1), -counts))
    own_place = int(differs[order].any(axis=1).argmin())
    places = [*range(min(most - 1, len(order))), *([max(own_place, most - 1)] if len(order) >= most else [])]
    return [
        LikelyTree(place + 1, counts[at].item() / len(drawn), distinct[at], (np.flatnonzero(differs[at]) + 1).tolist())
        for place, at in zip(places, order[places].tolist(), strict=True)
    ]
