"""Writes read counts as a variant caller and a copy-number caller would have: the input of `preprocess`."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from orchard.formats.tsv import format_tsv
from orchard.model.copies import CopyNumbers
from orchard.model.reads import CellState, Reads

Segment = tuple[str, int, int, int, int]  # chromosome, first and last position (from 1), major and minor copies

NORMAL = "NORMAL"
IMPACTS = {"stop_gained": "HIGH", "missense_variant": "MODERATE", "synonymous_variant": "LOW"}
ANN_FIELDS = (
    "Allele | Annotation | Annotation_Impact | Gene_Name | Gene_ID | Feature_Type | Feature_ID | Transcript_BioType | "
    "Rank | HGVS.c | HGVS.p | cDNA.pos / cDNA.length | CDS.pos / CDS.length | AA.pos / AA.length | Distance | "
    "ERRORS / WARNINGS / INFO"
)
VCF_HEADER = f"""\
##fileformat=VCFv4.2
##FILTER=<ID=PASS,Description="All filters passed">
##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">
##FORMAT=<ID=AD,Number=R,Type=Integer,Description="Reads of the reference and the variant allele">
##FORMAT=<ID=DP,Number=1,Type=Integer,Description="All reads">
##INFO=<ID=ANN,Number=.,Type=String,Description="Functional annotations: '{ANN_FIELDS}'">
##source=orchard simulate, in the style of Mutect2
"""


def format_vcfs(
    reads: Reads, segments: Sequence[Segment], normal_depth: int | None, min_variant_reads: int
) -> list[str]:
    """One VCF per sample, tumour-only without a `normal_depth`. A cell that was not counted gets no record.

    `reads` must have genes, consequences and names like CHROM:POS:REF:ALT.
    """
    normal_header, normal_column, normal_counts = "", "", ""
    if normal_depth is not None:
        normal_header, normal_column = f"##normal_sample={NORMAL}\n", f"\t{NORMAL}"
        normal_counts = f"\t0/0:{normal_depth},0:{normal_depth}"
    lengths = {chromosome: end for chromosome, _, end, _, _ in segments}
    rank = {chromosome: index for index, chromosome in enumerate(lengths)}
    contigs = "".join(f"##contig=<ID={chromosome},length={length}>\n" for chromosome, length in lengths.items())
    records = []
    for row, (name, gene, effect) in enumerate(zip(reads.names, reads.genes, reads.consequences, strict=True)):
        chromosome, position, reference, alt = name.split(":")
        annotation = (
            f"{alt}|{effect}|{IMPACTS.get(effect, 'MODIFIER')}|{gene}|{gene}|transcript|{gene}.1|protein_coding"
        )
        fixed = f"{chromosome}\t{position}\t.\t{reference}\t{alt}\t.\tPASS\tANN={annotation}||||||||\tGT:AD:DP"
        records.append((rank[chromosome], int(position), row, fixed + normal_counts))
    records.sort()

    recorded = reads.variant >= min_variant_reads
    if reads.states is not None:
        recorded &= reads.states == CellState.COUNTED

    def format_vcf(column: int, sample: str) -> str:
        variant, total, written = (cells[:, column].tolist() for cells in (reads.variant, reads.total, recorded))
        columns = f"#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT{normal_column}\t{sample}"
        body = "".join(
            f"{start}\t0/1:{total[row] - variant[row]},{variant[row]}:{total[row]}\n"
            for _, _, row, start in records
            if written[row]
        )
        return f"{VCF_HEADER}{contigs}{normal_header}##tumor_sample={sample}\n{columns}\n{body}"

    return [format_vcf(column, sample) for column, sample in enumerate(reads.samples)]


def format_segments(segments: Iterable[Segment]) -> str:
    return format_tsv(("chrom", "start", "end", "major_cn", "minor_cn"), segments)


def format_sample_segments(segments: Sequence[Segment], copies: CopyNumbers, column: int) -> str:
    """The segments' places with one sample's copy numbers, which are totals where the alleles are unknown."""
    total, minor = copies.total[:, column], copies.minor[:, column]
    columns = {"total_cn": total} if np.isnan(minor).any() else {"major_cn": total - minor, "minor_cn": minor}
    rows = zip(segments, *columns.values(), strict=True)
    return format_tsv(
        ("chrom", "start", "end", *columns),
        ((*place[:3], *(f"{value:g}" for value in values)) for place, *values in rows),
    )


def format_bed(regions: Iterable[tuple[str, int, int]]) -> str:
    """The regions count from 1 and include their ends."""
    return "".join(f"{chromosome}\t{first - 1}\t{last}\n" for chromosome, first, last in regions)


def format_samplesheet(rows: Sequence[Mapping[str, object]]) -> str:
    """A column that a row lacks is left empty."""
    out = io.StringIO()
    writer = csv.DictWriter(out, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()
