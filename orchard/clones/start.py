"""Where fitting starts: the observation model before any clone is known, and a first guess at the purity."""

from collections.abc import Sequence

import numpy as np

from orchard.clones.cells import calling_thresholds
from orchard.clones.errors import USUAL_RATE
from orchard.clones.evidence import Evidence
from orchard.clones.histories import Course
from orchard.clones.model import Mixture
from orchard.clones.noise import least_bias
from orchard.clones.posterior import PRIOR_COUNT, PRIOR_EXPOSURE
from orchard.model.arrays import Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.reads import Reads

SAMPLED = 10_000  # mutations that the mixture is fitted to
SAMPLED_WITH_HISTORIES = 4_000
SAMPLED_CELLS = 500_000  # and mutations x samples, unless that leaves fewer than LEAST_SAMPLED
LEAST_SAMPLED = 1_000
ASSAYED = 0.99  # callers miss a few mutations however many reads these have
HIGHEST_FREQUENCY = 2.0  # where omega is taken as known: a wrong one can double a frequency


def sample_of(reads: Reads, rows: Ints, rng: np.random.Generator) -> Ints:
    """The rows that a mixture is fitted to, in rising order."""
    size = min(
        SAMPLED if reads.copies is None else SAMPLED_WITH_HISTORIES,
        max(SAMPLED_CELLS // reads.n_samples, LEAST_SAMPLED),
    )
    return np.sort(rng.permutation(rows)[:size])


def first_observation(reads: Reads) -> ObservationModel:
    ones = np.ones(reads.n_samples)
    return ObservationModel(ones, ones * USUAL_RATE, *calling_thresholds(reads), ones * ASSAYED, ones * 0)


def given_purity(purity: Sequence[float | None], estimated: Sequence[bool], n_samples: int) -> Floats:
    """NaN where it is unknown, or was only estimated."""
    values = np.array(purity or [None] * n_samples, dtype=np.float64)
    return np.where(estimated or False, np.nan, values)


def empty_mixture(evidence: Evidence, observation: ObservationModel, given: Floats) -> Mixture:
    """The trunk alone; or, where omega is known, no clone."""
    n_samples, trunks = len(given), int(not evidence.segments.omega_known)
    free = np.isnan(given) & bool(trunks)
    purity = np.where(free, rough_purity(evidence), given) if free.any() else given if trunks else np.ones(n_samples)
    # Starting with some noise keeps the first clones from being made of it.
    overdispersion = min(0.3 / max(evidence.cells.depth.mean(), 1) + 0.0005, 0.05)
    bias = 3 * least_bias(evidence.cells, observation) * (n_samples >= 8)
    return Mixture(
        sizes=np.full(trunks, len(evidence) / 4),
        fractions=np.ones((trunks, n_samples)),
        exposure=np.ones((trunks, n_samples)),
        doubling=np.zeros(trunks),
        log_odds=np.zeros((2, len(Course) + 1)),
        observation=observation,
        copy_error=0.12 if evidence.segments.rounded else 0.04,
        has_trunk=bool(trunks),
        free_purity=free,
        ceiling=1.0 if trunks else HIGHEST_FREQUENCY,
    ).observed(purity=purity, overdispersion=overdispersion, bias=bias)


def rough_purity(evidence: Evidence) -> Floats:
    """What the mutations that most samples have would imply, were they on one copy in every cancer cell."""
    cells, segments = evidence.cells, evidence.segments
    total, normal = segments.total[evidence.segment_of], segments.normal[evidence.segment_of, None]
    implied = np.minimum(normal * cells.vaf / np.maximum(1 - cells.vaf * (total - normal), 1e-3), 1)
    level = np.minimum(implied / np.maximum(np.quantile(implied, 0.9, axis=0), 1e-9), 0.5).sum(axis=1)
    telling = (cells.variant > 0) & (level >= np.quantile(level, 0.75))[:, None]
    medians = [np.median(own[used]) if used.any() else 1e-4 for own, used in zip(implied.T, telling.T, strict=True)]
    result: Floats = np.maximum(medians, np.quantile(implied, 0.95, axis=0) / 3)
    return result


def with_groups(evidence: Evidence, mixture: Mixture, rows: Ints, labels: Ints) -> Mixture:
    """With a clone for each label from 0, at the fractions that these rows would have if each were on one copy."""
    cells = evidence.cells
    exposure = evidence.one_copy_vaf(mixture.observation.purity)[rows] * cells.depth[rows]
    sums = np.zeros((2, labels.max(initial=-1) + 1, exposure.shape[1]))
    np.add.at(sums[0], labels, cells.variant[rows])
    np.add.at(sums[1], labels, exposure)
    exposure = sums[1] + PRIOR_EXPOSURE
    return mixture.with_clones(np.bincount(labels).astype(np.float64), (sums[0] + PRIOR_COUNT) / exposure, exposure)
