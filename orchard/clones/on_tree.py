"""Joins the mixture to the clone tree: the tree bounds the fractions, and the mutations are then assigned again."""

from dataclasses import dataclass, replace

import numpy as np

from orchard.clones import tuning
from orchard.clones.clone_tree import SECOND_FOUNDER_COST, TreePosterior
from orchard.clones.model import Mixture
from orchard.clones.posterior import Posterior
from orchard.model.arrays import Floats, Ints
from orchard.reconstruct.nodes import cancer_share

ALTERNATIONS = 2
ROUNDS = 2  # of expectation maximisation, for each tree
MOST_BENDING = 2.5  # standard deviations. Where the tree cannot fit, mutations must not flee the clones that it bends
PRIOR_MEAN, PRIOR_VARIANCE = 0.4, 0.15


@dataclass(frozen=True, eq=False)
class TreeProblem:
    """The clones but the trunk, in units of the fraction of their root: the trunk, or else the cancer cells."""

    posterior: TreePosterior
    clones: Ints  # the mixture's clone at each node but the root
    scale: Floats  # the root's fraction in each sample

    @classmethod
    def of_mixture(cls, fitted: Posterior, given: Floats, founder_cost: float = SECOND_FOUNDER_COST) -> "TreeProblem":
        """`given` holds the purities, or NaN. They bound the founders where omega is known."""
        mixture = fitted.mixture
        clones = np.arange(int(mixture.has_trunk), len(mixture))
        fractions, variances = fitted.estimates[clones], fitted.variances[clones]
        scale = np.ones(len(given))
        if not mixture.has_trunk:
            scale = np.maximum(cancer_share(np.nan_to_num(given, nan=1).tolist(), fractions, variances), 1e-6)
        cost = 0 if fitted.trunk_has_mutations else founder_cost
        fractions, variances = np.minimum(fractions / scale, 1), variances / scale**2
        # A fraction without reads still lies between 0 and 1. A wide normal would let it be negative, and make room.
        unknown = variances / (variances + PRIOR_VARIANCE)
        posterior = TreePosterior(fractions + unknown**2 * (PRIOR_MEAN - fractions), unknown * PRIOR_VARIANCE, cost)
        return cls(posterior, clones, scale)

    def held(self, mixture: Mixture, parents: Ints, most_bending: float = MOST_BENDING) -> Mixture:
        """The mixture with its fractions moved to the nearest that obey the tree."""
        free, reach = self.posterior.fractions, most_bending * np.sqrt(self.posterior.variances)
        fractions = mixture.fractions.copy()
        fractions[self.clones] = np.clip(self.posterior.fitted(parents), free - reach, free + reach) * self.scale
        return replace(mixture, fractions=fractions)


def fit_on_tree(
    fitted: Posterior, given: Floats, founder_cost: float, rng: np.random.Generator
) -> tuple[Posterior, Ints, Floats]:
    """The mixture held to the best tree; that tree, whose node c + 1 is clone c; and fractions that obey it."""
    problem, trunks = TreeProblem.of_mixture(fitted, given, founder_cost), int(fitted.mixture.has_trunk)
    if not len(problem.clones):
        return fitted, np.zeros(1, np.int64), fitted.mixture.fractions
    learned, parents = problem.posterior.with_learned_sparsity(rng)
    for _ in range(ALTERNATIONS):
        for _ in range(ROUNDS):
            fitted = fitted.under(problem.held(fitted.refitted(keep_all=True), parents))
            problem = TreeProblem.of_mixture(fitted, given, founder_cost)
        trees = replace(problem.posterior, slab_odds=learned.slab_odds, depth_cost=tuning.DEPTH_COST * trunks)
        parents = trees.likeliest(rng, parents)[0]
    parents = trees.most_typical(parents, rng)
    whole_tree = np.r_[0, parents + 1] if trunks else parents
    return (
        fitted.under(problem.held(fitted.mixture, parents)),
        whole_tree,
        problem.held(fitted.mixture, parents, np.inf).fractions,
    )
