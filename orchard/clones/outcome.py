"""From the final mixture to clones: their tree and frequencies, and each mutation's clone and history."""

from dataclasses import dataclass, replace

import numpy as np

from orchard.checks.shared_artefacts import doubtful_rows
from orchard.clones import tuning
from orchard.clones.assignment import copies_of, posteriors
from orchard.clones.clone_tree import FORBIDDEN, SECOND_FOUNDER_COST
from orchard.clones.clones import Clones
from orchard.clones.errors import detect_cancer
from orchard.clones.evidence import Evidence
from orchard.clones.garbage import explain_outliers
from orchard.clones.misfits import NO_PLACE
from orchard.clones.model import Mixture
from orchard.clones.on_tree import fit_on_tree
from orchard.clones.options import ClusterOptions
from orchard.clones.posterior import Posterior
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.observation import ObservationModel
from orchard.model.reads import Reads
from orchard.model.topology import ancestry
from orchard.model.trees import CcfIntervals, Histories

NEAR_GIVEN, NEAR_GIVEN_SHARE = 0.05, 0.2  # a fitted purity this near the given one leaves the given one standing
Z_95 = 1.96


@dataclass(frozen=True, eq=False)
class SetAside:
    """What is no clone. The clusters stay in the mixture, to catch their mutations."""

    clusters: Mixture
    reasons: tuple[str, ...]
    rows: dict[int, str]  # the reasons of single mutations, by their row in the reads


def describe_clones(
    reads: Reads,
    rows: Ints,
    known: Evidence,
    fitted: Posterior,
    aside: SetAside,
    given: Floats,
    options: ClusterOptions,
    rng: np.random.Generator,
    held: Ints | None = None,
) -> Clones:
    """Node c + 1 is the mixture's clone c, until the empty ones go. `rows` must be in rising order.

    With `held`, each row of the reads stays in that clone, and nothing is flagged.
    """
    fitted, parents, fractions = fit_on_tree(
        fitted, given, FORBIDDEN if options.force_monoprimary else SECOND_FOUNDER_COST, rng
    )
    mixture = fitted.mixture
    observation = reported_observation(fitted, parents, fractions, given)
    phi = fractions * (
        observation.purity if fitted.trunk_has_mutations else mixture.observation.purity * (observation.purity > 0)
    )
    clones = Clones(
        np.empty(len(rows), np.int64),
        parents,
        np.vstack([np.ones(reads.n_samples), phi]),
        probability=np.empty(len(rows)),
        flags={int(np.searchsorted(rows, row)): reason for row, reason in aside.rows.items()},
        observation=observation,
        histories=Histories(np.ones_like(rows), np.zeros_like(rows), np.empty((len(rows), reads.n_samples)))
        if mixture.has_trunk
        else None,
        intervals=ccf_intervals(fitted, parents, fractions, observation.purity, given),
        like_artefacts=tuple(np.searchsorted(rows, doubtful_rows(fitted)).tolist()),
    )
    spare = aside.clusters
    with_spare = mixture.with_clones(spare.sizes, spare.fractions, spare.exposure, spare.doubling)
    for part in posteriors(reads, rows, known, with_spare, held):
        record(clones, part, np.searchsorted(rows, part.evidence.rows), aside.reasons)
    if len(rows) - len(clones.flags) < (options.num_clones or 1):
        clones.flags.clear()
    clones = clones.without_empty()
    while len(clones.parents) < (options.num_clones or 0):
        clones = clones.halved((reads.variant[rows] / np.maximum(reads.total[rows], 1)).sum(axis=1))
    return clones


def record(clones: Clones, part: Posterior, places: Ints, reasons: tuple[str, ...]) -> None:
    """Fill in the clones' arrays and flags for the mutations at these places."""
    assert clones.probability is not None and clones.observation is not None
    n_clones = len(clones.parents)
    shares = part.shares[:, :n_clones]
    clones.nodes[places], clones.probability[places] = shares.argmax(axis=1) + 1, shares.max(axis=1)
    for row in np.flatnonzero((part.labels >= n_clones) & (part.labels < part.n_clones)).tolist():
        clones.flags.setdefault(int(places[row]), reasons[part.labels[row] - n_clones])
    # Where copy number can be wrong, a poor fit to the nearest clone is still better than no place in the tree.
    least = np.exp(-tuning.FLAG_MARGIN) if part.mixture.has_trunk else 0.05
    outliers = np.flatnonzero((part.labels == part.n_clones) & (shares.sum(axis=1) < least))
    causes = [NO_PLACE] * len(outliers) if part.mixture.has_trunk else explain_outliers(part, outliers, n_clones)
    for place, reason in zip(places[outliers].tolist(), causes, strict=True):
        if reason:
            clones.flags.setdefault(place, reason)
    if histories := clones.histories:
        below = np.pad(ancestry(clones.parents)[1:, 1:], (0, part.n_clones - n_clones))
        copies = copies_of(part, part.shares[:, :-1].argmax(axis=1), below, clones.observation.purity)
        histories.multiplicity[places], histories.omega[places] = copies.multiplicity, copies.omega
        histories.lost_in[places] = (copies.lost_in + 1) * (copies.lost_in > 0)


def is_far(found: Floats, given: Floats) -> Bools:
    """False where no purity was given."""
    result: Bools = abs(found - given) > np.maximum(NEAR_GIVEN_SHARE * given, np.minimum(NEAR_GIVEN, given))
    return result


def reported_observation(fitted: Posterior, parents: Ints, fractions: Floats, given: Floats) -> ObservationModel:
    """With the purity that CCFs are shares of: 0 where no cancer is detected."""
    mixture = fitted.mixture
    if mixture.has_trunk:
        found = mixture.observation.purity
        if not fitted.trunk_has_mutations:  # the founders then fill the cancer cells between them
            found = np.where(mixture.free_purity, found * fractions[parents == 1].sum(axis=0), found)
        purity = np.where(np.isnan(given) | is_far(found, given), found, given)
    else:
        purity = np.where(np.isnan(given), np.minimum(fractions[parents == 0].sum(axis=0), 1), given)
    detected, error_rate, limit = detect_cancer(fitted, parents, (purity != given) | (given == 0))
    purity = np.where(detected & (given != 0), purity, 0)
    return replace(mixture.observation, purity=purity, error_rate=error_rate, detection_limit=limit)


def ccf_intervals(fitted: Posterior, parents: Ints, fractions: Floats, purity: Floats, given: Floats) -> CcfIntervals:
    """Normal in the square root of the CCF, whose variance depends little on its value."""
    mixture = fitted.mixture
    scale = np.maximum(mixture.observation.purity if mixture.has_trunk else 1, 1e-9) / np.maximum(purity, 1e-9)
    if fitted.trunk_has_mutations:
        scale = np.ones_like(purity)
    fractions, variances = np.minimum(fractions * scale, 1), fitted.variances * scale**2
    founders = np.flatnonzero(parents == 0)
    is_one_cancer = len(founders) == 1 and (fitted.labels == founders[0]).any()
    is_estimated = purity != given
    if is_one_cancer:
        variances = variances + is_estimated * np.minimum(variances[founders[0]], 1) * fractions**2
    half = Z_95 * np.sqrt(variances)
    low, high = fractions - half, fractions + half + np.minimum(half**2 / (4 * fractions + half), half)
    if is_one_cancer:
        whole = np.ones_like(is_estimated) if mixture.has_trunk else is_estimated
        low[founders[0], whole] = 1
    return CcfIntervals(np.where(purity > 0, low.clip(0, 1), 0), np.where(purity > 0, high.clip(0, 1), 1))
