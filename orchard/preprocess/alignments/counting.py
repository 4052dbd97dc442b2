"""Counts reads in BAM and CRAM files for the mutations that a sample's calls lack."""

import contextlib
import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from zlib import crc32

import numpy as np
import pysam
from pysam.utils import SamtoolsError

from orchard.formats.text import AnyPath
from orchard.model.errors import InputError, name_some
from orchard.model.workers import StopSignal, run_jobs
from orchard.preprocess.alignments.read_alleles import Reference, ReferenceNeededError, observe
from orchard.preprocess.calls.records import UNMEASURED
from orchard.preprocess.genome.hts import first_bytes, local_name, quiet_htslib
from orchard.preprocess.genome.sites import Genome, Site
from orchard.preprocess.options import PreprocessOptions
from orchard.preprocess.samples.patient import Sample
from orchard.preprocess.selection.candidates import Candidates

UNUSED_READS = pysam.FUNMAP | pysam.FSECONDARY | pysam.FQCFAIL | pysam.FDUP | pysam.FSUPPLEMENTARY

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Alignments:
    path: Path
    index: Path
    reference: str | None  # for a CRAM
    contigs: dict[str, str]  # the file's own name for each chromosome
    scratch: Path


def count_gaps(candidates: Candidates, samples: Sequence[Sample], options: PreprocessOptions) -> None:
    """Fill the cells that have no counts, in the samples that have alignments."""
    if not any(sample.bam for sample in samples):
        for name in ("reference", "min_base_quality", "min_mapping_quality", "count_both_mates"):
            if getattr(options, name) != getattr(PreprocessOptions, name):
                log.info("note: --%s does nothing without alignments; add --bam", name.replace("_", "-"))
        return
    candidates.require_positions("a BAM or CRAM file")
    stop = StopSignal()
    with TemporaryDirectory(prefix="orchard-") as scratch, quiet_htslib():
        jobs = []
        for column, sample in enumerate(samples):
            rows = np.flatnonzero(candidates.kept & (candidates.total[:, column] == UNMEASURED))
            if sample.bam is not None and len(rows):
                folder = Path(scratch, str(column))
                folder.mkdir()
                file = prepare(sample.bam, sample.bam_index, options.reference, candidates.calls.genome, folder)
                jobs.append((rows, column, file, candidates.sites(rows)))
        counts = run_jobs(lambda job: count_sites(job[2], job[3], options, stop), jobs, stop, options.num_cpu_cores)
    for (rows, column, file, _), found in zip(jobs, counts, strict=True):
        variant, total = np.array(found).T
        candidates.variant[rows, column], candidates.total[rows, column] = variant, total
        if uncounted := (total == UNMEASURED).sum():
            candidates.calls.warnings.append(
                f'{file.path} has "=" for reference bases, so {uncounted:,} indels could not be counted in it; '
                "give --reference the FASTA that it was made with."
            )
        log.info("%s: counted %s mutations in %s", samples[column].name, f"{len(rows) - uncounted:,}", file.path)
        if not total.any():
            candidates.calls.warnings.append(f"{file.path} has no usable reads at the mutations sought in it.")


def prepare(path: Path, index: Path | None, reference: AnyPath | None, genome: Genome, scratch: Path) -> Alignments:
    """Check a file against the genome, and make in `scratch` any index that is missing."""
    start = first_bytes(path)
    if not start.startswith((b"BAM\1", b"CRAM")):
        raise InputError("this is not a BAM or CRAM file; convert SAM with `samtools sort`", path)
    is_cram = start.startswith(b"CRAM")
    if is_cram and reference is None:
        raise InputError("a CRAM file needs the FASTA that it was made with; give --reference", path)
    fasta = indexed_reference(reference, scratch) if is_cram and reference is not None else None
    try:
        with pysam.AlignmentFile(local_name(path), reference_filename=fasta) as file:
            lengths = dict(zip(file.references, file.lengths, strict=True))
    except (OSError, ValueError):
        raise InputError("the alignments are cut short, damaged or unmapped; copy or write them again", path) from None
    genome.check(path, lengths)
    if fasta is not None:
        # htslib looks elsewhere, on the network too, for a sequence that the FASTA lacks.
        with pysam.FastaFile(fasta) as sequences:
            own = dict(zip(sequences.references, sequences.lengths, strict=True))
        if absent := [name for name, length in lengths.items() if own.get(name) != length]:
            raise InputError(
                f"{reference} lacks its contig {name_some(absent)}; give the FASTA that it was made with", path
            )
    contigs = {genome.chromosome(name): name for name in lengths}
    index = index or find_index(path, is_cram) or make_index(path, is_cram, scratch)
    return Alignments(path, index, fasta, contigs, scratch)


def find_index(path: Path, is_cram: bool) -> Path | None:
    suffixes = (".crai",) if is_cram else (".bai", ".csi")
    beside = [
        name
        for own in (path, path.resolve())
        for end in suffixes
        for name in (Path(f"{own}{end}"), own.with_suffix(end))
    ]
    return next(filter(Path.is_file, beside), None)


def make_index(path: Path, is_cram: bool, scratch: Path) -> Path:
    log.info("%s has no index, so a temporary one is being made", path)
    index = scratch / ("index.crai" if is_cram else "index.csi")
    try:
        pysam.index(*([] if is_cram else ["-c"]), local_name(path), str(index))
    except SamtoolsError:
        raise InputError("cannot be indexed, being unsorted or damaged; run `samtools sort` on it", path) from None
    return index


def indexed_reference(path: AnyPath, scratch: Path) -> str:
    """A link to the FASTA, beside which htslib may write an index even if the FASTA's folder is read-only."""
    if not first_bytes(path).startswith(b">"):
        raise InputError("this is not a FASTA file; give --reference the genome that the reads were aligned to", path)
    link = scratch / "reference.fa"
    for suffix in ("", ".fai", ".gzi"):
        if Path(f"{path}{suffix}").exists():
            Path(f"{link}{suffix}").symlink_to(local_name(f"{path}{suffix}"))
    try:
        pysam.FastaFile(str(link)).close()
    except (OSError, ValueError):
        raise InputError("the FASTA cannot be indexed; it must be plain or bgzip, with even lines", path) from None
    return str(link)


def count_sites(
    source: Alignments, sites: list[Site], options: PreprocessOptions, stop: StopSignal
) -> list[tuple[int, int]]:
    """Variant and total fragments at each site."""
    if not any(site.chromosome in source.contigs for site in sites):
        raise InputError(f"it has no contig {sites[0].chromosome}; use files made against one reference", source.path)
    try:
        file = pysam.AlignmentFile(
            local_name(source.path), index_filename=local_name(source.index), reference_filename=source.reference
        )
        try:
            contigs = source.contigs
            counts = [
                count_site(file, contigs[site.chromosome], site, options)
                if site.chromosome in contigs and site.is_change
                else (0, 0)
                for site in sites
                if not stop.stopped
            ]
            uncounted = [index for index, (_, total) in enumerate(counts) if total == UNMEASURED]
            if uncounted and options.reference is not None:
                with pysam.FastaFile(source.reference or indexed_reference(options.reference, source.scratch)) as fasta:
                    for index in (index for index in uncounted if not stop.stopped):
                        contig = contigs[sites[index].chromosome]
                        reference = bases_of(fasta, contig, file.get_reference_length(contig))
                        counts[index] = count_site(file, contig, sites[index], options, reference)
            return counts
        finally:
            with contextlib.suppress(OSError):
                file.close()
    except (OSError, ValueError):
        cause = (
            "damaged, or its index or reference is not its own"
            if source.reference
            else "damaged, or its index is not its own"
        )
        raise InputError(
            f"the file is {cause}; check it with `samtools view` and index it again", source.path
        ) from None


def bases_of(fasta: pysam.FastaFile, contig: str, length: int) -> Reference | None:
    if contig not in fasta or fasta.get_reference_length(contig) != length:
        return None
    return lambda start, end: fasta.fetch(contig, start, end).upper()


def count_site(
    file: pysam.AlignmentFile, contig: str, site: Site, options: PreprocessOptions, reference: Reference | None = None
) -> tuple[int, int]:
    """Overlapping mates are one molecule, so they count once, as the one with the better base."""
    fragments: dict[object, tuple[float, bool, bool]] = {}
    for number, read in enumerate(file.fetch(contig, max(site.position - 1, 0), max(site.position, 1))):
        if read.flag & UNUSED_READS or read.mapping_quality < options.min_mapping_quality:
            continue
        try:
            seen = observe(read, site, reference)
        except ReferenceNeededError:
            return UNMEASURED, UNMEASURED
        if seen is not None and seen.quality >= options.min_base_quality:
            # The name settles a tie, which favours neither allele nor strand and gives the same count every time.
            wins_ties = read.is_read1 == crc32(str(read.query_name).encode()) % 2
            claim = seen.quality, wins_ties, seen.is_variant
            fragment = read.query_name if read.is_paired and not options.count_both_mates else number
            fragments[fragment] = max(claim, fragments.get(fragment, claim))
    return sum(is_variant for *_, is_variant in fragments.values()), len(fragments)
