"""What a fitted mixture says of each mutation: its clone, its copies, and where it was lost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from orchard.clones.events import with_events
from orchard.clones.evidence import Evidence
from orchard.clones.histories import Course
from orchard.clones.model import Mixture
from orchard.clones.posterior import Posterior
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.reads import Reads

CELLS_AT_ONCE = 200_000  # mutations x samples
POOR_FIT_SHARE = 0.05  # of a block's mutations, for which further histories are looked for
PRESENT = 0.02  # a CCF below which the reads say nothing of a mutation's copies


def blocks(reads: Reads, rows: Ints) -> list[Ints]:
    return np.array_split(rows, -(-len(rows) * reads.n_samples // CELLS_AT_ONCE))


def posteriors(
    reads: Reads, rows: Ints, known: Evidence, mixture: Mixture, held: Ints | None = None, details: bool = True
) -> Iterator[Posterior]:
    """Posteriors that cover these rows. `known` is used for them if it has most. `held` follows the reads' rows."""
    if len(known) > len(rows) / 2 or np.isin(rows, known.rows).all():
        yield Posterior(known, mixture, None if held is None else held[known.rows], details)
        rows = np.setdiff1d(rows, known.rows)
    for block in blocks(reads, rows) if len(rows) else ():
        evidence = Evidence.of_reads(reads, block, mixture.observation)
        own = None if held is None else held[evidence.rows]
        if mixture.has_trunk and details:
            fits = Posterior(evidence, mixture, own).fit.log_likelihoods
            evidence = with_events(evidence, mixture, np.flatnonzero(fits < np.quantile(fits, POOR_FIT_SHARE)))
        yield Posterior(evidence, mixture, own, details)


@dataclass(frozen=True, eq=False)
class Copies:
    """Of some mutations, each within its likeliest clone."""

    multiplicity: Ints
    lost_in: Ints  # a clone of the mixture; 0 for none
    omega: Floats  # for frequencies of CCF x `purity`


def copies_of(posterior: Posterior, labels: Ints, below: Bools, purity: Floats) -> Copies:
    """`below[c, d]` says that clone d descends from c. `purity` is the one reported, not always the fit's."""
    evidence, mixture = posterior.evidence, posterior.mixture
    fractions = mixture.fractions[labels]
    copies = posterior.fit.own[:, 2, : fractions.shape[1]].astype(np.float64)
    likeliest = posterior.fit.likeliest
    multiplicity = evidence.histories.multiplicity[likeliest]
    course = evidence.histories.course[likeliest]
    per_cell = np.where(fractions > PRESENT, copies / np.maximum(fractions, PRESENT), multiplicity[:, None])

    stated = evidence.one_copy_vaf(mixture.observation.purity)
    signal = np.maximum(posterior.fit.own[:, 3, : fractions.shape[1]] - mixture.observation.error_rate, 0)
    # A history that doubts the copy number has no VAF of its own to offer, so the mutation's reads say what it was.
    cells = evidence.cells
    doubting = np.isin(course, (Course.MISCALLED, Course.WANDERS)) | (posterior.shares[:, -1] > 0.5)
    weight = doubting[:, None] * (cells.threshold == 0) * cells.depth / (cells.depth + 20)
    signal += weight * (cells.vaf - signal)
    per_fraction = np.where(fractions > PRESENT, signal / np.maximum(fractions, PRESENT), stated * per_cell)
    omega = np.where(
        purity > 0,
        per_fraction / np.maximum(purity, 1e-9),
        multiplicity[:, None] / evidence.segments.normal[evidence.segment_of, None],
    )

    copies += weight * (cells.vaf / np.maximum(stated, 1e-9) - copies)
    lost_in = np.zeros(len(labels), np.int64)
    disturbed = (course != Course.UNDISTURBED) & (course < Course.UNSEEN_LOSS) | doubting
    precision = 1 / (0.01 + 1 / np.maximum(stated * cells.depth, 1e-3))
    for clone in np.flatnonzero(below.any(axis=1)).tolist():
        rows = np.flatnonzero(disturbed & (labels == clone))
        descendants = np.flatnonzero(below[clone])
        found = where_lost(copies[rows], precision[rows], mixture.fractions[clone], mixture.fractions[descendants])
        lost_in[rows] = np.where(found >= 0, descendants[found], 0)
    return Copies(np.rint(multiplicity).astype(np.int64), lost_in, omega)


def where_lost(copies: Floats, precision: Floats, own: Floats, descendants: Floats) -> Ints:
    """For each mutation, the descendant whose loss of every copy explains its copies best; -1 if no loss does."""

    def misfit(multiplicity: int, change: int) -> Floats:
        expected = multiplicity * own + change * descendants
        result: Floats = (
            (copies**2 * precision).sum(axis=1, keepdims=True)
            - 2 * (copies * precision) @ expected.T
            + precision @ (expected**2).T
        )
        return result

    numbers = range(1, 5)
    lost = np.min([misfit(number, -number) + 2 * (number > 1) for number in numbers], axis=0)
    kept = np.min(
        [misfit(number, change) for number in numbers for change in (-1, 0, 1) if number + change], axis=(0, 2)
    )
    result: Ints = np.where(lost.min(axis=1) < kept - 2, lost.argmin(axis=1), -1)
    return result
