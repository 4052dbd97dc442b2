"""Purity, and sex where it is given too, from a copy-number caller's summary."""

import math
import re
from typing import NamedTuple

import numpy as np

from orchard.formats.table import MISSING, Table, column_key, parse_number, parse_table
from orchard.formats.text import AnyPath, read_text
from orchard.model.errors import InputError, name_some
from orchard.preprocess.options import Sex

PURITY_MEND = "give a fraction from 0 to 1, such as 0.6"
# ASCAT; ascatNgs and Battenberg; Sequenza and Battenberg; PURPLE and FACETS; the rest
PURITY_NAMES = ("AberrantCellFraction", "rho", "cellularity", "purity", "tumour_content", "tumor_content", "ACF")
SAMPLE_NAMES = ("sample", "sample_id", "Tumor_Sample_Barcode", "samplename", "sample_name", "tumour_sample")
VAGUE_NAMES = ("ID", "name")  # of a sample, or of a row
# A name and its value make a line of ascatNgs's and FACETS's summaries. Battenberg's rho follows the row's name.
LINE_NAMES = ("FRAC_GENOME", *PURITY_NAMES)
NAME_AND_VALUE = re.compile(r'[#"\s]*([A-Za-z_]+)"?(?:\s*[\t;:= ]\s*"?([^\s";]*)|,\s*"?([^\s",]*))')


class Summary(NamedTuple):
    purity: float | None  # None if the caller could not tell
    sex: Sex | None = None


def read_purity(path: AnyPath, sample: str, others: list[str]) -> Summary:
    text = read_text(path)
    if not math.isnan(bare := as_fraction(text.strip())):
        return Summary(checked(bare, path))
    lines = (NAME_AND_VALUE.match(line) for line in text.split("\n") if len(line) < 200)
    pairs = {column_key(found[1]): (found[2] or found[3] or "").casefold() for found in lines if found}
    for value in (pairs[key] for key in map(column_key, LINE_NAMES) if key in pairs):
        purity = parse_number(value)
        if not math.isnan(purity) or (value and value in MISSING):
            has_y = pairs.get("genderchrfound") if pairs.get("genderchr") in ("y", "chry") else None
            return Summary(checked(purity, path), {"y": Sex.MALE, "n": Sex.FEMALE}.get(has_y or ""))
    table = parse_table(text, path, [[("purity", *PURITY_NAMES)]], "a purity file")
    if not table.rows:
        raise InputError("there is no purity below the header", path)
    table = rows_of_sample(table, sample, others)
    if table.has("cellularity") and len(table) == 3:
        table = table.take([1])  # Sequenza's estimate lies between its two bounds
    elif table.has("cellularity") and table.has("SLPP"):
        table = table.take([0])  # its alternative solutions, best first
    sex = table.optional_text("gender", "sex")[0].casefold()
    return Summary(purity_column(table, *PURITY_NAMES), Sex(sex) if sex in tuple(Sex) else None)


def as_fraction(text: str) -> float:
    """The value of "0.6", "0,6" or "60%"; NaN for anything else, such as a file's name."""
    return parse_number(text[:-1].strip()) / 100 if text.endswith("%") else parse_number(text)


def is_out_of_range(purity: float) -> bool:
    return purity < 0 or purity > 1


def checked(purity: float, path: AnyPath, line: int | None = None) -> float | None:
    if is_out_of_range(purity):
        raise InputError(f"the purity is {purity:g}; {PURITY_MEND}", path, line)
    return None if math.isnan(purity) else purity


def purity_column(table: Table, *names: str) -> float | None:
    """The purity that all of one sample's rows state, if they do."""
    if not table.has(*names):
        return None
    values = table.numbers(*names, allow_missing=True)
    rows = np.flatnonzero(~np.isnan(values))
    if not len(rows):
        return None
    if len(others := rows[abs(values[rows] - values[rows[0]]) > 1e-6]):
        raise table.fault(
            others[0], f"the purity differs from that on line {table.lines[rows[0]]}; give one per sample"
        )
    return checked(float(values[rows[0]]), table.path, table.lines[rows[0]])


def rows_of_sample(table: Table, sample: str, others: list[str]) -> Table:
    """The rows of a table that may hold several samples. Callers often add to a sample's name."""
    within = re.compile(rf"(?<![A-Za-z0-9]){re.escape(sample)}(?![A-Za-z0-9])")
    labels = table.optional_text(*SAMPLE_NAMES, *VAGUE_NAMES)
    present = list(dict.fromkeys(labels))
    if not table.has(*SAMPLE_NAMES) and not any(map(within.search, present)):
        return table
    free = [label for label in present if label not in others]
    matches = [sample] if sample in present else free if len(present) == 1 else [*filter(within.search, free)]
    if len(matches) != 1:
        raise InputError(
            f"the rows for sample {sample!r} cannot be told among {name_some(present)}; "
            "give the sample its name in this file, or a file of its own",
            table.path,
        )
    return table.take([row for row, label in enumerate(labels) if label == matches[0]])
