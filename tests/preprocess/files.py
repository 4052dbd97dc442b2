"""Small input files, and short ways to look at a result."""

import math
from pathlib import Path

from orchard.preprocess import PreprocessOptions, preprocess_variants

FIXED = "#CHROM POS ID REF ALT QUAL FILTER INFO"


def table(path, *lines):
    """Cells are given apart by spaces, with "_" alone for an empty one."""
    rows = (line if line.startswith("##") else "\t".join(cell.strip("_") for cell in line.split(" ")) for line in lines)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text("".join(f"{row}\n" for row in rows), encoding="utf-8")
    return Path(path)


def call(place, *cells, filters="PASS", info=".", keys="AD"):
    """A record at "CHROM:POS" or "CHROM:POS:REF:ALT"."""
    chromosome, position, ref, alt = [*place.split(":"), "A", "T"][:4]
    return " ".join([chromosome, position, ".", ref, alt, ".", filters, info, *([keys, *cells] if cells else [])])


def vcf(path, *records, columns="S", meta=()):
    return table(path, "##fileformat=VCFv4.2", *meta, f"{FIXED} FORMAT {columns}" if columns else FIXED, *records)


def segments(path, *rows):
    return table(path, "chrom start end major_cn minor_cn", *rows)


def run(*files, samplesheet=None, patient=None, **options):
    return preprocess_variants(files, samplesheet=samplesheet, patient=patient, options=PreprocessOptions(**options))


def counts(result):
    """(variant, total) in each sample, by name."""
    reads = result.reads
    rows = zip(reads.names, reads.variant.tolist(), reads.total.tolist(), strict=True)
    return {name: list(zip(variant, total, strict=True)) for name, variant, total in rows}


def reasons(result):
    return {exclusion.name: exclusion.reason for exclusion in result.exclusions}


def warned(result, text):
    return any(text in warning for warning in result.params.warnings)


def copies(result, sample=0):
    """(total, minor) of each mutation in one sample, with None for unknown."""
    own = result.reads.copies
    pairs = zip(own.total[:, sample].tolist(), own.minor[:, sample].tolist(), strict=True)
    return [tuple(None if math.isnan(value) else value for value in pair) for pair in pairs]
