"""Counts how often the replicates agree, and says so when that is seldom."""

import logging
from dataclasses import replace

import numpy as np

from orchard.clones.clone_tree import FORBIDDEN
from orchard.clones.consensus import consensus_tree
from orchard.clones.given import find_trunk, fit_clusters
from orchard.clones.on_tree import TreeProblem
from orchard.clones.replicate import CHAIN, Doubts, blocks_of, draw_trees
from orchard.clones.start import given_purity
from orchard.clones.support_options import SupportOptions
from orchard.core import engine
from orchard.model.arrays import Ints
from orchard.model.matching import reads_for_trees
from orchard.model.reads import Reads
from orchard.model.topology import ancestry
from orchard.model.trees import WELL_SUPPORTED, Support, Trees, members
from orchard.reconstruct.threads import map_on_threads

MAX_CLONES = 1_000  # the table of ancestor support is quadratic
MOST_WEAK_EDGES = 1 / 3
LEAST_READS = 200  # of a mutation, over all samples
UNRESOLVED = "There are too few samples or reads to tell trees apart"
AMBIGUOUS = "Although there are many samples, they do not tell trees apart"
MANY_SAMPLES, MANY_READS = 6, 400  # with both, and that many reads of a mutation over all samples, neither is to blame
MAX_DOUBTED = 500
TOO_LARGE = f"Support was not measured, since the tree has more than {MAX_CLONES:,} clones."

log = logging.getLogger(__name__)


def estimate_support(reads: Reads, trees: Trees, options: SupportOptions | None = None) -> Trees:
    """The same trees, with `support` for the best one and a warning if the data leaves much of it open."""
    chosen = options or SupportOptions()
    reads = reads_for_trees(reads, trees)
    earlier = tuple(warning for warning in trees.warnings if not warning.startswith((UNRESOLVED, AMBIGUOUS, TOO_LARGE)))
    trees = replace(trees, support=None, warnings=earlier)
    if not chosen.replicates:
        return trees
    if trees.n_nodes > MAX_CLONES:
        return warned(trees, TOO_LARGE)
    support = measure(reads, trees, chosen)
    trees = replace(trees, support=support)
    doubt = describe_doubt(reads, support)
    return warned(trees, doubt) if doubt else trees


def measure(reads: Reads, trees: Trees, options: SupportOptions) -> Support:
    rng, best = np.random.default_rng(options.seed), trees.best
    given = given_purity(trees.purity, trees.purity_estimated, reads.n_samples)
    rows, nodes = members(reads, trees.clusters)
    labels = np.full(reads.n_mutations, -1)
    labels[rows] = nodes - 1
    founders, observation = np.flatnonzero(best.parents == 0), trees.observation
    if observation is None:
        fitted, clone_of = fit_clusters(reads, labels, find_trunk(reads, labels), given, rng)
    else:
        trunk = int(founders[0]) if len(founders) == 1 else None
        fractions = np.minimum(best.phi[1:] / np.maximum(observation.purity, 1e-9), 1)
        fitted, clone_of = fit_clusters(reads, labels, trunk, given, rng, observation, fractions)
    node_of = np.zeros(fitted.n_clones, np.int64)
    node_of[clone_of] = np.arange(trees.n_nodes) + 1

    # A second founder is free here. Charging for it made one founder sure where the reads had not said so.
    cost = FORBIDDEN if options.force_monoprimary else 0
    problem = TreeProblem.of_mixture(fitted, given, cost)
    nodes = np.r_[node_of[0] if fitted.trunk_has_mutations else 0, node_of[problem.clones]]
    drawn = np.zeros((options.replicates, trees.n_nodes), np.int64)
    if len(problem.clones):
        posterior = problem.posterior.with_learned_sparsity(rng)[0]

        def draw(first: int, control: engine.Control) -> list[Ints]:
            count = min(CHAIN, options.replicates - first)
            return draw_trees(posterior, count, np.random.default_rng([options.seed, first]), control)

        chains = map_on_threads(draw, range(0, options.replicates, CHAIN), options.num_cpu_cores)
        drawn[:, nodes[1:] - 1] = nodes[np.concatenate(chains)]
    stands_for = np.tile(np.arange(trees.n_nodes + 1), (options.replicates, 1))
    if (
        trees.size_scores is not None and 1 < trees.n_nodes <= MAX_DOUBTED
    ):  # clusters that were given are taken on trust
        doubts = Doubts.of_mixture(fitted, blocks_of(fitted.evidence.chromosome, rng), node_of)
        stands_for = np.array([doubts.draw(trees.n_nodes, rng) for _ in range(options.replicates)])
    return tally(best.parents, drawn, stands_for)


def describe_doubt(reads: Reads, support: Support) -> str:
    """Thin data shows in one of two ways: as weak edges, or as a few merged clones whose tree looks sure."""
    depth = reads.total.mean()
    data = f"with {reads.n_samples} sample{'s' * (reads.n_samples > 1)} at a mean depth of {depth:,.0f}"
    weak = support.edges < WELL_SUPPORTED
    if weak.mean() > MOST_WEAK_EDGES:
        edges = f"support is below {WELL_SUPPORTED} for {weak.sum()} of the {len(weak)} edges"
        advice = "The tree shown is one of several that fit; base conclusions on the consensus tree."
        if reads.n_samples < MANY_SAMPLES or reads.n_samples * depth < MANY_READS:
            return f"{UNRESOLVED}: {data}, {edges}. {advice}"
        return f"{AMBIGUOUS}: {edges}, as happens when clones are small, rare in every sample, or much alike. {advice}"
    if reads.n_samples == 1 or reads.n_samples * depth < LEAST_READS:
        return (
            f"{UNRESOLVED}: {data}, clones of similar frequency pass for one. "
            "The true tree may have more clones and branches than the one shown, however high its support."
        )
    return ""


def tally(best: Ints, drawn: Ints, stands_for: Ints) -> Support:
    """`stands_for` gives, for each replicate and node, the node that it is merged into there, or itself."""
    edges, ancestors = np.zeros(len(best)), np.zeros((len(best) + 1,) * 2)
    outcomes, counts = np.unique(np.hstack([drawn, stands_for]), axis=0, return_counts=True)
    nodes = np.arange(1, len(best) + 1)
    for outcome, count in zip(outcomes, counts.tolist(), strict=True):
        own = outcome[len(best) :]
        above = ancestry(outcome[: len(best)])[own][:, own]
        ancestors += count * above
        # An edge holds if its clone is still there, below its parent, with no third clone between them.
        edges += count * ((own[1:] == nodes) & above[best, nodes] & ~(above[best] & above.T[1:]).any(axis=1))
    ancestors /= len(drawn)
    return Support(edges / len(drawn), ancestors, consensus_tree(ancestors), len(drawn), drawn)


def warned(trees: Trees, warning: str) -> Trees:
    log.warning("%s", warning)
    return replace(trees, warnings=(*trees.warnings, warning))
