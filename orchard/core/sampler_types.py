"""What the clone sampler takes and gives. Every axis over samples is padded to a multiple of OCTET.

A clone's fraction is its share of all cells over the working purity, so about its cancer cell fraction.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

OCTET = 8
FORBIDDEN = 1e7  # a cost, as in sampler.pxi

Singles = NDArray[np.float32]
Doubles = NDArray[np.float64]
Longs = NDArray[np.int64]


class Level(IntEnum):
    """The numbers that are learned for each patient. `orchard.clones.priors` says what they mean."""

    BIAS = 0
    SCATTER = 1
    OVERDISPERSION = 2
    COPY_ERROR = 3
    SYSTEMATIC = 4
    MISFITS = 5
    ABSENT = 6
    FAINT = 7
    MINOR = 8
    MAJOR = 9
    CONCENTRATION = 10
    SMALL_CLONES = 11
    MISCALLED = 12
    UNSEEN = 13
    NOISY_SITES = 14
    EVENTS = 15


class Kind(IntEnum):
    """Of a listed history."""

    REGULAR = 0
    MISCALLED = 1  # the stated copy number is wrong
    UNSEEN = 2  # none is stated, and the locus is not at the ploidy
    NOISY_SITE = 3  # has far more errors than is usual, in every sample


class Mutations(NamedTuple):
    """Those of one segment are adjacent. A segment is a set of mutations with the same copy numbers."""

    cells: Singles  # mutations x (variant reads, depth, threshold) x samples
    constants: Doubles  # added to each mutation's log likelihoods
    segment_of: Longs


class HistoryTable(NamedTuple):
    starts: Longs  # segment g has histories starts[g] to starts[g + 1], the regular ones first
    # Segments x 4: copies in a normal cell; the prior's weight in the urn; the factor on the rate of events; and the
    # variance of a stated copy number, which is from 0.05 if it was rounded, and above 1 if there is none.
    segments: Singles
    alleles: Singles  # segments x (major, minor) x samples
    kinds: Longs  # by history
    # Histories x (multiplicity; the factors on a copy's error variance in the shift and in the total; further errors).
    values: Singles
    priors: Singles  # histories x classes of clone. A segment's regular ones sum to 1
    # Histories x (the shift in mutant copies, its variance, total copies, their variance, 1 if it is gone) x samples.
    copies: Singles


class Samples(NamedTuple):
    purity: Singles  # the working purity, above 0
    error_rate: Singles  # above 0
    assayed: Singles
    # As fractions: the given purity; its variance, or 0 if there is none; and all cells. Then 1 for a real sample,
    # and the sample's factor on the resolution and on the systematic error.
    cancer: Singles


class Priors(NamedTuple):
    levels: Doubles  # levels x (median, deviation of the log, upper limit). A deviation of 0 fixes the level
    sample_spread: float  # the deviation of the log of a sample's factor on the scatter
    classes: Singles  # (founder, subclone) x classes of clone
    mean_shares: tuple[float, ...]  # of the three exponentials
    spread_odds: float  # the factor on the odds of an own share in widespread clones, and the divisor in rare ones
    rare_clones: float  # the chances of those two kinds
    common_clones: float
    cluster_cost: float  # of each
    twin_exclusion: float  # the part that is taken from the prior of a clone with one child and no share anywhere
    twin_cost: float  # of two clusters that are just alike, for each mutation of the smaller
    resolution: float  # the relative difference below which they count as alike
    faintest: float  # and the difference in their shares of all cells, however small those are
    founder_cost: float  # of each founder but the first
    unrelated: float  # the chance that the clones are unrelated, as in blood
    unrelated_odds: float  # on each further founder then
    collision_cost: float  # of each sample that holds several founders
    wrong_purity: float
    low_purity_cost: float  # more, where the founders exceed the given purity
    largest_outside: float  # mutations in a cluster outside the tree
    lineage_cost: float  # for each mutation of such a cluster, and each sample that lacks it
    outside_absent: float  # the chance that such a cluster is absent from a sample
    outside_mean: float  # and its mean fraction otherwise
    shown_odds: tuple[float, float]  # on an event that the copy numbers deny, and on one that they show
    events_anywhere: bool  # a gain need not be in a descendant, and so stands for a mutation that arose twice


class PooledClones(NamedTuple):
    """Row i is clone i + 1."""

    parents: Longs  # -1 for a cluster outside the tree
    sizes: Longs
    pooled: Singles  # clones x (variant reads beyond the errors, those of a fraction of 1, errors) x samples
    log_classes: Singles  # clones x classes: the summed log priors of their histories


class State(NamedTuple):
    clones: PooledClones
    choices: NDArray[np.int32]  # mutations x (clone or 0, history, +clone that gained or -clone that lost a copy)
    biases: Singles
    levels: Doubles  # and after them each sample's factor on the scatter


class Plan(NamedTuple):
    draws: int
    sweeps: int  # before each draw
    regroupings: float  # tries to split or merge, in each sweep
    least_effort: float  # the chance that a mutation which fits well tries exceptions and a clone of its own
    is_held: bool = False  # mutations stay in their clones
    wanted: int = 0  # clones; 0 for any number
    unwanted_cost: float = 0.0  # of each clone more or fewer
    climbs: bool = False  # every move of a clone that raises the score is taken, which only a burn-in may do


class Assignment(NamedTuple):
    """The last four are for each mutation's likeliest clone."""

    log_weights: Doubles  # of size x likelihood, summed over the clones
    shares: Singles  # mutations x clones
    choices: NDArray[np.int32]  # as in `State`
    biases: Singles
    chances: Singles  # mutations x (of a wrong copy number or an event, of fewer copies in some of the clone's cells)
    expected: Singles  # mutations x (mutant copies per cancer cell, VAF without errors) x samples
    tree_score: float  # with the prior of the partition, but for the factorials of its sizes
