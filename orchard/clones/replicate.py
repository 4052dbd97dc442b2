"""Replicates: the genome is resampled, and with it the clones' fractions, their existence and their tree."""

from dataclasses import dataclass, replace

import numpy as np

from orchard.clones import tuning
from orchard.clones.clone_tree import TreePosterior
from orchard.clones.moves import Removals
from orchard.clones.posterior import Posterior
from orchard.core import engine
from orchard.model.arrays import Floats, Ints

N_BLOCKS = 24  # into which mutations without loci are dealt
LEAST_CHROMOSOMES = 8
CHAIN = 10  # replicates that continue one walk over the trees
WARMING = np.array([4.0, 2.0])
BETWEEN_REPLICATES = np.array([1.5, 1.0])


def blocks_of(chromosome: Ints, rng: np.random.Generator) -> Ints:
    """Errors of copy number are shared along a chromosome, so whole ones are resampled where there are enough."""
    names, blocks = np.unique(chromosome, return_inverse=True)
    if len(names) < LEAST_CHROMOSOMES:
        return rng.permutation(len(chromosome)) % N_BLOCKS
    return blocks % (4 * N_BLOCKS)


@dataclass(frozen=True, eq=False)
class Doubts:
    """What removing each clone would gain. Merged with its neighbour, it has no order relative to that one."""

    gone: Ints  # by way of removal: the node
    kept: Ints  # and the one that takes its mutations
    savings: Floats
    changes: Floats  # blocks x ways of removal: in log likelihood

    @classmethod
    def of_mixture(cls, fitted: Posterior, blocks: Ints, node_of: Ints) -> "Doubts":
        """`node_of` gives the tree's node for each clone of the mixture."""
        free = fitted.evidence, replace(fitted.mixture, outliers=0.0)
        removals = Removals(Posterior(*free))
        changes = np.zeros((blocks.max() + 1, len(removals.gains)))
        np.add.at(changes, blocks, removals.changes)
        return cls(node_of[removals.gone], node_of[removals.kept], removals.savings, changes)

    def draw(self, n_nodes: int, rng: np.random.Generator) -> Ints:
        """For each node, root first, the one that stands for it."""
        gains = rng.exponential(size=len(self.changes)) @ self.changes + self.savings
        stands_for = np.arange(n_nodes + 1)
        for way in np.argsort(-gains)[: np.count_nonzero(gains > 0)].tolist():
            gone, kept = self.gone[way], stands_for[self.kept[way]]
            if stands_for[gone] == gone and kept and gone:
                stands_for[stands_for == gone] = kept
        return stands_for


def draw_trees(trees: TreePosterior, count: int, rng: np.random.Generator, control: engine.Control) -> list[Ints]:
    """Parent vectors from one walk. Each is drawn from the posterior for fractions that were drawn anew.

    Taking the best tree would settle every tie alike in all replicates, and so pass a guess off as certain.
    """
    parents = trees.walk(trees.grow(rng, control), WARMING, rng, control)[0][-1]
    drawn = []
    for _ in range(count):
        fractions = trees.fractions + np.sqrt(tuning.REDRAWN_VARIANCE * trees.variances) * rng.standard_normal(
            trees.fractions.shape
        )
        noisy = replace(trees, fractions=fractions, variances=(1 + tuning.REDRAWN_VARIANCE) * trees.variances)
        parents = noisy.walk(parents, BETWEEN_REPLICATES, rng, control)[0][-1]
        drawn.append(parents)
    return drawn
