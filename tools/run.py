"""`orchard run`: the whole job, from variant calls to a report."""

import logging
import time
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from orchard.analysis.options import site_names
from orchard.formats.archive import format_archive
from orchard.formats.outputs import Content, check_outputs, write_outputs
from orchard.formats.provenance import with_step
from orchard.model.cores import available_cores
from orchard.model.errors import OrchardError, name_some
from orchard.model.processes import CAN_FORK
from orchard.model.wording import counted
from orchard.preprocess import Preprocessed, PreprocessOptions
from orchard.preprocess.outputs import SUFFIXES, preprocess_outputs
from orchard.report import REPORT_FILES, ReportOptions
from orchard.report.render import COHORT_FILES, PAGE
from orchard.workflow.pipeline import RunOptions, infer_phylogeny, with_used_purity
from orchard.workflow.report_files import gather_answers, read_contexts, remove_other_formats
from orchard.workflow.run_inputs import Source, VariantCalls, recognise
from orchard.workflow.run_patients import run_each

from .cluster import NumClones, Replicates, format_clone_params
from .cohort import write_cohort
from .options import Cores, Seed
from .pictures import matplotlib_scratch, pictures_ahead, warm_up
from .preprocess_flags import Samplesheet, with_preprocess_flags
from .progress import progress_bar
from .reconstruct import Monoprimary
from .report import (
    ALL_FORMATS,
    FigureFormats,
    Genes,
    PrimarySite,
    SampleOrder,
    Scale,
    gene_files,
    listed_genes,
    report_outputs,
    split_formats,
    split_names,
)

READS, TREES, CLONES, CLONE_PARAMS = "reads", "trees.npz", "clones.npz", "clones.params.json"
RUN_FILES = (*(READS + suffix for suffix in SUFFIXES), TREES, CLONES, CLONE_PARAMS, *REPORT_FILES)

log = logging.getLogger("orchard")


@with_preprocess_flags
def run(
    *,
    outdir: Annotated[
        Path, Option(metavar="DIR", readable=False, help="The folder to write to; in it, one per patient if several.")
    ],
    files: Annotated[
        list[str] | None,
        Argument(metavar="[FILE]...", help="VCFs, a MAF, a table of read counts, a samplesheet or an .ssm."),
    ] = None,
    samplesheet: Samplesheet = None,
    params: Annotated[
        str | None, Option(metavar="JSON", help="With an .ssm: its sample names, and any ready-made clusters.")
    ] = None,
    patient: Annotated[
        str | None, Option(metavar="NAME", help="Take only this patient. With an .ssm: the name for the report.")
    ] = None,
    preprocessing: PreprocessOptions,
    num_clones: NumClones = RunOptions.num_clones,
    force_monoprimary: Monoprimary = RunOptions.force_monoprimary,
    replicates: Replicates = RunOptions.replicates,
    sample_order: SampleOrder = None,
    genes: Genes = None,
    primary_site: PrimarySite = None,
    scale: Scale = ReportOptions.scale,
    figure_formats: FigureFormats = ALL_FORMATS,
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
    formats, cores = split_formats(figure_formats), num_cpu_cores or available_cores()
    reference = preprocessing.reference
    report = ReportOptions(figure_formats=formats, scale=scale, primary_site=primary_site or "", reference=reference)
    source = recognise(files or (), samplesheet, params, preprocessing)
    inputs = [*source.paths(), *gene_files(genes), *([Path(reference)] if reference else [])]
    job = Job(source, inputs, options, report, sample_order or (), listed_genes(genes), cores)
    patients = [patient] if patient else source.patients()
    if len(patients) == 1:
        check_outputs([outdir / name for name in RUN_FILES], inputs)
        with matplotlib_scratch(outdir):
            job.run(patients[0], outdir)
    else:
        run_cohort(job, patients, outdir)


def run_cohort(job: "Job", patients: Sequence[str], outdir: Path) -> None:
    """Every patient and then the cohort's files. Raises at the end if any patient failed."""
    check_outputs([outdir / name for name in COHORT_FILES], job.inputs)
    at_once = min(job.cores, len(patients))
    job = job.for_cohort(job.cores // at_once, is_alone=at_once == 1)
    with matplotlib_scratch(outdir):
        if CAN_FORK:
            warm_up(job.report.figure_formats)  # once, for all the workers
        outcomes = run_each(patients, outdir, job.run, at_once)
    write_cohort([(own.patient, own.folder, own.error) for own in outcomes], outdir, split_names(job.genes, ()))
    if failed := [outcome.patient for outcome in outcomes if outcome.error]:
        others = f"; the results of the others are in {outdir}" if len(failed) < len(patients) else ""
        raise OrchardError(
            f"{len(failed)} of {len(patients)} patients failed: {name_some(failed, len(failed))}{others}"
        )
    samples = {sample for outcome in outcomes for sample in outcome.samples}
    if unknown := [name for name in split_names(job.sample_order, samples) if name not in samples]:
        log.warning("--sample-order names %s, which no patient has; check the spelling", name_some(unknown))


@dataclass(frozen=True)
class Job:
    """What all the patients of a run share."""

    source: Source
    inputs: Sequence[Path]  # of every patient: no output may replace one
    options: RunOptions
    report: ReportOptions  # but for what depends on the patient
    sample_order: Sequence[str]
    genes: Sequence[str]
    cores: int
    in_cohort: bool = False
    is_alone: bool = True  # no other patient is being run, so a progress bar has the terminal to itself

    def for_cohort(self, cores: int, is_alone: bool) -> "Job":
        source = self.source
        if isinstance(source, VariantCalls):
            source = replace(source, options=replace(source.options, num_cpu_cores=cores))
        options = replace(self.options, num_cpu_cores=cores)
        return replace(self, source=source, options=options, cores=cores, in_cohort=True, is_alone=is_alone)

    def run(self, patient: str, folder: Path) -> Sequence[str]:
        """Returns the samples. No file gets its name until all are made, so a failure keeps any earlier results."""
        started = time.perf_counter()
        check_outputs([folder / name for name in RUN_FILES], self.inputs)
        with pictures_ahead(self.report.figure_formats, self.cores) as pictures:
            counts = self.source.read(patient)
            reads, report = counts.reads, self.report_options(patient, counts)
            contexts = read_contexts(reads, report)
            with progress_bar("Searching") if self.is_alone else nullcontext() as progress:
                found = infer_phylogeny(reads, counts.params, self.options, progress)
            counts = replace(counts, reads=found.reads or reads, params=with_used_purity(counts.params, found.clones))
            trees = with_step(found.trees, "run", self.settings(), self.source.given)
            clones = replace(found.clones, provenance=trees.provenance)
            answers = gather_answers(reads, clones, report, counts.exclusions, contexts)
            reported = report_outputs(answers, folder, pictures)
            outputs: dict[Path, Content] = {
                **preprocess_outputs(counts, folder / READS),
                folder / TREES: map(format_archive, [trees]),  # made when written, so that only one is held
                folder / CLONES: map(format_archive, [clones]),
                folder / CLONE_PARAMS: format_clone_params(clones),
            }
            write_outputs(outputs | reported)
        remove_other_formats(folder, report)
        log.info(
            "%s from %s in %s; %.2f s. Open %s",
            counted(clones.n_nodes, "clone"),
            counted(sum(map(len, clones.clusters)), "mutation"),
            counted(reads.n_samples, "sample"),
            time.perf_counter() - started,
            folder / PAGE,
        )
        return reads.samples

    def report_options(self, patient: str, counts: Preprocessed) -> ReportOptions:
        """A misspelt sample or site is refused before the search, unless it may be another patient's."""
        samples, sites = counts.reads.samples, counts.params.sites
        order, site = split_names(self.sample_order, samples), self.report.primary_site
        own_order, own_site = tuple(filter(samples.__contains__, order)), site * (site in site_names(samples, sites))
        if (own_order, own_site) != (order, site) and (self.in_cohort or len(self.source.patients()) > 1):
            if own_site != site and any(sites):
                log.warning("this patient has no site %r, so --primary-site does not apply to it", site)
            order, site = own_order, own_site
        report = replace(
            self.report,
            patient=patient or self.source.title() or ReportOptions.patient,
            sample_order=order,
            genes=split_names(self.genes, set(counts.reads.genes)),
            primary_site=site,
        )
        report.check(samples, sites)
        return report

    def settings(self) -> dict[str, Any]:
        settings = asdict(self.source.options) if isinstance(self.source, VariantCalls) else {}
        return settings | asdict(self.options)
