"""Writes tab-separated tables in which users' text stays text."""

import csv
import io
import math
import re
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from orchard.model.arrays import Ints

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NEEDS_QUOTES = re.compile(r'[\t"\r\n]')
# In cells that are joined by NUL, whatever may call for an apostrophe or quotes.
AWKWARD = re.compile(r'[\t"\r\n]|\0 *[=+@-]')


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
    for columns in blocks:
        cells = np.empty((len(columns[0][1]), len(columns)), object)
        for index, (values, codes) in enumerate(columns):
            end = "\t" if index < len(columns) - 1 else "\n"
            cells[:, index] = np.array([text + end for text in format_values(values)], object)[codes]
        yield "".join(cells.ravel().tolist()).encode(errors="replace")


def format_values(values: Sequence[object]) -> list[str]:
    plain = [value if type(value) is str else format_cell(value) for value in values]
    if not AWKWARD.search("\0".join(["", *plain])):
        return plain
    texts = map(format_cell, values)
    return ['"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text for text in texts]


def format_cell(value: object) -> str:
    if isinstance(value, str):
        # A spreadsheet would run such a cell as a formula; after an apostrophe it is text.
        return f"'{value}" if len(value) > 1 and value.lstrip(" ").startswith(FORMULA_STARTS) else value
    if isinstance(value, float):
        return "NA" if math.isnan(value) else f"{value:.6g}"
    return "NA" if value is None else str(value)
