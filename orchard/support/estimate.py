"""Counts how often the replicates agree, and says so when that is seldom."""

import logging
from dataclasses import replace

import numpy as np

from orchard.core import engine
from orchard.model.arrays import Floats, Ints
from orchard.model.matching import reads_for_trees
from orchard.model.reads import Reads
from orchard.model.topology import ancestry
from orchard.model.trees import WELL_SUPPORTED, Support, Trees
from orchard.reconstruct.nodes import cancer_share
from orchard.reconstruct.threads import map_on_threads
from orchard.support.consensus import consensus_tree
from orchard.support.noise import clone_frequencies
from orchard.support.options import SupportOptions
from orchard.support.replicate import draw_tree

MAX_CLONES = 1_000  # the table of ancestor support is quadratic
MOST_WEAK_EDGES = 1 / 3
LEAST_READS = 200  # of a mutation, over all samples
UNRESOLVED = "There are too few samples or reads to tell trees apart"
AMBIGUOUS = "Although there are many samples, they do not tell trees apart"
MANY_SAMPLES, GOOD_DEPTH = 20, 100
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
    centre, variance = clone_frequencies(reads, trees.clusters)
    share = cancer_share(trees.purity, centre, variance)
    share = np.where(share > 1e-9, share, 1)  # a sample without cancer
    centre, variance = centre / share, variance / share**2

    def draw(number: int, control: engine.Control) -> Ints:
        return draw_tree(centre, variance, chosen, number, control)

    support = tally(trees.best.parents, map_on_threads(draw, range(chosen.replicates), chosen.num_cpu_cores))
    trees = replace(trees, support=support)
    doubt = describe_doubt(reads, support)
    plenty = reads.n_samples >= MANY_SAMPLES and reads.total.mean() >= GOOD_DEPTH
    return warned(trees, f"{AMBIGUOUS if plenty else UNRESOLVED}: {doubt}") if doubt else trees


def describe_doubt(reads: Reads, support: Support) -> str:
    """Thin data shows in one of two ways: as weak edges, or as a few merged clones whose tree looks sure."""
    depth = reads.total.mean()
    data = f"with {reads.n_samples} sample{'s' * (reads.n_samples > 1)} at a mean depth of {depth:,.0f}"
    weak = support.edges < WELL_SUPPORTED
    if weak.mean() > MOST_WEAK_EDGES:
        return (
            f"{data}, support is below {WELL_SUPPORTED} for {weak.sum()} of the {len(weak)} edges. "
            "The tree shown is one of several that fit; base conclusions on the consensus tree."
        )
    if reads.n_samples == 1 or reads.n_samples * depth < LEAST_READS:
        return (
            f"{data}, clones of similar frequency pass for one. "
            "The true tree may have more clones and branches than the one shown, however high its support."
        )
    return ""


def tally(best: Ints, drawn: list[Ints]) -> Support:
    edges: Floats = sum((parents == best for parents in drawn), np.zeros(len(best))) / len(drawn)
    ancestors: Floats = sum(map(ancestry, drawn), np.zeros((len(best) + 1,) * 2)) / len(drawn)
    return Support(edges, ancestors, consensus_tree(ancestors), len(drawn), np.array(drawn))


def warned(trees: Trees, warning: str) -> Trees:
    log.warning("%s", warning)
    return replace(trees, warnings=(*trees.warnings, warning))
