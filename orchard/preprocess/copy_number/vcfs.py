"""Copy-number VCFs, as the table that their records amount to."""

from collections.abc import Iterator
from pathlib import Path

from pysam import VariantRecord

from orchard.formats.table import Table
from orchard.formats.text import AnyPath
from orchard.model.errors import InputError
from orchard.preprocess.copy_number.purity import summary_from_lines
from orchard.preprocess.vcf.columns import is_normal_name
from orchard.preprocess.vcf.file import as_text, is_vcf, open_vcf

FACETS_KEYS = ("TCN_EM", "LCN_EM", "CF_EM")
DRAGEN_KEYS = (("CNF", "CN"), ("MCNF", "MCN"))  # of the total and the minor allele: unrounded, or else rounded
DRAGEN_COLUMNS = ("sample", "total_cn", "minor_cn")


def is_copy_number_vcf(path: AnyPath) -> bool:
    """A table may come through a pipe, which cannot be read twice."""
    return Path(path).is_file() and is_vcf(path)


def table_from_vcf(path: AnyPath) -> Table:
    vcf = open_vcf(path)
    summary = summary_from_lines("\n".join(vcf.meta), path)
    purity = [] if summary is None else ["NA" if summary.purity is None else str(summary.purity)]
    read_cells = dragen_cells if vcf.columns else facets_cells
    rows, places = [], []
    for place, record in vcf.records("END"):
        # A symbolic allele is placed at the base before it.
        start = record.pos + bool(vcf.columns and record.alts)
        for cells in read_cells(record):
            rows.append([record.contig, str(start), str(record.stop), *cells, *purity])
            places.append(place)
    if not rows:
        raise InputError(
            "this VCF has no segments with FORMAT/CN, as DRAGEN writes, or INFO/TCN_EM, as cnv_facets does", path
        )
    header = ("chrom", "start", "end", *(DRAGEN_COLUMNS if vcf.columns else FACETS_KEYS), *["purity"] * len(purity))
    return Table(path, header, rows, places, "\t")


def facets_cells(record: VariantRecord) -> Iterator[list[str]]:
    info = dict(record.info)
    if FACETS_KEYS[0] in info:
        yield [as_text(info.get(key)) for key in FACETS_KEYS]


def dragen_cells(record: VariantRecord) -> Iterator[list[str]]:
    """A segment that failed a filter has an unknown copy number."""
    passes = set(record.filter) <= {"PASS"}
    for name, sample in record.samples.items():
        fields = {key: text for key, value in sample.items() if (text := as_text(value)) != "."}
        if "CN" in record.format and not is_normal_name(str(name)):
            yield [
                str(name),
                *(fields.get(exact, fields.get(whole, ".")) if passes else "." for exact, whole in DRAGEN_KEYS),
            ]
