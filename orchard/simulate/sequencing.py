"""From expected VAFs to read counts, and from read counts to a caller's records."""

import numpy as np
from numpy.typing import NDArray

from orchard.model.arrays import Bools, Floats, Ints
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
    variant: Ints, total: Ints, recorded: Bools, known_unassayed: Bools
) -> tuple[Ints, Ints, NDArray[np.int8]]:
    """Counts and states as preprocessing gives them, where every row has a record in some sample.

    A cell without a record gets its sample's median depth, scaled by the site's depth in the other samples.
    """
    depths = [column[seen] if seen.any() else total[recorded] for column, seen in zip(total.T, recorded.T, strict=True)]
    medians = np.maximum([np.median(column) for column in depths], 1)
    site_factor = (total / medians).mean(axis=1, where=recorded, keepdims=True)
    likely = np.where(known_unassayed, 0, np.rint(medians * site_factor).astype(np.int64))
    states = np.select([recorded, known_unassayed], [CellState.COUNTED, CellState.NOT_ASSAYED], CellState.NOT_CALLED)
    return variant * recorded, np.where(recorded, total, likely), states.astype(np.int8)
