"""Copy-number segments from ASCAT, Battenberg, FACETS, Sequenza, CNVkit, PURPLE or a plain table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from orchard.formats.table import Layout, Table, read_table
from orchard.formats.text import AnyPath
from orchard.model.arrays import Floats
from orchard.model.copies import MAX_COPIES
from orchard.model.errors import InputError
from orchard.preprocess.count_tables import optional_numbers, refuse
from orchard.preprocess.genome import Genome, bare_name
from orchard.preprocess.intervals import Intervals
from orchard.preprocess.purity import purity_column, rows_of_sample

CHROMOSOME = ("chrom", "chr", "chromosome", "contig", "seqnames")
START = ("start", "startpos", "start.pos", "Start_Position", "loc.start", "from")
END = ("end", "endpos", "end.pos", "End_Position", "loc.end", "to")
MAJOR = ("major_cn", "nMajor", "majorAlleleCopyNumber", "majorAllelePloidy", "major", "cn1", "A")
MINOR = ("minor_cn", "nMinor", "minorAlleleCopyNumber", "minorAllelePloidy", "minor", "cn2", "B")
TOTAL = ("total_cn", "CNt", "copyNumber", "copy_number", "cn", "tcn")
FACETS_CLONAL_SHARE = 0.8  # of the highest cellular fraction


class Copies(NamedTuple):
    """Mean copies in the cancer cells. NaN is unknown."""

    total: Floats
    minor: Floats


@dataclass(frozen=True, eq=False)
class Segments:
    intervals: Intervals
    copies: Copies
    purity: float | None  # as stated in the file, or as its numbers imply


def allele_copies(first: Floats, second: Floats, total: Floats) -> Copies:
    """From two alleles in either order, a total, or any two of the three."""
    first, second = np.where(np.isnan(first), total - second, first), np.where(np.isnan(second), total - first, second)
    first, second = first.clip(0), second.clip(0)
    total = np.where(np.isnan(total), first + second, total).clip(0, MAX_COPIES)
    return Copies(total, np.minimum(np.minimum(first, second), total / 2))


def copy_column(table: Table, *names: str) -> Floats:
    values = optional_numbers(table, *names)
    # PURPLE's estimates dip below zero in deep deletions.
    is_negative = (values < 0) & (not table.has("bafCount"))
    refuse(table, is_negative | (abs(values) > MAX_COPIES), f"a copy number must lie between 0 and {MAX_COPIES:,}")
    return values


def plain_copies(table: Table, _: float | None) -> tuple[Copies, float | None]:
    return allele_copies(*(copy_column(table, *names) for names in (MAJOR, MINOR, TOTAL))), None


def battenberg_copies(table: Table, _: float | None) -> tuple[Copies, float | None]:
    major, minor, major_2, minor_2 = (copy_column(table, f"n{name}_A") for name in ("Maj1", "Min1", "Maj2", "Min2"))
    share = optional_numbers(table, "frac1_A").clip(0, 1)
    is_mixed = (share < 1) & ~np.isnan(major_2 + minor_2)
    major = np.where(is_mixed, share * major + (1 - share) * major_2, major)
    minor = np.where(is_mixed, share * minor + (1 - share) * minor_2, minor)
    total = major + minor
    # In a clonal segment BAF = (1 - purity + purity x major) / (2 (1 - purity) + purity x total).
    baf = optional_numbers(table, "BAF").clip(0, 1)
    is_autosome = np.array([bare_name(name) not in ("X", "Y", "23") for name in table.text(*CHROMOSOME)])
    with np.errstate(divide="ignore", invalid="ignore"):
        purities = (2 * baf - 1) / (major - 1 - baf * (total - 2))
    lengths = table.counts(*END) - table.counts(*START) + 1
    telling = np.flatnonzero(is_autosome & ~is_mixed & (major > minor) & (purities > 0) & (purities < 1.05))
    purity = None
    if len(telling):
        median = np.quantile(purities[telling], 0.5, weights=lengths[telling], method="inverted_cdf")
        purity = min(round(float(median), 3), 1) or None
    return allele_copies(major, minor, total), purity


def facets_copies(table: Table, given_purity: float | None) -> tuple[Copies, float | None]:
    total, minor = copy_column(table, "tcn.em"), copy_column(table, "lcn.em")
    copies = allele_copies(total - minor, minor, total)
    # cf.em is the share of all cells that have the change, and is set to 1 where there is none.
    share = optional_numbers(table, "cf.em")
    is_changed = ((total != 2) | (minor == 0)) & (share > 0) & (share < 1)
    if not is_changed.any():
        return copies, None
    highest = float(share[is_changed].max())
    purity = given_purity or highest
    ccf = np.where(is_changed & (share < FACETS_CLONAL_SHARE * purity), share / purity, 1)
    mean = allele_copies(1 + ccf * (total - minor - 1), 1 + ccf * (minor - 1), 2 + ccf * (total - 2))
    # A file in which FACETS itself gave up on the purity implies none.
    return mean, None if table.has("purity") else highest


FORMATS: tuple[tuple[Layout, Callable[[Table, float | None], tuple[Copies, float | None]]], ...] = (
    (("nMaj1_A", "nMin1_A"), battenberg_copies),
    (("tcn.em",), facets_copies),
    ((MAJOR, MINOR), plain_copies),
    ((TOTAL,), plain_copies),
)


def open_segments(path: AnyPath) -> Table:
    table = read_table(path, [(CHROMOSOME, START, END)], "a copy-number segment table")
    if not table.rows:
        raise InputError("there are no segments below the header", path)
    return table


def sample_segments(
    table: Table, sample: str, others: list[str], genome: Genome, purity: float | None = None
) -> Segments:
    table = rows_of_sample(table, sample, others)
    read_copies = next((read for layout, read in FORMATS if table.fits(layout)), None)
    if read_copies is None:
        if table.has("log2", "seg.mean", "Segment_Mean"):
            raise InputError(
                "the segments have log ratios but no copy numbers; call them (`cnvkit.py call`)", table.path
            )
        raise InputError("the segments have no copy numbers; add major_cn and minor_cn, or total_cn", table.path)
    counts_from_zero = table.has("log2") and table.has("cn")  # CNVkit
    intervals = Intervals.from_table(
        table, genome, CHROMOSOME, table.counts(*START) + counts_from_zero, table.counts(*END)
    )
    stated_purity = purity_column(table, "purity", "cellularity")
    copies, implied_purity = read_copies(table, purity if stated_purity is None else stated_purity)
    check_overlaps(table, intervals, copies)
    return Segments(intervals, copies, implied_purity if stated_purity is None else stated_purity)


def check_overlaps(table: Table, intervals: Intervals, copies: Copies) -> None:
    states = np.rint(np.nan_to_num(np.column_stack(copies), nan=-1))
    for earlier, later in intervals.overlaps():
        if (states[earlier] != states[later]).any():
            line = table.lines[earlier]
            raise table.fault(
                later, f"this segment overlaps that on line {line}; if they are of two samples, add a sample column"
            )
