"""The whole search: independent instances on threads, pooled into one result."""

import logging
from collections.abc import Callable
from dataclasses import replace

from orchard.core import engine
from orchard.model.cores import available_cores
from orchard.model.errors import InputError, OptionError
from orchard.model.limits import MAX_CELLS, MAX_SEARCH_CELLS, MAX_SEARCH_NODES
from orchard.model.params import Params
from orchard.model.reads import Reads
from orchard.model.trees import Tree, Trees
from orchard.reconstruct import tuning
from orchard.reconstruct.fit import Problem
from orchard.reconstruct.instance import count_steps, search_instance
from orchard.reconstruct.options import SearchOptions
from orchard.reconstruct.refine import default_sparsity
from orchard.reconstruct.threads import map_on_threads

log = logging.getLogger(__name__)


def reconstruct_trees(
    reads: Reads,
    params: Params | None = None,
    options: SearchOptions | None = None,
    progress: Callable[[float], None] | None = None,
) -> Trees:
    """Search for trees over the clusters of `params`, or else over single mutations, and fit each exactly.

    `progress` is called on this thread, about ten times a second, with the share of the work that is done.
    """
    chosen = options or SearchOptions()
    params = replace(params, structures=None, phi=None) if params else Params(reads.samples)
    problem = Problem(reads, params, chosen.rescale_depth)
    n_nodes = problem.nodes.n_nodes
    check_search_size(n_nodes, reads.n_samples, chosen)
    if chosen.sparsity is None:
        chosen = replace(chosen, sparsity=default_sparsity(n_nodes, problem.n_mutations))

    nodes = problem.nodes.among_cancer_cells(params.purity)
    # An instance gets a second core only if each has a first. Counting the cores takes longer than a small search.
    cores = 1
    if n_nodes > tuning.MANY_NODES:
        cores = max(min(chosen.num_cpu_cores or available_cores(), available_cores()) // chosen.num_instances, 1)

    def run(instance: int, control: engine.Control) -> list[Tree]:
        found = search_instance(nodes, chosen, instance, control, cores)
        trees = [problem.fit(parents, control, cores) for parents in found if not control.stopped]
        log.debug("instance %d: log likelihoods %s", instance, [round(tree.log_likelihood, 2) for tree in trees])
        return trees

    steps = chosen.num_instances * count_steps(n_nodes, chosen)
    on_steps = None if progress is None else lambda done: progress(min(done / steps, 1))
    found = map_on_threads(run, range(chosen.num_instances), chosen.num_cpu_cores, on_steps)
    return problem.result([tree for trees in found for tree in trees], chosen.seed)


def check_search_size(n_nodes: int, n_samples: int, options: SearchOptions) -> None:
    cells = n_nodes * n_samples
    if n_nodes > MAX_SEARCH_NODES or cells > MAX_SEARCH_CELLS:
        raise InputError(
            f"a tree of {n_nodes:,} nodes x {n_samples:,} samples is past the limit of {MAX_SEARCH_NODES:,} nodes or "
            f"{MAX_SEARCH_CELLS:,} cells; give clusters, or use `orchard run`, which groups mutations first"
        )
    if cells * options.beam_width > MAX_SEARCH_CELLS or cells * options.beam_width * options.num_instances > MAX_CELLS:
        raise OptionError(
            f"nodes x samples x beam width may be at most {MAX_SEARCH_CELLS:,}, and times the instances "
            f"{MAX_CELLS:,}; lower --beam-width or --num-instances"
        )
