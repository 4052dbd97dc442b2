"""From expected VAFs to read counts, and from read counts to a caller's records."""

import numpy as np
from numpy.typing import NDArray

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.copies import CopyNumbers
from orchard.model.depths import likely_depths
from orchard.model.reads import CellState
from orchard.simulate.options import SimulationOptions

NEGLIGIBLE = 1e-12  # noise below this is none, and would overflow the shape parameters


def sequence(vaf: Floats, copies: Floats, options: SimulationOptions, rng: np.random.Generator) -> tuple[Ints, Ints]:
    """Variant and total reads, loci x samples. `copies` is the mean over all of a sample's cells."""
    mean_depth = options.depth * copies / 2
    if (variance := options.uneven_depth**2) > NEGLIGIBLE:
        # Capture and mappability belong to the locus, so every sample shares its factor.
        total = rng.poisson(mean_depth * rng.gamma(1 / variance, variance, (len(vaf), 1)))
    else:
        total = np.rint(mean_depth).astype(np.int64)
    if options.overdispersion > NEGLIGIBLE:
        precision = 1 / options.overdispersion - 1
        vaf = rng.beta(np.maximum(vaf, NEGLIGIBLE) * precision, np.maximum(1 - vaf, NEGLIGIBLE) * precision)
    return rng.binomial(total, vaf + options.error_rate * (1 - 2 * vaf)), total


def call_variants(variant: Ints, total: Ints, assayed: Bools, options: SimulationOptions) -> Bools:
    """The cells that get a record. A joint caller reports every sample of a mutation that passes in one."""
    passing = assayed & (variant >= options.min_variant_reads) & (variant >= options.min_vaf * total)
    return assayed & passing.any(axis=1, keepdims=True) if options.joint_calling else passing


def hide_uncalled(
    variant: Ints, total: Ints, recorded: Bools, unassayed: Bools, copies: CopyNumbers, purity: list[float | None]
) -> tuple[Ints, Ints, NDArray[np.int8]]:
    """Counts and states as preprocessing gives them. `unassayed` and `purity` are what the user knows."""
    total, uncalled = total * recorded, ~recorded & ~unassayed
    if uncalled.any():
        total[uncalled] = likely_depths(total, copies, purity, uncalled)
    states = np.select([uncalled, total == 0], [CellState.NOT_CALLED, CellState.NOT_ASSAYED], CellState.COUNTED)
    return variant * recorded, total, states.astype(np.int8)
