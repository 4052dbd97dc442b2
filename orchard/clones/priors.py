"""Every prior of the clone model. docs/clustering.md gives the equations that they go into.

Costs are in log probability. Shares and CCFs are of the cancer cells.
"""

import numpy as np

from orchard.core.sampler_types import Level

# Learned for each patient, under log-normal priors: the median, the standard deviation of the log, and the upper limit.
LEVELS = {
    Level.BIAS: (0.04, 0.8, 0.5),  # the standard deviation of a mutation's shift in log odds, in all its samples
    Level.SCATTER: (0.03, 0.9, 0.5),  # and of one cell's
    Level.OVERDISPERSION: (3e-5, 2.5, 0.3),  # the beta-binomial correlation
    Level.COPY_ERROR: (0.05, 0.8, 1.0),  # the standard deviation of an allele's stated copy number
    Level.SYSTEMATIC: (0.015, 0.4, 0.1),  # the relative error of a CCF that no number of reads removes
    Level.MISFITS: (0.015, 0.3, 0.1),  # the odds of a cluster being outside the tree
    Level.ABSENT: (0.4, 1.0, 100.0),  # the weights of an own share of 0, and of the three `MEAN_SHARES`
    Level.FAINT: (0.1, 1.0, 100.0),
    Level.MINOR: (0.2, 1.0, 100.0),
    Level.MAJOR: (0.3, 1.0, 100.0),
    Level.CONCENTRATION: (6.0, 0.8, 12.0),  # of the Chinese restaurant. Without a limit, noisy real data runs away
    Level.SMALL_CLONES: (0.002, 1.6, 0.2),  # the share of the mutations below which clones are rarer than it makes them
    Level.MISCALLED: (0.003, 1.2, 1.0),  # the odds of each kind of exception
    Level.UNSEEN: (0.02, 1.2, 1.0),
    Level.NOISY_SITES: (0.0007, 1.7, 1.0),
    Level.EVENTS: (0.001, 1.4, 1.0),
}
EXACT_COPIES = {Level.COPY_ERROR: (0.005, 0.0, 1.0)} | dict.fromkeys(
    (Level.MISCALLED, Level.UNSEEN, Level.EVENTS), (1e-20, 0.0, 1.0)
)

# The reads.
SAMPLE_SPREAD = 0.5  # the standard deviation of the log of a sample's factor on the scatter
USUAL_NOISE = 0.05  # in a VAF, from all sources. Above it, a sample's systematic error and resolution grow with it
NOISE_PER_COPY = 0.35  # what an error of one copy adds to that, at a locus of about three
# A noisy site's VAF where it is absent, and the weight of each.
SITE_ERRORS = {0.001: 0.45, 0.003: 0.3, 0.009: 0.17, 0.025: 0.08}
SITE_BIASES = {0.68: 0.3, 1.4: 0.1}  # or the factor on its VAF, as at an indel
ERROR_RATE, ERROR_SPREAD = 1e-4, 2.0  # a patient's median rate of sequencing errors, and the deviation of its log
ERROR_SAMPLE_SPREAD = 0.5  # and the deviation between one patient's samples
HIGH_ERROR_RATE, HIGH_ERROR_SPREAD = 1e-3, 0.25  # rare clones must not pass for errors, so higher rates are dear
DETECTION_COST = 3.0  # of supposing cancer in a sample whose VAFs are all faint
ASSAYED = 0.99  # callers miss a few mutations however many reads these have
PANEL_COST = 1.0  # of supposing that a sample was sequenced on a panel, unless it is far deeper than the others

# The shares.
MEAN_SHARES = (0.01, 0.07, 0.4)
FLAT_MEAN = 100.0  # the mean of all three under the flat prior, which support also consults
RARE_CLONES, COMMON_CLONES = 0.002, 0.15  # the chances that a clone's odds of a share are lower, and higher
SPREAD_ODDS = 8.0  # by this factor
PURITY_ERROR, RELATIVE_PURITY_ERROR, WRONG_PURITY = 0.03, 0.15, 0.05  # the smaller error counts
LOW_PURITY_COST = 0.4  # more above it, times mutations^0.7: a few with wrong copy numbers must not pass for the trunk
SAMPLE_COST, FEW_SAMPLES = 0.2, 11  # of a cluster, for each sample beyond these: what the model omits adds up
TWIN_EXCLUSION = 0.97  # the part that is taken from the prior of a clone with one child and no share anywhere
TWIN_COST = 1.0  # of two clusters that are alike, for each mutation of the smaller
RESOLUTION, FAINTEST = 0.07, 0.01  # they are alike to this relative difference, or this share of all cells

# The tree.
FOUNDER_COST = 5.0  # of each founder but the first
UNRELATED, UNRELATED_ODDS = 0.5, 3.0  # without a purity: the chance that further founders have these odds instead
FEW_MUTATIONS = 15  # with more, both fall in proportion: clones in blood and normal tissue have few
COLLISION_COST = 0.6  # without a purity, of a sample with two founders; times (mutations / those few - 1)^0.7
LARGEST_OUTSIDE = 0.15  # of the mutations; a larger cluster is always a clone
LINEAGE_COST = 0.15  # for each mutation of an outside cluster and each sample that lacks it: noise is everywhere
OUTSIDE_ABSENT, OUTSIDE_MEAN = 0.02, 0.45  # an outside cluster's chance of absence from a sample, and its mean CCF

# The histories. Each clone is of one of eight classes. The first four have the trunk's priors, and the others a
# subclone's; each has its factor on several copies, and on copies that follow a gain, as after a later doubling.
SEVERAL_ODDS = np.array([0.05, 0.5, 3, 0.1, 0.1, 8, 300, 1])
GAINED_ODDS = np.array([1, 1, 1, 10, 0.3, 1, 1, 30])
FOUNDER_CLASSES = np.array([0.25, 0.3, 0.25, 0.1, 0.05, 0.03, 0.01, 0.01])
SUBCLONE_CLASSES = np.array([0.002, 0.002, 0.002, 0.001, 0.92, 0.05, 0.004, 0.019])
SEVERAL_IN_SUBCLONE, FURTHER_COPY = 0.02, 0.4  # the odds of two copies, and the factor for each further one
URN, URN_SHARE = (
    3.0,
    0.2,
)  # the prior's weight among a segment's exceptions: in mutations, and for each of the segment's
SHOWN_ODDS = (0.02, 30.0)  # on an event that the copy numbers deny, and on one that they show
UNSEEN_EVENT_ODDS = 3.0  # on one where there are none
UNSTABLE_EVENT_ODDS = 5.0  # and where they differ between the samples, so that copies were lost or gained for sure
WRONG_OMEGAS = {1 / 3: 0.1, 1 / 2: 0.1, 2: 0.1, 3: 0.1}  # where omega is known: factors on it, and their weights
LOCAL_ODDS, STRAYS = 0.02, 0.1  # that a subclone is an unlisted history of one chromosome; and its share from others
DOUBLING_COST = 10.0  # of supposing a doubled genome where there is no copy number
# Where there is none, by ploidy: total copies, multiplicity, and the weights in the trunk and in a subclone.
UNSEEN_STATES = {
    2: (
        (1, 1, 0.3, 0.3),
        (2, 2, 0.3, 0.006),
        (3, 1, 0.15, 0.15),
        (3, 2, 0.15, 0.003),
        (4, 1, 0.06, 0.06),
        (4, 3, 0.06, 0),
    ),
    4: (
        *((2, 1, 0.6, 1.2), (2, 2, 0.6, 0.03), (3, 1, 1.5, 3), (3, 2, 0.9, 0.03)),
        *((5, 1, 0.3, 0.6), (5, 2, 0.15, 0), (5, 3, 0.15, 0), (6, 1, 0.15, 0.3), (6, 4, 0.09, 0)),
    ),
}
