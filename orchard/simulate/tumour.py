"""A solid tumour's clones: their tree, their share of each sample, their mutations and their copy numbers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orchard.model.arrays import Bools, Floats, Ints
from orchard.model.topology import frequencies
from orchard.simulate.events import Event, draw_events
from orchard.simulate.genome import SEGMENT_LENGTH, draw_offsets
from orchard.simulate.inheritance import Inheritance, inherit
from orchard.simulate.options import SimulationOptions
from orchard.simulate.tree import SMALLEST_WEIGHT, draw_parents

PURITIES = (0.3, 0.9)
EVENNESS = 3.0  # Dirichlet concentration of the clones' sizes, and of their shares where a sample holds only a few


@dataclass(frozen=True, eq=False)
class Tumour:
    parents: Ints
    purity: Floats
    shares: Floats  # clones x samples: the cancer cells that are exactly each clone; all 0 where there are none
    events: list[Event]
    clones: Ints  # of each mutation
    offsets: Ints
    inheritance: Inheritance

    @cached_property
    def ccf(self) -> Floats:
        """Clones x samples."""
        return np.minimum(frequencies(self.parents, np.pad(self.shares, ((1, 0), (0, 0))))[1:], 1)

    @cached_property
    def phi(self) -> Floats:
        """Root first."""
        return np.vstack([np.ones_like(self.purity), self.ccf * self.purity])

    @cached_property
    def haplotype_means(self) -> Floats:
        """2 x segments x samples: copies per cancer cell, or per normal cell in a sample that has no other."""
        return np.where(self.purity > 0, self.inheritance.haplotype_copies @ self.shares, 1)

    @cached_property
    def copies_per_cell(self) -> Floats:
        """Segments x samples, normal cells included."""
        copies: Floats = self.purity * self.haplotype_means.sum(axis=0) + 2 * (1 - self.purity)
        return copies

    @property
    def vaf(self) -> Floats:
        """Expected, mutations x samples."""
        copies = self.copies_per_cell[self.offsets // SEGMENT_LENGTH]
        return np.minimum(self.purity * self.inheritance.mutant_copies / copies, 1)


def grow_tumour(options: SimulationOptions, rng: np.random.Generator) -> Tumour:
    tree_rng, events_rng, mutations_rng = rng.spawn(3)
    cancers = np.array_split(np.arange(options.n_nodes), options.n_cancers)
    trees = [draw_parents(len(nodes), options.extend_probability, True, tree_rng) for nodes in cancers]
    parents = np.concatenate([np.where(tree, tree + nodes[0], 0) for tree, nodes in zip(trees, cancers, strict=True)])
    drawn_purity = tree_rng.uniform(*PURITIES, options.samples).round(2)
    purity = np.resize(np.array(options.purity, float), options.samples) if options.purity else drawn_purity
    shares = np.zeros((options.n_nodes, options.samples))
    for number, (tree, nodes) in enumerate(zip(trees, cancers, strict=True)):
        samples = np.flatnonzero(purity)[number :: options.n_cancers]
        shares[np.ix_(nodes, samples)] = draw_shares(tree, len(samples), options, tree_rng)
    clones = draw_clones(parents, options, mutations_rng)
    offsets = draw_offsets(options.mutations, 0, mutations_rng)
    events = draw_events(parents, options, events_rng)
    inheritance = inherit(parents, shares, events, clones, offsets // SEGMENT_LENGTH, mutations_rng)
    return Tumour(parents, purity, shares, events, clones, offsets, inheritance)


def draw_shares(parents: Ints, n_samples: int, options: SimulationOptions, rng: np.random.Generator) -> Floats:
    """Clones x samples, each sample summing to 1."""
    concentration = options.alpha if options.clones_per_sample is None else EVENNESS
    weights = np.maximum(rng.gamma(concentration, size=(len(parents), n_samples)), SMALLEST_WEIGHT)
    if options.clones_per_sample is not None:
        weights *= draw_presence(parents, n_samples, options.clones_per_sample, rng)
    shares: Floats = weights / weights.sum(axis=0)
    return shares


def draw_presence(parents: Ints, n_samples: int, per_sample: int, rng: np.random.Generator) -> Bools:
    """Clones x samples. A clone with under two children can be told apart only by cells of its own, so it gets some."""
    needed = rng.permutation(np.flatnonzero(np.bincount(parents, minlength=len(parents) + 1)[1:] < 2))
    present = np.zeros((len(parents), n_samples), dtype=bool)
    present[needed, np.resize(rng.permutation(n_samples), len(needed))] = True
    for column in present.T:
        column[rng.permutation(np.flatnonzero(~column))[: max(per_sample - column.sum(), 0)]] = True
    return present


def draw_clones(parents: Ints, options: SimulationOptions, rng: np.random.Generator) -> Ints:
    """The clone of each mutation. Every clone gets at least one."""
    weights, founders = rng.gamma(EVENNESS, size=len(parents)), parents == 0
    if options.trunk_share is not None and not founders.all():
        weights[founders] *= options.trunk_share / weights[founders].sum()
        weights[~founders] *= (1 - options.trunk_share) / weights[~founders].sum()
    sizes = 1 + rng.multinomial(options.mutations - len(parents), weights / weights.sum())
    return rng.permutation(np.repeat(np.arange(1, len(parents) + 1), sizes))
