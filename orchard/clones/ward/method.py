"""The paper's method: merge neighbours in the tree, and pick a size by an information criterion."""

import math
from dataclasses import replace

import numpy as np

from orchard.clones.clones import Clones
from orchard.clones.groups import named
from orchard.clones.options import ClusterOptions
from orchard.clones.supervariants import Supervariants
from orchard.clones.ward.agglomerate import Merge, agglomerate, cut
from orchard.clones.ward.linkage import PairLinkage, WardLinkage
from orchard.model.arrays import Floats, Ints
from orchard.model.errors import OptionError
from orchard.model.likelihood import VAF_LIMIT, log_kernel
from orchard.model.reads import Reads
from orchard.model.trees import SizeScores, Tree, Trees
from orchard.reconstruct import fit_trees, reconstruct_trees

SPARSITY = 0.3  # with few samples many trees fit equally well, and the sparsest is most often right


def ward_linkage(tree: Tree, nodes: Ints) -> WardLinkage:
    return WardLinkage(tree.phi, np.bincount(nodes).astype(np.float64))


def ward_clones(reads: Reads, rows: Ints, trees: Trees, nodes: Ints, options: ClusterOptions) -> Clones:
    """`nodes` gives the node in `trees` of each of these rows."""
    counts, tree = Supervariants.pooled(reads.variant[rows], reads.total[rows], reads.omega[rows]), trees.best
    n_nodes = len(tree.parents)
    if (options.num_clones or 0) > n_nodes:
        raise OptionError(f"--num-clones is {options.num_clones:,} but the tree has {n_nodes:,} nodes; give no more")
    by_pairs = options.linkage != "ward"
    linkage = PairLinkage(tree.phi, options.linkage == "average") if by_pairs else ward_linkage(tree, nodes)
    merges = list(agglomerate(tree.parents, linkage))
    n_mutations, n_samples = counts.variant.shape
    # The paper's log(samples) would make the penalty zero for one sample, and less than BIC's for two.
    factor = max(math.log(n_samples), 1) if options.criterion == "gic" else 1
    sizes = np.arange(1, n_nodes + 1)
    penalties = 2 * sizes * n_samples * math.log(n_mutations) * factor
    scores = penalties - 2 * log_likelihoods(counts, tree, nodes, merges)[::-1]
    n_clones = options.num_clones or int(scores.argmin()) + 1
    cluster_of, parents = cut(tree.parents, merges[: n_nodes - n_clones])
    nodes = cluster_of[nodes]
    params = replace(trees.as_params(), clusters=named(reads, rows, nodes), structures=parents[None])
    if options.force_monoprimary and np.count_nonzero(parents == 0) > 1:
        best = reconstruct_trees(reads, params, replace(options.search(), sparsity=SPARSITY)).best
    else:
        best = fit_trees(reads, params, options.num_cpu_cores).best
    size_scores = SizeScores(sizes, scores, options.criterion.upper())
    return Clones(nodes, best.parents, best.phi, size_scores, membership(counts, best, nodes)).depth_first()


def membership(counts: Supervariants, tree: Tree, nodes: Ints) -> Floats:
    """The probability of each mutation's own node among those of the tree, weighted by their sizes."""
    vaf, log_sizes = np.maximum(tree.phi[1:] / 2, VAF_LIMIT), np.log(np.bincount(nodes)[1:, None])
    result = np.empty(len(nodes))
    for rows, block in counts.blocks(len(vaf)):
        scores = block.log_likelihoods(vaf) + log_sizes
        weights = np.exp(scores - scores.max(axis=0))
        result[rows] = weights[nodes[rows] - 1, np.arange(weights.shape[1])] / weights.sum(axis=0)
    return result


def log_likelihoods(counts: Supervariants, tree: Tree, nodes: Ints, merges: list[Merge]) -> Floats:
    """Before any merge and after each, relative to a perfect fit. A cluster has its nodes' mean frequency, by depth."""
    by_node = counts.summed(nodes, len(tree.phi))
    sums = np.stack([by_node.variant, by_node.total, by_node.total * tree.phi], axis=1)

    def fit(sums: Floats) -> Floats:
        variant, total, weighted = np.moveaxis(sums, -2, 0)
        result: Floats = log_kernel(variant, total, weighted / np.maximum(total, 1e-100), np.array(0.5)).sum(axis=-1)
        return result

    fits = fit(sums)
    changes = [fits.sum() - counts.saturated.sum()]
    for kept, gone in merges:
        sums[kept] += sums[gone]
        before, fits[kept] = fits[kept] + fits[gone], fit(sums[kept])
        changes.append(fits[kept] - before)
    return np.cumsum(changes)
