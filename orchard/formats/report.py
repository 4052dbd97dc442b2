"""Reads what a report takes besides the result: exclusions, and lists of genes."""

import re

from orchard.formats.table import parse_table, read_table
from orchard.formats.text import AnyPath, read_text
from orchard.formats.tsv import format_cell
from orchard.model.errors import InputError

EXCLUDED_COLUMNS = ("name", "sample", "reason", "detail", "gene")
GENE_COLUMNS = ("gene_symbol", "hugo_symbol", "symbol", "gene_name", "gene", "genes")
GENE_HEADER = re.compile(
    r'(?:^|[\t,;]) *"?#? *(gene|genes|(gene|hugo)?[ _.]?symbol|gene[ _.]?name)"? *(?:$|[\t,;])', re.I
)
# After a line's first word: a tab, a number or a long word, none of which continues a list of symbols.
FURTHER_COLUMN = re.compile(r'\t|[ ,;]"?([\d.]+|[A-Za-z][a-z]{5,})"?($|[ ,;])')
MOST_TITLE_LINES = 20


def read_genes(path: AnyPath) -> list[str]:
    """A table with a column of gene symbols, a table without a header that starts with one, or a plain list."""
    text = read_text(path)
    lines = [line for line in text.split("\n") if line.strip()]
    start = next((at for at, line in enumerate(lines[:MOST_TITLE_LINES]) if GENE_HEADER.search(line)), None)
    if start is not None and re.search("[\t,;]", lines[start]):
        names = parse_table(text, path, [(GENE_COLUMNS,)], "a table of genes").text(*GENE_COLUMNS)
    else:
        rows = [row for line in lines[0 if start is None else start + 1 :] if (row := line.partition("#")[0].strip())]
        if len(rows) > 1 and any(map(FURTHER_COLUMN.search, rows)):
            rows = [re.split(r"[\s,;]", row)[0] for row in rows]
        names = re.split(r"[\s,;]+", " ".join(rows))
    genes = list(dict.fromkeys(filter(None, (name.strip("\"' ") for name in names))))
    if not genes:
        raise InputError("this names no gene; write one on each line", path)
    if numbers := [gene for gene in genes if gene.isdecimal()]:
        raise InputError(f"{numbers[0]} is no gene symbol; give symbols such as TP53, in a column called gene", path)
    return genes


def read_exclusions(path: AnyPath) -> list[tuple[str, ...]]:
    """The name, sample, reason, detail and gene of each row of an .excluded.tsv. Only name and reason must be there."""
    table = read_table(path, [("name", "reason")], "an .excluded.tsv table")
    columns = [table.text(name) if table.has(name) else [""] * len(table) for name in EXCLUDED_COLUMNS]
    return list(zip(*(map(unguarded, column) for column in columns), strict=True))


def unguarded(cell: str) -> str:
    """Without the apostrophe that `format_tsv` puts before a would-be formula."""
    return cell[1:] if cell.startswith("'") and format_cell(cell[1:]) == cell else cell
