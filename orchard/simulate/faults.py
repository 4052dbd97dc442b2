"""Variants in a solid tumour's calls that belong to no clone."""

from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.simulate.garbage import draw_garbage
from orchard.simulate.genome import SEGMENT_LENGTH, draw_offsets
from orchard.simulate.inheritance import inherit
from orchard.simulate.options import Fault, GarbageKind, SimulationOptions
from orchard.simulate.tumour import Tumour

FORMALIN_VAF = (0.03, 0.09)  # the range of a block's median VAF
FORMALIN_SPREAD = 0.35  # between its artefacts, in log VAF
SHARED_ARTEFACT_VAF = (0.02, 0.06)
SHARED_ARTEFACT_SPREAD = 0.2
TAIL_SHARES = (0.05, 0.5)  # of the cells of the clone in which a neutral mutation arose


@dataclass(frozen=True, eq=False)
class Variants:
    offsets: Ints
    vaf: Floats  # variants x samples
    kinds: list[Fault | GarbageKind]


def draw_faults(tumour: Tumour, options: SimulationOptions, rng: np.random.Generator) -> Variants:
    """Their loci never collide with those of the clones' mutations."""
    offsets = rng.permutation(draw_offsets(options.n_faults, 1, rng))
    vaf = np.zeros((len(offsets), options.samples))
    apparent, garbage_kinds = draw_garbage(tumour.parents, tumour.phi, options, rng)
    vaf[: options.garbage] = apparent / tumour.copies_per_cell[offsets[: options.garbage] // SEGMENT_LENGTH]
    kinds: list[Fault | GarbageKind] = [*garbage_kinds]
    for fault, count in options.fault_counts.items():
        rows = slice(len(kinds), len(kinds) + count)
        if count:
            vaf[rows] = draw_fault(fault, offsets[rows] // SEGMENT_LENGTH, tumour, rng)
        kinds += [fault] * count
    return Variants(offsets, np.minimum(vaf, 1), kinds)


def draw_fault(fault: Fault, segments: Ints, tumour: Tumour, rng: np.random.Generator) -> Floats:
    """Expected VAFs, variants x samples."""
    count, purity, copies = len(segments), tumour.purity, tumour.copies_per_cell[segments]
    vaf = np.zeros_like(copies)
    match fault:
        case Fault.GERMLINE:  # on one haplotype, in the normal cells as well
            vaf += (purity * tumour.haplotype_means[rng.integers(2, size=count), segments] + 1 - purity) / copies
        case Fault.FORMALIN:
            vaf[:, 0] = rng.uniform(*FORMALIN_VAF) * rng.lognormal(0, FORMALIN_SPREAD, count)
        case Fault.SHARED_ARTEFACT:  # a fault of the assay, so the purity has no part in it
            vaf += rng.uniform(*SHARED_ARTEFACT_VAF) * rng.lognormal(0, SHARED_ARTEFACT_SPREAD, (count, 1))
        case Fault.NEUTRAL_TAIL:  # under exponential growth, the number above a share f is linear in 1 / f
            rows, samples = np.arange(count), rng.choice(np.flatnonzero(purity), count)
            share = 1 / rng.uniform(1 / TAIL_SHARES[1], 1 / TAIL_SHARES[0], count)
            vaf[rows, samples] = share * (purity * tumour.shares.max(axis=0))[samples] / copies[rows, samples]
        case Fault.HOTSPOT:  # it arose in each founder
            for founder in np.flatnonzero(tumour.parents == 0) + 1:
                arisen = inherit(tumour.parents, tumour.shares, tumour.events, np.full(count, founder), segments, rng)
                vaf += purity * arisen.mutant_copies / copies
    return vaf
