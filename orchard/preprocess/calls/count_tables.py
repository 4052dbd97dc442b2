"""Read counts that come as tables: MAF, and the inputs of PyClone-VI, CONIPHER and PhyloWGS."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from orchard.formats.ssm import SSM_COLUMNS, read_lists
from orchard.formats.table import MISSING, Layout, Table, read_table
from orchard.formats.text import AnyPath
from orchard.model.arrays import Bools, Floats
from orchard.model.copies import MAX_COPIES
from orchard.model.errors import InputError, name_some
from orchard.model.limits import MAX_DEPTH
from orchard.preprocess.calls.clusters import CLUSTER_COLUMNS
from orchard.preprocess.calls.proteins import short_protein_change
from orchard.preprocess.calls.records import PASSED, UNMEASURED, Annotation, Calls, StatedCopies
from orchard.preprocess.copy_number.purity import purity_column
from orchard.preprocess.exclusions import Reason

MAF_SAMPLE = "Tumor_Sample_Barcode"
MAF_SITE = (("Chromosome", "chr"), ("Start_Position", "start"), ("Reference_Allele",), ("Tumor_Seq_Allele2",))
MAF_REF, MAF_ALT = ("t_ref_count", "Ref_allele_depth"), ("t_alt_count", "Alt_allele_depth")
CONIPHER_SITE = (("CHR",), ("POS",), ("REF",), ("ALT",))
PYCLONE_ALT = ("alt_counts", "var_counts")
PROTEIN_CHANGE = ("HGVSp_Short", "HGVSp", "Protein_Change", "AAChange", "Amino_Acid_Change")
NOT_SOMATIC = frozenset({"germline", "loh", "wildtype", "post-transcriptional modification"})
BUILD_ALIASES = {"hg18": "36", "hg19": "37", "hg38": "38"}


@dataclass(frozen=True)
class TableFormat:
    layout: Layout
    sample_column: str
    site_columns: Sequence[tuple[str, ...]]  # chromosome, position, REF and ALT; or only a label
    add_calls: Callable[[Calls, Table, int], None]  # for the rows of one sample


@dataclass(frozen=True, eq=False)
class CountTable:
    table: Table
    format: TableFormat

    @property
    def path(self) -> AnyPath:
        return self.table.path

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """The rows of each sample, in the order of first appearance. A table of one unnamed sample calls it ""."""
        rows = defaultdict(list)
        for row, sample in enumerate(self.table.optional_text(self.format.sample_column)):
            if not sample and self.table.has(self.format.sample_column):
                raise self.table.fault(row, f"{self.format.sample_column} is empty; name the sample")
            rows[sample].append(row)
        return dict(rows)

    @property
    def columns(self) -> list[str]:
        return list(self.rows_of)


def open_count_table(path: AnyPath) -> CountTable:
    layouts = [*(kind.layout for kind in FORMATS), PHYLOWGS_COLUMNS, SSM_COLUMNS, CLUSTER_COLUMNS, MAF_SITE]
    table = read_table(path, layouts, "a VCF, MAF or read-count table")
    if not table.rows:
        raise InputError("there are no records below the header", path)
    if table.fits(PHYLOWGS_COLUMNS):
        table = from_phylowgs(table)
    for kind in FORMATS:
        if table.fits(kind.layout):
            return CountTable(table, kind)
    if table.fits(CLUSTER_COLUMNS):
        raise InputError("this table has clusters but no read counts; give it with --clusters", path)
    if table.fits(SSM_COLUMNS):
        raise InputError("this is already an .ssm table; give it to `orchard reconstruct` with its params", path)
    raise InputError(f"a MAF needs the columns {MAF_SAMPLE}, t_ref_count and t_alt_count; add what is missing", path)


def add_table_calls(calls: Calls, source: CountTable, tumours: Sequence[tuple[str, int]]) -> None:
    own_rows = [row for label, _ in tumours for row in source.rows_of[label]]
    builds = {name.casefold() for name in source.table.take(own_rows).optional_text("NCBI_Build")} - MISSING
    if len({BUILD_ALIASES.get(name, name.removeprefix("grch")[:2]) for name in builds}) > 1:
        raise InputError(f"NCBI_Build mixes the genome builds {name_some(sorted(builds))}; use one", source.path)
    for label, sample in tumours:
        source.format.add_calls(calls, source.table.take(source.rows_of[label]), sample)


def add_maf(calls: Calls, table: Table, sample: int) -> None:
    refs, firsts, seconds = (
        table.optional_text(*names) for names in (MAF_SITE[2], ("Tumor_Seq_Allele1",), MAF_SITE[3])
    )
    alts = [
        first or second if second == ref else second for ref, first, second in zip(refs, firsts, seconds, strict=True)
    ]
    mutations = placed_mutations(calls, table, MAF_SITE, alts)
    variant = table.whole_numbers(*MAF_ALT, allow_missing=True)
    total = variant + optional_numbers(table, *MAF_REF, whole=True)
    if np.isnan(total).any():
        total = np.where(np.isnan(total), optional_numbers(table, "t_depth", whole=True), total)
    rejections = [calls.filter_rejection(text) for text in table.optional_text("FILTER")]
    for row, status in enumerate(table.optional_text("Mutation_Status")):
        if status.casefold() in NOT_SOMATIC and not calls.keeps_germline:
            rejections[row] = rejections[row] or calls.rejection(Reason.NOT_SOMATIC, status)
    add_records(calls, table, sample, mutations, variant, total, rejections)
    add_annotations(calls, mutations, table, ("Hugo_Symbol",), ("Consequence", "Variant_Classification"))


def add_pyclone(calls: Calls, table: Table, sample: int) -> None:
    refuse(table, np.array([not label for label in table.text("mutation_id")]), "the mutation has no id; give it one")
    mutations = [calls.mutations.add_label(label) for label in table.text("mutation_id")]
    variant = table.whole_numbers(*PYCLONE_ALT, allow_missing=True)
    add_records(
        calls, table, sample, mutations, variant, variant + table.whole_numbers("ref_counts", allow_missing=True)
    )
    add_annotations(calls, mutations, table, ("gene", "Hugo_Symbol"), ("consequence",))
    add_copies(calls, table, sample, mutations, "major_cn", "minor_cn")
    if table.has("mu_v"):
        # The chance of a reference read from a cell with the mutation.
        omega = 1 - table.numbers("mu_v")
        refuse(table, (omega < 0) | (omega > 1), "mu_v must be a probability from 0 to 1")
        calls.stated_omega.update(zip(mutations, omega.tolist(), strict=True))


def add_conipher(calls: Calls, table: Table, sample: int) -> None:
    mutations = placed_mutations(calls, table, CONIPHER_SITE, table.text("ALT"))
    calls.mutations.not_small.difference_update(mutations)  # to CONIPHER the alleles are only part of a label
    variant = table.whole_numbers("VAR_COUNT", allow_missing=True)
    add_records(
        calls, table, sample, mutations, variant, variant + table.whole_numbers("REF_COUNT", allow_missing=True)
    )
    add_annotations(calls, mutations, table, ("gene", "Hugo_Symbol"), ("consequence",))
    add_copies(calls, table, sample, mutations, "COPY_NUMBER_A", "COPY_NUMBER_B")


def from_phylowgs(table: Table) -> Table:
    """One row per mutation and sample, as PyClone has them. Its `a` is the reference count and `d` the depth."""
    samples = [f"Sample {number + 1}" for number in range(table.text("d")[0].count(",") + 1)]
    ref, depth = read_lists(table, "a", samples), read_lists(table, "d", samples)
    refuse(table, np.asarray((ref > depth).any(axis=1)), "a is above d; a counts the reference reads, and d all reads")
    ids, genes, mu_v = table.text("id"), table.optional_text("gene"), table.optional_text("mu_v")
    labels = genes if all(genes) and len(set(genes)) == len(genes) else ids
    rows = [
        [labels[row], sample, str(a), str(d - a), genes[row], *([mu_v[row] or "0.5"] if any(mu_v) else [])]
        for row in range(len(table))
        for sample, a, d in zip(samples, ref[row].tolist(), depth[row].tolist(), strict=True)
    ]
    header = ("mutation_id", "sample_id", "ref_counts", "alt_counts", "gene", *(["mu_v"] if any(mu_v) else []))
    return Table(table.path, header, rows, [line for line in table.lines for _ in samples], table.delimiter)


def placed_mutations(calls: Calls, table: Table, columns: Sequence[tuple[str, ...]], alts: list[str]) -> list[int]:
    contigs, positions, refs = table.text(*columns[0]), table.counts(*columns[1]).tolist(), table.text(*columns[2])
    refuse(table, np.array([not contig for contig in contigs]), "the chromosome is empty; name it")
    return calls.mutations.add(contigs, positions, [*zip(map(as_allele, refs), map(as_allele, alts), strict=True)])


def as_allele(cell: str) -> str:
    # R reads a column that holds only T as logical, and writes it back as TRUE.
    return "T" if cell == "TRUE" else cell or "-"


def add_records(
    calls: Calls,
    table: Table,
    sample: int,
    mutations: list[int],
    variant: Floats,
    total: Floats,
    rejections: Sequence[int] = (),
) -> None:
    refuse(table, variant > total, "there are more variant reads than reads in all; correct the counts")
    refuse(table, total > MAX_DEPTH, f"the depth is past the limit of {MAX_DEPTH:,}")
    no_counts = calls.rejection(Reason.NO_COUNTS, "")
    rows = zip(mutations, variant.tolist(), total.tolist(), rejections or [PASSED] * len(table), strict=True)
    for mutation, reads, depth, rejection in rows:
        # Tables that need a row for every sample are padded with 0/0 where there was no call.
        if math.isnan(reads + depth) or depth == 0:
            calls.records[sample].extend((mutation, UNMEASURED, UNMEASURED, rejection or no_counts))
        else:
            calls.records[sample].extend((mutation, int(reads), int(depth), rejection))


def add_annotations(
    calls: Calls, mutations: list[int], table: Table, gene_names: Sequence[str], consequence_names: Sequence[str]
) -> None:
    changes = zip(*map(table.optional_text, PROTEIN_CHANGE), strict=True)
    genes, consequences = table.optional_text(*gene_names), table.optional_text(*consequence_names)
    for mutation, gene, consequence, spellings in zip(mutations, genes, consequences, changes, strict=True):
        if mutation not in calls.annotations:
            change = next(filter(None, map(short_protein_change, filter(None, spellings))), "")
            if gene or consequence or change:
                is_known = gene not in ("Unknown", "__UNKNOWN__")
                calls.annotations[mutation] = Annotation(gene if is_known else "", consequence, change)


def add_copies(calls: Calls, table: Table, sample: int, mutations: list[int], *allele_columns: str) -> None:
    if (purity := purity_column(table, "tumour_content", "tumor_content", "ACF", "purity")) is not None:
        calls.stated_purity[sample] = purity
    if table.has(*allele_columns):
        first, second = (table.numbers(name, allow_missing=True) for name in allele_columns)
        normal = optional_numbers(table, "normal_cn")
        refuse(table, (first < 0) | (second < 0), "a copy number is negative; write 0 or more")
        refuse(table, first + second > MAX_COPIES, f"a copy number is past the limit of {MAX_COPIES:,}")
        refuse(table, (normal != 1) & (normal != 2) & ~np.isnan(normal), "normal_cn must be 1 or 2")
        copies = map(
            StatedCopies, np.maximum(first, second).tolist(), np.minimum(first, second).tolist(), normal.tolist()
        )
        calls.stated_copies[sample].update(zip(mutations, copies, strict=True))


def optional_numbers(table: Table, *names: str, whole: bool = False) -> Floats:
    read = table.whole_numbers if whole else table.numbers
    return read(*names, allow_missing=True) if table.has(*names) else np.full(len(table), np.nan)


def refuse(table: Table, bad: Bools, message: str) -> None:
    if bad.any():
        raise table.fault(int(bad.argmax()), message)


PHYLOWGS_COLUMNS = ("id", "a", "d")
FORMATS = (
    TableFormat((MAF_SAMPLE, *MAF_SITE, MAF_ALT, (*MAF_REF, "t_depth")), MAF_SAMPLE, MAF_SITE, add_maf),
    TableFormat(("mutation_id", "ref_counts", PYCLONE_ALT), "sample_id", [("mutation_id",)], add_pyclone),
    TableFormat(("SAMPLE", *CONIPHER_SITE, "REF_COUNT", "VAR_COUNT"), "SAMPLE", CONIPHER_SITE, add_conipher),
)
