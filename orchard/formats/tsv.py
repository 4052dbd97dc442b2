"""Writes tab-separated tables in which users' text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from orchard.model.arrays import Ints

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NEEDS_QUOTES = re.compile(r'[\t"\r\n]')
# In cells that are joined by NUL, whatever may call for an apostrophe or quotes.
AWKWARD = re.compile(r'[\t"\r\n]|\0 *[=+@-]')
MOST_KNOWN = 100_000  # cells of a column
WIDEST_PADDED = 200  # bytes; padding a whole column to the width of one long indel would waste memory


def format_tsv(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table for people and spreadsheets. None and NaN become "NA", and floats keep six significant digits."""
    out = io.StringIO()
    writer = csv.writer(out, delimiter="\t", lineterminator="\n")
    writer.writerow(map(format_cell, header))
    writer.writerows(map(format_cell, row) for row in rows)
    return out.getvalue()


def format_blocks(header: Sequence[str], blocks: Iterable[Sequence[tuple[Sequence[object], Ints]]]) -> Iterator[bytes]:
    """What `format_tsv` gives, a block of rows at a time. A column is its distinct values, and each row's index."""
    yield format_tsv(header, ()).encode(errors="replace")
    known = [KnownCells(end) for end in "\t" * (len(header) - 1) + "\n"]
    for columns in blocks:
        tables = [cells.encoded(values) for cells, (values, _) in zip(known, columns, strict=True)]
        yield joined_rows(tables, [codes for _, codes in columns])


class KnownCells(dict[object, bytes]):
    """One column's cells, each with the tab or newline after it. Numbers recur in every block, so they are kept."""

    def __init__(self, end: str) -> None:
        self.end = end

    def __missing__(self, value: object) -> bytes:
        text = format_cell(value)
        if type(value) is str and NEEDS_QUOTES.search(text):
            text = '"' + text.replace('"', '""') + '"'
        self[value] = cell = (text + self.end).replace("\0", "").encode(errors="replace")
        return cell

    def encoded(self, values: Sequence[Any]) -> list[bytes]:
        if set(map(type, values)) == {str} and not AWKWARD.search(text := "\0".join(["", *values])):
            cells = f"{text[1:]}\0".replace("\0", f"{self.end}\0").encode(errors="replace").split(b"\0")[:-1]
            if len(cells) == len(values):
                return cells
        if len(self) > MOST_KNOWN:
            self.clear()
        return list(map(self.__getitem__, values))


def joined_rows(tables: Sequence[list[bytes]], codes: Sequence[Ints]) -> bytes:
    """Row i is `tables[0][codes[0][i]]`, then `tables[1][codes[1][i]]`, and so on."""
    widths = [max(map(len, table)) for table in tables]
    if max(widths) > WIDEST_PADDED:
        cells = [np.array(table, object)[own] for table, own in zip(tables, codes, strict=True)]
        return b"".join(np.column_stack(cells).ravel().tolist())
    # Padding each column with NULs to one width lets NumPy lay out the rows.
    rows = np.empty(len(codes[0]), [(str(index), f"S{width}") for index, width in enumerate(widths)])
    for index, (table, own) in enumerate(zip(tables, codes, strict=True)):
        rows[str(index)] = np.array(table, f"S{widths[index]}").take(own)
    return rows.tobytes().translate(None, b"\0")


def format_cell(value: object) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula; after an apostrophe it is text.
        return f"'{value}" if len(value) > 1 and value.lstrip(" ").startswith(FORMULA_STARTS) else value
    if isinstance(value, float):
        return "NA" if math.isnan(value) else f"{value:.6g}"
    return "NA" if value is None else str(value)
