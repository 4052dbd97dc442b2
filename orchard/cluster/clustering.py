"""From a tree over mutations to fitted trees over clones."""

import logging
from dataclasses import replace

import numpy as np

from orchard.cluster.clones import Clones
from orchard.cluster.evidence import Evidence
from orchard.cluster.groups import named
from orchard.cluster.likelihood import likelihood_clones
from orchard.cluster.options import ClusterOptions
from orchard.cluster.ward import ward_clones
from orchard.model.arrays import Floats, Ints
from orchard.model.likelihood import VAF_LIMIT
from orchard.model.matching import reads_for_trees
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.model.topology import preorder
from orchard.model.trees import Assignments, Tree, Trees, members
from orchard.reconstruct import fit_trees, reconstruct_trees

SPARSITY = 0.3  # with few samples many trees fit equally well, and the sparsest is most often right
MANY_FLAGGED = 0.15  # of the mutations

log = logging.getLogger(__name__)


def cluster_mutations(reads: Reads, trees: Trees, options: ClusterOptions | None = None) -> Trees:
    """Find the clones among the mutations of the best of `trees`, and give the fitted trees over them.

    Clones are numbered depth first along the best tree, the more frequent branch first.
    """
    reads = reads_for_trees(reads, trees)
    options = options or ClusterOptions()
    rows, nodes = members(reads, trees.clusters)
    order = np.argsort(rows)
    rows, nodes = rows[order], nodes[order]
    counts = reads.variant[rows], reads.total[rows], reads.omega[rows]
    if options.method == "ward":
        clones = ward_clones(Evidence.pooled(*counts), trees.best, nodes, options)
    else:
        clones = likelihood_clones(counts, trees.best, nodes, options)

    ids = tuple(map(reads.ids.__getitem__, rows.tolist()))
    flagged = sorted(clones.flags)
    params = Params(
        trees.samples,
        named(reads, np.delete(rows, flagged), np.delete(clones.nodes, flagged)),
        (*trees.garbage, *(ids[row] for row in flagged)),
        purity=trees.purity,
        times=trees.times,
        sites=trees.sites,
        warnings=(*trees.warnings, *report_flagged(len(flagged), len(rows))),
    )
    found = clone_trees(reads, params, clones, options)
    probability = clones.probability
    if probability is None:
        probability = membership(Evidence.pooled(*counts), found.best, clones.nodes)
    flags = tuple(clones.flags.get(row, "") for row in range(len(rows)))
    found = replace(found, assignments=Assignments(ids, clones.nodes, probability, flags))
    return replace(renumber(found), size_scores=clones.size_scores, seed=options.seed)


def report_flagged(n_flagged: int, n_mutations: int) -> list[str]:
    """Log how many mutations were flagged, and return a warning if that is too many."""
    if not n_flagged:
        return []
    message = f"{n_flagged:,} of {n_mutations:,} mutations fit no clone, and were flagged and left out of the tree"
    if n_flagged <= max(MANY_FLAGGED * n_mutations, 1):
        log.info("%s", message)
        return []
    message += "; check the copy numbers and purities behind var_read_prob"
    log.warning("%s", message)
    return [message]


def clone_trees(reads: Reads, params: Params, clones: Clones, options: ClusterOptions) -> Trees:
    if clones.parents is None or (options.force_monoprimary and np.count_nonzero(clones.parents == 0) > 1):
        return reconstruct_trees(reads, params, replace(options.search(), sparsity=SPARSITY))
    return fit_trees(reads, replace(params, structures=clones.parents[None]), options.num_cpu_cores)


def membership(evidence: Evidence, tree: Tree, nodes: Ints) -> Floats:
    """The probability of each mutation's own node among those of the tree, weighted by their sizes."""
    vaf, log_sizes = np.maximum(tree.phi[1:] / 2, VAF_LIMIT), np.log(np.bincount(nodes)[1:, None])
    result = np.empty(len(nodes))
    for rows, block in evidence.blocks(len(vaf)):
        scores = block.log_likelihoods(vaf) + log_sizes
        weights = np.exp(scores - scores.max(axis=0))
        result[rows] = weights[nodes[rows] - 1, np.arange(weights.shape[1])] / weights.sum(axis=0)
    return result


def renumber(trees: Trees) -> Trees:
    by_frequency = np.r_[0, np.argsort(-trees.best.phi[1:].sum(axis=1), kind="stable") + 1]
    rank = np.argsort(by_frequency)
    old = by_frequency[preorder(rank[trees.best.parents[by_frequency[1:] - 1]])]
    new = np.argsort(old)
    return replace(
        trees,
        clusters=tuple(trees.clusters[node - 1] for node in old[1:].tolist()),
        parents=np.ascontiguousarray(new[trees.parents[:, old[1:] - 1]]),
        phi=np.ascontiguousarray(trees.phi[:, old]),
        assignments=trees.assignments and replace(trees.assignments, nodes=new[trees.assignments.nodes]),
    )
