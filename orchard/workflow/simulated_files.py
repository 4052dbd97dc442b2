"""Joins a simulated patient to the file formats: its true clones, and what callers would have written."""

import re
from pathlib import Path

from orchard.formats.caller_files import (
    format_bed,
    format_sample_segments,
    format_samplesheet,
    format_segments,
    format_vcfs,
)
from orchard.formats.tsv import format_tsv
from orchard.simulate import Patient, ReportedCopies, SimulationOptions, SolidTruth


def truth_tables(names: tuple[str, ...], truth: SolidTruth, prefix: str) -> dict[Path, str]:
    clones = [clone or "noise" for clone in truth.clone.tolist()]
    mutations = zip(names, clones, truth.kind, truth.multiplicity.tolist(), truth.lost_in.tolist(), strict=True)
    edges = ((parent, child) for child, parent in enumerate(truth.parents.tolist(), 1))
    return {
        Path(f"{prefix}.truth.tsv"): format_tsv(("mutation_id", "clone", "kind", "multiplicity", "lost_in"), mutations),
        Path(f"{prefix}.tree.tsv"): format_tsv(("parent", "child"), edges),
    }


def caller_files(patient: Patient, prefix: Path, options: SimulationOptions, min_variant_reads: int) -> dict[Path, str]:
    segments, copies = patient.genome.segments, patient.segment_copies
    vcfs = format_vcfs(patient.reads, segments, None if options.germline else options.depth, min_variant_reads)
    name = re.sub(r"\W", "_", prefix.name)  # pipelines build file names from a patient's name
    files: dict[Path, str] = {}

    def add(suffix: str, text: str) -> str:
        files[Path(f"{prefix}.{suffix}")] = text
        return f"{prefix.name}.{suffix}"

    rows: list[dict[str, object]] = []
    for column, sample in enumerate(patient.reads.samples):
        rows.append({"patient": name, "sample": sample, "vcf": add(f"{sample}.vcf", vcfs[column])})
        if options.reported_copies != ReportedCopies.NONE:
            table = format_sample_segments(segments, copies, column) if copies else format_segments(segments)
            rows[-1]["segments"] = add(f"{sample}.segments.tsv", table)
        if not options.hide_purity:
            rows[-1]["purity"] = patient.purity[column]
    if options.panel_regions:
        rows[-1]["regions"] = add("panel.bed", format_bed(patient.panel))
    add("samplesheet.csv", format_samplesheet(rows))
    return files
