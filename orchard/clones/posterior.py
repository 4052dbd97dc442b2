"""Expectation maximisation of the clone model."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from orchard.clones import tuning
from orchard.clones.cells import padded
from orchard.clones.evidence import Evidence
from orchard.clones.histories import Course
from orchard.clones.model import LOG_ODDS_VARIANCE, MULTIPLE, OWN_LOG_ODDS_VARIANCE, Mixture
from orchard.clones.prior import clone_costs, log_prior_of_sizes
from orchard.core import engine
from orchard.core.history_types import CloneTable, HistoryFit, HistoryTable, Mutations, SampleNoise
from orchard.model.arrays import Bools, Floats, Ints

LEAST_SIZE = 0.3  # expected mutations; a clone with fewer is dropped
PRIOR_COUNT, PRIOR_EXPOSURE = 0.03, 0.1  # keep a fraction defined where there are no reads
LOWEST_PURITY = 1e-5
LOWEST_ERROR_RATE = 1e-6
TOLERANCE = 0.2  # in log likelihood
CLONE_MARGIN = 8.0  # in log likelihood; a clone further than this behind a mutation's best gets no share of it
CLEARLY = 3.5  # standard deviations


def sum_histories(
    evidence: Evidence,
    mixture: Mixture,
    labels: Ints | None = None,
    n_probes: int = 0,
    details: bool = False,
    margin: float = CLONE_MARGIN,
) -> HistoryFit:
    """The E step. The last `n_probes` clones are only measured. A label from 0 holds a mutation to that clone."""
    return HistoryFit(*engine.sum_histories(*core_arguments(evidence, mixture, labels, n_probes), margin, details))


def core_arguments(
    evidence: Evidence, mixture: Mixture, labels: Ints | None = None, n_probes: int = 0
) -> tuple[Mutations, HistoryTable, SampleNoise, CloneTable]:
    observation, n_mixed = mixture.observation, len(mixture) - n_probes
    log_weights = mixture.log_weights
    if n_probes:
        log_weights = log_weights - np.logaddexp.reduce(np.delete(log_weights, np.s_[n_mixed:-1]))
    noise = SampleNoise(
        padded(np.maximum(observation.purity, LOWEST_PURITY), 0.5),
        padded(np.maximum(observation.error_rate, LOWEST_ERROR_RATE), 0.5),
        padded(observation.assayed, 1),
        observation.overdispersion,
        observation.bias,
        tuning.HISTORY_CONCENTRATION,
    )
    free = mixture.outliers is not None and labels is None
    mutations = Mutations(
        evidence.packed,
        evidence.constants,
        evidence.as_outlier + (log_weights[-1] if free else -np.inf),
        np.full(len(evidence), -1) if labels is None else labels,
    )
    clones = CloneTable(
        padded(mixture.fractions), mixture.kind_priors.astype(np.float32), log_weights, mixture.has_trunk, n_mixed
    )
    return mutations, evidence.table(mixture.copy_error), noise, clones


class Posterior:
    """`shares[i, k]` is the probability that mutation i is of clone k. The last column is for the outliers."""

    def __init__(self, evidence: Evidence, mixture: Mixture, held: Ints | None = None, details: bool = False) -> None:
        self.evidence, self.mixture, self.held = evidence, mixture, held
        self.fit = sum_histories(evidence, mixture, held, details=details)
        self.shares = self.fit.shares
        self.log_likelihood = float(self.fit.log_likelihoods.sum()) - mixture.log_odds_cost

    @property
    def n_clones(self) -> int:
        return len(self.mixture)

    @cached_property
    def labels(self) -> Ints:
        """Each mutation's likeliest clone, from 0; `n_clones` for an outlier."""
        labels: Ints = self.shares.argmax(axis=1)
        return labels

    @property
    def n_occupied(self) -> int:
        """The clones that are some mutation's likeliest. No other can be reported."""
        return int(np.count_nonzero(np.bincount(self.labels)[: self.n_clones]))

    @property
    def trunk_has_mutations(self) -> bool:
        """Otherwise it only stands for the cancer cells, and there may be several founders."""
        return self.mixture.has_trunk and bool((self.labels == 0).any())

    @cached_property
    def sizes(self) -> Floats:
        result: Floats = self.shares.sum(axis=0)
        return result

    @cached_property
    def exposure(self) -> Floats:
        return self.fit.sums[1, :, : self.mixture.fractions.shape[1]].astype(np.float64) + PRIOR_EXPOSURE

    @cached_property
    def estimates(self) -> Floats:
        """The fractions that the reads point to, whatever holds them. The trunk's are factors on the purity."""
        fractions = self.mixture.fractions
        residual = self.fit.sums[0, :, : fractions.shape[1]]
        result: Floats = np.maximum(fractions * (self.exposure - PRIOR_EXPOSURE) + residual, 0)
        result[: self.mixture.has_trunk] += PRIOR_EXPOSURE - PRIOR_COUNT
        return (result + PRIOR_COUNT) / self.exposure

    @cached_property
    def certainty(self) -> Floats:
        """Reads whose clone is in doubt say less about its fractions."""
        clones = self.shares[:, :-1]
        result: Floats = np.einsum("ij,ij->j", clones, clones) / np.maximum(self.sizes[:-1], 1e-9)
        return result

    @cached_property
    def systematic_error(self) -> float:
        """The relative error that pooling cannot remove from a CCF. It grows with miscalled copy numbers."""
        by_clone = self.fit.kind_counts[0] * self.mixture.fractions.mean(axis=1, keepdims=True) ** 2
        doubting = by_clone[:, 2 * Course.MISCALLED :].sum() / max(by_clone.sum(), 1)
        return float(tuning.SYSTEMATIC_ERROR + tuning.ERROR_PER_MISCALLED * min(doubting, 0.4))

    def systematic_variances(self, fractions: Floats, further_error: float = 0.0) -> Floats:
        """Sites also differ in their error rates, by about as much as the rate itself."""
        observation = self.mixture.observation
        errors = 2 * observation.error_rate / np.maximum(observation.purity, LOWEST_PURITY)
        result: Floats = ((self.systematic_error + further_error) * fractions) ** 2 + errors**2
        return result

    @cached_property
    def sampling_variances(self) -> Floats:
        exposure = self.exposure * np.maximum(self.certainty, 0.05)[:, None]
        result: Floats = (np.minimum(self.estimates, 1) + 0.5 / exposure) / exposure
        return result

    @cached_property
    def variances(self) -> Floats:
        """Of the estimates. A found clone may be several true ones, so pooling n mutations gains less than n."""
        sampling = self.sampling_variances * (1 + tuning.POOLING_LOSS * np.sqrt(self.sizes[:-1, None]))
        result: Floats = np.minimum(sampling + self.systematic_variances(np.minimum(self.estimates, 1)), 100)
        return result

    @cached_property
    def costs(self) -> Floats:
        mixture = self.mixture
        costs = clone_costs(
            mixture.sizes, mixture.fractions, self.exposure * self.certainty[:, None], mixture.has_trunk
        )
        if mixture.has_trunk:
            costs[1:] += tuning.SMALL_CLONE_COST / np.maximum(mixture.sizes[1:], 1)
        return costs

    def score(self, caution: float = 1.0) -> float:
        """Minus the approximate log marginal likelihood, with the clones' costs multiplied by `caution`."""
        return float(caution * self.costs.sum() - log_prior_of_sizes(self.mixture.sizes) - self.log_likelihood)

    def under(self, mixture: Mixture) -> "Posterior":
        return Posterior(self.evidence, mixture, self.held)

    def detailed(self) -> "Posterior":
        return self if len(self.fit.own) else Posterior(self.evidence, self.mixture, self.held, details=True)

    def refitted(self, keep_all: bool = False) -> Mixture:
        """The M step."""
        mixture, fractions = self.mixture, self.estimates.copy()
        if mixture.has_trunk:
            if mixture.free_purity.any() and self.sizes[0] > 0.5:
                before = np.maximum(mixture.observation.purity, LOWEST_PURITY)
                purity = np.where(mixture.free_purity, np.minimum(before * self.trunk_level().clip(0.3, 3), 1), before)
                fractions *= before / purity
                mixture = mixture.observed(purity=purity)
            fractions[0] = 1
        log_odds, doubling = self.learned_odds()
        mixture = replace(
            mixture,
            sizes=self.sizes[:-1],
            fractions=np.minimum(fractions, mixture.ceiling, out=fractions),
            exposure=self.exposure,
            doubling=doubling,
            log_odds=log_odds,
            outliers=None if mixture.outliers is None else self.sizes[-1],
        )
        kept = mixture.sizes >= min(LEAST_SIZE, mixture.sizes.max())
        kept[: mixture.has_trunk] = True
        return mixture if keep_all or kept.all() else mixture.take(np.flatnonzero(kept))

    def trunk_level(self) -> Floats:
        """The trunk's estimates, pooled with those of the clones that would otherwise lie above it."""
        level, weights = self.estimates[0], self.exposure.copy()
        for _ in range(3 if self.mixture.ceiling == 1 else 0):
            weights[1:] = self.exposure[1:] * (self.estimates[1:] > level)
            level = (weights * self.estimates).sum(axis=0) / weights.sum(axis=0)
        sizeable = self.sizes[:-1] > 2
        result: Floats = np.maximum(
            level, self.estimates[sizeable].max(axis=0, initial=0) / max(self.mixture.ceiling, 4)
        )
        return result

    def learned_odds(self) -> tuple[Floats, Floats]:
        mixture = self.mixture
        if self.evidence.segments.omega_known:
            return mixture.log_odds, mixture.doubling
        by_kind = self.fit.kind_counts.reshape(2, len(mixture), MULTIPLE, 2)
        counts = np.concatenate([by_kind.sum(axis=3), by_kind[..., 1:].sum(axis=2)], axis=2)
        trunks = int(mixture.has_trunk)
        pooled = np.stack([counts[:, :trunks].sum(axis=1), counts[:, trunks:].sum(axis=1)], axis=1)
        log_odds = scaling_step(mixture.log_odds, pooled[0], pooled[1], LOG_ODDS_VARIANCE)
        log_odds[:, 0] = 0
        posterior, prior = counts[..., MULTIPLE]
        prior = prior * np.exp(log_odds[1, MULTIPLE] - mixture.log_odds[1, MULTIPLE])
        doubling = scaling_step(mixture.doubling, posterior, prior, OWN_LOG_ODDS_VARIANCE)
        doubling[:trunks] = 0
        return log_odds, doubling


def trunk_is_off(fitted: Posterior) -> Bools:
    """The samples in which the trunk's reads clearly point to another purity."""
    result: Bools = abs(fitted.estimates[0] - 1) > CLEARLY * np.sqrt(1 / fitted.exposure[0] + 1e-4)
    return result


def scaling_step(log_odds: Floats, posterior: Floats, prior: Floats, variance: float) -> Floats:
    """A damped Newton step towards equal numbers before and after the reads, under a normal prior."""
    step = (posterior - prior - log_odds / variance) / ((posterior + prior) / 2 + 1 / variance)
    result: Floats = log_odds + step.clip(-1.5, 1.5)
    return result


def fit_mixture(
    evidence: Evidence,
    mixture: Mixture,
    rounds: int = 4,
    tolerance: float = TOLERANCE,
    held: Ints | None = None,
    constrain: Callable[[Mixture], Mixture] | None = None,
) -> Posterior:
    """With `held` labels or a constraint, no clone is dropped."""
    posterior = Posterior(evidence, mixture, held)
    for _ in range(rounds):
        mixture = posterior.refitted(keep_all=held is not None or constrain is not None)
        before, posterior = posterior.log_likelihood, posterior.under(constrain(mixture) if constrain else mixture)
        if abs(posterior.log_likelihood - before) < tolerance:
            break
    return posterior
