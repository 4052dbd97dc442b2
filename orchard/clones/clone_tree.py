"""The posterior over clone trees, given each clone's fractions. `tree_posterior.pxi` defines it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orchard.clones.cells import padded
from orchard.core import engine
from orchard.core.history_types import Singles
from orchard.core.rules import Rules
from orchard.model.arrays import Floats, Ints
from orchard.model.topology import ancestry

SECOND_FOUNDER_COST = 10.0  # in log likelihood
FORBIDDEN = 1e6
PLACEMENTS = 16  # drawn among for each clone; where more fit equally well, the core picks these at random
ENUMERATED_CHILDREN = 4
MOVES_PER_CLONE = 30
MOST_MOVES = 3000
STARTS = 4
DRAWN_TREES = 60
MOST_TYPICAL_CLONES = 50  # with more, so few draws share too little
COOLING = np.array([8.0, 4, 2, 1, 0.5, 0.1])


@dataclass(frozen=True, eq=False)
class TreePosterior:
    """Clones x samples, without the root, whose fraction is 1."""

    fractions: Floats
    variances: Floats
    founder_cost: float = 0.0  # of each child of the root but one
    slab_odds: float = 3.0
    depth_cost: float = 0.0
    root_variance: float = 1e-5

    def __len__(self) -> int:
        return len(self.fractions)

    @cached_property
    def packed(self) -> tuple[Singles, Singles]:
        root = np.ones((1, self.fractions.shape[1]))
        variances = np.vstack([root * self.root_variance, np.maximum(self.variances, 1e-12)])
        return padded(np.vstack([root, self.fractions])), padded(variances)

    def take(self, clones: Ints) -> "TreePosterior":
        return replace(self, fractions=self.fractions[clones], variances=self.variances[clones])

    def grow(self, rng: np.random.Generator, control: engine.Control) -> Ints:
        """A tree to start from: clones are added from the most frequent down, each where it is likely to fit."""
        order = np.argsort(-self.fractions.sum(axis=1), kind="stable") + 1
        rules: Rules = {
            "width": PLACEMENTS,
            "max_adopted": len(order),
            "max_enumerated": ENUMERATED_CHILDREN,
            "monoprimary": self.founder_cost >= FORBIDDEN,
            "sparsity": 0,
        }
        parents: Ints = engine.search(
            self.fractions,
            self.variances,
            order,
            rules,
            beta_counts=None,
            beam_width=1,
            expansion=1,
            stochastic=True,
            drop_impossible=False,
            seed=int(rng.integers(2**63)),
            control=control,
        ).ravel()
        return parents

    def walk(
        self, parents: Ints, temperatures: Floats, rng: np.random.Generator, control: engine.Control
    ) -> tuple[Ints, Floats, Floats]:
        """After each temperature: the tree, its log marginal likelihood, and its number of own shares above 0."""
        return engine.walk_trees(
            *self.packed,
            parents,
            slab_odds=self.slab_odds,
            founder_cost=self.founder_cost,
            depth_cost=self.depth_cost,
            temperatures=temperatures,
            moves=min(MOVES_PER_CLONE * len(self), MOST_MOVES),
            seed=int(rng.integers(2**63)),
            control=control,
        )

    def likeliest(self, rng: np.random.Generator, start: Ints | None = None) -> tuple[Ints, float, float]:
        """As `walk`, for the best tree that annealing finds."""
        control = engine.Control()
        starts = [self.grow(rng, control) for _ in range(STARTS)] if start is None else [start]
        walks = [self.walk(parents, COOLING if start is None else COOLING[2:], rng, control) for parents in starts]
        trees, log_likelihoods, present = map(np.concatenate, zip(*walks, strict=True))
        best = log_likelihoods.argmax()
        return trees[best], float(log_likelihoods[best]), float(present[best])

    def most_typical(self, likeliest: Ints, rng: np.random.Generator) -> Ints:
        """Of this tree and some drawn from the posterior, the one that expects the fewest wrong pairs of clones.

        Where many trees fit alike, the likeliest is an accident of the noise. Ties go to it all the same.
        """
        if not 1 < len(self) <= MOST_TYPICAL_CLONES:
            return likeliest
        drawn = self.walk(likeliest, np.ones(DRAWN_TREES), rng, engine.Control())[0]
        trees, counts = np.unique(drawn, axis=0, return_counts=True)
        trees, shares = np.vstack([likeliest, trees]), np.r_[0, counts] / DRAWN_TREES
        above = np.array([ancestry(parents) for parents in trees])
        apart = ~(above | above.transpose(0, 2, 1))
        relations = np.stack([above, above, apart], axis=1).reshape(len(trees), -1)  # `apart` holds each pair twice
        best: Ints = trees[(relations @ (shares @ relations)).argmax()]
        return best

    def with_learned_sparsity(self, rng: np.random.Generator) -> tuple["TreePosterior", Ints]:
        """With the slab's odds that the best tree bears out; and that tree."""
        learned, parents = self, None
        for _ in range(3):
            parents, _, present = learned.likeliest(rng, parents)
            # With k of K clones in a sample the odds of presence are k / (K - k), and the shares' density about k.
            k = present / self.fractions.shape[1]
            odds = k * (k + 0.5) / (len(self) + 1.5 - k)
            learned = replace(learned, slab_odds=min(max(odds, 0.1), 1e4))
        assert parents is not None
        return learned, parents

    def fitted(self, parents: Ints) -> Floats:
        """The nearest fractions that obey the tree."""
        return engine.project(parents, self.fractions, self.variances)[1:]

    def log_density(self, log_likelihood: float, present: float) -> float:
        """A tree's log marginal likelihood as a density, which can be compared between sets of clones.

        Its `present` own shares get the chance and the density that suit them best, in place of `slab_odds`.
        """
        n_samples: int = self.fractions.shape[1]
        cells = (len(self) + 1) * n_samples
        chance = (present + 0.5) / (cells + 1)
        pattern = present * math.log(chance) + (cells - present) * math.log1p(-chance)
        shares = n_samples * math.lgamma(max(present / n_samples, 1))
        return log_likelihood - present * math.log(self.slab_odds) + pattern + shares
