"""Fits the clone model to clusters that are already known."""

from dataclasses import replace

import numpy as np

from orchard.clones.events import with_events
from orchard.clones.evidence import Evidence
from orchard.clones.noise import with_best_noise
from orchard.clones.posterior import Posterior, fit_mixture, trunk_is_off
from orchard.clones.start import empty_mixture, first_observation, with_groups
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.reads import Reads

SAMPLED_CELLS = 100_000  # mutations x samples
LEAST_SAMPLED = 200  # of each cluster
TRUNK_SHARE = 0.6  # of the highest frequency in every sample, that a trunk must reach


def sampled(labels: Ints, n_samples: int, rng: np.random.Generator) -> Ints:
    """The rows of the clustered mutations, with the largest clusters thinned. `labels` is -1 for the other rows."""
    rows = np.flatnonzero(labels >= 0)
    share = SAMPLED_CELLS / (len(rows) * n_samples)
    chance = np.maximum(share, LEAST_SAMPLED / np.bincount(labels[rows]))[labels[rows]]
    result: Ints = rows[rng.random(len(rows)) < chance]
    return result


def find_trunk(reads: Reads, labels: Ints) -> int | None:
    """The cluster that no other clearly exceeds in any sample, if there is one."""
    rows = np.flatnonzero(labels >= 0)
    sums = np.zeros((2, labels.max() + 1, reads.n_samples))
    np.add.at(sums[0], labels[rows], reads.variant[rows])
    np.add.at(sums[1], labels[rows], reads.total[rows] * reads.omega[rows])
    frequencies, margin = sums[0] / (sums[1] + 1e-9), 3 * np.sqrt(sums[0] + 1) / (sums[1] + 1e-9)
    top = int(frequencies.sum(axis=1).argmax())
    return top if (frequencies[top] + margin[top] >= TRUNK_SHARE * (frequencies - margin).max(axis=0)).all() else None


def fit_clusters(
    reads: Reads,
    labels: Ints,
    trunk: int | None,
    given: Floats,
    rng: np.random.Generator,
    observation: ObservationModel | None = None,
    fractions: Floats | None = None,
) -> tuple[Posterior, Ints]:
    """The fit, with each mutation held to its cluster; and the mixture's clone for each cluster.

    `labels` has each row's cluster from 0, or -1. An earlier fit's `observation` and `fractions` are the start.
    """
    clusters = np.arange(labels.max() + 1)
    evidence = Evidence.of_reads(reads, sampled(labels, reads.n_samples, rng), observation or first_observation(reads))
    start = empty_mixture(evidence, observation or first_observation(reads), given)
    if observation is not None:
        start = replace(
            start, observation=observation if start.has_trunk else replace(observation, purity=start.observation.purity)
        )
    mixture = with_groups(evidence, replace(start, outliers=None), np.arange(len(evidence)), labels[evidence.rows])
    clone_of = clusters + start.has_trunk
    if start.has_trunk:
        order = np.r_[0, clone_of] if trunk is None else np.r_[trunk, np.delete(clusters, trunk)] + 1
        own = mixture.fractions if fractions is None else np.vstack([mixture.fractions[:1], fractions])
        mixture = replace(mixture, fractions=own.copy(), sizes=np.r_[0, mixture.sizes[1:]]).take(order)
        mixture.fractions[0] = 1
        clone_of = np.argsort(order)[trunk is None :]
        if trunk is None and observation is None:
            mixture = mixture.observed(purity=np.where(np.isnan(given), 1, given))
    held = clone_of[labels[evidence.rows]]
    if fractions is not None and mixture.has_trunk:  # first learn the priors that go with them
        known = mixture.fractions
        pinned = replace(mixture, free_purity=np.zeros_like(mixture.free_purity))
        fitted = fit_mixture(evidence, pinned, 4, held=held, constrain=lambda own: replace(own, fractions=known))
        mixture = replace(
            fitted.mixture, free_purity=(mixture.free_purity | trunk_is_off(fitted)) & (mixture.observation.purity > 0)
        )
    fitted = fit_mixture(evidence, mixture, 2 if observation else 8, held=held)
    if mixture.has_trunk:
        fitted = Posterior(with_events(evidence, fitted.mixture), fitted.mixture, held)
    for _ in range(2 if observation is None else 0):
        fitted = fit_mixture(fitted.evidence, with_best_noise(fitted, 6).mixture, held=held)
    return fit_mixture(fitted.evidence, fitted.mixture, 2, held=held), clone_of
