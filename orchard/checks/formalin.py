"""Finds the damage that formalin does: C>T changes in one sample, thinly spread over low VAFs."""

import math
from dataclasses import dataclass

import numpy as np

from orchard.checks.count_shapes import single_peak, spread_of_vafs
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.reads import CellState, Reads

HIGHEST_VAF = 0.2
LEAST_CHANGES = 8
LEAST_LOG_ODDS = 8.0  # that C>T is commoner among a sample's faint private variants than among the patient's others
LEAST_SHARE = 0.6  # of the C>T changes at a VAF, that the damage must account for
NEIGHBOURS = 25  # by VAF, among which that share is measured
RICH = 0.5  # a cancer with a higher share of C>T may well have a clone of little else
FAINT_VAF, FAINT_READS = 0.05, 6  # a group with less than either cannot show whether it is one peak
SPREAD_LOG_ODDS = 2.0
# A clone that may be damage: its share of C>T, its highest CCF, and its second highest over that.
NEARLY_ALL, HIGHEST_CCF, LEAKED = 0.75, 0.6, 0.35
CLONE_ERROR = 0.12  # how far the VAFs of one clone's mutations scatter, beyond counting


@dataclass(frozen=True, eq=False)
class Damage:
    sample: int
    rows: Ints
    c_to_t_share: float  # among the sample's faint private variants
    usual_share: float
    is_sure: bool  # otherwise a clone with many C>T changes would look the same


def find_damage(reads: Reads, rows: Ints) -> list[Damage]:
    is_snv, is_c_to_t = base_changes(reads, rows)
    if is_c_to_t.sum() < LEAST_CHANGES:
        return []
    variant, total = reads.variant[rows], reads.total[rows]
    vaf = variant / np.maximum(total, 1)
    strongest = vaf.argmax(axis=1)
    elsewhere = (variant >= 2) & (vaf > 0.01)
    elsewhere[np.arange(len(rows)), strongest] = False
    faint = ~elsewhere.any(axis=1) & (vaf.max(axis=1) < HIGHEST_VAF) & (variant.max(axis=1) > 0)
    if reads.states is not None and reads.n_samples > 1:
        faint &= (reads.states[rows] != CellState.NOT_ASSAYED).sum(axis=1) > 1
    others = ~faint & is_snv
    usual = (is_c_to_t[others].sum() + 2) / (others.sum() + 5)
    found = []
    for sample in np.unique(strongest[faint & is_c_to_t]).tolist():
        own = np.flatnonzero(faint & (strongest == sample) & is_snv)
        own = own[np.argsort(vaf[own, sample], kind="stable")]
        damaged = own[in_excess(is_c_to_t[own], usual)]
        in_range = own[
            (vaf[own, sample] >= vaf[damaged, sample].min(initial=1))
            & (vaf[own, sample] <= vaf[damaged, sample].max(initial=0))
        ]
        n_changes = int(is_c_to_t[in_range].sum())
        if (
            len(damaged) < LEAST_CHANGES
            or log_odds_of_excess(n_changes, len(in_range), int(is_c_to_t[others].sum()), int(others.sum()))
            < LEAST_LOG_ODDS
        ):
            continue
        # A clone that is rich in C>T has its mutations at one VAF, or has an ancestor that is rich in them too.
        strong = ~faint & ~elsewhere.any(axis=1) & (strongest == sample)
        counts = variant[damaged, sample], total[damaged, sample]
        level, as_clone = single_peak(*counts, CLONE_ERROR)
        is_faint = level < FAINT_VAF or (level * np.median(counts[1]) < FAINT_READS and n_changes > 0.9 * len(in_range))
        is_sure = usual < RICH and (is_faint or spread_of_vafs(*counts) > as_clone + SPREAD_LOG_ODDS)
        if (strong & is_c_to_t).sum() > max(0.8 * strong.sum(), 0.15 * len(damaged), 4):
            continue
        found.append(Damage(sample, np.sort(rows[damaged]), n_changes / len(in_range), float(usual), is_sure))
    return found


def base_changes(reads: Reads, rows: Ints) -> tuple[Bools, Bools]:
    """Which of these rows change one base, and which change C to T on either strand."""
    ref, alt = reads.loci.ref, reads.loci.alt
    changes = [f"{ref[row]}>{alt[row]}".upper() for row in rows.tolist()]
    is_snv = np.array([len(change) == 3 for change in changes], dtype=bool)
    return is_snv, np.array([change in ("C>T", "G>A") for change in changes], dtype=bool)


def suspect_clones(reads: Reads, rows: Ints, nodes: Ints, fractions: Floats) -> tuple[Ints, float, float]:
    """The nodes that lie mainly in one sample and are nearly all C>T; their share of it, and that of the shared clones.

    Heavy damage hides from `find_damage`, since it leaks into the variants that it is compared with. `nodes` follows
    `rows`, and `fractions` has the root first.
    """
    is_snv, is_c_to_t = base_changes(reads, rows)
    sizes, counts = (np.bincount(nodes[kept], minlength=len(fractions)) for kept in (is_snv, is_c_to_t))
    is_private = in_one_sample(fractions) & (fractions.max(axis=1) < HIGHEST_CCF)
    shared = int(counts[~is_private].sum()), int(sizes[~is_private].sum())
    rich = np.flatnonzero(is_private & (counts > NEARLY_ALL * sizes))
    suspects = rich[[log_odds_of_excess(counts[node], sizes[node], *shared) > LEAST_LOG_ODDS for node in rich]]
    return suspects, counts[suspects].sum() / max(sizes[suspects].sum(), 1), shared[0] / max(shared[1], 1)


def in_one_sample(frequencies: Floats) -> Bools:
    highest = np.sort(np.pad(frequencies, ((0, 0), (1, 0))), axis=1)
    result: Bools = highest[:, -2] < LEAKED * highest[:, -1]
    return result


def nearly_all_c_to_t(nodes: Ints, is_c_to_t: Bools, n_nodes: int) -> Bools:
    """For each node, of its single-base changes."""
    sizes, counts = (np.bincount(own, minlength=n_nodes) for own in (nodes, nodes[is_c_to_t]))
    result: Bools = counts > NEARLY_ALL * sizes
    return result


def in_excess(is_c_to_t: Bools, usual: float) -> Bools:
    """Of variants in the order of their VAFs: the C>T changes around which most such changes are in excess."""
    half = max(NEIGHBOURS // 2, len(is_c_to_t) // 20)
    running, places = np.r_[0, np.cumsum(is_c_to_t)], np.arange(len(is_c_to_t))
    start = np.clip(places - half, 0, max(len(places) - 2 * half - 1, 0))
    end = np.minimum(start + 2 * half + 1, len(places))
    changes = running[end] - running[start]
    expected = (end - start - changes) * usual / (1 - usual)
    result: Bools = is_c_to_t & (expected <= (1 - LEAST_SHARE) * changes)
    return result


def log_odds_of_excess(count: int, size: int, other_count: int, other_size: int) -> float:
    """That two groups have different shares, the first the higher, under flat priors."""

    def log_marginal(hits: int, trials: int) -> float:
        return math.lgamma(hits + 1) + math.lgamma(trials - hits + 1) - math.lgamma(trials + 2)

    if count * other_size <= other_count * size:
        return -math.inf
    return (
        log_marginal(count, size)
        + log_marginal(other_count, other_size)
        - log_marginal(count + other_count, size + other_size)
    )
