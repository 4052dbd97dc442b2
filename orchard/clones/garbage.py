"""Finds the clusters that are no clones, and says why."""

from dataclasses import dataclass, replace

import numpy as np

from orchard.clones.options import ClusterOptions
from orchard.clones.posterior import Posterior
from orchard.clones.prior import clone_costs
from orchard.clones.start import LEAST_SAMPLED as SAMPLED_AT_LEAST
from orchard.clones.start import with_groups
from orchard.clones.supervariants import Supervariants
from orchard.model.arrays import Bools, Floats, Ints
from orchard.reconstruct import SearchOptions
from orchard.reconstruct.instance import search_instance
from orchard.reconstruct.nodes import NodeReads
from orchard.reconstruct.threads import map_on_threads

# A biased mutation has a clone's frequencies times a factor near 1: it stays in that clone, unflagged, but founds none.
CLONE, BIASED, COPY_NUMBER, LOST, RECURRENT, ARTEFACT, UNEXPLAINED = range(7)
REASONS = {
    COPY_NUMBER: "missed copy-number change: a multiple or a fraction of a clone's frequencies",
    LOST: "lost in a subclone: the difference of two clones' frequencies",
    RECURRENT: "recurrent: the sum of two clones' frequencies",
    ARTEFACT: "artefact: the same frequency in every sample",
    UNEXPLAINED: "fits no clone and no place in the tree",
}
BIAS_FACTORS = np.geomspace(0.6, 1 / 0.6, 15)
COPY_FACTORS = np.array([1 / 3, 1 / 2, 2, 3])
ARTEFACT_VAFS = np.linspace(0.14, 0.7, 30) ** 2
MAX_SOURCES = 40  # the largest clones, from which the patterns are made
SOURCE_RATIO = 3  # a clone explains only clusters this many times smaller
SLACK = 0.05  # in frequency, on the tests of whether two clones can be nested or apart
TINY_SHARE = 0.15  # of the size of the typical mutation's cluster
LARGEST_SHARE = 0.1  # of all mutations; a larger cluster is always a clone
LEAST_ODDS = 1.0  # log odds of a pattern against a clone
COPY_ODDS = 4.0  # more for each further mutation that would have to share the pattern
RARE_FAULTS = 30  # with more faulty mutations than this, shared patterns become likelier
UNEXPLAINED_SHARE = 0.1  # of the misfit to the nearest clone, that a pattern may leave
EXPLAINED_LOSS = 1 / 8  # of the usual limit on each mutation's loss in the tree, where a pattern fits
NEAR = 0.25  # the distance from a clone's frequencies, over their length, within which a misfit is only a bias
MAX_ROUNDS = 12
MAX_LONE = 100  # outliers that are tried as clones of their own


@dataclass(frozen=True, eq=False)
class Explanations:
    kinds: Ints  # of the pattern that fits each cluster; UNEXPLAINED if none does
    log_likelihoods: Floats  # averaged over all the patterns but bias


def without_garbage(fitted: Posterior, options: ClusterOptions) -> tuple[Posterior, dict[int, str]]:
    """The mixture with a few outliers as clusters of their own, and why some clusters are no clones.

    The reason is empty for a cluster whose mutations belong in a clone, but which is none itself.
    """
    evidence, mixture, labels = fitted.evidence, fitted.mixture, fitted.labels.copy()
    outliers = np.flatnonzero(labels == len(mixture))
    if len(outliers) <= MAX_LONE or len(outliers) == len(labels):
        outliers = outliers[:MAX_LONE]
        labels[labels == len(mixture)] += len(outliers)
        labels[outliers] = len(mixture) + np.arange(len(outliers))
        mixture = with_groups(evidence, mixture, outliers, np.arange(len(outliers)))
        mixture = replace(mixture, outliers=None if len(evidence) < SAMPLED_AT_LEAST else 0.0)
    inside = np.flatnonzero(labels < len(mixture))
    used, cluster_of, sizes = np.unique(labels[inside], return_inverse=True, return_counts=True)
    clusters = pooled_counts(fitted).take(inside).summed(cluster_of, len(used))
    kinds = classify_clusters(clusters, sizes.astype(np.float64), options.search())
    reasons = {clone: REASONS.get(kind, "") for clone, kind in enumerate(kinds.tolist()) if kind != CLONE}
    return Posterior(evidence, mixture.take(used)), reasons


def explain_outliers(fitted: Posterior, outliers: Ints, n_clones: int) -> list[str]:
    """Why each fits none of the first clones of the mixture; "" if it belongs in one after all."""
    if not len(outliers):
        return []
    mixture = fitted.mixture.take(np.arange(n_clones))
    clones = Supervariants(mixture.counts, 2 * mixture.exposure)
    own = pooled_counts(fitted).take(outliers)
    kinds = unless_near(explain(own, clones, mixture.sizes).kinds, own, clones)
    return [REASONS.get(kind, "") for kind in kinds.tolist()]


def unless_near(kinds: Ints, clusters: Supervariants, clones: Supervariants) -> Ints:
    """Many deep samples make even a slight misfit significant. That alone must not cost a mutation its clone."""
    vaf, others = clusters.vaf, clones.vaf
    distances = (vaf**2).sum(axis=1, keepdims=True) / (others**2).sum(axis=1)
    distances += 1 - 2 * vaf @ others.T / (others**2).sum(axis=1)
    return np.where((kinds == UNEXPLAINED) & (distances.min(axis=1) < NEAR**2), BIASED, kinds)


def pooled_counts(fitted: Posterior) -> Supervariants:
    """Shrunk until their binomial variance is that of the observation model."""
    cells, observation = fitted.evidence.cells, fitted.mixture.observation
    weights = 1 / observation.dispersion(cells.depth)
    return Supervariants.pooled(
        cells.variant * weights, cells.depth * weights, fitted.evidence.one_copy_vaf(observation.purity)
    )


def classify_clusters(clusters: Supervariants, sizes: Floats, options: SearchOptions) -> Ints:
    """CLONE for each cluster that is one, and otherwise what it is. `clusters` holds their summed counts."""
    kinds, log_odds = np.full(len(sizes), UNEXPLAINED), np.full(len(sizes), -np.inf)
    suspect = sizes <= max(LARGEST_SHARE * sizes.sum(), 1)
    suspect[sizes.argmax()] = False
    for size in np.unique(sizes[suspect]):
        sources, rows = np.flatnonzero(sizes >= SOURCE_RATIO * size), np.flatnonzero(suspect & (sizes == size))
        if len(sources):
            found = explain(clusters.take(rows), clusters.take(sources), sizes[sources])
            kinds[rows], log_odds[rows] = found.kinds, found.log_likelihoods
    explained = kinds != UNEXPLAINED
    rejected = matches_fault_pattern(
        clusters,
        sizes,
        kinds,
        log_odds + clone_costs(sizes, 2 * clusters.vaf, clusters.total / (2 * np.maximum(1 - clusters.vaf, 0.1))),
    )

    limit = misfit_limit(clusters)
    for _ in range(MAX_ROUNDS):
        left = np.flatnonzero(~rejected)
        if not suspect[left].any():
            break
        loss = np.zeros(len(sizes))
        loss[left] = tree_losses(clusters.take(left), options)
        misfit = suspect & (loss > limit) & (loss > sizes * limit * np.where(explained, EXPLAINED_LOSS, 1))
        if not misfit.any():
            break
        # The rest may only have been bent by these.
        misfit &= sizes <= 2 * sizes[misfit].min()
        rejected |= misfit & explained if (misfit & explained).any() else misfit
    return np.where(rejected, unless_near(kinds, clusters, clusters.take(np.flatnonzero(~rejected))), CLONE)


def matches_fault_pattern(clusters: Supervariants, sizes: Floats, kinds: Ints, log_odds: Floats) -> Bools:
    """Lost and recurrent mutations have a place in the tree. Only their exact pattern and their rarity reveal them."""
    tiny = sizes <= TINY_SHARE * (sizes @ sizes) / sizes.sum()
    faulty = tiny & (kinds != UNEXPLAINED)
    copies = (sizes - 1) / np.maximum((sizes[faulty].sum() - sizes) / RARE_FAULTS, 1)
    # A few trunk mutations above larger subclones look like their sum, or like an artefact.
    trunk = (2 * (clusters.vaf - clusters.vaf[~tiny].max(axis=0))).mean(axis=1) > -SLACK
    result: Bools = faulty & ~trunk & (kinds != BIASED) & (log_odds > LEAST_ODDS + COPY_ODDS * copies)
    return result


def misfit_limit(clusters: Supervariants) -> Floats:
    """A loss of log likelihood that chance rarely reaches: its mean is half the number of samples with reads."""
    result: Floats = 5 + 0.75 * (clusters.total > 0).sum(axis=1)
    return result


def tree_losses(clusters: Supervariants, options: SearchOptions) -> Floats:
    """What each cluster's log likelihood loses when they must all form one tree."""
    nodes = NodeReads(np.arange(len(clusters) + 1), clusters.variant, clusters.total, np.full_like(clusters.total, 0.5))
    quick = replace(options, refine=1, sparsity=0, force_monoprimary=False)
    (phi,) = map_on_threads(lambda _, control: nodes.fit(search_instance(nodes, quick, 0, control)[0], control), [0])
    return -clusters.log_likelihoods(np.maximum(phi[1:] / 2, 1e-9)).diagonal()


def explain(clusters: Supervariants, sources: Supervariants, source_sizes: Floats) -> Explanations:
    """Compare clusters, or single mutations, with what each kind of fault would make of the source clones."""
    largest = np.argsort(-source_sizes, kind="stable")[:MAX_SOURCES]
    by_kind = patterns(sources.vaf[largest])
    kinds = np.array(list(by_kind))
    best, mean = np.empty((2, len(kinds), len(clusters)))
    nearest = np.empty(len(clusters))
    for rows, block in clusters.blocks(MAX_SOURCES**2):
        nearest[rows] = block.log_likelihoods(sources.vaf).max(axis=0)
        for index, vaf in enumerate(by_kind.values()):
            fits = block.log_likelihoods(vaf)
            best[index, rows] = fits.max(axis=0)
            mean[index, rows] = np.logaddexp.reduce(fits) - np.log(len(vaf))
    chosen = mean.argmax(axis=0)
    fits_well = -np.choose(chosen, best) < np.maximum(misfit_limit(clusters), -UNEXPLAINED_SHARE * nearest)
    faults = mean[kinds != BIASED]
    any_fault = np.logaddexp.reduce(faults) - np.log(len(faults))
    return Explanations(np.where(fits_well, kinds[chosen], UNEXPLAINED), any_fault)


def patterns(vaf: Floats) -> dict[int, Floats]:
    """The VAFs, patterns x samples, that each kind of fault could give. Kinds that these clones rule out are absent."""
    first, second = np.nonzero(~np.eye(len(vaf), dtype=bool))
    differences, sums = vaf[first] - vaf[second], (vaf[first] + vaf[second])[first < second]
    found = {
        BIASED: np.concatenate(BIAS_FACTORS[:, None, None] * vaf),
        COPY_NUMBER: np.concatenate(COPY_FACTORS[:, None, None] * vaf),
        LOST: differences[(2 * differences > -SLACK).all(axis=1)],
        RECURRENT: sums[(2 * sums < 1 + SLACK).all(axis=1)],
        ARTEFACT: np.repeat(ARTEFACT_VAFS[:, None], vaf.shape[1], axis=1),
    }
    return {kind: np.clip(rows, 1e-4, 0.99) for kind, rows in found.items() if len(rows)}
