"""Opens a file of copy-number segments as a table with a header, whatever form it comes in."""

import re
from dataclasses import replace

import numpy as np

from orchard.formats.table import HEADER_SEARCH_LINES, Table, parse_table
from orchard.formats.text import AnyPath, read_text
from orchard.model.errors import InputError
from orchard.preprocess.copy_number.vcfs import is_copy_number_vcf, table_from_vcf

CHROMOSOME = ("chrom", "chr", "chromosome", "contig", "seqnames")
START = (
    *("start", "startpos", "start.pos", "Start_Position", "loc.start", "from"),
    *("Start.bp", "Start_Position.bp.", "Start_Position(bp)"),
)
END = ("end", "endpos", "end.pos", "End_Position", "loc.end", "to", "End.bp", "End_Position.bp.", "End_Position(bp)")
WHAT = "a copy-number segment table"
FREEC_ROW = re.compile(r'"?[\w.]+"?\s*([\t,; ])(?:\s*"?[\d.]+"?\s*\1){3}\s*"?(?i:gain|loss|neutral)\b')
FREEC_COLUMNS = ("chr", "start", "end", "copy number", "status", "genotype", "uncertainty", "origin", "germline")
FREEC_BINS = ("Chromosome", "Start", "MedianRatio", "CopyNumber")
LONGEST_BIN = 1_000_000


def open_segments(path: AnyPath) -> Table:
    table = table_from_vcf(path) if is_copy_number_vcf(path) else table_from_text(read_text(path), path)
    if not table.rows:
        raise InputError("there are no segments below the header", path)
    return table if table.has(*END) else with_bin_ends(table)


def table_from_text(text: str, path: AnyPath) -> Table:
    """Control-FREEC's _CNVs has no header, so it is lent one."""
    try:
        return parse_table(text, path, [(CHROMOSOME, START, END), FREEC_BINS], WHAT)
    except InputError:
        lines = text.split("\n")
        rows = ((index, FREEC_ROW.match(line.strip())) for index, line in enumerate(lines[:HEADER_SEARCH_LINES]))
        first, match = next(((index, match) for index, match in rows if match), (0, None))
        if match is None or any("start" in line.casefold() for line in lines[:first]):
            raise
    lines.insert(first, match[1].join(FREEC_COLUMNS).replace("copy number", "copy_number"))
    table = parse_table("\n".join(lines), path, [(CHROMOSOME, START, END)], WHAT)
    return replace(table, lines=[line - 1 for line in table.lines])


def with_bin_ends(table: Table) -> Table:
    """Control-FREEC's _ratio.txt gives only where each bin starts, so each runs up to the next."""
    starts, contigs = table.counts(*START), np.array(table.text(*CHROMOSOME))
    order = np.lexsort((starts, contigs))
    ends = starts + LONGEST_BIN
    has_next = contigs[order[:-1]] == contigs[order[1:]]
    earlier, later = order[:-1][has_next], order[1:][has_next]
    ends[earlier] = np.minimum(ends[earlier], starts[later] - 1)
    rows = [[*row, str(end)] for row, end in zip(table.rows, ends.tolist(), strict=True)]
    return replace(table, header=(*table.header, "end"), rows=rows)
