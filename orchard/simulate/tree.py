"""The true tree, its frequencies and the node of each mutation, drawn as in the paper."""

import numpy as np

from orchard.model.arrays import Floats, Ints
from orchard.model.topology import frequencies
from orchard.simulate.options import SimulationOptions

SMALLEST_WEIGHT = 1e-30  # with a small alpha every draw of a sample can underflow to zero


def draw_parents(n_nodes: int, extend_probability: float, monoprimary: bool, rng: np.random.Generator) -> Ints:
    """Each node extends the newest branch, or else joins any earlier node. Parents precede their children."""
    newest = np.arange(n_nodes)
    lowest = np.minimum(newest, int(monoprimary))
    return np.where(rng.random(len(newest)) < extend_probability, newest, rng.integers(lowest, newest + 1))


def draw_frequencies(parents: Ints, options: SimulationOptions, rng: np.random.Generator) -> Floats:
    """Dirichlet shares summed over subtrees. A given purity fixes the normal cells' share."""
    shares = np.maximum(rng.gamma(options.alpha, size=(len(parents) + 1, options.samples)), SMALLEST_WEIGHT)
    if options.purity:
        shares[1:] *= options.purity / shares[1:].sum(axis=0)
    else:
        shares /= shares.sum(axis=0)
    phi = np.minimum(frequencies(parents, shares), 1)
    phi[0] = 1
    return phi


def draw_nodes(options: SimulationOptions, rng: np.random.Generator) -> Ints:
    """Every node gets one mutation, and the rest are shared out in flat Dirichlet proportions."""
    sizes = 1 + rng.multinomial(options.mutations - options.n_nodes, rng.dirichlet(np.ones(options.n_nodes)))
    return rng.permutation(np.repeat(np.arange(1, options.n_nodes + 1), sizes))
