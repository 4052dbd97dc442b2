"""`orchard reconstruct`: search for trees."""

import logging
import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from orchard.formats.archive import write_archive
from orchard.formats.outputs import check_outputs
from orchard.formats.params import read_inputs
from orchard.formats.provenance import with_step
from orchard.model.trees import Trees
from orchard.reconstruct import SearchOptions, reconstruct_trees
from orchard.reconstruct.options import Model, NodeOrder, Placement

from .notes import note_idle
from .options import Cores, OutArchive, Seed, Ssm
from .progress import progress_bar

log = logging.getLogger("orchard")

BeamWidth = Annotated[int, typer.Option("-k", "--beam-width", help="Trees that each instance draws.")]
Instances = Annotated[
    int, typer.Option("-i", "--num-instances", help="Independent searches. Instance j, from 0, uses seed + j.")
]
Monoprimary = Annotated[
    bool, typer.Option("-p", "--force-monoprimary", help="Allow only trees with a single founding clone.")
]
Refine = Annotated[int, typer.Option("--refine", metavar="ROUNDS", help="Rounds of refinement; 0 is the pure sampler.")]


def reconstruct(
    ssm: Ssm,
    params: Annotated[
        Path, typer.Argument(metavar="IN.params.json", readable=False, help="Sample names; optionally clusters.")
    ],
    output: OutArchive,
    beam_width: BeamWidth = SearchOptions.beam_width,
    branching_factor: Annotated[
        int, typer.Option("-f", "--branching-factor", help="Placements of each node that are fitted exactly.")
    ] = SearchOptions.branching_factor,
    expansion_factor: Annotated[
        int | None,
        typer.Option(
            "-e", "--expansion-factor", show_default="1; with bs, k", help="Partial trees that are extended at a time."
        ),
    ] = SearchOptions.expansion_factor,
    num_instances: Instances = SearchOptions.num_instances,
    num_cpu_cores: Cores = SearchOptions.num_cpu_cores,
    seed: Seed = SearchOptions.seed,
    model: Annotated[
        Model, typer.Option("-m", "--model", help="Stochastic or deterministic beam search.")
    ] = SearchOptions.model,
    node_order: Annotated[
        NodeOrder,
        typer.Option("-w", "--node-order", help="Most frequent first, random, or random but for the first instance."),
    ] = SearchOptions.node_order,
    placement: Annotated[
        Placement, typer.Option(help="Rank placements by our estimate or by the paper's incomplete beta functions.")
    ] = SearchOptions.placement,
    max_placements: Annotated[
        int, typer.Option("-x", "--max-placements", help="The most children that a node adopts when it is drawn.")
    ] = SearchOptions.max_placements,
    force_monoprimary: Monoprimary = SearchOptions.force_monoprimary,
    ignore_zero_probs: Annotated[
        bool, typer.Option("-z", "--ignore-zero-probs", help="Drop placements whose probability rounds to zero.")
    ] = SearchOptions.ignore_zero_probs,
    rescale_depth: Annotated[
        bool, typer.Option("-r", "--rescale-depth", help="Give each mutation its sample's mean depth, keeping its VAF.")
    ] = SearchOptions.rescale_depth,
    refine: Refine = SearchOptions.refine,
    sparsity: Annotated[
        float | None,
        typer.Option(
            show_default="0.3; with clusters, 0.01",
            help="How much refinement prefers trees with few clones present per sample; 0 is likelihood alone.",
        ),
    ] = SearchOptions.sparsity,
    group_above: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            show_default="never",
            help="Above N mutations, search over groups of similar ones, which `cluster` later takes apart.",
        ),
    ] = None,
    debug: Annotated[bool, typer.Option("-d", "--debug", help="Log the options and each instance's result.")] = False,
) -> None:
    """Search for trees over mutations, or over given clusters."""
    started = time.perf_counter()
    options = SearchOptions(
        beam_width=beam_width,
        branching_factor=branching_factor,
        expansion_factor=expansion_factor,
        num_instances=num_instances,
        num_cpu_cores=num_cpu_cores,
        seed=seed,
        model=model,
        node_order=node_order,
        placement=placement,
        max_placements=max_placements,
        force_monoprimary=force_monoprimary,
        ignore_zero_probs=ignore_zero_probs,
        rescale_depth=rescale_depth,
        refine=refine,
        sparsity=sparsity,
    )
    if debug:
        log.setLevel(logging.DEBUG)
        log.debug("%s", options)
    check_outputs([output], [ssm, params])
    reads, given = read_inputs(ssm, params)
    has_clusters = any(len(cluster) > 1 for cluster in given.clusters)
    one_tree = "does nothing while each instance draws one tree; raise -k"
    note_idle(
        {
            f"-z {one_tree}": ignore_zero_probs and beam_width == 1,
            f"-e {one_tree}": expansion_factor is not None and beam_width == 1,
            "--sparsity does nothing with --refine 0, since only refinement uses it": sparsity is not None
            and not refine,
            "-w diverse does nothing with one instance; raise -i": node_order == "diverse" and num_instances == 1,
            "--group-above does nothing, since the params give clusters": group_above and has_clusters,
        }
    )
    if group_above is not None and not has_clusters:
        from orchard.workflow.pipeline import (
            grouped_if_large,  # brings in clustering, which a plain search need not load
        )

        given = grouped_if_large(reads, given, above=group_above)
    with progress_bar("Searching") as progress:
        trees = reconstruct_trees(reads, given, options, progress)
    settings = asdict(options) | {"group_above": group_above}
    write_archive(with_step(trees, "reconstruct", settings, [ssm, params]), output)
    log_summary(trees, started)


def log_summary(trees: Trees, started: float) -> None:
    log.info(
        "%s nodes, %s samples, %s distinct trees; best log likelihood %.2f; %.2f s",
        *(f"{count:,}" for count in (trees.n_nodes, len(trees.samples), len(trees))),
        trees.best.log_likelihood,
        time.perf_counter() - started,
    )
