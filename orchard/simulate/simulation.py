"""Puts a tree, a genome and sequencing noise together."""

from dataclasses import replace

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.simulate.garbage import draw_garbage
from orchard.simulate.genome import draw_annotations, draw_genome, draw_offsets
from orchard.simulate.options import SimulationOptions
from orchard.simulate.patient import Patient
from orchard.simulate.sequencing import sequence
from orchard.simulate.solid import simulate_solid_tumour
from orchard.simulate.tree import draw_frequencies, draw_nodes, draw_parents

LOWEST_PURITY = 0.001  # a sample may hold next to no cancer cells, but a purity must be above zero


def simulate_patient(options: SimulationOptions) -> Patient:
    """The same options always give the same patient."""
    if options.solid:
        return simulate_solid_tumour(options)
    # Separate streams keep the tree when only the noise changes, and the other reads when garbage is added.
    tree_rng, genome_rng, reads_rng, garbage_rng, label_rng = np.random.default_rng(options.seed).spawn(5)
    monoprimary = options.monoprimary or bool(options.purity)
    parents = draw_parents(options.n_nodes, options.extend_probability, monoprimary, tree_rng)
    nodes = draw_nodes(options, tree_rng)
    phi = draw_frequencies(parents, options, tree_rng)
    founders = np.flatnonzero(parents == 0) + 1
    drawn_purity = np.clip(phi[founders].sum(axis=0).round(6), LOWEST_PURITY, 1)
    purity = np.resize(np.array(options.purity, float), options.samples) if options.purity else drawn_purity

    genome = draw_genome(options.copy_number, genome_rng)
    offsets = draw_offsets(options.mutations, 0, genome_rng)
    multiplicity = genome.draw_multiplicity(offsets, np.flatnonzero((nodes == 1) & (len(founders) == 1)), genome_rng)
    counts = draw_reads(phi[nodes], multiplicity, genome.mean_copies(offsets, purity), options, reads_rng)

    apparent, kinds = draw_garbage(parents, phi, options, garbage_rng)
    garbage_offsets = draw_offsets(options.garbage, 1, garbage_rng)
    garbage_copies = genome.mean_copies(garbage_offsets, purity)
    garbage_counts = draw_reads(apparent, np.ones_like(garbage_offsets), garbage_copies, options, garbage_rng)

    offsets = np.concatenate([offsets, garbage_offsets])
    names, genes, consequences = draw_annotations(offsets, label_rng) if options.annotate else ((), (), ())
    ids = names or tuple(f"s{row}" for row in range(len(offsets)))
    samples = tuple(f"S{number + 1}" for number in range(options.samples))
    variant, total, omega = (np.concatenate(pair) for pair in zip(counts, garbage_counts, strict=True))
    reads = Reads(ids, samples, variant, total, omega, names, genes, consequences)

    clusters: list[list[str]] = [[] for _ in parents]
    for mutation, node in zip(ids, nodes.tolist(), strict=False):
        clusters[node - 1].append(mutation)
    params = Params(samples, purity=tuple(purity.tolist()) if options.purity else ())
    truth = replace(
        params, clusters=tuple(map(tuple, clusters)), garbage=ids[len(nodes) :], structures=parents[None], phi=phi
    )
    return Patient(reads, params, truth, tuple(kinds), tuple(purity.tolist()), genome)


def draw_reads(
    frequencies: Floats, multiplicity: Ints, copies: Floats, options: SimulationOptions, rng: np.random.Generator
) -> tuple[Ints, Ints, Floats]:
    """Variant reads, total reads and omega, each loci x samples."""
    omega = np.minimum(multiplicity[:, None] / copies, 1).round(6)
    return *sequence(np.minimum(omega * frequencies, 1), copies, options, rng), omega
