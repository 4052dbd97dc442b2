"""Where the chains start."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from orchard.clones import priors
from orchard.clones.cells import calling_thresholds, padded
from orchard.clones.chain import Chain
from orchard.clones.evidence import Evidence
from orchard.clones.supervariants import sum_by
from orchard.core.sampler_types import OCTET, Level, PooledClones, Priors, State
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.reads import Reads

NOISE = [
    Level.BIAS,
    Level.SCATTER,
    Level.OVERDISPERSION,
    Level.COPY_ERROR,
    Level.MISCALLED,
    Level.NOISY_SITES,
    Level.EVENTS,
]
WIDENING, WIDEST = 3.0, 0.8  # of the copy-number error: times the highest that a chain found, and times its limit


def first_observation(reads: Reads) -> ObservationModel:
    ones = np.ones(reads.n_samples)
    return ObservationModel(ones, ones * priors.ERROR_RATE, *calling_thresholds(reads), ones * priors.ASSAYED, ones * 0)


def given_purity(purity: Sequence[float | None], estimated: Sequence[bool], n_samples: int) -> Floats:
    """NaN where it is unknown, or was only estimated."""
    values = np.array(purity or [None] * n_samples, dtype=np.float64)
    return np.where(estimated or False, np.nan, values)


def rough_purities(evidence: Evidence) -> tuple[Floats, Floats]:
    """What would follow if the most widespread mutations were on one copy in every cancer cell; and the highest."""
    cells, segments = evidence.cells, evidence.segments
    total, normal = segments.total[evidence.segment_of], segments.normal[evidence.segment_of, None]
    normal = total if segments.omega_known else normal
    implied = np.minimum(normal * cells.vaf / np.maximum(1 - cells.vaf * (total - normal), 1e-3), 1)
    level = np.minimum(implied / np.maximum(np.quantile(implied, 0.9, axis=0), 1e-9), 0.5).sum(axis=1)
    telling = (cells.variant > 0) & (level >= np.quantile(level, 0.75))[:, None]
    medians = [np.median(own[used]) if used.any() else 1e-4 for own, used in zip(implied.T, telling.T, strict=True)]
    highest = np.quantile(implied, 0.98, axis=0, method="higher")
    return np.maximum(medians, highest / 3), highest


def pooled_at(parents: Ints, sizes: Ints, fractions: Floats, clonal_reads: Floats | float) -> PooledClones:
    """Clones whose reads show just these fractions."""
    clonal_reads = np.broadcast_to(clonal_reads, fractions.shape)
    pooled = padded(np.stack([fractions * clonal_reads, clonal_reads, np.zeros_like(fractions)], axis=1))
    return PooledClones(parents, sizes, pooled, np.zeros((len(sizes), OCTET), np.float32))


def with_trunk(
    evidence: Evidence, given: Floats, model: Priors, observation: ObservationModel, noisier: float = 0
) -> Chain:
    """The mutations that fit a clone in every cancer cell are in it, and the others in none yet.

    The noise starts this many of its priors' deviations above their medians, or the first clones are made of it.
    """
    levels = np.r_[model.levels[:, 0], padded(np.ones(len(given)), 1)]
    levels[NOISE] *= np.exp(noisier * model.levels[NOISE, 1])
    trunk = pooled_at(np.zeros(1, np.int64), np.ones(1, np.int64), np.ones((1, len(given))), 300)
    state = State(trunk, np.zeros((len(evidence), 3), np.int32), np.zeros(len(evidence), np.float32), levels)
    chain = Chain(evidence, given, model, observation, state)
    found = chain.assign(evidence)
    fits = found.log_weights > -3 - 1.5 * len(given)
    state.choices[:, 0], state.choices[:, 1] = fits, found.choices[:, 1]
    trunk = trunk if fits.any() else PooledClones._make(values[:0] for values in trunk)
    return replace(chain, state=state._replace(clones=trunk, biases=found.biases))


def with_clusters(chain: Chain, labels: Ints) -> Chain:
    """With these clusters, which count from 1, as the children of the most frequent one."""
    evidence, sizes = chain.evidence, np.bincount(labels)[1:]
    clonal_reads = sum_by(
        labels - 1, evidence.one_copy_vaf(chain.observation.purity) * evidence.cells.depth, len(sizes)
    )
    fractions = sum_by(labels - 1, evidence.cells.variant, len(sizes)) / np.maximum(clonal_reads, 1e-3)
    top = fractions.sum(axis=1).argmax()
    clones = pooled_at(np.where(np.arange(len(sizes)) == top, 0, top + 1), sizes, fractions, clonal_reads)
    chain = replace(chain, state=chain.state._replace(clones=clones))
    found = chain.assign(evidence, labels)
    return replace(chain, state=chain.state._replace(choices=found.choices, biases=found.biases))


def with_more(chain: Chain, evidence: Evidence) -> Chain:
    """On evidence that holds its mutations and others, which are in no clone yet."""
    order = np.argsort(evidence.rows)
    places = order[np.searchsorted(evidence.rows[order], chain.evidence.rows)]
    choices, biases = np.zeros((len(evidence), 3), np.int32), np.zeros(len(evidence), np.float32)
    choices[places], biases[places] = chain.state.choices, chain.state.biases
    choices[places, 1] -= chain.evidence.table.starts[chain.evidence.segment_of]
    choices[:, 1] += evidence.table.starts[evidence.segment_of]
    # The list of a segment's histories can differ in rare ways, as when the copy numbers no longer look rounded.
    choices[:, 1] = np.minimum(choices[:, 1], evidence.table.starts[evidence.segment_of + 1] - 1)
    return replace(chain, evidence=evidence, state=chain.state._replace(choices=choices, biases=biases))


def with_wider_copy_error(chains: list[Chain]) -> list[Chain]:
    """For chains that are about to see many more mutations, whose rare wrong copy numbers the few did not show.

    The error falls quickly where it is too high. Where it is too low, clones form of those mutations and keep it low.
    """
    _, spread, limit = chains[0].priors.levels[Level.COPY_ERROR]
    if not spread:
        return chains
    levels = np.array([chain.state.levels for chain in chains])
    levels[:, Level.COPY_ERROR] = min(WIDENING * levels[:, Level.COPY_ERROR].max(), WIDEST * limit)
    return [replace(chain, state=chain.state._replace(levels=own)) for chain, own in zip(chains, levels, strict=True)]


def with_priors(chain: Chain, model: Priors) -> Chain:
    """A level that was fixed starts from its new median."""
    levels, was_fixed = chain.state.levels.copy(), np.flatnonzero(chain.priors.levels[:, 1] == 0)
    levels[was_fixed] = model.levels[was_fixed, 0]
    return replace(chain, priors=model, state=chain.state._replace(levels=levels))
