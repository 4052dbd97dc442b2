"""A made-up genome: copy-number segments, and a place and annotation for each mutation."""

from dataclasses import dataclass

import numpy as np

from orchard.model.arrays import Floats, Ints

N_CHROMOSOMES = 22
CHROMOSOME_LENGTH = 100_000_000
SEGMENT_LENGTH = 25_000_000
GENE_LENGTH = 100_000
GENOME_LENGTH = N_CHROMOSOMES * CHROMOSOME_LENGTH
SEGMENTS_PER_CHROMOSOME = CHROMOSOME_LENGTH // SEGMENT_LENGTH
N_SEGMENTS = GENOME_LENGTH // SEGMENT_LENGTH
N_GENES = GENOME_LENGTH // GENE_LENGTH
CHANGED_STATES = np.array([(1, 0), (2, 0), (2, 1), (2, 2), (3, 1)])  # major, minor
CONSEQUENCES = {"intron_variant": 0.5, "missense_variant": 0.3, "synonymous_variant": 0.15, "stop_gained": 0.05}
SUBSTITUTIONS = [f"{reference}:{variant}" for reference in "ACGT" for variant in "ACGT" if reference != variant]


@dataclass(frozen=True, eq=False)
class Genome:
    """Copy numbers of equally long segments, shared by all cancer cells. Offsets run through all chromosomes from 0."""

    major: Ints
    minor: Ints

    @property
    def segments(self) -> list[tuple[str, int, int, int, int]]:
        """Chromosome, first and last position (from 1), major and minor copy number."""
        starts = map(locate, range(0, GENOME_LENGTH, SEGMENT_LENGTH))
        return [
            (chromosome, start, start + SEGMENT_LENGTH - 1, major, minor)
            for (chromosome, start), major, minor in zip(starts, self.major.tolist(), self.minor.tolist(), strict=True)
        ]

    def mean_copies(self, offsets: Ints, purity: Floats) -> Floats:
        """Loci x samples: copies per cell, normal cells included."""
        return purity * (self.major + self.minor)[offsets // SEGMENT_LENGTH, None] + (1 - purity) * 2

    def draw_multiplicity(self, offsets: Ints, in_every_cell: Ints, rng: np.random.Generator) -> Ints:
        """Half of the mutations in rows `in_every_cell` came before the gain, and lie on every major copy."""
        multiplicity = np.ones_like(offsets)
        early = in_every_cell[rng.random(len(in_every_cell)) < 0.5]
        multiplicity[early] = self.major[offsets[early] // SEGMENT_LENGTH]
        return multiplicity


def draw_genome(changed_share: float, rng: np.random.Generator) -> Genome:
    states = rng.choice(CHANGED_STATES, N_SEGMENTS)
    states[rng.random(len(states)) >= changed_share] = 1
    return Genome(states[:, 0], states[:, 1])


def draw_offsets(count: int, parity: int, rng: np.random.Generator) -> Ints:
    """Distinct loci in genome order. Draws of different parity never collide."""
    return 2 * np.sort(rng.choice(GENOME_LENGTH // 2, count, replace=False)) + parity


def locate(offset: int) -> tuple[str, int]:
    chromosome, position = divmod(offset, CHROMOSOME_LENGTH)
    return f"chr{chromosome + 1}", position + 1


def gene_region(gene: int) -> tuple[str, int, int]:
    """Chromosome, first and last position (from 1)."""
    chromosome, start = locate(gene * GENE_LENGTH)
    return chromosome, start, start + GENE_LENGTH - 1


def draw_annotations(
    offsets: Ints, rng: np.random.Generator, c_to_t: Floats | None = None
) -> tuple[tuple[str, ...], tuple[str, ...], tuple[str, ...]]:
    """Each locus's name (CHROM:POS:REF:ALT), gene and consequence. `c_to_t` is its chance of C>T on either strand."""
    uniform = rng.random((len(offsets), 2))
    if c_to_t is None:
        changes = (uniform[:, 0] * len(SUBSTITUTIONS)).astype(np.int64).tolist()
    else:
        deaminated = np.isin(SUBSTITUTIONS, ("C:T", "G:A"))
        chances = np.where(deaminated, c_to_t[:, None] / deaminated.sum(), (1 - c_to_t[:, None]) / (~deaminated).sum())
        changes = (chances.cumsum(axis=1)[:, :-1] <= uniform[:, :1]).sum(axis=1).tolist()
    effects = np.searchsorted(np.cumsum(list(CONSEQUENCES.values()))[:-1], uniform[:, 1]).tolist()
    places = map(locate, offsets.tolist())
    return (
        tuple(f"{chrom}:{pos}:{SUBSTITUTIONS[change]}" for (chrom, pos), change in zip(places, changes, strict=True)),
        tuple(f"GENE{number + 1}" for number in (offsets // GENE_LENGTH).tolist()),
        tuple(map(list(CONSEQUENCES).__getitem__, effects)),
    )
