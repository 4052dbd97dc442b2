"""`orchard simulate`: a made-up cancer and its true tree."""

import logging
from pathlib import Path
from typing import Annotated

from typer import Option

from orchard.formats.outputs import Content, check_outputs, write_outputs
from orchard.formats.params import format_params
from orchard.formats.ssm import ssm_blocks
from orchard.model.errors import OptionError
from orchard.simulate import (
    Doubling,
    GarbageKind,
    ReportedCopies,
    SimulationOptions,
    simulate_patient,
)
from orchard.workflow.simulated_files import caller_files, truth_tables

from .notes import note_idle
from .options import Seed

DEFAULT = SimulationOptions()

log = logging.getLogger("orchard.simulate")


def simulate(
    out_prefix: Annotated[str, Option(metavar="P", help="Write P.ssm, P.params.json and P.truth.json.")],
    mutations: Annotated[int, Option(help="Mutations in the tree.")] = DEFAULT.mutations,
    clones: Annotated[
        int | None, Option(help="Nodes of the tree.  [default: one per mutation; with --solid, 6]")
    ] = DEFAULT.clones,
    samples: Annotated[int, Option(help="Tumour samples.")] = DEFAULT.samples,
    depth: Annotated[int, Option(help="Mean reads at a diploid locus.")] = DEFAULT.depth,
    uneven_depth: Annotated[
        float, Option(help="Coefficient of variation of coverage between loci, such as 0.3.")
    ] = DEFAULT.uneven_depth,
    overdispersion: Annotated[
        float, Option(help="Beta-binomial correlation, 1 / (precision + 1), such as 0.002.")
    ] = DEFAULT.overdispersion,
    purity: Annotated[
        list[float] | None, Option(help="Share of cancer cells, where the trunk sits. Give it once, or once a sample.")
    ] = None,
    copy_number: Annotated[float, Option(help="Share of the genome with a clonal gain or loss.")] = DEFAULT.copy_number,
    garbage: Annotated[int, Option(help="Further mutations that fit no clone.")] = DEFAULT.garbage,
    garbage_kind: Annotated[
        list[GarbageKind] | None, Option(help="Make only this kind of garbage; may be repeated.  [default: all]")
    ] = None,
    monoprimary: Annotated[bool, Option("--monoprimary", help="Give the root a single child.")] = DEFAULT.monoprimary,
    extend_probability: Annotated[
        float, Option(help="Chance that a node extends the last branch.")
    ] = DEFAULT.extend_probability,
    alpha: Annotated[float, Option(help="Dirichlet concentration of the clones' proportions.")] = DEFAULT.alpha,
    vcfs: Annotated[
        bool, Option("--vcfs", help="Also write P.SAMPLE.vcf, P.SAMPLE.segments.tsv and P.samplesheet.csv.")
    ] = DEFAULT.annotate,
    min_variant_reads: Annotated[
        int, Option(min=0, help="Leave a mutation out of a sample's VCF below this many reads, as a caller would.")
    ] = 0,
    seed: Seed = DEFAULT.seed,
    solid: Annotated[
        bool,
        Option(
            "--solid",
            help="Grow a solid tumour, whose copies are gained and lost along the tree. The options below need it.",
        ),
    ] = DEFAULT.solid,
    trunk_share: Annotated[
        float | None, Option(help="Share of the mutations that are in the trunk.  [default: as in any clone]")
    ] = DEFAULT.trunk_share,
    clones_per_sample: Annotated[
        int | None, Option(help="Clones that have cells of their own in each sample.  [default: all]")
    ] = DEFAULT.clones_per_sample,
    subclonal_copy_number: Annotated[
        float, Option(help="Share of the genome with a gain or loss in some subclone.")
    ] = DEFAULT.subclonal_copy_number,
    doubling: Annotated[Doubling, Option(help="Where the whole genome doubles.")] = DEFAULT.doubling,
    amplifications: Annotated[
        int, Option(help="Segments that gain 6 to 30 copies in the trunk.")
    ] = DEFAULT.amplifications,
    reported_copies: Annotated[
        ReportedCopies, Option(help="The copy numbers that are given: of each allele, totals alone, or none.")
    ] = DEFAULT.reported_copies,
    copy_number_noise: Annotated[
        float, Option(help="Standard deviation of an allele's measured copy number.")
    ] = DEFAULT.copy_number_noise,
    hide_purity: Annotated[
        bool, Option("--hide-purity", help="Leave the purity out of the params and the samplesheet.")
    ] = DEFAULT.hide_purity,
    error_rate: Annotated[float, Option(help="VAF of a mutation that is absent, such as 0.001.")] = DEFAULT.error_rate,
    min_vaf: Annotated[float, Option(help="The lowest VAF that is called.")] = DEFAULT.min_vaf,
    joint_calling: Annotated[
        bool, Option("--joint-calling", help="Count a mutation in every sample once one sample calls it.")
    ] = DEFAULT.joint_calling,
    panel: Annotated[float, Option(help="Share of the genes that the last sample assays.")] = DEFAULT.panel,
    panel_regions: Annotated[
        bool, Option("--panel-regions", help="Give the panel's regions with the input.")
    ] = DEFAULT.panel_regions,
    c_to_t: Annotated[float, Option(help="Share of the mutations that are C>T.")] = DEFAULT.c_to_t,
    germline: Annotated[
        int, Option(help="Germline variants among the calls, which are then tumour-only.")
    ] = DEFAULT.germline,
    formalin: Annotated[int, Option(help="C>T artefacts in the first sample.")] = DEFAULT.formalin,
    shared_artefacts: Annotated[int, Option(help="Artefacts at a low VAF in every sample.")] = DEFAULT.shared_artefacts,
    neutral_tail: Annotated[int, Option(help="Neutral mutations in a 1/f tail.")] = DEFAULT.neutral_tail,
    second_cancer: Annotated[
        bool, Option("--second-cancer", help="Split the clones and the samples between two unrelated cancers.")
    ] = DEFAULT.second_cancer,
    hotspots: Annotated[int, Option(help="Mutations that arose in both cancers.")] = DEFAULT.hotspots,
) -> None:
    """Simulate read counts from a known tree."""
    options = SimulationOptions(
        mutations=mutations,
        clones=clones,
        samples=samples,
        depth=depth,
        uneven_depth=uneven_depth,
        overdispersion=overdispersion,
        purity=tuple(purity or DEFAULT.purity),
        copy_number=copy_number,
        garbage=garbage,
        garbage_kinds=tuple(garbage_kind or DEFAULT.garbage_kinds),
        monoprimary=monoprimary,
        extend_probability=extend_probability,
        alpha=alpha,
        annotate=vcfs,
        seed=seed,
        min_variant_reads=min_variant_reads if solid else 0,
        solid=solid,
        trunk_share=trunk_share,
        clones_per_sample=clones_per_sample,
        subclonal_copy_number=subclonal_copy_number,
        doubling=doubling,
        amplifications=amplifications,
        reported_copies=reported_copies,
        copy_number_noise=copy_number_noise,
        hide_purity=hide_purity,
        error_rate=error_rate,
        min_vaf=min_vaf,
        joint_calling=joint_calling,
        panel=panel,
        panel_regions=panel_regions,
        c_to_t=c_to_t,
        germline=germline,
        formalin=formalin,
        shared_artefacts=shared_artefacts,
        neutral_tail=neutral_tail,
        second_cancer=second_cancer,
        hotspots=hotspots,
    )
    if out_prefix.rpartition("/")[2] in ("", ".", ".."):
        raise OptionError("--out-prefix must end in the start of a file name, as in results/patient")
    if min_variant_reads and not (vcfs or solid):
        raise OptionError("--min-variant-reads only affects the VCFs; add --vcfs or --solid")
    if garbage_kind and not garbage:
        raise OptionError("--garbage-kind needs a number of garbage mutations; add --garbage")
    note_idle(
        {
            "--alpha does nothing with --clones-per-sample": alpha != DEFAULT.alpha and clones_per_sample,
            "--copy-number-noise does nothing with --reported-copies none": (
                copy_number_noise != DEFAULT.copy_number_noise and reported_copies == ReportedCopies.NONE
            ),
            "--joint-calling does nothing without --min-variant-reads or --min-vaf": (
                joint_calling and not (min_variant_reads or min_vaf)
            ),
        }
    )
    ssm, params, truth = (Path(f"{out_prefix}.{suffix}") for suffix in ("ssm", "params.json", "truth.json"))
    check_outputs([ssm, params, truth])
    patient = simulate_patient(options)
    files: dict[Path, Content] = {
        ssm: ssm_blocks(patient.reads),
        params: format_params(patient.params),
        truth: format_params(patient.truth),
    }
    if patient.solid:
        files |= truth_tables(patient.reads.names, patient.solid, out_prefix)
    if vcfs:
        files |= caller_files(patient, Path(out_prefix), options, 0 if solid else min_variant_reads)
    check_outputs(files)
    write_outputs(files)
    sizes = patient.reads.n_mutations, len(patient.truth.clusters), samples
    log.info("Simulated %d mutations, %d nodes and %d samples: %s", *sizes, ssm)
