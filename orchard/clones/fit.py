"""The clusters that stand for the posterior, with their tree and their CCFs on it."""

from dataclasses import dataclass, replace

import numpy as np

from orchard.clones.cells import padded
from orchard.clones.chain import Chain
from orchard.clones.summary import LARGE, central_draw, likeliest_tree, polished, purity_gaps, votes
from orchard.core import engine
from orchard.core.sampler_types import FORBIDDEN, Level, PooledClones
from orchard.model.arrays import Floats, Ints
from orchard.model.posterior import OUTSIDE, Posterior


@dataclass(frozen=True, eq=False)
class Fit:
    """The reported clusters: the clones, and after them those outside the tree. Fractions are of the chain's purity."""

    chain: Chain  # with these clusters, and the posterior's mean levels
    parents: Ints  # of the clones
    nodes: Ints  # of the sampled mutations
    probability: Floats
    fractions: Floats  # of the clones, on their tree
    variances: Floats


def summarised(chains: list[Chain | None], posterior: Posterior, held: Ints | None, keeps_size: bool) -> Fit:
    """Chains that found poorer explanations are None. They lower the support, but have no say in what is reported."""
    good = np.flatnonzero(np.array([chain is not None for chain in chains])[posterior.chains])
    scores = np.array([chain.score if chain else 0.0 for chain in chains]) - 10 * purity_gaps(posterior)
    central = good[central_draw(posterior.labels[good], scores[posterior.chains[good]])]
    # One chain gives the CCFs, since a clone that another explains by other multiplicities has other CCFs there.
    chain, is_own = chains[posterior.chains[central]], posterior.chains == posterior.chains[central]
    assert chain is not None
    if held is None:
        nodes = posterior.labels[central] if keeps_size else polished(posterior.labels[good], posterior.labels[central])
    else:
        nodes = held[chain.evidence.rows]
    stands_for = posterior.representatives(nodes, int(nodes.max()))
    outside = (np.take_along_axis(posterior.parents, stands_for[:, 1:] - 1, 1) == OUTSIDE)[good].mean(axis=0)
    probability = np.ones(len(nodes))
    if held is None:
        probability = votes(posterior.labels[good], nodes)[1] * (1 - outside)[nodes - 1]
    is_outside = (outside > 0.5) & (held is None) & (outside.min() <= 0.5)
    order, n_clones = np.argsort(is_outside, kind="stable"), int(np.count_nonzero(~is_outside))
    nodes, stands_for = np.argsort(order)[nodes - 1] + 1, stands_for[:, np.r_[0, order + 1]]
    sizes = np.bincount(nodes)[1:]

    # Large clones hold a chain to its own explanation, which another's tree may not fit.
    is_candidate = is_own[good] | (sizes.max() < 10 * LARGE)
    parents = likeliest_tree(posterior.parents[good], stands_for[good, : n_clones + 1], sizes[:n_clones], is_candidate)
    own = np.flatnonzero(is_own)[:, None], stands_for[is_own, 1:] - 1
    levels = np.exp(np.log(posterior.levels).mean(axis=0))
    pooled, variances = median_reads(posterior.pooled[own], levels[Level.SYSTEMATIC])
    fractions, variances = (pooled[:, 0] / pooled[:, 1])[:n_clones], variances[:n_clones]
    if chain.priors.founder_cost == FORBIDDEN:  # the draws' one founder may be none of the nodes
        founders = np.flatnonzero(parents == 0)
        top = founders[fractions[founders].sum(axis=1).argmax()]
        parents[founders[founders != top]] = top + 1

    # A given cluster that fits no tree gives way, so that it does not bend the others.
    slack, purity = np.where(outside[order][:n_clones, None] > 0.5, 1e4, 1), chain.observation.purity
    phi = engine.project(parents, fractions * purity, np.clip(variances * slack * purity**2, 1e-14, 1e2))
    classes = np.median(posterior.log_classes[own], axis=0).astype(np.float32)
    clusters = PooledClones(np.r_[parents, np.full(len(sizes) - n_clones, OUTSIDE)], sizes, padded(pooled), classes)
    state = chain.state._replace(clones=clusters, levels=np.r_[levels, chain.state.levels[len(levels) :]])
    return Fit(replace(chain, state=state), parents, nodes, probability, phi[1:] / purity, variances)


def median_reads(drawn: Floats, systematic: float) -> tuple[Floats, Floats]:
    """Each cluster's pooled reads at its median fractions over these draws; and the variances of those fractions."""
    by_draw = np.maximum(drawn[:, :, 0], 0) / np.maximum(drawn[:, :, 1], 1e-3)
    fractions = np.maximum(np.median(by_draw, axis=0), 1e-6)
    exposure, errors = np.maximum(np.median(drawn[:, :, 1], axis=0), 1e-3), np.median(drawn[:, :, 2], axis=0)
    between_draws = np.subtract(*np.quantile(by_draw, [0.84, 0.16], axis=0)) / 2
    variances = (fractions + (errors + 1) / exposure) / exposure + between_draws**2 + (systematic * fractions) ** 2
    return np.stack([fractions * exposure, exposure, errors], axis=1), variances
