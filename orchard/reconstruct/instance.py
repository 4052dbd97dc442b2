"""One independent search: draw trees, then refine each."""

from random import Random

import numpy as np

from orchard.core import engine, single_precision
from orchard.core.rules import Rules
from orchard.model.arrays import Ints
from orchard.reconstruct import tuning
from orchard.reconstruct.deep import refine_tree
from orchard.reconstruct.nodes import NodeReads
from orchard.reconstruct.options import SearchOptions
from orchard.reconstruct.refine import Refiner, most_frequent_first, suits_single_precision


def search_instance(
    nodes: NodeReads, options: SearchOptions, instance: int, control: engine.Control, cores: int = 1
) -> list[Ints]:
    """The parent vectors that one instance finds. They depend on the data, the options and seed + instance alone.

    A large search can use a second core.
    """
    random = Random(options.seed + instance)
    observed = nodes.observed()
    by_frequency = most_frequent_first(observed)
    order = by_frequency
    if options.node_order == "random" or (options.node_order == "diverse" and instance > 0):
        order = np.argsort([random.random() for _ in range(nodes.n_nodes)], kind="stable") + 1
    beta = options.placement == "beta"
    # A branching factor that has room for every subset of more children gets them all.
    enumerated = tuning.ENUMERATED_CHILDREN_AT_MOST if beta else options.branching_factor.bit_length() - 1
    rules: Rules = {
        "width": options.branching_factor,
        "max_adopted": options.max_placements,
        "max_enumerated": min(max(enumerated, tuning.ENUMERATED_CHILDREN), tuning.ENUMERATED_CHILDREN_AT_MOST),
        "monoprimary": options.force_monoprimary,
        "sparsity": 0,
    }
    f, s = nodes.quadratic(observed)
    search = single_precision.search if options.refine and suits_single_precision(f, s) else engine.search
    drawn = search(
        f,
        s,
        order,
        rules,
        beta_counts=nodes.supervariants() if beta else None,
        beam_width=options.beam_width,
        expansion=options.expansion_factor or (1 if options.model == "sbs" else options.beam_width),
        stochastic=options.model == "sbs",
        drop_impossible=options.ignore_zero_probs,
        seed=random.getrandbits(64),
        control=control,
        # Pooling closes some placements, so the paper's sampler, without refinement, does not pool.
        longest_chain=tuning.OPEN_CHAIN if options.refine and nodes.n_nodes > tuning.MANY_NODES else 0,
    )
    if not options.refine:
        return list(drawn)
    assert options.sparsity is not None  # its default depends on the clusters, so the caller settles it
    rules = {
        **rules,
        "width": tuning.REFINEMENT_WIDTH,
        "max_enumerated": tuning.ENUMERATED_CHILDREN,
        "sparsity": options.sparsity,
    }
    refiner = Refiner(nodes, s, by_frequency, rules, random, control, cores)
    return [refine_tree(refiner, parents, options.refine) for parents in drawn if not control.stopped]


def count_steps(n_nodes: int, options: SearchOptions) -> int:
    """At most how far one instance advances its control's `steps`."""
    return n_nodes * options.beam_width * (1 + tuning.PASSES_PER_ROUND * options.refine)
