"""The parameters of the clone model."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orchard.clones.histories import Course
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.observation import ObservationModel

PRIOR_OUTLIERS = 0.1
PRIOR_TRUNK = 0.3  # so that an empty trunk can still take mutations in
MOST_OUTLIERS = 0.25  # for each mutation in a clone
MULTIPLE = len(Course)  # the last column of `Mixture.log_odds`
LOG_ODDS_VARIANCE = 1.5**2  # of the prior on what a patient learns
OWN_LOG_ODDS_VARIANCE = 2.0  # and on what one clone learns beyond that


@dataclass(frozen=True, eq=False)
class Mixture:
    """With `has_trunk`, clone 0 is the trunk: it is in every cancer cell, even if it has no mutations."""

    sizes: Floats  # each clone's expected number of mutations
    fractions: Floats  # clones x samples: CCFs; where omega is known, shares of all cells
    exposure: Floats  # clones x samples: the variant reads that a fraction of 1 would give, over their dispersion
    doubling: Floats  # each clone's own log odds for several copies, as a genome doubling in it would raise them
    log_odds: Floats  # (trunk, subclones) x (courses, several copies): against the histories' priors
    observation: ObservationModel
    copy_error: float  # the standard deviation of an allele's stated copy number
    has_trunk: bool
    free_purity: Bools  # the samples whose purity follows the trunk
    ceiling: float  # the highest fraction allowed
    outliers: float | None = 0.0  # their expected number; None puts every mutation in a clone

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def log_weights(self) -> Floats:
        """The clones', then the outliers'."""
        sizes = np.maximum(self.sizes, 1e-9)
        sizes[: self.has_trunk] += PRIOR_TRUNK
        most = MOST_OUTLIERS * sizes.sum()
        sizes = np.append(sizes, 1e-200 if self.outliers is None else min(self.outliers + PRIOR_OUTLIERS, most))
        result: Floats = np.log(sizes / sizes.sum())
        return result

    @cached_property
    def kind_priors(self) -> Floats:
        """Clones x kinds of history: factors on their priors."""
        log_odds = np.repeat(self.log_odds[1:], len(self), axis=0)
        log_odds[: self.has_trunk] = self.log_odds[0]
        several = (log_odds[:, MULTIPLE] + self.doubling)[:, None, None] * [0, 1]
        result: Floats = np.exp(log_odds[:, :MULTIPLE, None] + several).reshape(len(self), -1)
        return result

    @property
    def log_odds_cost(self) -> float:
        shared, own = (self.log_odds**2).sum() / LOG_ODDS_VARIANCE, (self.doubling**2).sum() / OWN_LOG_ODDS_VARIANCE
        return float(shared + own) / 2

    @property
    def counts(self) -> Floats:
        """Variant reads, pooled over each clone's mutations. They are about Poisson, with mean fraction x exposure."""
        return self.fractions * self.exposure

    def take(self, clones: Ints) -> "Mixture":
        return replace(
            self,
            sizes=self.sizes[clones],
            fractions=self.fractions[clones],
            exposure=self.exposure[clones],
            doubling=self.doubling[clones],
        )

    def with_clones(
        self, sizes: Floats, fractions: Floats, exposure: Floats, doubling: Floats | None = None
    ) -> "Mixture":
        """With these clones added at the end."""
        return replace(
            self,
            sizes=np.concatenate([self.sizes, sizes]),
            fractions=np.concatenate([self.fractions, np.clip(fractions, 0, self.ceiling)]),
            exposure=np.concatenate([self.exposure, exposure]),
            doubling=np.concatenate([self.doubling, np.zeros(len(sizes)) if doubling is None else doubling]),
        )

    def capped(self) -> "Mixture":
        """With no CCF above 1. A subclone far above it, and unlike the trunk, is taken to have two copies."""
        measured = self.observation.purity > 0
        highest = self.fractions.max(axis=1, where=measured, initial=0)
        halved = (highest > 1.2) & (self.fractions.min(axis=1, where=measured, initial=np.inf) < 0.5 * highest)
        fractions = np.minimum(self.fractions / (1 + halved[:, None]), 1)
        return replace(self, fractions=fractions, doubling=np.where(halved, 4, self.doubling), ceiling=1.0)

    def observed(self, **changes: Floats | float) -> "Mixture":
        return replace(self, observation=replace(self.observation, **changes))  # type: ignore[arg-type]
