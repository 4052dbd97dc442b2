"""Finds the variants that are in the normal cells as well. Their VAFs do not fall with the purity."""

from dataclasses import replace

import numpy as np

from orchard.clones.assignment import blocks
from orchard.clones.evidence import Evidence
from orchard.clones.histories import Course, HistoryList
from orchard.clones.model import Mixture
from orchard.clones.posterior import CLONE_MARGIN, core_arguments, sum_histories
from orchard.clones.purity import searched
from orchard.clones.start import empty_mixture, first_observation, sample_of
from orchard.core import engine
from orchard.core.history_types import HistoryFit
from orchard.model.arrays import Floats, Ints
from orchard.model.reads import CellState, Reads

REASON = "germline: in the normal cells too, since its VAF does not fall with the purity"
NEARLY_PURE = 0.9  # where every sample is, a germline variant looks like one of the trunk
GUESSED_PURITY = 0.6
LOWEST_VAF = 0.1  # of a germline variant in any sample
LEAST_LOG_ODDS = {True: 3.0, False: 12.0}  # that there are any, by whether the calls were made without a normal
LEAST_PROBABILITY = {True: 0.6, False: 0.8}
DOUBTFUL = 0.1
FIRST_ODDS = 0.1  # of germline to somatic variants, before their share is fitted
LEAST_TRUNK = 3  # mutations that must remain at the purity


def germline_rows(
    reads: Reads, rows: Ints, given: Floats, tumour_only: bool, rng: np.random.Generator
) -> tuple[Ints, Ints]:
    """The rows to flag, and those that remain in doubt.

    `given` holds the purities, or NaN. Where none is known, only calls made without a normal are tested.
    """
    if not (given < NEARLY_PURE).any() and not (tumour_only and np.isnan(given).any()):
        return rows[:0], rows[:0]
    counted = reads.total[rows] * (True if reads.states is None else reads.states[rows] != CellState.NOT_ASSAYED)
    possible = rows[(reads.variant[rows] >= LOWEST_VAF * counted).all(axis=1)]
    if not len(possible):
        return possible, possible
    observation, guess = first_observation(reads), np.where(np.isnan(given), GUESSED_PURITY, given)
    trunk = empty_mixture(Evidence.of_reads(reads, possible[:1000], observation), observation, guess)
    if not trunk.has_trunk:  # omega is known
        trunk = trunk.with_clones(np.ones(1), guess[None], np.ones((1, len(guess))))
    trunk = replace(trunk, sizes=np.full(1, 4.0), outliers=1.0)
    suspects = possible[germline_probabilities(reads, possible, trunk, guess, LEAST_LOG_ODDS[tumour_only]) > 0.5]
    rest = np.setdiff1d(rows, suspects)
    if not len(suspects) or not len(rest):
        return rows[:0], rows[:0]

    # Only the clones of the other mutations can tell whether the suspects are theirs.
    evidence = Evidence.of_reads(reads, sample_of(reads, rest, rng), observation)
    fitted = searched(evidence, empty_mixture(evidence, observation, given), rng)
    mixture = fitted.mixture
    purity = (
        mixture.observation.purity
        if mixture.has_trunk
        else np.where(np.isnan(given), mixture.fractions.max(axis=0), given)
    )
    at_purity = (mixture.fractions >= 0.75 * (1 if mixture.has_trunk else purity) - 0.05).all(axis=1)
    if mixture.sizes[at_purity].sum() < LEAST_TRUNK or not (purity < NEARLY_PURE).any():
        return rows[:0], rows[:0]
    share = len(possible) / len(rows)  # the mixture's weights are for all mutations
    probability = germline_probabilities(reads, possible, mixture, purity, LEAST_LOG_ODDS[tumour_only], share)
    is_flagged = probability > LEAST_PROBABILITY[tumour_only]
    return possible[is_flagged], possible[~is_flagged & (probability > DOUBTFUL)]


def germline_probabilities(
    reads: Reads, rows: Ints, somatic: Mixture, purity: Floats, least_log_odds: float, share: float = 1.0
) -> Floats:
    """Fit the share of these rows that is germline. Unless it is clearly above 0, every probability is 0."""
    order, ratios = [], []
    for block in blocks(reads, rows):
        evidence = Evidence.of_reads(reads, block, somatic.observation)
        order.append(evidence.rows)
        ratios.append(log_odds_of_germline(evidence, somatic, purity) + np.log(share))
    odds, germline = np.exp(np.concatenate(ratios).clip(-50, 50)), 0.5
    for _ in range(30):
        probability = germline * odds / (germline * odds + 1 - germline)
        germline = probability.sum() / (len(odds) + 1)
    is_clear = np.log(germline * odds + 1 - germline).sum() > least_log_odds
    result: Floats = is_clear * probability[np.argsort(np.concatenate(order))]
    return result


def log_odds_of_germline(evidence: Evidence, somatic: Mixture, purity: Floats) -> Floats:
    """Germline variants compete as outliers. Otherwise several on one chromosome would pass for a gain there."""
    mutations, table, noise, clones = core_arguments(evidence, somatic)
    germline = as_germline(evidence, somatic, purity) + np.log(FIRST_ODDS)
    either = np.logaddexp(germline, mutations.as_outlier)
    sums = engine.sum_histories(mutations._replace(as_outlier=either), table, noise, clones, CLONE_MARGIN, True)
    shares = HistoryFit(*sums).shares
    is_germline, is_outlier = (shares[:, -1] * np.exp(part - either) for part in (germline, mutations.as_outlier))
    result: Floats = np.log((is_germline + 1e-30) / (shares[:, :-1].sum(axis=1) + is_outlier + 1e-30) / FIRST_ODDS)
    return result


def as_germline(evidence: Evidence, somatic: Mixture, purity: Floats) -> Floats:
    """Each variant's log likelihood if it is on either haplotype of every cell, or on both."""
    segments = evidence.segments
    total = np.full_like(segments.total, 2) if segments.omega_known else segments.total
    minor = np.where(np.isnan(segments.minor), total / 2, segments.minor)
    normal = segments.normal[:, None]
    per_cell = np.maximum(purity * total + (1 - purity) * normal, 1e-3)
    found = HistoryList(segments)
    for copies, in_normal, prior in ((minor, normal - 1, 0.45), (total - minor, 1, 0.45), (total, normal, 0.1)):
        vaf = np.clip((purity * copies + (1 - purity) * in_normal) / per_cell, 1e-3, 1)
        found.add(
            Course.UNDISTURBED,
            1,
            prior,
            prior,
            total=1 / vaf,
            total_spread=(0.03 * (1 - vaf) / vaf) ** 2,
            total_reliance=0,
        )
    ones = np.ones((1, len(purity)))
    every_cell = replace(somatic.take(np.arange(0)), has_trunk=False, outliers=None, ceiling=1.0).with_clones(
        np.ones(1), ones, ones
    )
    return sum_histories(
        replace(evidence, histories=found.finish()), every_cell.observed(purity=ones[0])
    ).log_likelihoods
