"""One Markov chain over clones and their tree, with the purities and error rates that it works at."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from orchard.clones import priors
from orchard.clones.cells import padded
from orchard.clones.errors import error_rates
from orchard.clones.evidence import Evidence
from orchard.clones.options import ClusterOptions
from orchard.core import engine, sampler
from orchard.core.sampler_types import FORBIDDEN, Assignment, Level, Plan, PooledClones, Priors, Samples, State
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel

LOWEST_PURITY = 1e-4


def purity_variance(given: Floats) -> Floats:
    """Of a given purity; 0 where there is none."""
    result: Floats = np.minimum(priors.PURITY_ERROR, priors.RELATIVE_PURITY_ERROR * np.nan_to_num(given)) ** 2
    return result


def pack_samples(purity: Floats, given: Floats, error_rate: Floats, assayed: Floats) -> Samples:
    cancer = padded(
        np.stack([np.nan_to_num(given) / purity, purity_variance(given) / purity**2, 1 / purity, purity > 0])
    )
    cancer[2, len(purity) :] = 1
    return Samples(padded(purity, 0.5), padded(np.maximum(error_rate, 1e-6), 0.01), padded(assayed, 1), cancer)


def pack_priors(given: Floats, options: ClusterOptions, n_mutations: int = 0, omega_known: bool = False) -> Priors:
    levels = priors.LEVELS | (priors.EXACT_COPIES if options.exact_copy_numbers else {})
    return Priors(
        levels=np.array([levels[level] for level in Level]),
        classes=np.array([priors.FOUNDER_CLASSES, priors.SUBCLONE_CLASSES], np.float32),
        mean_shares=priors.MEAN_SHARES,
        founder_cost=FORBIDDEN if options.force_monoprimary else priors.FOUNDER_COST,
        unrelated=0 if options.force_monoprimary or (given > 0).all() else priors.UNRELATED,
        wrong_purity=priors.WRONG_PURITY,
        largest_outside=0 if options.num_clones else priors.LARGEST_OUTSIDE * n_mutations,
        outside_absent=priors.OUTSIDE_ABSENT,
        outside_mean=priors.OUTSIDE_MEAN,
        shown_odds=priors.SHOWN_ODDS,
        events_anywhere=omega_known,
    )


@dataclass(frozen=True, eq=False)
class Chain:
    evidence: Evidence
    given: Floats  # the purities, or NaN
    priors: Priors
    observation: ObservationModel  # with the working purities, which are above 0
    state: State
    start_cost: float = 0.0  # in log prior, of what its start supposed: a doubled genome, or a panel

    @cached_property
    def samples(self) -> Samples:
        return pack_samples(self.observation.purity, self.given, self.observation.error_rate, self.observation.assayed)

    @property
    def fractions(self) -> Floats:
        pooled = self.state.clones.pooled[..., : len(self.given)].astype(np.float64)
        return np.maximum(pooled[:, 0], 0) / np.maximum(pooled[:, 1], 1e-3)

    def draws(self, plan: Plan, rng: np.random.Generator, control: engine.Control) -> list[State]:
        model = self.evidence.mutations, self.evidence.table, self.samples, self.priors
        found = sampler.sample(*model, self.state, plan, int(rng.integers(2**63)), control)
        return [State(PooledClones(*clones), *rest) for clones, *rest in found]

    def advanced(self, plan: Plan, rng: np.random.Generator, control: engine.Control) -> "Chain":
        return replace(self, state=[self.state, *self.draws(plan, rng, control)][-1])

    def assign(self, evidence: Evidence, held: Ints | None = None, passes: int = 1) -> Assignment:
        """Weigh these mutations against its clones. Where `held` is not 0, it is the only clone to try."""
        held = np.zeros(len(evidence), np.int64) if held is None else held
        model = evidence.mutations, evidence.table, self.samples, self.priors
        return Assignment(*sampler.assign(*model, self.state.levels, self.state.clones, held, passes))

    def retuned(self) -> "Chain":
        """At the purities and error rates that its clones now imply."""
        clones, before = self.state.clones, self.observation.purity
        founders = clones.parents == 0
        fractions, exposure = self.fractions[founders], np.maximum(clones.pooled[founders, 1, : len(before)], 1e-3)
        found = fractions.sum(axis=0) * before
        variance = ((fractions + 1 / exposure) / exposure).sum(axis=0) * before**2
        given, error = np.nan_to_num(self.given), purity_variance(self.given)
        is_near = (found - given) ** 2 < 9 * (error + variance)
        purity = np.where((given > 0) & is_near, given + error / (error + variance) * (found - given), found)
        purity = np.where((found < given) & ~is_near & (founders.sum() > 1), given, purity)
        purity = np.where(variance > np.maximum(found, 0.1) ** 2, before, purity).clip(LOWEST_PURITY, 1)
        pooled = clones.pooled.copy()
        pooled[:, 1, : len(before)] *= purity / before
        rates = error_rates(self.evidence.cells, self.state.choices[:, 0].astype(np.int64) - 1, purity)
        return replace(
            self,
            observation=replace(self.observation, purity=purity, error_rate=rates),
            state=self.state._replace(clones=clones._replace(pooled=pooled)),
        )

    @cached_property
    def score(self) -> float:
        """The log posterior of its tree and levels by Laplace's method, with the mutations' clones summed over."""
        sizes, levels, found = self.state.clones.sizes, self.state.levels, self.assign(self.evidence)
        concentration = levels[Level.CONCENTRATION]
        partition = sum(math.lgamma(size) - size * math.log(size) + math.log(concentration) for size in sizes.tolist())
        partition += math.lgamma(concentration) - math.lgamma(concentration + len(self.evidence))
        deviations = np.log(levels / self.priors.levels[:, 0]) / np.maximum(self.priors.levels[:, 1], 1e-9)
        total = found.log_weights.sum() + found.tree_score + partition - deviations @ deviations / 2
        return float(total) - self.start_cost
