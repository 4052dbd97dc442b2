"""What either method finds, before it becomes a result; and the ways in which its nodes are then rearranged."""

from dataclasses import dataclass, field, replace

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.posterior import Posterior
from orchard.model.topology import preorder, without_node
from orchard.model.trees import CcfIntervals, Histories, SizeScores


@dataclass(frozen=True, eq=False)
class Clones:
    """Arrays over mutations follow the rows that were clustered."""

    nodes: Ints  # each mutation's clone, from 1
    parents: Ints
    phi: Floats  # (nodes + 1) x samples. Without histories, the exact binomial fit takes its place in the end
    size_scores: SizeScores | None = None
    probability: Floats | None = None  # of each mutation's clone; None leaves it to the fitted tree
    flags: dict[int, str] = field(default_factory=dict)  # why the mutation in this row fits no clone
    observation: ObservationModel | None = None
    histories: Histories | None = None
    intervals: CcfIntervals | None = None
    posterior: Posterior | None = None

    @property
    def placed(self) -> Ints:
        """The places of the mutations that are not flagged."""
        return np.delete(np.arange(len(self.nodes)), list(self.flags))

    @property
    def sizes(self) -> Ints:
        """Each node's mutations that are not flagged, without the root."""
        return np.bincount(self.nodes[self.placed], minlength=len(self.parents) + 1)[1:]

    def rearranged(self, old: Ints, new: Ints, parents: Ints) -> "Clones":
        """`old` gives each node's former number, and `new` each former node's number; both have the root first."""
        intervals, histories = self.intervals, self.histories
        return replace(
            self,
            nodes=new[self.nodes],
            parents=parents,
            phi=self.phi[old],
            intervals=intervals and CcfIntervals(intervals.low[old[1:] - 1], intervals.high[old[1:] - 1]),
            histories=histories and replace(histories, lost_in=new[histories.lost_in]),
        )

    def without(self, gone: Ints, heir: int) -> "Clones":
        """With these nodes cut out of the tree, and their mutations given to another."""
        parents = self.parents
        for node in np.sort(gone)[::-1].tolist():
            parents = without_node(parents, node)
        old = np.delete(np.arange(len(self.parents) + 1), gone)
        new = np.searchsorted(old, np.arange(len(self.parents) + 1))
        new[gone] = new[heir]
        histories = self.histories
        if histories is not None:
            histories = replace(histories, lost_in=np.where(np.isin(histories.lost_in, gone), 0, histories.lost_in))
        return replace(self, histories=histories).rearranged(old, new, parents)

    def without_empty(self) -> "Clones":
        """Less the clones that have only flagged mutations."""
        sizes = self.sizes
        return self.without(np.flatnonzero(sizes == 0) + 1, int(sizes.argmax()) + 1)

    def depth_first(self) -> "Clones":
        """Numbered along the tree, the more frequent branch first."""
        by_frequency = np.r_[0, np.argsort(-self.phi[1:].sum(axis=1), kind="stable") + 1]
        rank = np.argsort(by_frequency)
        old = by_frequency[preorder(rank[self.parents[by_frequency[1:] - 1]])]
        new = np.argsort(old)
        return self.rearranged(old, new, new[self.parents[old[1:] - 1]])
