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
from orchard.core.sampler_types import FORBIDDEN, Assignment, Kind, Level, Plan, PooledClones, Priors, Samples, State
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.posterior import draw_ancestry, fractions_of

LOWEST_PURITY = 1e-4
SIZEABLE = 0.04  # of the mutations


def purity_variance(given: Floats) -> Floats:
    """Of a given purity; 0 where there is none."""
    result: Floats = np.minimum(priors.PURITY_ERROR, priors.RELATIVE_PURITY_ERROR * np.nan_to_num(given)) ** 2
    return result


def pack_samples(purity: Floats, given: Floats, levels: Floats, error_rate: Floats, assayed: Floats) -> Samples:
    """With several draws' levels, `cancer` gains a first axis over the draws."""
    scatter = levels[..., Level.SCATTER, None] * levels[..., len(Level) : len(Level) + len(purity)]
    shared = np.hypot(levels[..., Level.BIAS, None], levels[..., Level.COPY_ERROR, None] * priors.NOISE_PER_COPY)
    noisiness = np.maximum(np.hypot(shared, scatter) / priors.USUAL_NOISE, 1)
    if len(purity) == 1:  # two merged clones pass for noise there, which must not then keep them merged
        noisiness[:] = 1
    stated = np.nan_to_num(given) / purity, purity_variance(given) / purity**2
    cancer = padded(np.stack(np.broadcast_arrays(*stated, 1 / purity, purity > 0, noisiness), axis=-2))
    cancer[..., 2, len(purity) :] = 1
    return Samples(padded(purity, 0.5), padded(np.maximum(error_rate, 1e-6), 0.01), padded(assayed, 1), cancer)


def pack_priors(given: Floats, options: ClusterOptions, n_mutations: int = 1, omega_known: bool = False) -> Priors:
    levels = priors.LEVELS | (priors.EXACT_COPIES if options.exact_copy_numbers else {})
    few = min(priors.FEW_MUTATIONS / n_mutations, 1)
    if omega_known:  # noise gets no cheaper there than a further founder, which the reads often allow
        levels[Level.MISFITS] = (levels[Level.MISFITS][0] * few, *levels[Level.MISFITS][1:])
    cluster_cost = priors.SAMPLE_COST * max(len(given) - priors.FEW_SAMPLES, 0)
    for level in (Level.MISCALLED, Level.EVENTS):  # or with many samples an excuse would be cheaper than a clone
        levels[level] = (levels[level][0] * math.exp(-cluster_cost), *levels[level][1:])
    return Priors(
        levels=np.array([levels[level] for level in Level]),
        sample_spread=priors.SAMPLE_SPREAD,
        classes=np.array([priors.FOUNDER_CLASSES, priors.SUBCLONE_CLASSES], np.float32),
        mean_shares=priors.MEAN_SHARES,
        founder_cost=FORBIDDEN if options.force_monoprimary else priors.FOUNDER_COST - math.log(few),
        unrelated=0 if options.force_monoprimary or (given > 0).all() else few * priors.UNRELATED,
        unrelated_odds=priors.UNRELATED_ODDS,
        collision_cost=0 if omega_known or (given > 0).all() else priors.COLLISION_COST * (1 / few - 1) ** 0.7,
        wrong_purity=priors.WRONG_PURITY,
        low_purity_cost=priors.LOW_PURITY_COST * n_mutations**0.7,
        largest_outside=0 if options.num_clones else priors.LARGEST_OUTSIDE * n_mutations,
        resolution=priors.RESOLUTION,
        faintest=priors.FAINTEST,
        spread_odds=priors.SPREAD_ODDS,
        rare_clones=priors.RARE_CLONES,
        common_clones=priors.COMMON_CLONES,
        cluster_cost=cluster_cost,
        twin_exclusion=priors.TWIN_EXCLUSION,
        twin_cost=priors.TWIN_COST,
        lineage_cost=priors.LINEAGE_COST,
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
    keeps_purity: bool = False  # its burn-in exceeds no given purity

    @cached_property
    def samples(self) -> Samples:
        own = self.observation
        return pack_samples(own.purity, self.given, self.state.levels, own.error_rate, own.assayed)

    @property
    def fractions(self) -> Floats:
        return fractions_of(self.state.clones.pooled[..., : len(self.given)].astype(np.float64))

    @property
    def have_regular_members(self) -> Bools:
        """By cluster: whether any of its mutations is there without an exception."""
        clusters, histories = self.state.choices[:, :2].T
        regular = clusters[self.evidence.table.kinds[histories] == Kind.REGULAR]
        return np.isin(np.arange(len(self.state.clones.sizes)) + 1, regular)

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

    def summed(self, clones: Bools) -> tuple[Floats, Floats]:
        """The share of all cells that these clones hold together, and its variance."""
        fractions, purity = self.fractions[clones], self.observation.purity
        clonal_reads = np.maximum(self.state.clones.pooled[clones, 1, : len(purity)], 1e-3)
        return fractions.sum(axis=0) * purity, ((fractions + 1 / clonal_reads) / clonal_reads).sum(axis=0) * purity**2

    def retuned(self) -> "Chain":
        """At the purities and error rates that its clones now imply."""
        clones, before = self.state.clones, self.observation.purity
        # A few mutations with a wrong history can pass for a clone above the trunk, and must not move the purity.
        is_sizeable = np.r_[False, clones.sizes >= SIZEABLE * len(self.evidence)]
        above = draw_ancestry(clones.parents)
        found, variance = self.summed((is_sizeable & above[0] & ~above[is_sizeable].any(axis=0))[1:])
        whole, given, error = (
            self.summed(clones.parents == 0)[0],
            np.nan_to_num(self.given),
            purity_variance(self.given),
        )
        found = np.where(given > 0, np.clip(given, found, whole), np.where(found < whole / 3, whole, found))
        found = np.maximum(found, self.fractions[is_sizeable[1:] & above[0, 1:]].max(axis=0, initial=0) * before)
        is_near = (found - given) ** 2 < 9 * (error + variance)
        purity = np.where((given > 0) & is_near, given + error / (error + variance + 1e-30) * (found - given), found)
        purity = np.where((found < given) & ~is_near & (np.count_nonzero(clones.parents == 0) > 1), given, purity)
        # A purity tuned to a founder's passing exception would make that exception necessary from then on.
        is_excused = self.summed((clones.parents == 0) & ~self.have_regular_members)[0] > whole / 2
        purity = np.where(is_excused | (variance > np.maximum(found, 0.1) ** 2), before, purity).clip(LOWEST_PURITY, 1)
        if self.keeps_purity:
            purity = np.where(given > 0, np.minimum(purity, given), purity)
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
        partition = sum(math.lgamma(size) - size * math.log(size) for size in sizes.tolist())
        # Most levels only drift within their priors, so at its full weight this term would mainly add noise.
        deviations = np.log(levels[: len(Level)] / self.priors.levels[:, 0]) / np.maximum(
            self.priors.levels[:, 1], 1e-9
        )
        total = found.log_weights.sum() + found.tree_score + partition - deviations @ deviations / 8
        # The shares are in units of the purity, whose own prior is uniform where none is given.
        total += np.log(np.maximum(self.observation.purity[np.isnan(self.given)], 0.05)).sum()
        return float(total) - self.start_cost
