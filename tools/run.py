"""`orchard run`: the whole job, from variant calls to a report."""

import logging
import time
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Option

from orchard.formats.archive import format_archive
from orchard.formats.outputs import check_outputs, write_outputs
from orchard.formats.provenance import with_step
from orchard.pipeline import RunOptions, infer_phylogeny
from orchard.report import REPORT_FILES, ReportOptions
from orchard.report.render import PAGE
from orchard.report.wording import counted

from . import preprocess as calls
from .cluster import NumClones, Replicates, format_clone_params
from .options import Cores, Seed
from .progress import progress_bar
from .reconstruct import Monoprimary
from .report import Genes, SampleOrder, report_outputs, split_names
from .run_inputs import Source, VariantCalls, recognise
from .run_patients import run_each

READS, TREES, CLONES, CLONE_PARAMS = "reads", "trees.npz", "clones.npz", "clones.params.json"
RUN_FILES = (*(READS + suffix for suffix in calls.SUFFIXES), TREES, CLONES, CLONE_PARAMS, *REPORT_FILES)

log = logging.getLogger("orchard")


def run(
    context: Context,
    outdir: Annotated[
        Path, Option(metavar="DIR", readable=False, help="The folder to write to; in it, one per patient if several.")
    ],
    files: Annotated[
        list[str] | None,
        Argument(metavar="[FILE]...", help="VCFs, a MAF, a table of read counts, a samplesheet or an .ssm."),
    ] = None,
    samplesheet: calls.Samplesheet = None,
    params: Annotated[
        str | None, Option(metavar="JSON", help="With an .ssm: its sample names, and any ready-made clusters.")
    ] = None,
    patient: Annotated[
        str | None, Option(metavar="NAME", help="Take only this patient. With an .ssm: the name for the report.")
    ] = None,
    purity: calls.Purity = None,
    segments: calls.Segments = None,
    bams: calls.Bams = None,
    sex: calls.PatientSex = None,
    tumour_columns: calls.TumourColumns = None,
    normal_columns: calls.NormalColumns = None,
    reference: calls.Reference = None,
    regions: calls.Regions = None,
    sample_table: calls.SampleTable = None,
    clusters: calls.ClusterTable = None,
    accept_filters: calls.AcceptFilters = None,
    keep: calls.KeepKinds = None,
    missing: calls.MissingRule = calls.DEFAULT.missing,
    min_depth: calls.MinDepth = calls.DEFAULT.min_depth,
    min_variant_reads: calls.MinVariantReads = calls.DEFAULT.min_variant_reads,
    min_base_quality: calls.MinBaseQuality = calls.DEFAULT.min_base_quality,
    min_mapping_quality: calls.MinMappingQuality = calls.DEFAULT.min_mapping_quality,
    count_both_mates: calls.CountBothMates = calls.DEFAULT.count_both_mates,
    num_clones: NumClones = RunOptions.num_clones,
    force_monoprimary: Monoprimary = RunOptions.force_monoprimary,
    replicates: Replicates = RunOptions.replicates,
    sample_order: SampleOrder = None,
    genes: Genes = None,
    num_cpu_cores: Cores = RunOptions.num_cpu_cores,
    seed: Seed = RunOptions.seed,
) -> None:
    """Do the whole job: read counts, clones, their tree with support values, and a report."""
    options = RunOptions(
        num_clones=num_clones,
        replicates=replicates,
        force_monoprimary=force_monoprimary,
        num_cpu_cores=num_cpu_cores,
        seed=seed,
    )
    source = recognise(files or (), samplesheet, params, calls.preprocess_options(context.params))
    job = Job(source, source.paths(), options, sample_order or (), genes or ())
    patients = [patient] if patient else source.patients()
    if len(patients) == 1:
        job.run(patients[0], outdir)
    else:
        run_each(patients, outdir, job.run)


@dataclass(frozen=True)
class Job:
    """What all the patients of a run share."""

    source: Source
    inputs: Sequence[Path]  # of every patient: no output may replace one
    options: RunOptions
    sample_order: Sequence[str]
    genes: Sequence[str]

    def run(self, patient: str, folder: Path) -> None:
        """Nothing is written until everything is made, so a failure leaves the folder as it was."""
        started = time.perf_counter()
        check_outputs([folder / name for name in RUN_FILES], self.inputs)
        counts = self.source.read(patient)
        reads = counts.reads
        report = ReportOptions(
            patient=patient or self.source.title() or ReportOptions.patient,
            sample_order=split_names(self.sample_order, reads.samples),
            genes=split_names(self.genes, reads.genes),
        )
        report.timeline(reads.samples)  # a misspelt sample is refused before the search
        with progress_bar("Searching") as progress:
            found = infer_phylogeny(reads, counts.params, self.options, progress)
        trees = with_step(found.trees, "run", self.settings(), self.source.given)
        clones = replace(found.clones, provenance=trees.provenance)
        outputs: dict[Path, str | bytes] = {
            **{Path(path): text for path, text in calls.preprocess_outputs(counts, str(folder / READS)).items()},
            folder / TREES: format_archive(trees),
            folder / CLONES: format_archive(clones),
            folder / CLONE_PARAMS: format_clone_params(clones),
            **report_outputs(reads, clones, folder, report, counts.exclusions),
        }
        write_outputs(outputs)
        log.info(
            "%s from %s in %s; %.2f s. Open %s",
            counted(clones.n_nodes, "clone"),
            counted(sum(map(len, clones.clusters)), "mutation"),
            counted(reads.n_samples, "sample"),
            time.perf_counter() - started,
            folder / PAGE,
        )

    def settings(self) -> dict[str, Any]:
        settings = asdict(self.source.options) if isinstance(self.source, VariantCalls) else {}
        return settings | asdict(self.options)
