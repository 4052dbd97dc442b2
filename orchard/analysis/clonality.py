"""Whether a clone is in all of a sample's cancer cells, in some or in none."""

import numpy as np

from orchard.analysis.purity import NOT_DETECTED
from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.topology import founder_of, frequencies

ABSENT, SUBCLONAL, CLONAL, NO_CANCER = range(4)
CLONALITY = ("absent", "subclonal", "clonal", NOT_DETECTED)
CLONAL_HIGH, CLONAL_LEAST = 0.97, 0.75  # the interval of a clonal CCF reaches the first, and its estimate the second
PRESENT_LOW = 0.01
WHOLE = 0.99  # of the cancer cells that the tree accounts for


def classify(parents: Ints, ccf: Floats, low: Floats, high: Floats) -> Ints:
    """A code for each node and sample. All have the root first, and a sample without cancer has NaN for its CCFs."""
    # Deep reads can show a clone far below PRESENT_LOW, and then the interval is clear of 0 on its own scale.
    present = (low > np.minimum(PRESENT_LOW, high / 10)) & (ccf > 1e-4)
    founders = ccf[1:][parents == 0].sum(axis=0)
    clonal = ((high >= CLONAL_HIGH) & (ccf >= CLONAL_LEAST)) | (present & (ccf >= WHOLE * founders))
    present, clonal = with_ancestors(parents, present | clonal), with_ancestors(parents, clonal)
    codes: Ints = np.where(np.isnan(founders), NO_CANCER, present.astype(np.int64) + clonal)
    return codes


def with_ancestors(parents: Ints, marked: Bools) -> Bools:
    """A cell with a clone's mutations has those of its ancestors."""
    return frequencies(parents, marked.astype(np.float64)) > 0


def clonal_in_patient(parents: Ints, codes: Ints) -> Bools:
    """The clones that are clonal in some sample and, unless they are founders, in all that have their founder."""
    founders = founder_of(parents)
    everywhere = ((codes == CLONAL) | np.isin(codes[founders], (ABSENT, NO_CANCER))).all(axis=1)
    clonal: Bools = (codes == CLONAL).any(axis=1) & (everywhere | (founders == np.arange(len(founders))))
    clonal[0] = False
    return clonal
