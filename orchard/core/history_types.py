"""What the sums over histories take and give. Every axis over samples is padded to a multiple of OCTET."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

OCTET = 8

Singles = NDArray[np.float32]


class Mutations(NamedTuple):
    cells: Singles  # mutations x (variant reads, depth, threshold) x samples
    constants: NDArray[np.float64]  # added to each mutation's log likelihoods
    as_outlier: NDArray[np.float64]  # log of weight x likelihood
    labels: NDArray[np.int64]  # from 0: the clone that the mutation is held to


class CloneTable(NamedTuple):
    fractions: Singles  # clones x samples
    kind_priors: Singles  # clones x kinds of history: factors on their priors
    log_weights: NDArray[np.float64]
    n_trunks: int  # 1 if clone 0 is the trunk
    n_mixed: int


class HistoryTable(NamedTuple):
    """The histories open to each mutation. A segment is a set of mutations with the same copy numbers."""

    segment_of: NDArray[np.int64]  # per mutation
    starts: NDArray[np.int64]  # segment g has histories starts[g] to starts[g + 1]
    normal: Singles  # per segment: copies in a normal cell
    multiplicity: Singles  # per history
    kinds: NDArray[np.int64]  # per history: a column of the clones' `kind_priors`
    base_priors: Singles  # histories x (in the trunk, in a subclone); a segment has one above 0 in each column
    # Histories x 5 x samples: the shift in mutant copies and its variance; the total copies and their variance; and
    # the highest F at which a subclone has room for its multiplicity.
    courses: Singles


class SampleNoise(NamedTuple):
    purity: Singles
    error_rate: Singles  # above 0
    assayed: Singles
    overdispersion: float
    bias: float
    concentration: float  # of the Dirichlet prior on the histories of the trunk in one segment


class HistoryFit(NamedTuple):
    """The first `n_mixed` clones and the outliers form the mixture. Any further clones are only measured against it.

    F + residual / exposure is a Fisher-scoring step, and F / exposure about its variance. For the trunk, whose F stays
    1, the step is a factor on the purity.
    """

    log_likelihoods: NDArray[np.float64]  # per mutation
    shares: NDArray[np.float64]  # mutations x (clones, then outliers): weight x likelihood, over the mixture's
    sums: Singles  # (residual, exposure) x clones x samples
    kind_counts: NDArray[np.float64]  # (posterior, prior) x clones x kinds: expected numbers of mutations
    # With `details`, for each mutation within its likeliest clone:
    likeliest: NDArray[np.int64]  # history
    own: Singles  # mutations x (residual, exposure, mutant copies per cancer cell, expected VAF) x samples
